"""Is the simplified term in ε, εdH(1 + εdH²)T, large enough? docs/method.md derives a larger one.

If a form is right up to logarithms, the measured loss ÷ that form levels off in d and H, on any path.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from optrlsvi.analysis.applicability import mostly_warm_up
from optrlsvi.analysis.bootstrap import largest
from optrlsvi.analysis.findings import SYMBOLS, Claim, Finding, Panel, Question
from optrlsvi.analysis.kinds.kind import Evidence, Plot, kind
from optrlsvi.analysis.measures import LATE_REGRET
from optrlsvi.analysis.registry import picture
from optrlsvi.analysis.sweep import Line, Sweep
from optrlsvi.analysis.verdicts import LAW_TOLERANCE, at_most
from optrlsvi.plots.description import BANDS, Drawing, Words
from optrlsvi.plots.looks import LEAD, Look
from optrlsvi.replication import bounds, paths, rules
from optrlsvi.replication.pictures import LOOKS, NAMES, WARM_UP_NOTE, on_a_page, panel_where, relabelled
from optrlsvi.replication.questions.warm_up import LATE_WARM_UP
from optrlsvi.replication.sizes import held_size
from optrlsvi.runs.case import Case, group
from optrlsvi.tables.formatting import in_symbols, number
from optrlsvi.tables.results import StudyTables

FORMS = {
    "printed": "the printed term",
    "derived": "the corrected term",
    "first": "Theorem 1's first form",
}
SHARE = "share_of_form"


def _forms(line: Line) -> dict[str, np.ndarray]:
    """What each of the `FORMS` allows an episode at each point, with hidden factors of 1."""
    sizes = np.array([(case.d, case.H, case.certified_epsilon) for case in paths.at_worst_gap(line)]).T
    return {
        "printed": bounds.printed_floor(*sizes),
        "derived": bounds.derived_floor(*sizes),
        "first": paths.theorem_beside(line),
    }


def _against_forms(line: Line) -> Iterator[Finding]:
    symbol = SYMBOLS[line.sweep.along]
    case = line.first.title
    held = in_symbols(held_size(line))
    panel = Panel.of(line, "forms", f"{case or symbol}: {held}")._replace(y_label="Loss ÷ term", y_name=SHARE)
    untested = rules.no_guarantee(line.first) or mostly_warm_up(line.cases)
    # The share of the features that hide something grows with d, whatever the form.
    level = at_most(paths.idle_exponent(line), LAW_TOLERANCE)
    for key, allowed in _forms(line).items():
        shares = replace(line, y=line.y / allowed)
        yield panel.power_law(shares, FORMS[key])._replace(key=key)
        words = f"lasting loss ÷ {FORMS[key]}"
        yield Claim(
            f"{key}_{symbol}",
            f"Exponent of {symbol} in the {words}",
            [line],
            shares.slope,
            level,
            case,
            untested,
        )
        yield Question(
            f"{key}_{symbol}_most", f"The {words}, at its most", [line], largest(shares.y.T), case=case
        )


def _loss(cases: list[Case]) -> Question:
    line = Sweep(LATE_REGRET, "d").through(cases)
    return Question("loss", "Lasting regret per episode", [line], line.y[:, 0], case=cases[0].label)


def _check(cases: list[Case]) -> None:
    paths.require_paths(cases, SYMBOLS)
    for labelled in group(cases, "title").values():
        is_path = any(len({case.point.get(axis) for case in labelled}) > 1 for axis in SYMBOLS)
        if is_path and not all(case.point.get("epsilon") for case in labelled):
            raise ValueError("kind simplified divides by a term in ε: give each size an epsilon above 0")


@kind(
    {
        "forms": Plot(
            "Lasting regret per episode ÷ each form of the term in ε.", "Which form of the ε term holds?"
        )
    },
    headlines=("printed_d", "printed_H", "derived_d", "derived_H"),
    check=_check,
    agent_type="opt_rlsvi",
    many_lengths=True,
    by_label=True,
)
def simplified(evidence: Evidence) -> Iterator[Finding]:
    """Each label is a path along d or H, on which ε and K may move too."""
    for line in paths.paths(evidence.cases, dict.fromkeys(SYMBOLS, LATE_REGRET)):
        yield from _against_forms(line)
    yield from map(_loss, group(evidence.cases, lambda case: (case.agent, case.label)).values())


def _two_forms(rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows[rows.series_key.isin(["printed", "derived"])]
    return rows.assign(agent="Loss ÷ " + rows.series_key.map(FORMS), series="")


@picture("laws_epsilon", "error_term_forms")
def epsilon(study: StudyTables) -> Drawing:
    """The three regimes of ε, and the lasting loss over each simplified form as d and H grow."""
    loss, warm_up = (
        panel_where(study, experiment="laws", x_name="epsilon", y_name=measure.name)
        for measure in (LATE_REGRET, LATE_WARM_UP)
    )
    forms = [
        panel_where(study, experiment="error_term", family="cliff", y_name=SHARE, x_name=axis)
        for axis in SYMBOLS
    ]
    printed, derived = (
        [number(rows.slope[rows.series_key == key].iloc[0]) for rows in forms]
        for key in ("printed", "derived")
    )
    words = Words(
        "What does the model's error ε cost, and is the printed term enough?",
        "If a formula is right, loss ÷ formula levels off (below). For the paper's printed term, its "
        f"exponent is {printed[0]} in d and {printed[1]} in H. For the corrected term, it is {derived[0]} "
        f"and {derived[1]}.",
        f"The loss is the regret per episode late in a run. Above: the hard family. {WARM_UP_NOTE} Below: "
        "the cliff, with an ε that shrinks as the sizes grow. Two of its features need no learning, so "
        "even a right formula still rises a little in d. Agents have the paper's constants, and are told "
        f"ε. {BANDS}",
    )
    loss = loss[loss.agent.isin([LEAD, "RLSVI", *NAMES])]
    panels = [
        relabelled(
            loss, panel="Three regimes: ε, ε², random play", agent=loss.agent.replace(NAMES), y_label="Loss"
        ),
        relabelled(warm_up, panel="Steps that are still warm-up"),
        *map(_two_forms, forms),
    ]
    looks = {
        f"Loss ÷ {FORMS['printed']}": Look("#D55E00", "D"),
        f"Loss ÷ {FORMS['derived']}": Look("0.15", "v"),
    }
    return on_a_page(panels, words, LOOKS | looks, compared=("y_label",))
