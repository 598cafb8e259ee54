from optrlsvi.analysis.fit import fit
from optrlsvi.study.job import job

with job(snakemake) as (inputs, outputs):
    fit(inputs.plan, inputs.runs, inputs.used, vars(outputs), snakemake.wildcards.experiment)
