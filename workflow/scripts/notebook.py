from pathlib import Path

from optrlsvi.report.notebooks import execute
from optrlsvi.study.job_log import logged

with logged(snakemake.log[0]):
    tables = Path(snakemake.params.tables)
    execute(Path(snakemake.input.notebook), tables, Path(snakemake.output[0]))
