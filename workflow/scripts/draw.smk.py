from optrlsvi.plots import draw, save
from optrlsvi.study.job import job
from optrlsvi.tables.text import read_csv

with job(snakemake) as (inputs, outputs):
    curves = read_csv(inputs.curves)
    for name, png, pdf in zip(inputs.plan["figures"], outputs.png, outputs.pdf, strict=True):
        figure = draw(curves, name)
        save(figure, png)
        save(figure, pdf)
