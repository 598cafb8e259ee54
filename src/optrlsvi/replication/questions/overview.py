"""How does regret grow? The four laws in one figure, from three experiments."""

import numpy as np
import pandas as pd

from optrlsvi.analysis.registry import picture
from optrlsvi.plots.description import (
    BANDS,
    Drawing,
    Words,
    first_panels,
)
from optrlsvi.replication.pictures import (
    LOGARITHMIC_NOTE,
    REGRET_NOTE,
    fitted_window,
    line_of,
    on_a_page,
    slope_of,
)
from optrlsvi.tables.formatting import in_symbols
from optrlsvi.tables.results import StudyTables

LAWS = {
    "growth_T": "Time T",
    "law_d": "Features d",
    "law_H": "Horizon H",
    "deceptive_epsilon": "Model error ε",
}
SHOWN_DECADES = 4


def _headed(rows: pd.DataFrame, heading: str, held: str) -> pd.DataFrame:
    """The panel under this heading, with no name on any line but its guide."""
    is_guide = rows.role == "guide"
    x, y = np.log(rows[is_guide][["x", "y"]].to_numpy(float)).T
    promised = f"the paper's slope, {(y[1] - y[0]) / (x[1] - x[0]):.2g}"
    return rows.assign(panel=f"{heading} ({in_symbols(held)})", series=np.where(is_guide, promised, ""))


@picture(*LAWS)
def overview(study: StudyTables) -> Drawing:
    """Worst-case regret on the hard family, against each of T, d, H and ε."""
    time, features, horizon, errors = (first_panels(study.curves, [name])[0] for name in LAWS)
    window = fitted_window(time)
    time = time[(time.x >= time.x.max() / 10**SHOWN_DECADES) & (time.agent != "Greedy")]
    errors = errors.assign(x_label="Model error ε", y_label="Lasting regret per episode")
    first = line_of(errors).iloc[0]
    held = [*(rows.panel.iloc[0] for rows in (time, features, horizon)), f"d = {first.d:g}, H = {first.H:g}"]
    panels = list(map(_headed, (time, features, horizon, errors), LAWS.values(), held))
    in_time, in_d, in_horizon, in_epsilon = map(slope_of, panels)
    words = Words(
        "How does regret grow?",
        f"On the hard family, OPT-RLSVI's exponent is {in_time} in T, {in_d} in d, {in_horizon} in H "
        f"and {in_epsilon} in ε. At a fixed noise σ, the paper's bound has 0.5, 1, 1 and 1.",
        f"{REGRET_NOTE} Each point is the worst over a grid of gaps. {LOGARITHMIC_NOTE} T's is fitted on its "
        f"last {window}. Grey agents are controls, which should grow faster. {BANDS}",
    )
    return on_a_page(panels, words)
