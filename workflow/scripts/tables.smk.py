from optrlsvi.files.record import Record
from optrlsvi.report.latex import write_ranking, write_summary
from optrlsvi.study.job import job
from optrlsvi.study.layout import Layout
from optrlsvi.tables.text import COLUMNS, join, read_csv

with job(snakemake) as (inputs, outputs):
    root = snakemake.params.root
    Record(root).remove([Layout(root).manifest])  # it speaks of the tables that are about to be replaced
    for name in COLUMNS:
        join(getattr(inputs, name), getattr(outputs, name))
    summary = read_csv(outputs.summary)
    write_summary(summary, outputs.summary_tex)
    write_ranking(summary, outputs.ranking_tex)
