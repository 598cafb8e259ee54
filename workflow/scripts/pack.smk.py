from optrlsvi.replication.publishing.packing import write_tables
from optrlsvi.study.job import job

with job(snakemake) as (inputs, outputs):
    write_tables(vars(inputs), outputs.tables)
