from optrlsvi.replication.publishing.redrawing import redraw
from optrlsvi.study.job import job

with job(snakemake) as (inputs, outputs):
    redraw(inputs.tables[0].parent, inputs.published.parent, outputs.pictures)
