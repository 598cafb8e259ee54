from pathlib import Path

from optrlsvi.study.job_log import logged
from optrlsvi.study.simulation import read_receipts
from optrlsvi.study.tuning import tune

with logged(snakemake.log[0]):
    runs = Path(snakemake.params.runs)
    tune(read_receipts(snakemake.input.receipts), snakemake.params.per, runs, Path(snakemake.output[0]))
