from pathlib import Path

from optrlsvi.study.job_log import logged
from optrlsvi.study.mdp_files import generate

with logged(snakemake.log[0]):
    generate(list(snakemake.params.points.values()), Path(snakemake.output[0]))
