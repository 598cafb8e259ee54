"""What is the paper's idea? A picture of Definition 1, from one action's value in one run, visit by visit."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import optrlsvi
from optrlsvi.analysis.registry import picture
from optrlsvi.plots.description import (
    PAGE_WIDTH,
    Drawing,
    Words,
)
from optrlsvi.plots.looks import GREY, LEAD, STANDARD_LOOKS, dashes
from optrlsvi.plots.words import shown
from optrlsvi.tables.results import StudyTables
from optrlsvi.tables.text import read_csv

REWARDS = (0.4, 0.1)
SIGMA = 1.5
ALPHA_UPPER = 0.3
EPISODES = 200


def first_action() -> pd.DataFrame:
    """The run in the picture: a row for each visit of the first action, with its Q in the next episode.

    Features are one-hot and rewards exact, so after n visits Σ = 1 + n and θ̂ = n·r/(1 + n).
    """
    bandit = optrlsvi.MDP(None, np.ones((1, len(REWARDS), 1)), np.array([REWARDS]), horizon=1)
    trace = optrlsvi.run(
        bandit, optrlsvi.OptRLSVI(SIGMA, ALPHA_UPPER, ridge=1), EPISODES, seed=0, trace=True
    ).trace
    assert trace is not None and trace.noise is not None
    episodes = np.flatnonzero(trace.actions[:-1, 0] == 0) + 1
    visits = np.arange(1, len(episodes) + 1)
    steps = {
        "visits": visits,
        "norm": 1 / np.sqrt(1 + visits),
        "noisy": REWARDS[0] * visits / (1 + visits) + trace.noise[episodes, 0, 0],
        "q": trace.q[episodes, 0, 0, 0],
    }
    return pd.DataFrame(steps).assign(truth=REWARDS[0], default=1, sigma=SIGMA, alpha_upper=ALPHA_UPPER)


def _paint(steps: pd.DataFrame, figure: Any) -> tuple[float, dict[str, Any]]:
    import seaborn as sns  # slow to import, and planning a study does not need it

    run = steps.iloc[0]
    value, doubt = figure.subplots(2, 1, sharex=True, height_ratios=(3, 1.25))
    ours = {"color": STANDARD_LOOKS[LEAD].colour, "linewidth": 2}
    plain = {"color": STANDARD_LOOKS["RLSVI"].colour, "marker": "s", "s": 14, "linewidth": 0, "zorder": 1.5}
    sns.lineplot(
        steps, x="visits", y="q", ax=value, label="The value that OPT-RLSVI uses", legend=False, **ours
    )
    sns.scatterplot(
        steps,
        x="visits",
        y="noisy",
        ax=value,
        label="The noisy estimate, which RLSVI would use",
        legend=False,
        **plain,
    )
    sns.lineplot(steps, x="visits", y="norm", ax=doubt, color="0.15")

    levels = [
        (value, run.default, "the default: most possible"),
        (value, 0, "least possible"),
        (value, run.truth, "true value"),
        (doubt, run.alpha_upper, "cut-off α_U"),
        (doubt, run.alpha_upper / 2, "α_U/2"),
    ]
    for axes, level, name in levels:
        axes.axhline(level, color=GREY, linewidth=0.8, linestyle=dashes(1), zorder=1)
        axes.text(
            1.01, level, shown(name, 14), transform=axes.get_yaxis_transform(), va="center", size="small"
        )
    edges = [
        0.9 * steps.visits.min(),
        steps.visits[steps.norm >= run.alpha_upper].max(),
        steps.visits[steps.norm <= run.alpha_upper / 2].min(),
        steps.visits.max(),
    ]
    phases = {"1. Default": "0.88", "2. Blend": "0.95", "3. Noisy estimate": "white"}
    for (name, shade), start, end in zip(phases.items(), edges, edges[1:], strict=False):
        value.text((start * end) ** 0.5, 1.02, name, transform=value.get_xaxis_transform(), ha="center")
        for axes in (value, doubt):
            axes.axvspan(start, end, color=shade, linewidth=0, zorder=0)
            axes.grid(False)
    value.set(xscale="log", xlim=(edges[0], edges[-1]), ylabel="Value Q of one action")
    doubt.set(xlabel="Times the action was tried", ylabel="Uncertainty", ylim=(0, None))
    doubt.xaxis.set_major_formatter("{x:g}")
    handles, names = value.get_legend_handles_labels()
    return 3.5, dict(zip(names, handles, strict=True))


@picture(table=first_action)
def idea(study: StudyTables) -> Drawing:
    """One action's value and uncertainty against its visits, with the three phases shaded."""
    steps = read_csv(study.folder / "idea.csv")
    words = Words(
        "OPT-RLSVI trusts its noisy estimate only once it has data",
        "Until then it uses a default value, which is never out of range.",
        "One run on a bandit with two actions, whose values lie between 0 and 1, with noise σ = "
        f"{steps.sigma[0]:g}. The uncertainty ‖φ‖ falls as the direction of the action's features "
        "is visited.",
    )
    return Drawing(words, width=PAGE_WIDTH, paint=partial(_paint, steps))
