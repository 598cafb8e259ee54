from optrlsvi.analysis.cells import read_cells
from optrlsvi.analysis.experiments import analyse
from optrlsvi.analysis.findings import Evidence
from optrlsvi.analysis.tables import write_parquet
from optrlsvi.files import read_json
from optrlsvi.study.job_log import logged
from optrlsvi.study.kinds import KINDS

with logged(snakemake.log[0]):
    counters = KINDS[snakemake.params.kind].counters
    used = [cell for table in snakemake.input.used for cell in read_cells(table, counters)]
    tuned = read_json(snakemake.input.choices[0]) if snakemake.input.choices else {}
    evidence = Evidence(read_cells(snakemake.input.runs, counters), used, tuned)
    findings = analyse(snakemake.params.kind, snakemake.wildcards.experiment, evidence)
    write_parquet(findings.claims, snakemake.output.claims)
    write_parquet(findings.curves, snakemake.output.curves)
