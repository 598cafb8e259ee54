"""The smallest exploration scale at which seeds seldom settle on a wrong policy, against d and against H."""

import numpy as np

from optrlsvi.analysis.applicability import LINEAR_SLOPE
from optrlsvi.analysis.cells import Cell, crossing_point, group, sweep
from optrlsvi.analysis.findings import Evidence, Findings
from optrlsvi.analysis.fits import first_reaching, value_at
from optrlsvi.analysis.kind import Kind
from optrlsvi.analysis.thresholds import Rule, smallest_safe

KIND = Kind(
    {
        "threshold": (
            "The share of seeds whose regret still grows linearly, and the scale at which it falls to 5%."
        )
    },
    axes=("d", "horizon"),
    every_candidate=True,
)
SAFE_SHARE = 0.05


def _locked_in(cell: Cell) -> np.ndarray:
    """Whether each seed's own exponent of T, over the run's second half, is nearer to 1 than to ½."""
    regret = cell.measures["regret"]
    return regret[:, -1] > 2**LINEAR_SLOPE * value_at(cell.episodes, regret, cell.episodes[-1] / 2)


def analyse(evidence: Evidence, findings: Findings) -> None:
    # Far too large a scale is also still linear when the run ends, so the first safe scale counts.
    base, rule = crossing_point(evidence.cells), Rule(_locked_in, "locked in", SAFE_SHARE, first_reaching)
    for axis in ("d", "horizon"):
        for own in group(evidence.cells, "agent").values():
            if len(along := sweep(own, axis, base)) > 1:
                smallest_safe(findings, axis, along, rule)
