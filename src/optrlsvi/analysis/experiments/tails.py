"""The bound holds with high probability, so the unlucky seeds matter: upper quantiles, and lock-in."""

import numpy as np

from optrlsvi.analysis import applicability
from optrlsvi.analysis.applicability import first_of
from optrlsvi.analysis.bootstrap import Estimate, quantile_draws, share_interval, worst
from optrlsvi.analysis.cells import Cell, group
from optrlsvi.analysis.findings import Evidence, Findings, joined
from optrlsvi.analysis.fits import late_rate, ratio
from optrlsvi.analysis.kind import Kind
from optrlsvi.analysis.verdicts import at_most

KIND = Kind(
    {
        "quantiles": (
            "The median and the 95% quantile of final regret over seeds, and the share of seeds that lock in."
        )
    },
    options=("multiples",),
)
LOCKED = 0.05  # of uniform play's loss, in the second half of the run
DELTA = 0.1
MULTIPLE = "Multiple of the exploration scale"


def _quantile(cells: list[Cell], level: float) -> np.ndarray:
    """At the gap where it is largest."""
    finals = [[cell.measures["regret"][:, -1] for cell in same] for same in group(cells, "gap").values()]
    return worst([quantile_draws(one, cells[0].run, level) for one in finals])


def _locked(cells: list[Cell]) -> Estimate:
    """At the largest gap, where a seed that is still learning is least likely to be taken for one."""
    largest = list(group(cells, "gap").values())[-1]
    excess = np.concatenate(
        [late_rate(cell.episodes, cell.measures["regret"] - LOCKED * cell.uniform_regret) for cell in largest]
    )
    return share_interval(int((excess > 0).sum()), len(excess))


def analyse(evidence: Evidence, findings: Findings) -> None:
    for (mdp, agent), own in group(evidence.cells, lambda cell: (cell.mdp, cell.agent)).items():
        by_multiple = group(own, "multiple")
        x, firsts = list(by_multiple), [cells[0] for cells in by_multiple.values()]
        median, upper = (
            np.stack([_quantile(cells, level) for cells in by_multiple.values()], axis=1)
            for level in (0.5, 0.95)
        )
        panel = findings.panel("quantiles", mdp, MULTIPLE, "Final regret", x_scale="values")
        panel.curve(agent, x, upper, firsts, series="95% quantile")
        panel.curve(agent, x, median, firsts, series="median")
        locked = [_locked(cells) for cells in by_multiple.values()]
        panel = findings.panel(
            "quantiles", f"Lock-in, {mdp}", MULTIPLE, "Share of seeds", x_scale="values", y_scale="linear"
        )
        panel.curve(agent, x, Estimate(*np.array(locked).T), firsts)
        panel.reference(f"δ = {DELTA}", x, DELTA)
        for position, (multiple, cells) in enumerate(by_multiple.items()):
            case = joined(mdp, f"×{multiple:g}")
            untested = first_of(
                applicability.not_low_rank(cells),
                applicability.too_short(cells[0]),
                applicability.mostly_warm_up(cells),
            )
            findings.claim(
                "locked_in",
                "Share of seeds that lock in, against δ",
                cells,
                at_most(DELTA),
                locked[position],
                case=case,
                untested=untested,
            )
            findings.question(
                "tail",
                "95% quantile ÷ median of final regret",
                cells,
                ratio(upper[:, position], median[:, position]),
                case=case,
            )
