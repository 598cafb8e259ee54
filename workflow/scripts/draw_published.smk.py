from optrlsvi.replication.publishing.packing import draw_figures
from optrlsvi.study.job import job

with job(snakemake) as (inputs, outputs):
    draw_figures(inputs.tables[0].parent, outputs.pictures)
