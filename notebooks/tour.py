# %% [markdown]
# # A tour of OPT-RLSVI
#
# ## A low-rank MDP
#
# Each state and action has $d$ features $\phi(s, a)$. The MDP is low rank if its transitions and rewards
# are linear in them: $P(s' \mid s, a) = \phi(s, a)^\top \psi(s')$ and $r(s, a) = \phi(s, a)^\top \theta$.
# Here 12 states and 3 actions give 36 rows of transition probabilities, and every one is a mixture of the
# same 3 distributions.

# %%
import matplotlib.pyplot as plt
import numpy as np

import optrlsvi as o

plt.rcParams.update({"figure.figsize": (5.5, 3.2), "figure.dpi": 80})
mdp = o.mdps.simplex(states=12, actions=3, d=3, horizon=4)
rows = mdp.transitions[0].reshape(36, 12)
print(mdp, "has transitions of rank", np.linalg.matrix_rank(rows))
print("Largest error of φᵀψ:", np.abs(rows - mdp.features[0].reshape(36, 3) @ mdp.factors.psi[0]).max())

# %% [markdown]
# So for any values $V$ at the next stage, $r + PV$ is linear in $\phi$. To plan, an agent needs only $d$
# numbers a stage, however many states there are, and it can find them by regression.
#
# ## Σ and the norm
#
# After steps with features $\phi_1, \dots, \phi_k$, ridge regression uses $\Sigma = I + \sum_i \phi_i
# \phi_i^\top$. Its error at new features $\phi$ scales with the norm $\|\phi\|_{\Sigma^{-1}} =
# \sqrt{\phi^\top \Sigma^{-1} \phi}$, which is small in directions that have been tried. Noise drawn from
# $N(0, \Sigma^{-1})$ is therefore wide exactly where the agent is ignorant.

# %%
rng = np.random.default_rng(0)
tried = rng.normal([1, 0.3], 0.12, (30, 2))
inverse = np.linalg.inv(np.eye(2) + tried.T @ tried)
plt.scatter(*rng.multivariate_normal([0, 0], inverse, 300).T, s=4, label="noise from N(0, Σ⁻¹)")
plt.scatter(*tried.T, s=10, label="features tried")
plt.gca().set(aspect="equal", xlim=(-3, 3))
plt.legend(loc="lower left")
plt.show()

# %% [markdown]
# ## The algorithm
#
# At each stage, last to first, OPT-RLSVI regresses $r + V(s')$ on all its past steps, and adds noise $\xi
# \sim N(0, \sigma^2 \Sigma^{-1})$ to the fit. It trusts the result only where the norm is below
# $\alpha_U/2$. From there to $\alpha_U$, its Q fades into the default: the most that the remaining steps
# could pay.


# %%
def plan(mdp, states, actions, noise, alpha_upper):
    """One episode's Q, from the steps of the episodes before it."""
    q, values = np.zeros(mdp.rewards.shape), np.zeros(mdp.states)
    for t in reversed(range(mdp.horizon)):
        seen = mdp.features[t, states[:, t], actions[:, t]]
        targets = mdp.rewards[t, states[:, t], actions[:, t]] + values[states[:, t + 1]]
        inverse = np.linalg.inv(np.eye(mdp.d) + seen.T @ seen)
        theta = inverse @ seen.T @ targets + noise[t]
        phi = mdp.features[t]
        norms = np.sqrt(np.einsum("sai,ij,saj->sa", phi, inverse, phi))
        distrust = np.clip(2 * norms / alpha_upper - 1, 0, 1)
        q[t] = (1 - distrust) * (phi @ theta) + distrust * (mdp.horizon - t)
        values = q[t].max(axis=1)
    return q


# %% [markdown]
# A trace records the engine's steps, noise and Q. Given the same steps and noise, these lines must find the
# same Q.

# %%
trace = o.run(mdp, o.OptRLSVI(sigma=0.5, alpha_upper=0.3), episodes=1000, trace=True).trace
ours = [plan(mdp, trace.states[:k], trace.actions[:k], trace.noise[k], 0.3) for k in range(1000)]
np.testing.assert_allclose(ours, trace.q, atol=1e-9)
print(f"Largest difference from the engine: {np.abs(ours - trace.q).max():.0e}")

for action in range(mdp.actions):
    (line,) = plt.semilogx(range(1, 1001), trace.q[:, 0, 0, action], linewidth=0.7, label=f"action {action}")
    plt.axhline(mdp.optimal_q[0, 0, action], color=line.get_color(), linestyle="--")
plt.gca().set(
    xlabel="Episode", ylabel="Q in the first state", title="Q leaves the default, and nears Q* (dashed)"
)
plt.legend()
plt.show()

# %% [markdown]
# ## Why noise opens the lock
#
# The lock pays only if the agent stays on track for all of 24 stages. A random guess survives a stage half
# the time.
#
# ε-greedy has seen no reward, so all its actions look alike and it guesses. It gets about one stage further
# each time the episodes double. RLSVI's noise is largest at the stages that it has seen least. Value
# iteration carries that noise back to the start, and when it is positive the agent heads there on purpose,
# using what it has learned of the earlier stages.

# %%
lock = o.mdps.lock(d=4, horizon=24)
agents = {"OPT-RLSVI": o.OptRLSVI(0.1, 0.7), "RLSVI": o.RLSVI(0.2), "ε-greedy": o.EpsilonGreedy(0.05)}
for name, agent in agents.items():
    on_track = (o.run(lock, agent, episodes=1500, trace=True).trace.states[:, :-1] == 0).sum(axis=1)
    plt.semilogx(range(1, 1501), np.maximum.accumulate(on_track), label=name)
plt.gca().set(xlabel="Episode", ylabel="Deepest stage reached", title="One seed each, with untuned settings")
plt.legend()
plt.show()

# %% [markdown]
# ## Why a default
#
# Noise alone opened the lock, so what is the default for? On the *lane*, the first two episodes run down a
# path that is never seen again. RLSVI takes the largest of its noisy values at each of the path's stages, and
# they add up. The sum enters the better action's value with a minus sign, so RLSVI may never try it.
# OPT-RLSVI gives such an unknown action the default, tries it, and learns.

# %%
lane = o.mdps.lane(horizon=16, script=2)
agents = {"OPT-RLSVI": o.OptRLSVI(sigma=1, ridge=0.01), "RLSVI": o.RLSVI(sigma=1, ridge=0.01)}
for name, agent in agents.items():
    runs = o.run_many(lane, agent, episodes=4000, seeds=range(32))
    plt.plot(runs[0].checkpoints, np.mean([run.regret for run in runs], axis=0), label=name)
plt.gca().set(
    xlabel="Episode", ylabel="Mean regret of 32 seeds", title="The same noise, with and without a default"
)
plt.legend()
plt.show()

# %% [markdown]
# The notebook `scaling` goes on from here: the theorem at its own constants, and whether clipping would do.
