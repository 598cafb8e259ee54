from pathlib import Path

from optrlsvi.replication.publishing.copying import publish
from optrlsvi.study.job import job

with job(snakemake) as (inputs, outputs):
    publish(inputs.files, snakemake.params.scripts, Path.cwd(), outputs.receipt)
