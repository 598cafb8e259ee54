# %% [markdown]
# # The results
#
# This notebook follows `docs/replication.md`, and shows where its numbers are. It reads a finished study: the
# committed default one, or whichever the workflow has just run.
#
# *Regret* is the reward that an agent misses while it learns. We ask whether OPT-RLSVI's grows as the paper
# says, and what its one new idea, the *default value*, is good for.

# %%
import io
import os

import pandas as pd
from IPython.display import Image, display

import optrlsvi as o
from optrlsvi import plots

study = o.load_study(os.environ.get("OPTRLSVI_TABLES", "../figures"))
checks = pd.concat([table for table in (study.claims, study.questions) if len(table)])


def show(figure):
    picture = io.BytesIO()
    figure.savefig(picture, dpi=90)
    display(Image(picture.getvalue()))


def show_published(name):
    try:
        show(plots.draw_published(study, name))
    except ValueError:
        print("Only the default study has the experiments for this figure.")


def table(claims, experiments):
    rows = checks[checks.claim.isin(claims) & checks.experiment.isin(experiments)]
    return rows[["experiment", "claim", "agent", "case", "estimate", "ci_low", "ci_high"]].round(2)


# %% [markdown]
# ## Does regret grow like $d^2H^2\sqrt T$?
#
# It can grow with the number of steps $T$, the number of features $d$, the length $H$ of an episode, and the
# error $\varepsilon$ of the linear model. On these axes a straight line is a power law, and its slope is the
# exponent. Each point is the worst over a grid of problems, since on any one of them regret bends towards
# $\log T$. The agents have their papers' own constants, so the runs are very long, and *leap* over episodes.

# %%
show_published("overview")
table(["rate_T", "rate_d", "rate_H", "rate_epsilon"], ["laws"])

# %% [markdown]
# ## The three terms
#
# The bound adds a term for *warm-up*, in which the default still acts, one for the agent's noise, and one for
# $\varepsilon$. The table says how late the agent, and then the bound, leave random play behind.

# %%
show_published("terms")
show_published("warm_up")
table(["learns_from", "bound_below_random"], ["start"]).query("case.str.startswith('Hard')")

# %% [markdown]
# ## The term in $\varepsilon$
#
# The paper simplifies its bound, and on the way loses a factor $\sqrt{dH}$ beside $\varepsilon$. This cell
# needs no run. It divides the warm-up term, with $\alpha_L$ as defined, by the square that the paper prints
# and by the one that follows from its definitions. Only the second stays level, but for a logarithm.

# %%
episodes, epsilon = 1e24, 1e-4
for size in (2, 8, 32, 128):
    d = H = size
    alpha_lower = o.PaperConstants(d, H, episodes, epsilon=epsilon).alpha_upper(episodes) / 2
    term = H**2 * d / alpha_lower**2 / (epsilon**2 * H * episodes)
    print(f"d = H = {size:3}:  ÷ d²H³ is {term / d**2 / H**3:.1e},  ÷ d³H⁴ is {term / d**3 / H**4:.1e}")
show_published("epsilon")

# %% [markdown]
# ## With a small noise, and every episode played
#
# The paper's $d^2H^2$ is the product of $dH$ and a noise $\sigma$ that grows with both. Hold $\sigma$ fixed,
# and the same law shows within a few hundred thousand episodes.

# %%
show_published("practical")

# %% [markdown]
# ## Is the default needed?
#
# The *lane* is built to catch RLSVI, whose values can run wild, and the *ceiling* to catch an RLSVI that
# clips them tightly. The table has each agent's regret at the largest size.

# %%
show_published("default")
table(["last"], ["lane", "ceiling"])
