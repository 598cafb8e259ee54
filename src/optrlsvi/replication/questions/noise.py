"""How much exploration noise is needed?"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optrlsvi.analysis import measures
from optrlsvi.analysis.coordinates import by_value, scale_key
from optrlsvi.analysis.findings import SYMBOLS, Finding, Panel, Question, joined
from optrlsvi.analysis.kinds.kind import Evidence, Plot, kind
from optrlsvi.analysis.measures import Measure
from optrlsvi.analysis.sweep import Sweep
from optrlsvi.analysis.verdicts import at_least
from optrlsvi.runs.case import Case, group


def _smallest_safe(measure: Measure, axis: str, own: list[Case], fewest: int) -> Iterator[Finding]:
    """For one agent: the share of seeds that are stuck at each scale, and the scale at which that is safe."""
    scale = scale_key(own[0])
    symbol = SYMBOLS[axis]
    along = f"along {symbol}" if axis != "d" else ""
    for line in Sweep(measure, axis, {scale: "smallest_safe"}).lines(own, fewest):
        for position, cases in enumerate(line.groups):
            size = joined(line.name, f"{symbol}={line.x[position]:g}")
            for shares in Sweep(measure, scale).lines(cases):
                panel = Panel.of(shares, "threshold", joined(own[0].agent, along), "linear")
                yield panel._replace(x_scale="log").curve(shares, size)
            yield Question(
                "safe", f"Smallest safe {scale}", [line.only([position])], line.y[:, position], case=size
            )
        least = np.array([min(by_value(cases, scale)) for cases in line.groups])
        line = replace(line, fitted=(least < line.y[0]) & np.isfinite(line.y[0]))
        panel = Panel.of(line, "threshold", joined("Smallest safe scale", along))
        yield panel._replace(y_label="Exploration scale").power_law(line, joined(scale, line.name))
        statement = f"Exponent of {symbol} in the smallest safe scale, where the grid brackets it"
        yield Question(f"safe_{symbol}", statement, [line], line.slope, at_least(0))


@kind(
    {
        "threshold": Plot(
            "The share of seeds whose regret stays linear, and the scale at which it falls to 5%.",
            "How much exploration is enough?",
            first="smallest_safe",
        )
    },
    axes=("d", "horizon"),
    every_candidate=True,
)
def lock_in(evidence: Evidence) -> Iterator[Finding]:
    """The smallest exploration scale at which seeds seldom settle on a wrong policy, against d and H."""
    for axis in SYMBOLS:
        for own in group(evidence.cases, "agent").values():
            yield from _smallest_safe(measures.LOCKED_IN, axis, own, fewest=2)


@kind(
    {
        "threshold": Plot(
            "The share of seeds still trapped at the end, and the scale from which it stays below ¼.",
            "How much exploration is enough?",
            first="smallest_safe",
        )
    },
    axes=("d",),
    every_candidate=True,
)
def safe_scale(evidence: Evidence) -> Iterator[Finding]:
    """The smallest exploration scale that escapes a trap, against d."""
    for own in group(evidence.cases, "agent").values():
        yield from _smallest_safe(measures.TRAPPED, "d", own, fewest=1)
