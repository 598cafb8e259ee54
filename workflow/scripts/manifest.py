from pathlib import Path

from optrlsvi.report.manifest import write_manifest
from optrlsvi.study.job_log import logged

with logged(snakemake.log[0]):
    runs = Path(snakemake.params.runs)
    logs = [Path(log) for log in snakemake.params.logs]
    write_manifest(snakemake.params.config, snakemake.params.receipts, logs, runs, Path(snakemake.output[0]))
