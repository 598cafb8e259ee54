"""Does regret stay under Theorem 1's bound, and how long does warm-up last?"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optrlsvi.analysis import measures
from optrlsvi.analysis.findings import SYMBOLS, Claim, Curve, Finding, Panel, Question, joined
from optrlsvi.analysis.fits import value_at
from optrlsvi.analysis.growth import over_time
from optrlsvi.analysis.kinds.kind import Evidence, Plot, kind
from optrlsvi.analysis.reductions import reduced
from optrlsvi.analysis.sweep import EPISODE, Line, Sweep
from optrlsvi.analysis.verdicts import SIZE_TOLERANCE, at_most
from optrlsvi.replication import bounds
from optrlsvi.replication.questions.warm_up import RECENT_WARM_UP, WARM_UP, WARM_UP_SHARE
from optrlsvi.replication.sizes import central
from optrlsvi.runs.case import Case, group
from optrlsvi.theory.constants import PaperConstants

ORDINARY_SIZES = (2, 4, 10, 20, 50)


def _episodes_allowed(case: Case, length: float) -> float:
    """Each of the Hd/α_L² steps may have its own episode. α_L is read where a warm-up of this length ends."""
    alpha_lower = float(value_at(case.checkpoints, case["alpha_lower"][0], length))
    return bounds.warm_up_steps(case.d, case.H, alpha_lower)


def _warm_up_rate(line: Line) -> Iterator[Finding]:
    symbol = SYMBOLS[line.sweep.along]
    episodes = [
        _episodes_allowed(cases[0], length) for cases, length in zip(line.groups, line.y[0], strict=True)
    ]
    allowed = replace(line, y=np.array([episodes]))
    panel = Panel.of(line, "length", f"Against {symbol}")
    yield panel.power_law(line, line.name)
    yield panel.power_law(allowed, joined("Hd/α_L²", line.name))._replace(role="reference")
    prediction = at_most(float(allowed.slope[0]), SIZE_TOLERANCE)
    yield Claim(
        f"warm_up_{symbol}", f"Exponent of {symbol} in warm-up's length", [line], line.slope, prediction
    )


def _theorem(line: Line) -> Iterator[Finding]:
    """The bound is a test only where uniform play would break it, and that play is its control."""
    first = line.first
    case = f"d={first.d}, H={first.H}"
    panel = Panel.of(line, "theorem", f"{first.agent}, {case}")
    uniform = reduced(measures.total("uniform_regret"), line.cases, whole_run=True)[:1]
    yield panel.curve(line)
    yield panel.curve(replace(line, y=uniform))._replace(agent="Uniform")
    yield panel.reference("Theorem 1, hidden factors set to 1", line.x, bounds.bound_of(first))
    for share in Sweep(RECENT_WARM_UP, EPISODE).lines(line.cases):
        yield Panel.of(share, "theorem", "Warm-up", "linear").curve(share)

    worst = max((one["regret"] / bounds.bound_of(one)).max() for one in line.cases)
    at_random = max((one["uniform_regret"] / bounds.bound_of(one)).max() for one in line.cases)
    untested = "" if at_random > 1 else "even uniform play stays below the bound"
    yield Claim(
        "theorem", "Largest regret of any seed ÷ Theorem 1", [line], worst, at_most(1), case, untested
    )
    if first.guaranteed:
        statement = "Uniform play's expected regret ÷ the same bound"
        yield Claim("theorem_control", statement, [line], at_random, at_most(1), case, untested, "Uniform")

    length = reduced(WARM_UP, line.cases)
    allowed = _episodes_allowed(first, length[0])
    untested = "" if first.episodes * WARM_UP_SHARE >= allowed else "the run is too short to exceed the bound"
    yield Claim(
        "warm_up_length",
        "Warm-up episodes, against Hd/α_L²",
        [line],
        length,
        at_most(allowed),
        case,
        untested,
    )


def _projected(size: int, constant: float) -> float:
    """Solve k = constant·d/α_L(k)² at d = H = size."""
    k = 1e6
    for _ in range(8):  # k enters only through logarithms
        alpha_lower = PaperConstants(size, size, max(int(k), 1)).alpha_upper(k) / 2
        k = constant * size / alpha_lower**2
    return k


def _projections(runs: list[Line]) -> Iterator[Finding]:
    """Project warm-up's length from the runs in which it ended, to sizes at which it could not."""
    lengths = {run: reduced(WARM_UP, run.cases) for run in runs}
    ended = [run for run in runs if np.isfinite(lengths[run]).all()]
    if not ended:
        return
    shares = [lengths[run][0] * run.first.H / _episodes_allowed(run.first, lengths[run][0]) for run in ended]
    projected = [_projected(size, float(np.mean(shares))) for size in ORDINARY_SIZES]
    panel = Panel("length", "Projected, not run", "d = H", "Warm-up episodes", "values")
    yield Curve(panel, ended[0].first.agent, ORDINARY_SIZES, projected, role="projected")
    for size, length in zip(ORDINARY_SIZES, projected, strict=True):
        yield Question(
            "warm_up_projected",
            "Warm-up episodes",
            ended,
            length,
            case=f"d=H={size}",
            untested="projected, not run",
        )


@kind(
    {
        "theorem": Plot(
            "Regret beside Theorem 1's bound and uniform play, and the share of warm-up steps.",
            "Does regret stay under Theorem 1's bound?",
        ),
        "length": Plot(
            "Episodes of warm-up against d and H. Crosses are projections, and were not run.",
            "How long does warm-up last?",
        ),
    },
    axes=("d", "horizon"),
    agent_type="opt_rlsvi",
)
def warm_up(evidence: Evidence) -> Iterator[Finding]:
    """Theorem 1 as a bound, and how long the default value stays in use against its H²d/α_L²."""
    for own in group(evidence.cases, "agent").values():
        for axis in SYMBOLS:
            for line in Sweep(WARM_UP, axis).lines(own, fewest=2):
                yield from _warm_up_rate(line)
        for line in over_time(central(own), evidence.decades):
            yield from _theorem(line)
        if own[0].guaranteed:
            yield from _projections(over_time(own, evidence.decades))
