"""bsuite's deep sea: episodes until the share of episodes that left the diagonal is below 0.9."""

import numpy as np

from optrlsvi.analysis.bootstrap import median_draws
from optrlsvi.analysis.cells import Cell, group
from optrlsvi.analysis.findings import Evidence, Findings
from optrlsvi.analysis.fits import exponent, first_reaching
from optrlsvi.analysis.verdicts import SIZE_TOLERANCE, at_most

WHERE = "solved", "Deep sea"
# With d = 2N and H = N, the paper's bound falls below a fixed share of the episodes at K ∝ d⁴H⁵.
BOUND_EXPONENT = 9


def episodes_to_solve(cell: Cell) -> np.ndarray:
    """For each seed. An episode stays on the diagonal exactly when it earns the full reward."""
    return first_reaching(cell.episodes, cell.measures["full_rewards"] / cell.episodes, np.nextafter(0.1, 1))


def analyse(evidence: Evidence, findings: Findings) -> None:
    for agent, own in group(evidence.cells, "agent").items():
        by_size = group(own, "horizon")
        x = np.array(list(by_size))
        times = [
            median_draws(list(map(episodes_to_solve, cells)), cells[0].run) for cells in by_size.values()
        ]
        needed = np.stack(times, axis=1)
        slope = exponent(x, needed)
        findings.curve(WHERE, agent, x, needed, slope=slope)
        doubt = "" if np.isfinite(needed).all() else "some sizes stay unsolved"
        prediction, statement = at_most(BOUND_EXPONENT, SIZE_TOLERANCE), "Exponent of N in episodes to solve"
        findings.claim("deep_sea_N", statement, agent, prediction, slope, doubt=doubt)
        dithering, statement = 2.0 ** x[-1], "Episodes to solve, against dithering's 2^N"
        excuse = "the run ends unsolved before 2^N" if by_size[x[-1]][0].episodes[-1] < dithering else ""
        findings.claim(
            "deep_sea", statement, agent, at_most(dithering), times[-1], case=f"N={x[-1]}", excuse=excuse
        )
    sizes = np.array(list(group(evidence.cells, "horizon")))
    findings.reference(WHERE, "2^N", sizes, 2.0**sizes)
