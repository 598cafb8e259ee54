"""Do Theorem 1's three terms add up to the regret? They are fitted as one sum."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from optrlsvi.analysis.bootstrap import largest, smallest
from optrlsvi.analysis.findings import Finding, Panel, Question, joined
from optrlsvi.analysis.fits import local_slopes, ratio
from optrlsvi.analysis.growth import over_time
from optrlsvi.analysis.kinds.kind import Evidence, Plot, kind
from optrlsvi.analysis.registry import picture
from optrlsvi.analysis.sweep import Line
from optrlsvi.analysis.verdicts import at_least, within_factor
from optrlsvi.plots.description import (
    BANDS,
    Drawing,
    Words,
)
from optrlsvi.plots.looks import LEAD, STANDARD_LOOKS, Look
from optrlsvi.problems.certificate import LOW_RANK
from optrlsvi.replication import bounds, sizes
from optrlsvi.replication.pictures import (
    REGRET_NOTE,
    on_a_page,
    panel_where,
    relabelled,
)
from optrlsvi.runs.case import group
from optrlsvi.tables.results import StudyTables

TERMS = {"noise": "σdH√K", "warm_up": "H²d/α_L²", "epsilon": "εH²K"}
PREDICTED_WITHIN = 1.5
SLOPE_CHECKPOINTS = 4  # a local slope spans so many


def _after_warm_up(run: Line) -> Line:
    """The run, fitted only from episode d/α_L² on. Until then the second term is not yet spent."""
    case = run.first
    per_stage = bounds.warm_up_steps(case.d, 1, case["alpha_lower"][0])
    return replace(run, fitted=run.fitted & (run.x >= per_stage))


def _terms(run: Line, power_of_horizon: int = 2) -> np.ndarray:
    """The three terms at each fitted point, in the sizes in play. The last two have this power of H."""
    case = run.first
    d, horizon = (sizes.size_in_play(case, axis) for axis in ("d", "horizon"))
    epsilon = max(one.certified_epsilon for one in run.cases)
    used = case["sigma"][0], case["alpha_lower"][0], epsilon * (epsilon > LOW_RANK)
    terms = np.array(bounds.regret_terms(d, horizon, run.x, *used))
    terms[1:] *= float(horizon) ** (power_of_horizon - 2)
    return terms[:, run.fitted]


def _constants(
    runs: Sequence[Line], kept: Sequence[int] = (0, 1, 2), power_of_horizon: int = 2
) -> np.ndarray:
    """Draws of the three terms' factors, by least squares on relative errors. A term not `kept` gets 0.

    They are NaN unless the runs can tell the kept terms apart.
    """
    regrets = np.hstack([run.y[:, run.fitted] for run in runs])
    weights = ratio(np.ones(1), regrets[0])
    design = (np.hstack([_terms(run, power_of_horizon) for run in runs]) * weights).T[:, kept]
    constants = np.zeros((len(regrets), 3))
    if not np.isfinite(design).all() or len(design) < 3 or np.linalg.matrix_rank(design) < len(kept):
        return constants * np.nan
    constants[:, kept] = (regrets * weights) @ np.linalg.pinv(design).T
    return constants


def _shares(run: Line, constants: np.ndarray, power_of_horizon: int = 2) -> np.ndarray:
    """Draws of measured ÷ predicted regret, at each fitted point."""
    return ratio(run.y[:, run.fitted], constants @ _terms(run, power_of_horizon))


def _in_turn(runs: list[Line], constants: np.ndarray) -> Iterator[Finding]:
    """The first of these runs beside the fitted terms, with the others and with their local slopes."""
    first = runs[0]
    panel = Panel.of(first, "terms", first.first.title or first.first.label)
    slopes = panel.showing("Local slope", "Exponent of K")
    for run in runs:
        shown = run.only(run.x >= first.x[first.fitted][0] / 10)
        yield panel.curve(shown, run.name)
        if len(shown.x) > SLOPE_CHECKPOINTS:
            middles, exponents = local_slopes(shown.x, shown.y, SLOPE_CHECKPOINTS)
            yield slopes.curve(replace(shown, x=middles, y=exponents), run.name)
    episodes = first.x[first.fitted]
    parts = constants[:, :, None] * _terms(first)
    for position, (name, formula) in enumerate(TERMS.items()):
        is_shown = parts[0, position] > first.y[0, first.fitted][0] / 10
        term = panel.reference(f"fitted {formula}", episodes[is_shown], parts[0, position, is_shown])
        yield term._replace(key=name)
        share = largest(ratio(parts[:, position], parts.sum(axis=1)).T)
        statement = f"Share of {formula} in the fitted sum, at its most"
        yield Question(f"rules_{name}", statement, [first], share, at_least(0.5), first.first.title)


def _errors(name: str, words: str, runs: list[Line], shares: list[np.ndarray]) -> Iterator[Finding]:
    for end, extreme in (("least", smallest), ("most", largest)):
        statement = f"Measured ÷ {words}, at its {end}"
        prediction = within_factor(1, PREDICTED_WITHIN)
        yield Question(
            f"{name}_{end}", statement, runs, extreme(np.hstack(shares).T), prediction, runs[0].first.title
        )


@kind(
    {
        "terms": Plot(
            "The longest runs beside the three fitted terms, their slopes, and how well the sum predicts.",
            "Do Theorem 1's three terms add up to the regret?",
        )
    },
    agent_type="opt_rlsvi",
    every_candidate=True,
    by_label=True,
)
def terms(evidence: Evidence) -> Iterator[Finding]:
    """The runs under the first label are fitted, and those under each other label are predicted."""
    labelled = [
        [run for run in map(_after_warm_up, over_time(cases, evidence.decades)) if run.fitted.any()]
        for cases in group(evidence.cases, "title").values()
    ]
    if not labelled[0]:
        return
    fitted = labelled[0]
    labelled = [runs for runs in labelled if runs]
    constants = _constants(fitted)
    for position, (name, formula) in enumerate(TERMS.items()):
        yield Question(f"constant_{name}", f"Factor of {formula}", fitted, constants[:, position], case="")
        others = _constants(fitted, [other for other in range(3) if other != position])
        shares = [_shares(run, others) for run in fitted]
        yield from _errors(f"without_{name}", f"a fit without {formula}", fitted, shares)
    yield from _in_turn(max(labelled, key=lambda runs: runs[0].x[-1]), constants)

    # On the hard family a step costs O(1), and not the H that the last two terms allow.
    cheaper = _constants(fitted, power_of_horizon=1)
    panel = Panel(
        "terms", "Predictions", "Episodes K", "Measured ÷ predicted", y_scale="linear", x_name="episode"
    )
    for runs in labelled:
        shares = [_shares(run, constants) for run in runs]
        yield from _errors("predicted", "the fitted sum", runs, shares)
        if runs is fitted:
            continue
        with_one_horizon = [_shares(run, cheaper, power_of_horizon=1) for run in runs]
        yield from _errors("predicted_with_H", "that sum with H for H²", runs, with_one_horizon)
        for run, share in zip(runs, shares, strict=True):
            yield panel.curve(replace(run.only(run.fitted), y=share), joined(run.first.title, run.name))


@picture("three_terms_terms", name="terms")
def three_terms(study: StudyTables) -> Drawing:
    """One run beside the fitted terms, and the same run with each of two causes taken away."""
    rows = panel_where(study, experiment="three_terms", x_name="episode", y_name="regret")
    rows = rows.assign(**{column: rows[column] / np.sqrt(rows.x) for column in ("y", "ci_low", "ci_high")})
    rows = rows[rows.y > rows.y[rows.role == "measured"].min() / 2]  # a term is shown while it matters
    names = pd.Series(LEAD, rows.index).mask(rows.agent == "No warm-up", "the same with no default")
    names = names.mask(rows.epsilon == 0, "the same with ε = 0").mask(rows.role == "reference", "")
    series = rows.series_key.map({"noise": "noise term", "warm_up": "warm-up term", "epsilon": "error term"})
    shares = study.questions.query("experiment == 'three_terms'").groupby("claim").estimate.first()
    early, middle, late = (f"{shares[f'rules_{term}']:.0%}" for term in ("warm_up", "noise", "epsilon"))
    words = Words(
        "Do the theorem's three terms show in one run?",
        f"Warm-up makes up as much as {early} of the fitted sum early on, the noise "
        f"{middle} in the middle, and the model's error {late} at the end.",
        f"{REGRET_NOTE} It is divided by √K, so that the noise term σdH√K is level, the fixed cost of "
        "warm-up falls, and the error term εH²K rises. Each dashed term has a factor fitted on "
        "other runs. The "
        f"problem and the settings were chosen to keep them apart. {BANDS}",
    )
    looks = {
        LEAD: STANDARD_LOOKS[LEAD],
        "the same with no default": STANDARD_LOOKS["RLSVI"],
        "the same with ε = 0": Look("0.15", "v"),
    }
    lines = relabelled(rows, panel="", y_label="Regret ÷ √K", agent=names, series=series.fillna(""))
    return on_a_page([lines], words, looks)
