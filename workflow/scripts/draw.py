import pandas as pd

from optrlsvi.plots import draw, save
from optrlsvi.study.job_log import logged

with logged(snakemake.log[0]):
    curves = pd.read_parquet(snakemake.input.curves)
    for figure, path in zip(snakemake.params.figures, snakemake.output, strict=True):
        save(draw(curves, figure, snakemake.params.agents), path)
