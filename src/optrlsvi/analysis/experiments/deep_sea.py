"""bsuite's deep sea: episodes until the share of episodes that left the diagonal is below 0.9."""

import numpy as np

from optrlsvi.analysis.bootstrap import quantile_draws
from optrlsvi.analysis.cells import Cell, group
from optrlsvi.analysis.findings import Evidence, Findings
from optrlsvi.analysis.fits import exponent, first_reaching
from optrlsvi.analysis.kind import Kind
from optrlsvi.analysis.verdicts import SIZE_TOLERANCE, at_most

KIND = Kind(
    {"solved": "Median episodes to solve, beside dithering's 2^N."},
    axes=("horizon",),
    family="deep_sea",
    counters=True,
)
# With d = 2N and H = N, the paper's bound falls below a fixed share of the episodes at K ∝ d⁴H⁵.
BOUND_EXPONENT = 9


def episodes_to_solve(cell: Cell) -> np.ndarray:
    """For each seed, the episode by which a tenth of all episodes have stayed on the diagonal.

    An episode stays there exactly when it earns the full reward.
    """
    return first_reaching(cell.episodes, cell.measures["full_rewards"] / cell.episodes, np.nextafter(0.1, 1))


def analyse(evidence: Evidence, findings: Findings) -> None:
    panel = findings.panel("solved", "Deep sea", "Size N", "Episodes to solve (median)", x_scale="values")
    for agent, own in group(evidence.cells, "agent").items():
        by_size = group(own, "horizon")
        x = np.array(list(by_size))
        times = [
            quantile_draws(list(map(episodes_to_solve, cells)), cells[0].run) for cells in by_size.values()
        ]
        needed = np.stack(times, axis=1)
        slope = exponent(x, needed)
        panel.curve(agent, x, needed, [cells[0] for cells in by_size.values()], slope=slope)
        prediction, statement = at_most(BOUND_EXPONENT, SIZE_TOLERANCE), "Exponent of N in episodes to solve"
        findings.question("deep_sea_N", statement, own, slope, prediction)
        dithering, statement = 2.0 ** x[-1], "Episodes to solve, against dithering's 2^N"
        untested = "the run is shorter than 2^N" if by_size[x[-1]][0].episodes[-1] < dithering else ""
        findings.question(
            "deep_sea", statement, own, times[-1], at_most(dithering), case=f"N={x[-1]}", untested=untested
        )
    sizes = np.array(list(group(evidence.cells, "horizon")))
    panel.reference("2^N", sizes, 2.0**sizes)
