"""One analysis for each kind of experiment, in the module of that name."""

import importlib

from optrlsvi.analysis.findings import Evidence, Findings


def analyse(kind: str, experiment: str, evidence: Evidence) -> Findings:
    findings = Findings(experiment)
    importlib.import_module(f"{__name__}.{kind}").analyse(evidence, findings)
    return findings
