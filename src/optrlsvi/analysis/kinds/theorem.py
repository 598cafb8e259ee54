"""Theorem 1 as a bound, its warm-up, and the lemmas behind it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optrlsvi.analysis import applicability, measures
from optrlsvi.analysis.findings import SYMBOLS, Claim, Curve, Finding, Panel, Question, joined
from optrlsvi.analysis.fits import value_at
from optrlsvi.analysis.kinds.kind import Evidence, kind
from optrlsvi.analysis.kinds.rates import central, over_time
from optrlsvi.analysis.reductions import reduced
from optrlsvi.analysis.sweep import EPISODE, Line, Sweep
from optrlsvi.analysis.verdicts import SIZE_TOLERANCE, at_least, at_most
from optrlsvi.replication import bounds
from optrlsvi.tables.case import Case, group
from optrlsvi.theory.constants import OPTIMISM_CHANCE, PaperConstants

ORDINARY_SIZES = (2, 4, 10, 20, 50)
AUTOMATIC = "it follows from algebra, whatever the agent does"


def _bound(case: Case) -> np.ndarray:
    """Theorem 1 at each checkpoint, with the σ and α_L that the agent really used."""
    used = case["sigma"][0], case["alpha_lower"][0]
    return bounds.regret_bound(case.d, case.H, case.checkpoints, *used, case.certified_epsilon)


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
    yield panel.reference("Theorem 1, hidden factors set to 1", line.x, _bound(first))
    for share in Sweep(measures.RECENT_WARM_UP, EPISODE).lines(line.cases):
        yield Panel.of(share, "theorem", "Warm-up", "linear").curve(share)

    worst = max((one["regret"] / _bound(one)).max() for one in line.cases)
    at_random = max((one["uniform_regret"] / _bound(one)).max() for one in line.cases)
    untested = "" if at_random > 1 else "even uniform play stays below the bound"
    yield Claim(
        "theorem", "Largest regret of any seed ÷ Theorem 1", [line], worst, at_most(1), case, untested
    )
    if first.guaranteed:
        statement = "Uniform play's expected regret ÷ the same bound"
        yield Claim("theorem_control", statement, [line], at_random, at_most(1), case, untested, "Uniform")

    length = reduced(measures.WARM_UP, line.cases)
    allowed = _episodes_allowed(first, length[0])
    untested = (
        ""
        if first.episodes * measures.WARM_UP_SHARE >= allowed
        else "the run is too short to exceed the bound"
    )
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
    """From the runs whose warm-up ended, to sizes at which none could."""
    lengths = {run: reduced(measures.WARM_UP, run.cases) for run in runs}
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
        "theorem": "Regret beside Theorem 1's bound and uniform play, and the share of warm-up steps.",
        "length": "Episodes of warm-up against d and H. Crosses are projections, and were not run.",
    },
    axes=("d", "horizon"),
    agent_type="opt_rlsvi",
)
def warm_up(evidence: Evidence) -> Iterator[Finding]:
    """Theorem 1 as a bound, and how long the default value stays in use against its H²d/α_L²."""
    for own in group(evidence.cases, "agent").values():
        for axis in SYMBOLS:
            for line in Sweep(measures.WARM_UP, axis).lines(own, fewest=2):
                yield from _warm_up_rate(line)
        for line in over_time(central(own), evidence.decades):
            yield from _theorem(line)
        if own[0].guaranteed:
            yield from _projections(over_time(own, evidence.decades))


def _lemmas(optimism: Line, case: str) -> Iterator[Finding]:
    """On one MDP and its random instances."""
    cases = optimism.cases
    first = optimism.first
    ends = optimism.x[[0, -1]]
    scaled = applicability.no_guarantee(first)
    panel = Panel.of(optimism, "parts", "Optimism", "linear")
    yield panel.curve(optimism, case)
    yield panel.reference("Φ(−1)", ends, OPTIMISM_CHANCE)
    untested = applicability.first_of(scaled, applicability.mostly_warm_up(cases))
    for name, measure, share, statement in (
        ("optimism", measures.LATE_OPTIMISM, 1, "Late share of optimistic episodes, against Φ(−1)"),
        ("near_optimism", measures.LATE_NEAR_OPTIMISM, 0.5, "The same with slack 4H²ε, against Φ(−1)/2"),
    ):
        prediction = at_least(share * OPTIMISM_CHANCE)
        yield Claim(name, statement, [optimism], reduced(measure, cases), prediction, case, untested)

    # These three hold in every run or not at all.
    potential = bounds.potential_bound(first.d, first.H, optimism.x, max(one.l_phi for one in cases))
    warm_up_steps = potential / np.minimum(first["alpha_lower"][0], 1) ** 2
    for name, title, column, bound, untested in (
        ("warm_up_lemma", "Warm-up steps ÷ bound", "warm_up_steps", warm_up_steps, AUTOMATIC),
        ("potential", "Elliptical potential ÷ bound", "potential", potential, AUTOMATIC),
        ("bounded_q", "Largest |Q − Q*| ÷ (H − t + 1)", "worst_q_error", 1.0, scaled),
    ):
        worst = np.max([(one[column] / bound).max(axis=0) for one in cases], axis=0).round(9)
        panel = panel._replace(title=title, y_label="Worst over seeds")
        yield panel.curve(replace(optimism, y=worst), case)
        yield panel.reference("bound", ends, 1.0)
        yield Claim(name, f"{title}, worst of all runs", [optimism], worst.max(), at_most(1), case, untested)

    for column, formula in (("pessimism", "Σ (V* − V̄)"), ("estimation", "Σ (V̄ − V^π)")):
        (term,) = Sweep(measures.total(column), EPISODE).lines(cases)
        yield (
            Panel.of(term, "parts", f"{column.capitalize()} term", "symlog")
            ._replace(y_label=formula)
            .curve(term, case)
        )
        yield Question(
            column, f"The {column} term ÷ Theorem 1", [term], term.y[:, -1] / _bound(first)[-1], case=case
        )


@kind(
    {"parts": "The proof's quantities against episodes. The three ratios are the worst over seeds."},
    agent_type="opt_rlsvi",
    uses="warm_up",
)
def proof(evidence: Evidence) -> Iterator[Finding]:
    """The lemmas behind Theorem 1, each against the counter that the engine keeps for it."""
    for cases in (central([case for case in evidence.used if case.guaranteed]), evidence.cases):
        for mdp, on_mdp in group(cases, "mdp").items():
            for line in Sweep(measures.RECENT_OPTIMISM, EPISODE, {"gap": "apart"}).lines(on_mdp):
                yield from _lemmas(line, joined(mdp, line.name))
