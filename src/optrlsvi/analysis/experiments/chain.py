"""The chain experiment of Osband, Van Roy and Wen (2016): episodes until ten rewards are collected."""

import numpy as np

from optrlsvi.analysis.bootstrap import quantile_draws
from optrlsvi.analysis.cells import Cell, group
from optrlsvi.analysis.findings import Evidence, Findings
from optrlsvi.analysis.fits import exponent, first_reaching
from optrlsvi.analysis.kind import Kind
from optrlsvi.analysis.verdicts import SIZE_TOLERANCE, close_to, within_factor

PUBLISHED = {25: 170, 50: 370, 100: 750}  # read off Figure 4 of their ICML poster
READING_ERROR = 1.25
REWARDS = 10
NEVER = 1e100
KIND = Kind(
    {"published": "Median episodes to ten rewards, beside the published points."},
    axes=("horizon",),
    family="chain",
)


def _episodes_needed(cells: list[Cell]) -> np.ndarray:
    times = [first_reaching(cell.episodes, cell.measures["reward"], REWARDS) for cell in cells]
    return quantile_draws(times, cells[0].run)


def analyse(evidence: Evidence, findings: Findings) -> None:
    published_slope = exponent(list(PUBLISHED), np.array([list(PUBLISHED.values())], dtype=float))
    panel = findings.panel(
        "published", "Chain", "Chain length N", "Episodes to 10 rewards (median)", x_scale="values"
    )
    for agent, own in group(evidence.cells, "agent").items():
        needed = {size: _episodes_needed(cells) for size, cells in group(own, "horizon").items()}
        draws = np.stack(list(needed.values()), axis=1)
        # A resample whose median is never reached counts as an extreme slope, in the interval's tail.
        slope = exponent(list(needed), np.minimum(draws, NEVER) if np.isfinite(draws[0]).all() else draws)
        panel.curve(
            agent, list(needed), draws, [cells[0] for cells in group(own, "horizon").values()], slope=slope
        )
        for size in sorted(needed.keys() & PUBLISHED.keys()):
            prediction, statement = (
                within_factor(PUBLISHED[size], READING_ERROR),
                "Episodes to 10 rewards, against RLSVI's published",
            )
            findings.question("chain", statement, own, needed[size], prediction, case=f"N={size}")
        prediction = close_to(float(published_slope[0]), SIZE_TOLERANCE)
        findings.question("chain_N", "Exponent of N in those episodes", own, slope, prediction)
    points = list(PUBLISHED), list(PUBLISHED.values())
    panel.curve("", *points, series="Osband et al. 2016", role="published", slope=published_slope)
