"""The smallest exploration scale that escapes a trap, against d."""

import numpy as np

from optrlsvi.analysis.cells import Cell, group
from optrlsvi.analysis.findings import Evidence, Findings
from optrlsvi.analysis.fits import rates, staying_above
from optrlsvi.analysis.kind import Kind
from optrlsvi.analysis.thresholds import Rule, smallest_safe

KIND = Kind(
    {
        "threshold": (
            "The share of seeds still trapped at the end, and the scale from which that share stays below ¼."
        )
    },
    axes=("d",),
    every_candidate=True,
)
TRAPPED = 1.5  # times uniform play's loss, at the end; always taking the worse of two actions gives 2
SAFE_SHARE = 0.25


def _trapped(cell: Cell) -> np.ndarray:
    return rates(cell.episodes, cell.measures["regret"] - TRAPPED * cell.uniform_regret)[:, -1] > 0


def analyse(evidence: Evidence, findings: Findings) -> None:
    for own in group(evidence.cells, "agent").values():
        smallest_safe(findings, "d", group(own, "d"), Rule(_trapped, "trapped", SAFE_SHARE, staying_above))
