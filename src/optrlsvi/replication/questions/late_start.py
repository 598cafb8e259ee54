"""How late does learning start at the paper's constants, and is the H⁵d⁴ of its warm-up attained?"""

from collections.abc import Iterator

import numpy as np

from optrlsvi.analysis.bootstrap import EXTREMES
from optrlsvi.analysis.findings import SYMBOLS, Claim, Finding, Panel, Question, joined
from optrlsvi.analysis.fits import staying_above
from optrlsvi.analysis.kinds.kind import Evidence, Plot, kind
from optrlsvi.analysis.measures import EPISODES_TO_LEARN, REGRET
from optrlsvi.analysis.registry import picture
from optrlsvi.analysis.sweep import Line, Sweep
from optrlsvi.analysis.verdicts import SIZE_TOLERANCE, at_most
from optrlsvi.plots.description import BANDS, Drawing, Words
from optrlsvi.replication import bounds, paths, rules
from optrlsvi.replication.pictures import (
    LOGARITHMIC_NOTE,
    REGRET_NOTE,
    WARM_UP_NOTE,
    on_a_page,
    panel_where,
    slope_of,
)
from optrlsvi.replication.questions.warm_up import unfinished
from optrlsvi.replication.sizes import held_size
from optrlsvi.runs.case import Case, group
from optrlsvi.tables.formatting import in_symbols
from optrlsvi.tables.results import StudyTables

LOG_LENGTHS = np.log(10) * np.arange(1, 30, 0.25)  # of the runs for which the bound is worked out


def _bound_falls_below(case: Case, per_episode: float) -> float:
    """The K from which Theorem 1 promises less than this loss in each episode."""
    lengths = np.exp(LOG_LENGTHS)
    promised = np.array([bounds.stated_bound(case, length) for length in lengths])
    return float(np.exp(staying_above(LOG_LENGTHS, np.log(per_episode * lengths / promised), 0)))


def _starts(cases: list[Case]) -> Iterator[Finding]:
    """When the agent, and when the bound, leave random play behind on one problem."""
    first = cases[0]
    case = joined(first.title, f"d={first.d}, H={first.H}")
    line = Sweep(EPISODES_TO_LEARN, "d").through(cases)
    statement = "Episode from which it loses under half of what random play does"
    yield Question("learns_from", statement, [line], line.y[:, 0], case=case)
    if first.guaranteed:
        at_random = max(one["uniform_regret"][0, -1] for one in cases) / first.episodes
        for name, words, loss in (
            ("any", "the most that can be lost", first.H),
            ("random", "random play", at_random),
        ):
            statement = f"K from which Theorem 1 lies below {words}"
            yield Question(
                f"bound_below_{name}", statement, [line], _bound_falls_below(first, loss), case=case
            )


def _cost(line: Line) -> Iterator[Finding]:
    """A run that ends soon after its warm-up has lost nothing else to speak of."""
    along = line.sweep.along
    symbol = SYMBOLS[along]
    case = line.first.title
    firsts = [cases[0] for cases in line.groups]
    held = in_symbols(held_size(line))
    panel = Panel.of(line, "cost", joined(case, held))._replace(y_label="Regret of warm-up")
    term = np.array([bounds.warm_up_term(one.d, one.H, one["alpha_lower"][0, -1]) for one in firsts])
    yield panel.power_law(line)
    yield panel.reference("warm-up term of Theorem 1", line.x, term)
    untested = unfinished(line.cases) or rules.no_guarantee(line.first)
    for name, where, part in paths.whole_and_upper_half(line):
        prediction = at_most(bounds.WARM_UP_EXPONENTS[along] + paths.idle_exponent(part), SIZE_TOLERANCE)
        statement = f"Exponent of {symbol} in the regret of warm-up, raw{where}"
        yield Claim(f"rate_{symbol}{name}", statement, [part], part.slope, prediction, case, untested)
    simplified = np.array([one.H**5 * one.d**4 for one in firsts], float)
    for end, extreme in EXTREMES.items():
        for name, words, allowed in (("term", "H²d/α_L²", term), ("simplified", "H⁵d⁴", simplified)):
            statement = f"Regret of warm-up ÷ {words} along {symbol}, at its {end}"
            yield Question(
                f"{name}_{symbol}_{end}", statement, [line], extreme((line.y / allowed).T), case=case
            )


@kind(
    {"cost": Plot("Regret soon after warm-up, beside the bound's H²d/α_L².", "What does warm-up cost?")},
    headlines=("rate_d", "rate_H"),
    check=lambda cases: paths.require_paths(cases, SYMBOLS, at_least_one=False),
    agent_type="opt_rlsvi",
    many_lengths=True,
    by_label=True,
)
def late_start(evidence: Evidence) -> Iterator[Finding]:
    """Each size has its own K, some times its warm-up's length. A label that moves one size gives a law."""
    for line in paths.paths(evidence.cases, dict.fromkeys(SYMBOLS, REGRET)):
        if 1 in (len(group(line.cases, "d")), len(group(line.cases, "H"))):
            yield from _cost(line)
    for cases in group(evidence.cases, lambda case: (case.agent, case.label)).values():
        yield from _starts(cases)


@picture("start_cost")
def warm_up(study: StudyTables) -> Drawing:
    """The regret of warm-up on the cliff, beside the paper's second term."""
    panels = [panel_where(study, experiment="start", family="cliff", x_name=axis) for axis in SYMBOLS]
    words = Words(
        "Does warm-up really cost H⁵d⁴?",
        f"On the cliff, at the paper's constants, its exponent is {slope_of(panels[0])} in d and "
        f"{slope_of(panels[1])} in H.",
        f"{REGRET_NOTE} {WARM_UP_NOTE} The theorem's term for it is H⁵d⁴, times logarithms that add a "
        f"little to each slope. So do two features that need no learning. {LOGARITHMIC_NOTE} {BANDS}",
    )
    return on_a_page(panels, words)
