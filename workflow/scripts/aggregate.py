from pathlib import Path

from optrlsvi.analysis.aggregate import aggregate
from optrlsvi.study.job_log import logged
from optrlsvi.study.simulation import read_receipts

with logged(snakemake.log[0]):
    runs = Path(snakemake.params.runs)
    aggregate(read_receipts(snakemake.input.receipts), runs, Path(snakemake.output[0]))
