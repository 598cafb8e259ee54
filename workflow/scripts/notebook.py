from pathlib import Path

from optrlsvi.report.notebooks import execute
from optrlsvi.study.job_log import logged
from optrlsvi.study.layout import Layout

with logged(snakemake.log[0]):
    tables = Layout(Path(snakemake.params.layout)).claims.parent
    execute(Path(snakemake.input.notebook), tables, Path(snakemake.output[0]))
