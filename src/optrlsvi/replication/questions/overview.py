"""How does regret grow? The four laws in one figure: at the papers' constants, and at practical ones."""

import numpy as np
import pandas as pd

from optrlsvi.analysis.registry import picture
from optrlsvi.plots.description import BANDS, Drawing, Words, first_panels
from optrlsvi.plots.looks import LEAD
from optrlsvi.replication.pictures import (
    LOGARITHMIC_NOTE,
    LOOKS,
    NAMES,
    REGRET_NOTE,
    fitted_window,
    line_of,
    on_a_page,
    slope_of,
)
from optrlsvi.replication.questions.stated import FIXED_STEPS
from optrlsvi.tables.formatting import in_symbols
from optrlsvi.tables.results import StudyTables

STATED = ("laws_T", "laws_d", "laws_H", "laws_epsilon")
PRACTICAL = {"growth_T": "Time", "law_d": "Features", "law_H": "Horizon", "deceptive_epsilon": "Model error"}
SHOWN_DECADES = 4
HIDDEN_BAND = 1.3  # the ratio of an interval's ends that a line covers, on axes of many decades
WORST_NOTE = "Each point is the worst of several problems."


@picture(*STATED)
def overview(study: StudyTables) -> Drawing:
    """Worst-case regret on the hard family at the papers' constants, against each of T, d, H and ε."""
    panels = [first_panels(study.curves, [name])[0] for name in STATED]
    in_time, in_d, in_horizon, in_epsilon = map(slope_of, panels)
    held = "T" if (panels[2].series_key == FIXED_STEPS).any() else "K"
    small = line_of(panels[3]).query("fitted").x.max()
    is_fitted = line_of(panels[3]).slope.notna().all()
    in_errors = f"{in_epsilon} in a small error ε" if is_fitted else "unknown in ε, which is too large here"
    window = f"In ε, OPT-RLSVI's slope is fitted up to {small:g}. " * bool(is_fitted)
    widest = max((rows.ci_high / rows.ci_low).max() for rows in panels)
    bands = "95% bands are narrower than the lines." if widest < HIDDEN_BAND else BANDS
    words = Words(
        "Does regret grow like d²H²√T, as the theorem says?",
        f"At the paper's own constants, OPT-RLSVI's exponent is {in_time} in T, {in_d} in d, {in_horizon} "
        f"in H at fixed {held}, and {in_errors}. The theorem has 0.5, 2, 2 and 1.",
        f"{REGRET_NOTE} {WORST_NOTE} {LOGARITHMIC_NOTE} {window}"
        "The slopes in d and H tend to 2 from above: two features and the last step need no learning. "
        "Theorem 1 is the paper's bound, with unstated factors set to 1. The closed form predicts "
        f"OPT-RLSVI's regret, with nothing fitted. K counts episodes. {bands} A leap holds a policy for many "
        "episodes, and errs by a few percent.",
    )
    return on_a_page([rows.assign(agent=rows.agent.replace(NAMES)) for rows in panels], words, LOOKS)


def _headed(rows: pd.DataFrame, heading: str, held: str) -> pd.DataFrame:
    """The panel under this heading, with no name on any line but its guide."""
    is_guide = rows.role == "guide"
    x, y = np.log(rows[is_guide][["x", "y"]].to_numpy(float)).T
    promised = f"slope {(y[1] - y[0]) / (x[1] - x[0]):.2g}"
    return rows.assign(
        panel=f"{heading}: {in_symbols(held)}",
        series=np.where(is_guide, promised, ""),
        agent=rows.agent.replace(NAMES),
    )


@picture(*PRACTICAL)
def practical(study: StudyTables) -> Drawing:
    """The same four laws with the noise held fixed, from runs that play every episode."""
    time, features, horizon, errors = (first_panels(study.curves, [name])[0] for name in PRACTICAL)
    window = fitted_window(time)
    is_shown = time.agent.isin(["", LEAD, *NAMES])
    time = time[(time.x >= time.x.max() / 10**SHOWN_DECADES) & is_shown]
    errors = errors.assign(x_label="Model error ε", y_label="Lasting regret per episode")
    first = line_of(errors).iloc[0]
    held = [*(rows.panel.iloc[0] for rows in (time, features, horizon)), f"d = {first.d:g}, H = {first.H:g}"]
    panels = list(map(_headed, (time, features, horizon, errors), PRACTICAL.values(), held))
    in_time, in_d, in_horizon, in_epsilon = map(slope_of, panels)
    words = Words(
        "Does the law hold at a small, fixed noise?",
        f"OPT-RLSVI's exponent is {in_time} in T, {in_d} in d − 2, {in_horizon} in H − 1 and {in_epsilon} "
        "in ε. At a fixed noise σ, the theorem has the dashed slopes. Its d² and H² arise only as σ grows "
        "with d and H.",
        f"{REGRET_NOTE} {WORST_NOTE} Two features and the last step need no learning, and are not counted. "
        f"{LOGARITHMIC_NOTE} The slope in T is that of its last {window}. Every episode is played. {BANDS}",
    )
    return on_a_page(panels, words, LOOKS)
