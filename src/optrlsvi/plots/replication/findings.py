"""The published figures that show experiments. A title asks, and the line under it answers from the data."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from optrlsvi.plots.figures import BANDS, first_panels, panels_of
from optrlsvi.plots.lines import line_figure
from optrlsvi.plots.questions import QUESTIONS
from optrlsvi.plots.scores import score_figure
from optrlsvi.plots.sheet import PAGE_WIDTH, Words
from optrlsvi.plots.style import LEAD, STANDARD_LOOKS, Look, dashes, series_looks
from optrlsvi.tables.formatting import in_symbols, number
from optrlsvi.tables.published import FIGURES
from optrlsvi.tables.results import StudyTables

REGRET = "Regret is the reward missed while learning, so lower is better."
LOGARITHMIC = "Axes are logarithmic: a straight line is a power law, and its slope is the exponent."
VARIANT = STANDARD_LOOKS[LEAD]._replace(width=1.2, is_lead=False, marker="v", dashes=dashes(1))


def _panel(
    study: StudyTables, experiment: str, name: str = "", with_slopes: bool = False, **labels: Any
) -> pd.DataFrame:
    """The rows of the panel of this name, with some columns replaced."""
    rows = study.curves.groupby(["experiment", "panel"]).get_group((experiment, name))
    return rows.assign(slope=rows.slope if with_slopes else np.nan, **labels)


def _of(rows: pd.DataFrame, agent: str = LEAD) -> pd.DataFrame:
    return rows[(rows.agent == agent) & (rows.role == "measured")].sort_values("x")


def _slope(rows: pd.DataFrame, agent: str = LEAD) -> str:
    return number(_of(rows, agent).slope.iloc[0])


def _at_the_end(rows: pd.DataFrame, agent: str) -> str:
    """The agent's last value as a multiple of OPT-RLSVI's."""
    times = _of(rows, agent).y.iloc[-1] / _of(rows).y.iloc[-1]
    return f"{times:,.0f}" if times >= 10 else f"{times:.1f}"


def four_laws(study: StudyTables) -> Figure:
    """Worst-case regret on the hard family, against each of T, d, H and ε."""
    time, features, horizon, errors = (first_panels(study.curves, [name])[0] for name in FIGURES["overview"])
    time = time[(time.x >= time.x.max() / 1e4) & (time.agent != "Greedy")]
    headings = ("Time T", "Features d", "Horizon H", "Model error ε")
    panels = []
    for heading, rows in zip(headings, (time, features, horizon, errors), strict=True):
        promised = "the paper's slope, " + rows.series.str.rpartition(": ")[2]
        held = rows.panel.str.removeprefix("Deceptive errors, ").map(in_symbols)
        series = promised.where(rows.role == "guide", "")
        panels.append(rows.assign(panel=heading + " (" + held + ")", series=series))
    panels[-1] = panels[-1].assign(x_label="Model error ε", y_label="Lasting regret per episode")
    slopes = [_slope(rows) for rows in panels]
    words = Words(
        "How does regret grow?",
        f"On the hard family, OPT-RLSVI's exponent is {slopes[0]} in T, {slopes[1]} in d, {slopes[2]} in H "
        f"and {slopes[3]} in ε. At a fixed noise σ, the paper's bound has 0.5, 1, 1 and 1.",
        f"{REGRET} Each point is the worst over a grid of gaps. {LOGARITHMIC} T's is fitted on its last two "
        f"decades. Grey agents are controls, which should grow faster. {BANDS}",
    )
    return line_figure(panels, STANDARD_LOOKS, words, PAGE_WIDTH)


def what_the_default_buys(study: StudyTables) -> Figure:
    """The errors that compound without it, and the two traps."""
    agents = [LEAD, "RLSVI", "Clipped RLSVI"]
    skew = _panel(study, "compounding", "Skew", panel="Errors compound", y_label="Error of Q ÷ Q's range")
    lane = _panel(study, "lane", panel="Trap 1: the lane", y_label="Regret, tuned")
    ceiling = _panel(study, "ceiling", panel="Trap 2: the ceiling", y_label="Regret, tuned")
    words = Words(
        "What does the default value buy?",
        f"At the largest size, RLSVI loses {_at_the_end(lane, 'RLSVI')} times what OPT-RLSVI does on the "
        f"lane. RLSVI with clipped values loses {_at_the_end(ceiling, 'Clipped RLSVI')} times as much on "
        "the ceiling.",
        "The default is what OPT-RLSVI adds to RLSVI. Left: the largest error in an estimated value Q, on "
        f"a third problem, at ridge 0.01. {REGRET} Both traps were built for the purpose, and on them every "
        f"agent is tuned at each size, with ridges up to 1. {BANDS}",
    )
    panels = [rows[rows.agent.isin(agents)] for rows in (skew, lane, ceiling)]
    return line_figure(panels, STANDARD_LOOKS, words, PAGE_WIDTH, compared=("y_label",))


def cutoff(study: StudyTables) -> Figure:
    """The default is turned from strong to off, with all else fixed."""
    names = {LEAD: "OPT-RLSVI at ridge 0.01", "OPT-RLSVI at ridge 1": "at the paper's ridge of 1"}
    label = "Cut-off α_U\n← more default, less →"
    panels = [
        _panel(study, "cutoff", name, panel=f"The {name.lower()}", x_label=label, y_label="Regret")
        for name in ("Lane", "Ceiling", "Cliff")
    ]
    changes = [_of(rows).set_index("x").y for rows in panels]
    lane, ceiling, cliff = (f"{regret.iloc[-1] / regret[0.6]:.2g}" for regret in changes)
    words = Words(
        "When does the default help, and when does it cost?",
        f"Switching it off, from the usual α_U = 0.6, multiplies regret by {lane} on the lane, by {ceiling} "
        f"on the ceiling and by {cliff} on the cliff (thick line).",
        f"{REGRET} An action gets the default while its uncertainty is above α_U. At α_U = 30 none does, "
        f"and the agent is plain RLSVI. The ridge is the regression's penalty, and σ = 1. {BANDS}",
    )
    looks = dict(zip(names.values(), (STANDARD_LOOKS[LEAD], VARIANT), strict=True))
    return line_figure([rows.replace({"agent": names}) for rows in panels], looks, words, PAGE_WIDTH)


def warm_up(study: StudyTables) -> Figure:
    """The regret of warm-up on two families, beside the paper's second term."""
    families = {"cliff": "OPT-RLSVI on the cliff", "hard": "OPT-RLSVI on the hard family"}
    panels = []
    for symbol in ("α_U", "d", "H"):
        rows = _panel(
            study, "warm_up", f"Along {symbol}, warm_up_regret", panel="", y_label="Regret in warm-up"
        )
        is_bound = rows.role == "reference"
        agents = rows.family.map(families).mask(is_bound, "")
        panels.append(rows.assign(agent=agents, series=np.where(is_bound, "bound", ""))[agents.notna()])
    claims = study.claims.query("experiment == 'warm_up' and claim == 'rate' and family == 'cliff'")
    in_cutoff, in_d, in_horizon = claims[claims.case.str.contains("warm_up_regret")].estimate.map(number)
    words = Words(
        "Does warm-up cost what the theorem allows?",
        f"On the cliff, the exponents are {in_cutoff} in α_U, {in_d} in d and {in_horizon} in H, where the "
        "bound has −2, 1 and 2.",
        "Warm-up is the steps taken while the default still acts, that is, at an uncertainty above α_U/2. "
        f"The bound is H²d/(α_U/2)². {LOGARITHMIC} Exponents in d count the d − 2 features in play. {BANDS}",
    )
    looks = dict(zip(families.values(), (STANDARD_LOOKS[LEAD], VARIANT), strict=True))
    return line_figure(panels, looks, words, PAGE_WIDTH, compared=("y_label",))


