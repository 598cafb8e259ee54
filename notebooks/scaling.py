# %% [markdown]
# # How regret scales
#
# This notebook reads a finished study: the committed default one, or whichever the workflow has just run.
# `docs/replication.md` has the method and the conclusions.

# %%
import io
import os
from pathlib import Path

from IPython.display import Image, display

from optrlsvi.analysis.tables import read_csv
from optrlsvi.plots import draw

tables = Path(os.environ.get("OPTRLSVI_TABLES", "../figures"))
claims, curves = read_csv(tables / "claims.csv"), read_csv(tables / "curves.csv")


def show(experiment, figure, *names):
    picture = io.BytesIO()
    draw(curves[curves.experiment == experiment], figure).savefig(picture, dpi=90)
    display(Image(picture.getvalue()))
    rows = claims[(claims.experiment == experiment) & claims.claim.isin(names)]
    return rows[
        ["statement", "agent", "case", "predicted", "estimate", "ci_low", "ci_high", "verdict", "attained"]
    ]


# %% [markdown]
# ## Time
#
# On any one MDP regret bends towards $\log T$, once the agent has resolved the gaps. $\sqrt T$ is a
# statement about the worst MDP for each $T$. So each curve is a maximum over a grid of gaps, and its
# exponent should be at most 0.5.

# %%
show("scaling", "T", "rate_T", "rate_T_all")

# %% [markdown]
# ## Features
#
# The paper's bound has $d^2$ and LSVI-UCB's has $d^{1.5}$. The hard family hides only $d - 2$ signs, which
# steepens the raw slope at small $d$. The corrected panel removes that factor.

# %%
show("scaling", "d", "rate_d_raw", "rate_d")

# %% [markdown]
# ## Horizon
#
# $T = HK$, so $H^2$ at fixed $T$ is $H^{2.5}$ at a fixed number of episodes $K$.

# %%
show("scaling", "H", "rate_H_fixed_K", "rate_H_fixed_T")

# %% [markdown]
# ## Misspecification
#
# If the MDP is only within $\varepsilon$ of low rank, regret per episode may stop falling at a floor. The
# theorem allows a floor proportional to $\varepsilon$.

# %%
show("misspecification", "epsilon", "rate_epsilon", "floor")
