# %% [markdown]
# # A tour of OPT-RLSVI
#
# We follow the algorithm on an MDP small enough to look inside: 5 states, 3 actions, 3 features and 4 stages.

# %%
import matplotlib.pyplot as plt
import numpy as np

import optrlsvi as o
from optrlsvi.plots.style import STANDARD_COLOURS

mdp = o.mdps.simplex(states=5, actions=3, d=3, horizon=4)
print(mdp, f"V* = {mdp.optimal_value:.3f}")
print(mdp.certificate.coverage(mdp.horizon))

# %% [markdown]
# ## One episode
#
# At each stage, last to first, the agent regresses $r + V_{t+1}(s')$ on the features of all its past steps,
# and adds noise $\xi \sim N(0, \sigma^2 \Sigma^{-1})$ to the fit $\hat\theta$. It trusts the result only
# where it has data, as measured by $n = \|\phi\|_{\Sigma^{-1}}$:
#
# $$Q_t = (1 - w)\,\phi^\top(\hat\theta + \xi) + w\,(H - t + 1),$$
#
# where $w$ rises from 0 at $n = \alpha_U/2$ to 1 at $n = \alpha_U$. A trace records every Q, so we can watch
# the first stage's values leave the default $H$ and settle on $Q^*$ (dashed).

# %%
agent = o.OptRLSVI(sigma=0.5, alpha_upper=0.3)
result = o.run(mdp, agent, episodes=3000, seed=0, trace=True)
trace = result.trace
episodes = np.arange(1, len(trace.q) + 1)

for action in range(mdp.actions):
    (line,) = plt.semilogx(episodes, trace.q[:, 0, 0, action], linewidth=0.7, label=f"action {action}")
    plt.axhline(mdp.optimal_q[0, 0, action], color=line.get_color(), linestyle="--")
plt.gca().set(xlabel="Episode", ylabel="Q at stage 1, state 0")
plt.legend()
plt.show()

# %% [markdown]
# ## Why the values move
#
# The norms fall like $1/\sqrt{k}$. Warm-up is the time that they spend above $\alpha_L = \alpha_U/2$.
# Here they are recomputed from the steps in the trace.

# %%
seen = mdp.features[0, trace.states[:, 0], trace.actions[:, 0]]
design = np.eye(mdp.d) + np.cumsum(seen[:, :, None] * seen[:, None, :], axis=0)
phi = mdp.features[0, 0]
plt.loglog(episodes, np.sqrt(np.einsum("ad,kde,ae->ka", phi, np.linalg.inv(design), phi)))
plt.axhspan(agent.alpha_upper / 2, agent.alpha_upper, color="0.9", label="Q is interpolated")
plt.gca().set(xlabel="Episode", ylabel="Norm of each action's features")
plt.legend()
plt.show()

# %% [markdown]
# ## Regret
#
# Regret is exact: each episode's policy is evaluated on the true MDP. These settings are not tuned, so the
# picture ranks nothing. With the paper's own constants the agent is still in warm-up, and regret is a line.

# %%
agents = {"OPT-RLSVI": agent, "RLSVI": o.RLSVI(sigma=0.5), "LSVI-UCB": o.LSVIUCB(beta=1.0)}
agents["Paper constants"] = o.OptRLSVI.from_theory(mdp, 20_000)
for name, each in agents.items():
    runs = o.run_many(mdp, each, episodes=20_000, seeds=range(16))
    mean = np.mean([run.regret for run in runs], axis=0)
    plt.loglog(runs[0].checkpoints, mean, label=name, color=STANDARD_COLOURS.get(name, "black"))
plt.gca().set(xlabel="Episodes", ylabel="Mean regret")
plt.legend()
plt.show()
