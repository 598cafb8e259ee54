"""Does warm-up cost what the theorem allows? Its measures, which any sweep may name, and their bounds."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from optrlsvi.analysis.bootstrap import EXTREMES
from optrlsvi.analysis.findings import SYMBOLS, Claim, Finding, Panel, Question, capitalised, words_of
from optrlsvi.analysis.fits import first_reaching, late_rate, value_at
from optrlsvi.analysis.kinds.sweep import case_of
from optrlsvi.analysis.measures import MEASURES, Measure, a_share, per_episode
from optrlsvi.analysis.reductions import LOCATING
from optrlsvi.analysis.sweep import Line
from optrlsvi.analysis.verdicts import SIZE_TOLERANCE, at_least, at_most
from optrlsvi.replication import bounds
from optrlsvi.replication.sizes import in_play
from optrlsvi.runs.case import Case

# α_L keeps shrinking, so warm-up steps never quite stop. Their share of all steps falls like 1/k.
WARM_UP_SHARE = 0.5
WARM_UP_DONE = 0.95  # of a run's warm-up steps; the last few trickle in long after


def _warm_up_length(steps: np.ndarray, cases: list[Case]) -> np.ndarray:
    """The warm-up steps a stage, counted once they are under half of all steps. Until then it is infinite."""
    episodes = cases[0].checkpoints
    return WARM_UP_SHARE * first_reaching(episodes, -steps / (cases[0].H * episodes), -WARM_UP_SHARE)


def _warm_up_regret(case: Case) -> np.ndarray:
    """A seed's regret by the time that it has taken nearly all its warm-up steps."""
    steps, regrets = (np.insert(case[column], 0, 0, axis=1) for column in ("warm_up_steps", "regret"))
    return np.array(
        [
            np.interp(WARM_UP_DONE * own[-1], own, regret) * (own[-1] > 0)
            for own, regret in zip(steps, regrets, strict=True)
        ]
    )


RECENT_WARM_UP = Measure(
    "recent_warm_up",
    "share of steps with ‖φ‖ > α_L",
    lambda case: per_episode("warm_up_steps")(case) / case.H,
    a_share,
)
LATE_WARM_UP = RECENT_WARM_UP._replace(
    name="late_warm_up", of=lambda case: late_rate(case.checkpoints, case["warm_up_steps"]) / case.H
)
WARM_UP = Measure(
    "warm_up",
    "warm-up episodes",
    lambda case: case["warm_up_steps"],
    needs_one_length=False,
    then=_warm_up_length,
)


class Bound(NamedTuple):
    """What the paper allows a measure of warm-up, from d, H and α_L, with hidden factors set to 1."""

    formula: str
    of: Callable[[int, int, float], float]
    in_play: bool  # only the features and stages that hide something add to it


def unfinished(cases: Sequence[Case]) -> str:
    """A warm-up that has not ended has totals that only measure the run's length."""
    totals = [(case, case["warm_up_steps"].mean(axis=0)) for case in cases]
    goes_on = any(
        value_at(case.checkpoints, steps, case.episodes / 2) < WARM_UP_DONE * steps[-1]
        for case, steps in totals
    )
    return "warm-up goes on in the run's second half" if goes_on else ""


def _beside_bound(bound: Bound, line: Line, panel: Panel) -> Iterator[Finding]:
    """The paper's bound at each point, how much of it is used, and the two exponents."""
    allowed = np.array([bound.of(own[0].d, own[0].H, own[0]["alpha_lower"][0, -1]) for own in line.groups])
    is_plain = not LOCATING.keys() & line.sweep.reduce.values()
    if len(allowed) < 2 or not np.isfinite(allowed).all() or not is_plain:
        return
    case = case_of(line)
    yield panel.reference(bound.formula, line.x, allowed)
    words = words_of(line)
    untested = unfinished(line.cases)
    for name, extreme in EXTREMES.items():
        statement = f"{capitalised(words)} ÷ {bound.formula}, at its {name}"
        share = extreme((line.y / allowed).T)
        yield Question(f"share_{name}", statement, [line], share, case=case, untested=untested)
    stated = round(float(replace(line, y=allowed[None]).slope[0]), 9)
    # Against α_U the bound falls, so it is broken by a line that falls faster.
    prediction = (at_most if stated >= 0 else at_least)(stated, SIZE_TOLERANCE)
    fitted = in_play(line) if bound.in_play and line.sweep.along in SYMBOLS else line
    statement = f"Exponent of {line.sweep.along} in {words}, against that of {bound.formula}"
    yield Claim("rate", statement, [line], fitted.slope, prediction, case, untested)


WARM_UP_STEPS = Measure(
    "warm_up_steps",
    "steps of warm-up",
    lambda case: case["warm_up_steps"],
    needs_one_length=False,
    beside=partial(_beside_bound, Bound("Hd/α_L²", bounds.warm_up_steps, in_play=False)),
)
WARM_UP_REGRET = Measure(
    "warm_up_regret",
    "regret in warm-up",
    _warm_up_regret,
    needs_one_length=False,
    beside=partial(_beside_bound, Bound("H²d/α_L²", bounds.warm_up_term, in_play=True)),
)
MEASURES.update({measure.name: measure for measure in (WARM_UP, WARM_UP_STEPS, WARM_UP_REGRET)})
