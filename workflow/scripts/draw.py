import pandas as pd

from optrlsvi.plots import draw, save
from optrlsvi.study.job_log import logged

with logged(snakemake.log[0]):
    curves = pd.read_parquet(snakemake.input.curves)
    for name, png, pdf in zip(
        snakemake.params.figures, snakemake.output.png, snakemake.output.pdf, strict=True
    ):
        figure = draw(curves, name, snakemake.params.agents)
        save(figure, png)
        save(figure, pdf)
