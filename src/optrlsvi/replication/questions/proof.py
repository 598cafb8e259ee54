"""Do the lemmas behind Theorem 1 hold?"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optrlsvi.analysis import applicability, measures
from optrlsvi.analysis.findings import Claim, Finding, Panel, Question, joined
from optrlsvi.analysis.kinds.kind import Evidence, Plot, kind
from optrlsvi.analysis.reductions import reduced
from optrlsvi.analysis.sweep import EPISODE, Line, Sweep
from optrlsvi.analysis.verdicts import at_least, at_most
from optrlsvi.replication import bounds, rules
from optrlsvi.replication.sizes import central
from optrlsvi.runs.case import group
from optrlsvi.theory.constants import OPTIMISM_CHANCE

AUTOMATIC = "it follows from algebra, whatever the agent does"


def _lemmas(optimism: Line, case: str) -> Iterator[Finding]:
    """Each lemma against its counter, on one MDP and its random instances."""
    cases = optimism.cases
    first = optimism.first
    ends = optimism.x[[0, -1]]
    scaled = rules.no_guarantee(first)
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
        panel = panel.showing(title, "Worst over seeds")
        yield panel.curve(replace(optimism, y=worst), case)
        yield panel.reference("bound", ends, 1.0)
        yield Claim(name, f"{title}, worst of all runs", [optimism], worst.max(), at_most(1), case, untested)

    steps = reduced(measures.total("warm_up_steps"), cases)
    allowed = bounds.warm_up_steps(first.d, first.H, first["alpha_lower"][0, -1])
    yield Question("warm_up_share", "Warm-up steps ÷ Hd/α_L²", [optimism], steps / allowed, case=case)

    for column, formula in (("pessimism", "Σ (V* − V̄)"), ("estimation", "Σ (V̄ − V^π)")):
        (term,) = Sweep(measures.total(column), EPISODE).lines(cases)
        yield (
            Panel.of(term, "parts", f"{column.capitalize()} term", "symlog")
            ._replace(y_label=formula)
            .curve(term, case)
        )
        yield Question(
            column,
            f"The {column} term ÷ Theorem 1",
            [term],
            term.y[:, -1] / bounds.bound_of(first)[-1],
            case=case,
        )


@kind(
    {
        "parts": Plot(
            "The proof's quantities against episodes. The three ratios are the worst over seeds.",
            "Do the proof's lemmas hold?",
        )
    },
    agent_type="opt_rlsvi",
    uses="warm_up",
)
def proof(evidence: Evidence) -> Iterator[Finding]:
    """The lemmas behind Theorem 1, each against the counter that the engine keeps for it."""
    for cases in (central([case for case in evidence.used if case.guaranteed]), evidence.cases):
        for mdp, on_mdp in group(cases, "label").items():
            for line in Sweep(measures.RECENT_OPTIMISM, EPISODE, {"gap": "apart"}).lines(on_mdp):
                yield from _lemmas(line, joined(mdp, line.name))
