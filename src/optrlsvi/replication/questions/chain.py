"""Do we reproduce the chain experiment of Osband, Van Roy and Wen (2016)?"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optrlsvi.analysis import measures
from optrlsvi.analysis.findings import Curve, Finding, Panel, Question, joined
from optrlsvi.analysis.fits import exponent
from optrlsvi.analysis.kinds.kind import Evidence, Plot, kind
from optrlsvi.analysis.sweep import Sweep
from optrlsvi.analysis.verdicts import SIZE_TOLERANCE, close_to, within_factor

PUBLISHED = {25: 170, 50: 370, 100: 750}  # for the chain, read off Figure 4 of Osband et al.'s ICML poster
READING_ERROR = 1.25
NEVER = 1e100


@kind(
    {
        "published": Plot(
            "Median episodes to ten rewards, beside the published points.",
            "Do we reproduce the published chain?",
        )
    },
    needs={"family": "chain"},
)
def chain(evidence: Evidence) -> Iterator[Finding]:
    """The chain experiment of Osband, Van Roy and Wen (2016)."""
    published = exponent(list(PUBLISHED), np.array([list(PUBLISHED.values())], dtype=float))
    for line in Sweep(measures.EPISODES_TO_REWARDS, "size").lines(evidence.cases):
        panel = Panel.of(line, "published", "Chain")
        # A resample whose median is never reached counts as an extreme slope, in the interval's tail.
        slope = (
            replace(line, y=np.minimum(line.y, NEVER)).slope if np.isfinite(line.y[0]).all() else line.slope
        )
        yield panel.power_law(line, line.name)._replace(slope=slope)
        for size in sorted(PUBLISHED.keys() & set(line.x)):
            point = line.only(line.x == size)
            statement = "Episodes to 10 rewards, against RLSVI's published"
            prediction = within_factor(PUBLISHED[size], READING_ERROR)
            yield Question(
                "chain", statement, [point], point.y[:, 0], prediction, joined(line.name, f"N={size:g}")
            )
        prediction = close_to(float(published[0]), SIZE_TOLERANCE)
        yield Question("chain_N", "Exponent of N in those episodes", [line], slope, prediction)
    points = list(PUBLISHED), list(PUBLISHED.values())
    yield Curve(panel, "", *points, "Osband et al. 2016", "published", slope=published, fitted=True)
