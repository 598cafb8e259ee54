from pathlib import Path

from optrlsvi.study.job_log import logged
from optrlsvi.study.layout import Layout
from optrlsvi.study.simulation import simulate

with logged(snakemake.log[0]) as record:
    runs = Layout(Path(snakemake.params.layout)).runs
    choices = Path(snakemake.input.choices[0]) if snakemake.input.choices else None
    index, receipt = Path(snakemake.input.mdps), Path(snakemake.output[0])
    record["simulation_seconds"] = simulate(snakemake.params.cases, index, choices, runs, receipt)
