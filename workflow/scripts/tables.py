from optrlsvi.analysis.tables import join
from optrlsvi.study.job_log import logged

with logged(snakemake.log[0]):
    join(snakemake.input.claims, snakemake.output.claims)
    join(snakemake.input.curves, snakemake.output.curves)
