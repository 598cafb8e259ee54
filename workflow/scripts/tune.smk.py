from optrlsvi.study.job import job
from optrlsvi.study.simulation import choose_settings

with job(snakemake) as (inputs, outputs):
    store = snakemake.params.store
    choose_settings(inputs.plan, inputs.receipts, inputs.mdps, store, outputs.choices, outputs.receipt)
