"""Does the agent explore deeply? The episodes that it needs to open a lock, against H and d."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from optrlsvi.analysis import measures
from optrlsvi.analysis.bootstrap import Estimate, summarise
from optrlsvi.analysis.findings import SYMBOLS, Finding, Panel, Question
from optrlsvi.analysis.kinds.kind import Evidence, Plot, kind
from optrlsvi.analysis.sweep import EPISODE, Line, Sweep
from optrlsvi.analysis.verdicts import at_most
from optrlsvi.replication.bounds import LEARNING_EXPONENTS
from optrlsvi.replication.sizes import central, held_size
from optrlsvi.runs.case import Case, group


def _steepest(line: Line, lengths: np.ndarray) -> Estimate:
    """The largest exponent over a doubling of the size. An unlearned size gives only a lower limit."""
    capped = replace(line, y=np.minimum(line.y, lengths))
    pairs = [[small, np.argmax(line.x >= 2 * x)] for small, x in enumerate(line.x) if line.x[-1] >= 2 * x]
    if not pairs:
        return Estimate(np.nan, np.nan, np.nan)
    found = summarise(np.max([capped.only(pair).slope for pair in pairs], axis=0))
    return found if np.isfinite(summarise(line.y).high).all() else found._replace(high=np.inf)


def _learning_times(line: Line) -> Iterator[Finding]:
    axis = line.sweep.along
    symbol = SYMBOLS[axis]
    lengths = np.array([cases[0].episodes for cases in line.groups])
    is_learned = np.isfinite(line.y[0])
    panel = Panel.of(line, "episodes", f"Against {symbol}, at {held_size(line)}")
    yield panel.power_law(line) if is_learned.all() else panel.curve(line)
    if not is_learned.all():
        yield panel.curve(replace(line, y=lengths[None]).only(~is_learned), role="censored")
    statement = f"Steepest exponent of {symbol} over a doubling, against the bound's"
    yield Question(
        f"polynomial_{symbol}", statement, [line], _steepest(line, lengths), at_most(LEARNING_EXPONENTS[axis])
    )
    yield Question(f"exponent_{symbol}", f"Exponent of {symbol} in the episodes to learn", [line], line.slope)
    reached = np.where(
        np.isnan(line.y[:, 0]), np.nan, (line.x * np.isfinite(line.y).cumprod(axis=1)).max(axis=1)
    )
    yield Question(f"largest_{symbol}", f"The largest {symbol} learned, with all below it", [line], reached)
    statement = f"Episodes to learn at {symbol}={line.x[-1]:g}"
    yield Question(f"episodes_{symbol}", statement, [line.only([-1])], line.y[:, -1])


def _sentences(questions: Any, cases: list[Case]) -> Iterator[str]:
    """Whether the agent explores deeply, and the deepest lock that it learns."""
    growths, depths = (
        questions[questions.claim == claim].itertuples() for claim in ("polynomial_H", "largest_H")
    )
    for growth, deepest in zip(growths, depths, strict=True):
        is_doubtful = any(case.on_edge for case in cases if deepest.estimate < case.H)
        answers = {
            "consistent": "yes",
            "inconsistent": "not shown, as a setting is on an edge" if is_doubtful else "no",
        }
        reach = (
            f"It learns the lock up to H = {deepest.estimate:g}, of {max(case.H for case in cases)} tried."
        )
        yield f"Explores deeply: {answers.get(growth.verdict, 'not shown')}. {reach}"


@kind(
    {
        "episodes": Plot(
            "Regret per episode at one size, and the median episodes to learn against H and d. "
            "A triangle marks a size that was not learned within the run.",
            "How long does learning take?",
            first="episodes_to_learn",
        )
    },
    headlines=("polynomial_H",),
    sentences=_sentences,
    axes=("d", "horizon"),
)
def depth(evidence: Evidence) -> Iterator[Finding]:
    """Deep exploration: the episodes until an agent loses under half of what uniform play does, for good."""
    d = central(evidence.cases)[0].d
    by_horizon = list(group([case for case in evidence.cases if case.d == d], "H").values())
    for line in Sweep(measures.RECENT_REGRET, EPISODE).lines(by_horizon[2 * len(by_horizon) // 3]):
        yield Panel.of(line, "episodes", f"d={d}, H={line.first.H}", "linear").curve(line)
    for own in group(evidence.cases, "agent").values():
        for axis in ("horizon", "d"):
            for line in Sweep(measures.EPISODES_TO_LEARN, axis).lines(own, fewest=2):
                yield from _learning_times(line)