def epsilon(study: StudyTables) -> Figure:
    """Regret along the run, at each size of the errors."""
    rows = panels_of(study.curves[study.curves.experiment == "deceptive"], "crossover")[0]
    rows = rows[rows.epsilon.isin([0, 0.01, 0.04, 0.16])]
    names = rows.series.map(in_symbols) + ": slope " + rows.slope.map(number)
    words = Words(
        "What do errors in the model cost?",
        f"With no error, OPT-RLSVI's regret ends with slope {number(rows.slope.iloc[0])}, and with ε = "
        f"{rows.epsilon.max():g} with slope {number(rows.slope.iloc[-1])}. A slope of 0.5 is √T, and 1 is a "
        "loss in every episode for good.",
        f"{REGRET} ε is how far the problem is from linear in its features. This is the hard family with "
        f"errors built to mislead, at its worst gap. Slopes are of the last decade. {BANDS}",
    )
    lines = rows.assign(agent=names, series="", panel="", slope=np.nan)
    return line_figure([lines], series_looks(list(names.unique())), words, PAGE_WIDTH, direct=True)


def three_terms(study: StudyTables) -> Figure:
    """One run beside the fitted terms, and the same run with each of two causes taken away."""
    rows = _panel(study, "three_terms", "One run", panel="", y_label="Regret ÷ √K")
    rows = rows.assign(**{column: rows[column] / np.sqrt(rows.x) for column in ("y", "ci_low", "ci_high")})
    rows = rows[rows.y > rows.y[rows.role == "measured"].min() / 2]  # a term is shown while it matters
    names = pd.Series(LEAD, rows.index).mask(rows.agent == "No warm-up", "the same with no default")
    names = names.mask(rows.epsilon == 0, "the same with ε = 0").mask(rows.role == "reference", "")
    terms = {"fitted σdH√K": "noise term", "fitted H²d/α_L²": "warm-up term", "fitted εH²K": "error term"}
    rows = rows.assign(agent=names, series=rows.series.map(terms).fillna(""))
    checks = study.questions.query("experiment == 'three_terms'").groupby("claim").estimate.first()
    early, middle, late = (f"{checks[f'rules_{term}']:.0%}" for term in ("warm_up", "noise", "epsilon"))
    words = Words(
        "Do the theorem's three terms show in one run?",
        f"Warm-up makes up as much as {early} of the fitted sum early on, the noise "
        f"{middle} in the middle, and the model's error {late} at the end.",
        f"{REGRET} It is divided by √K, so that the noise term σdH√K is level, the fixed cost of warm-up "
        "falls, and the error term εH²K rises. Each dashed term has a factor fitted on other runs. The "
        f"problem and the settings were chosen to keep them apart. {BANDS}",
    )
    looks = {
        LEAD: STANDARD_LOOKS[LEAD],
        "the same with no default": STANDARD_LOOKS["RLSVI"],
        "the same with ε = 0": Look("0.15", "v"),
    }
    return line_figure([rows], looks, words, PAGE_WIDTH)


