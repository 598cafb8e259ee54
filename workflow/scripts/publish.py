from pathlib import Path

from optrlsvi.report.publish import publish
from optrlsvi.study.job_log import logged

with logged(snakemake.log[0]):
    publish([Path(file) for file in snakemake.input], Path.cwd(), Path(snakemake.output[0]))
