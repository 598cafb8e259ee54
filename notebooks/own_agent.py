# %% [markdown]
# # Your agent beside ours
#
# `examples/lsvi_phe.py` adds LSVI-PHE (Ishfaq et al. 2021) without touching the library. A `LinearAgent`
# gets each stage's ridge regression, and answers with a Q function.

# %%
import inspect
import sys

import matplotlib.pyplot as plt
import numpy as np

import optrlsvi as o
from optrlsvi.plots.style import agent_colours

sys.path.append("../examples")
from lsvi_phe import LSVIPHE

print(inspect.getsource(LSVIPHE))

# %% [markdown]
# ## Tune fairly
#
# Each agent gets the same three tries at its exploration scale, on seeds that the comparison will not use.
# The budget is tiny so that the notebook is quick. An experiment of kind `tuning` does this at scale.

# %%
mdp, episodes = o.mdps.hard(d=4, horizon=3, gap=0.5), 400
families = {
    "OPT-RLSVI": lambda scale: o.OptRLSVI(sigma=scale, alpha_upper=0.5 / scale),
    "LSVI-UCB": lambda scale: o.LSVIUCB(beta=3 * scale),
    "LSVI-PHE": lambda scale: LSVIPHE(sigma=scale, samples=4),
}


def regrets(agent, seeds):
    runs = o.run_many(mdp, agent, episodes, seeds)
    return runs[0].checkpoints, np.array([run.regret for run in runs])


def tuning_regret(agent):
    return regrets(agent, range(1000, 1003))[1][:, -1].mean()


tuned = {name: min(map(make, (0.25, 0.5, 1.0)), key=tuning_regret) for name, make in families.items()}
tuned

# %% [markdown]
# ## Compare
#
# Thin lines are single seeds, and thick ones their mean.

# %%
colours = agent_colours(tuned)
for name, agent in tuned.items():
    checkpoints, regret = regrets(agent, range(8))
    plt.plot(checkpoints, regret.T, color=colours[name], linewidth=0.4, alpha=0.4)
    plt.plot(checkpoints, regret.mean(axis=0), color=colours[name], linewidth=2, label=name)
plt.gca().set(xlabel="Episodes", ylabel="Regret")
plt.legend()
plt.show()
