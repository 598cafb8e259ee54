from pathlib import Path

from optrlsvi.study.job_log import logged
from optrlsvi.study.simulation import simulate

with logged(snakemake.log[0]) as record:
    runs = Path(snakemake.params.runs)
    choices = Path(snakemake.input.choices[0]) if snakemake.input.choices else None
    index, receipt = Path(snakemake.input.mdps), Path(snakemake.output[0])
    record["simulation_seconds"] = simulate(snakemake.params.cases, index, choices, runs, receipt)
