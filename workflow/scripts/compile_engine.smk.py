from optrlsvi.files import read_json, write_text
from optrlsvi.study.job import job
from optrlsvi.study.simulation import warm_cache

with job(snakemake) as (inputs, outputs):
    warm_cache(read_json(snakemake.params.plan))
    write_text(outputs.marker, "")
