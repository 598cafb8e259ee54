"""Do Theorem 1's three terms dominate in turn: warm-up, then the noise, then ε? Nothing is fitted."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optrlsvi.analysis.bootstrap import largest
from optrlsvi.analysis.findings import Claim, Finding, Panel, Question, joined
from optrlsvi.analysis.fits import local_slopes, staying_above
from optrlsvi.analysis.growth import over_time
from optrlsvi.analysis.kinds.kind import Evidence, Plot, kind
from optrlsvi.analysis.measures import REGRET
from optrlsvi.analysis.registry import picture
from optrlsvi.analysis.sweep import EPISODE, Line
from optrlsvi.analysis.verdicts import at_most
from optrlsvi.plots.description import BANDS, Drawing, Words
from optrlsvi.plots.looks import LEAD, STANDARD_LOOKS
from optrlsvi.replication import bounds, paths, rules
from optrlsvi.replication.pictures import REGRET_NOTE, WARM_UP_NOTE, on_a_page, panel_where, relabelled
from optrlsvi.runs.case import Case, group
from optrlsvi.tables.formatting import whole
from optrlsvi.tables.results import StudyTables

TERMS = {"warm_up": "warm-up term", "noise": "noise term", "epsilon": "error term"}


def _by_cause(case: Case, checkpoint: int) -> list[float]:
    """The `TERMS` of the bound. An agent that is told ε has it in σ and α_L too, and that counts as ε's."""
    k = float(case.checkpoints[checkpoint])
    used = case["sigma"][0, checkpoint], case["alpha_lower"][0, checkpoint]
    total = bounds.regret_bound(case.d, case.H, k, *used, case.certified_epsilon)
    if case.guaranteed:
        untold = bounds.constants_of(case, case.episodes)
        used = untold.sigma(k), untold.alpha_upper(k) / 2
    noise, warm_up, _ = bounds.regret_terms(case.d, case.H, k, *used, 0.0)
    return [warm_up, noise, max(total - warm_up - noise, 0.0)]


def _terms(line: Line) -> np.ndarray:
    """The three terms at each point, of shape (3, points)."""
    worst = paths.at_worst_gap(line)
    if line.sweep.along == EPISODE:
        return np.array([_by_cause(worst[0], checkpoint) for checkpoint in range(len(line.x))]).T
    return np.array([_by_cause(case, -1) for case in worst]).T


def _beside_terms(line: Line, panel: Panel) -> Iterator[Finding]:
    """Each term, the episode from which it leads, and how tight the bound is there."""
    terms = _terms(line)
    bound = terms.sum(axis=0)
    case = joined(line.first.title, line.name)
    untested = rules.no_guarantee(line.first)
    for position, (key, name) in enumerate(TERMS.items()):
        term = terms[position]
        yield panel.reference(name, line.x[term > 0], term[term > 0])._replace(key=key)
        leads = terms.argmax(axis=0) == position
        if not leads.any():
            continue
        statement = f"Regret ÷ Theorem 1 where its {name} leads, at its most"
        share = largest((line.y / bound).T[leads])
        yield Claim(f"share_{key}", statement, [line], share, at_most(1), case, untested)
        if position:
            lead = np.log(np.maximum(term, 1e-300) / terms[position - 1])
            episode = np.exp(staying_above(np.log(line.x), lead, 0))
            statement = f"Episode from which the bound's {name} exceeds the term before it"
            yield Question(f"leads_{key}", statement, [line], episode, case=case)


def _lines(cases: list[Case], decades: float) -> Iterator[Line]:
    """Under a label with several lengths, each run gives its end. Under any other, the run is followed."""
    for labelled in group(cases, "title").values():
        if len(group(labelled, "episodes")) > 1:
            yield from paths.paths(labelled, {"episodes": REGRET})
        else:
            yield from over_time(labelled, decades)


@kind(
    {
        "terms": Plot(
            "Worst-case regret beside Theorem 1's three terms, with hidden factors of 1, and its local "
            "slope.",
            "Do Theorem 1's three terms dominate in turn?",
        )
    },
    check=lambda cases: paths.require_paths(cases, ["episodes"], at_least_one=False),
    every_candidate=True,
    many_lengths=True,
    by_label=True,
)
def terms(evidence: Evidence) -> Iterator[Finding]:
    """Regret against K. An agent that has no default value is drawn as a control, with no terms."""
    for line in _lines(evidence.cases, evidence.decades):
        title = joined(line.first.title, line.name)
        panel = Panel.of(line, "terms", title)
        yield panel.curve(line)
        if len(line.x) > 1:
            middles, slopes = local_slopes(line.x, line.y)
            slopes_panel = panel.showing(joined(title, "local slope"), "Exponent of K")
            yield slopes_panel.curve(replace(line.only(slice(1, None)), x=middles, y=slopes))
        if np.isfinite(line.first["alpha_lower"]).all():
            yield from _beside_terms(line, panel)


@picture("three_terms_terms", name="terms")
def three_terms(study: StudyTables) -> Drawing:
    """Worst-case regret with and without the default, beside the three terms."""
    rows = panel_where(study, experiment="three_terms", x_name="episodes", y_name="regret")
    rows = rows.assign(**{column: rows[column] / np.sqrt(rows.x) for column in ("y", "ci_low", "ci_high")})
    measured = rows[rows.role == "measured"]
    # A term is shown while it matters.
    rows = rows[rows.y.between(measured.y.min() / 10, measured.y.max() * 30)]
    found = study.questions.query("experiment == 'three_terms'").groupby("claim").estimate.first()
    noise_from, error_from = (whole(float(f"{found[f'leads_{key}']:.1g}")) for key in ("noise", "epsilon"))
    shares = study.claims.query("experiment == 'three_terms'").groupby("claim").estimate.first()
    early, middle, late = (f"{shares[f'share_{key}']:.0%}" for key in TERMS)
    first = measured.iloc[0]
    words = Words(
        "Do the theorem's three terms dominate in turn?",
        f"In the bound, warm-up leads until episode {noise_from}, then the noise, and from {error_from} on "
        f"the model's error. In these stretches, the regret reaches {early}, {middle} and {late} of the "
        "bound.",
        f"{REGRET_NOTE} It is divided by √K, so that growth like √K is level and a fixed cost falls. "
        f"{WARM_UP_NOTE} The bound is the sum of the dashed lines, and nothing is fitted. Each point is a "
        "run of its own, at the paper's constants, on the worst hard problem for that K, with d = "
        f"{first.d:g}, H = {first.H:g} and ε = {first.epsilon:g}. {BANDS}",
    )
    control = "RLSVI, the same with no default"
    names = {"agent": rows.agent.replace({"RLSVI": control}), "series": rows.series_key.map(TERMS).fillna("")}
    lines = relabelled(rows, panel="", y_label="Worst-case regret ÷ √K", **names)
    return on_a_page([lines], words, {LEAD: STANDARD_LOOKS[LEAD], control: STANDARD_LOOKS["RLSVI"]})
