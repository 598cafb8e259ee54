"""One module for each kind of experiment: its needs, its analysis, and its figures with their captions."""

from dataclasses import replace

from optrlsvi.analysis.cells import strata
from optrlsvi.analysis.experiments import (
    chain,
    compare,
    deep_sea,
    default_value,
    depth,
    floor,
    law,
    lock_in,
    misspecification,
    proof,
    safe_scale,
    scaling,
    scorecard,
    settings_map,
    states,
    sweep,
    tails,
    tuning,
    typical,
    warm_up,
)
from optrlsvi.analysis.findings import Evidence, Findings

_MODULES = {
    "chain": chain,
    "compare": compare,
    "deep_sea": deep_sea,
    "default_value": default_value,
    "depth": depth,
    "floor": floor,
    "law": law,
    "lock_in": lock_in,
    "misspecification": misspecification,
    "proof": proof,
    "safe_scale": safe_scale,
    "scaling": scaling,
    "scorecard": scorecard,
    "settings_map": settings_map,
    "states": states,
    "sweep": sweep,
    "tails": tails,
    "tuning": tuning,
    "typical": typical,
    "warm_up": warm_up,
}
KINDS = {name: module.KIND for name, module in _MODULES.items()}


def analyse(kind: str, experiment: str, evidence: Evidence) -> Findings:
    """MDPs that differ in more than the kind's own axes are analysed apart."""
    module, findings = _MODULES[kind], Findings(experiment)
    axes, parts = module.KIND.axes, {"": evidence.cells}
    if axes is not None:
        free = ("epsilon", "mode", "target") if "epsilon" in module.KIND.keys else ()
        parts = strata(evidence.cells, lambda cell: tuple(getattr(cell, axis) for axis in axes), free)
    for findings.stratum, cells in parts.items():
        module.analyse(replace(evidence, cells=cells), findings)
    return findings
