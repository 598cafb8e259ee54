"""How often do values blow up on problems that were not built for it, and what does that cost?"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optrlsvi.analysis.bootstrap import EXTREMES
from optrlsvi.analysis.findings import Finding, Panel, Question
from optrlsvi.analysis.fits import ratio
from optrlsvi.analysis.kinds.kind import Evidence, Plot, kind
from optrlsvi.analysis.measures import REGRET, Measure, a_share
from optrlsvi.analysis.sweep import Line, Sweep
from optrlsvi.runs.case import Case, group

WILD = 1000  # times Q's range
BLOWN_UP = Measure(
    "blown_up",
    "share of runs that blow up",
    lambda case: case["worst_q_error"][:, -1] > WILD,
    a_share,
    over_seeds="share",
)
COST = "cost"


def _means(line: Line) -> np.ndarray:
    """The mean final regret of each instance at each ridge."""
    return np.array([case["regret"][:, -1].mean() for case in line.cases])


def _cost(line: Line, base: Line, blown_up: Line) -> Iterator[Finding]:
    """The agent's regret over the first agent's. What counts is the ridges at which most runs blow up."""
    words = f"Regret ÷ {base.first.agent}'s"
    shares = replace(line, y=ratio(line.y, base.y))
    yield (
        Panel.of(line, "ridge", "What it costs")
        ._replace(y_label=words, y_name=COST, y_scale="linear")
        .curve(shares)
    )
    is_wild = blown_up.y[0] > 0.5
    if not is_wild.any():
        return
    pair = [one.only(is_wild) for one in (line, base)]
    for end, extreme in EXTREMES.items():
        yield Question(
            f"cost_{end}",
            f"{words} where most runs blow up, at its {end}",
            pair,
            extreme(shares.y.T[is_wild]),
        )
    worst = np.max(ratio(*map(_means, pair)))
    yield Question("cost_worst_instance", f"{words} there, on the worst instance", pair, worst)


def _check(cases: list[Case]) -> None:
    for case in cases:
        if case.varied != ["ridge"]:
            raise ValueError(
                f"kind blow_ups goes along the ridge: list several for {case.agent}, and nothing else"
            )


@kind(
    {
        "ridge": Plot(
            f"The share of runs in which some |Q − Q*| passes {WILD:,} times Q's range, and the regret.",
            "How often do values blow up, and what does it cost?",
        )
    },
    axes=("ridge",),
    check=_check,
    every_candidate=True,
)
def blow_ups(evidence: Evidence) -> Iterator[Finding]:
    """Each agent lists the same ridges. Regret is set against the first agent's."""
    agents = list(group(evidence.cases, "agent").values())
    regrets = [Sweep(REGRET, "ridge").through(own) for own in agents]
    for own, line in zip(agents, regrets, strict=True):
        blown_up = Sweep(BLOWN_UP, "ridge").through(own)
        yield Panel.of(blown_up, "ridge", "How often", "linear").curve(blown_up)
        if line is not regrets[0] and np.array_equal(line.x, regrets[0].x):
            yield from _cost(line, regrets[0], blown_up)