def noise(study: StudyTables) -> Figure:
    """The smallest safe scale against d, with and without the adversary."""
    titles = {True: "An adversary picks the first states", False: "Control: a coin picks them"}
    labels: Any = {"y_label": "Smallest safe σ, or β", "series": "", "with_slopes": True}
    panels = [
        _panel(study, "stopping", f"adaptive={is_adaptive}, Smallest safe scale", panel=title, **labels)
        for is_adaptive, title in titles.items()
    ]
    words = Words(
        "How much exploration noise is needed?",
        f"The least σ that OPT-RLSVI needs has exponent {_slope(panels[0])} in d against an adversary, and "
        f"{_slope(panels[1])} without one. The paper's formula for σ has 1.",
        "σ is the size of the noise, and β that of LSVI-UCB's bonus. Safe means that at most a quarter of "
        f"the runs end stuck on the worse action. {LOGARITHMIC} {BANDS}",
    )
    return line_figure(panels, STANDARD_LOOKS, words, PAGE_WIDTH)


def scorecard(study: StudyTables) -> Figure:
    """Every agent on every family."""
    panels = panels_of(study.curves[study.curves.experiment == "scorecard"], "scores")
    medians = panels[0].query("series == 'Median'").set_index("agent").y
    words = Words(
        QUESTIONS["scores"].title,
        f"Paler is better. On the ordinary problems, OPT-RLSVI's median is {number(medians[LEAD])} and "
        f"RLSVI's {number(medians['RLSVI'])}. The best in the upper block is {medians.idxmin()}, with "
        f"{number(medians.min())}.",
        "Each score is the reward that an agent misses while it learns, as a share of what random play "
        "misses. Greedy play is the control. The problems are small, and close scores are within noise.",
    )
    return score_figure(panels, words, None)
