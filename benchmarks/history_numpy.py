"""OPT-RLSVI at the paper's cost, O(d²AHK²), in vectorised NumPy, with exact regret."""

import numpy as np

from optrlsvi.mdps import policy_value


def run(mdp, episodes, sigma, alpha_upper, seed=0):
    rng, horizon, d = np.random.default_rng(seed), mdp.horizon, mdp.d
    features, cumulative = np.array(mdp.features), mdp.transitions.cumsum(axis=-1)
    roots = np.tile(np.eye(d), (horizon, 1, 1))  # root @ root.T = Σ⁻¹
    seen, rewards = np.zeros((horizon, episodes, d)), np.zeros((horizon, episodes))
    options = np.zeros(
        (horizon, episodes, mdp.actions, d)
    )  # the features of every action at each visited state
    regret = 0.0

    def q_values(phi, stage, theta):
        rows = phi.reshape(-1, d)
        whitened = rows @ roots[stage]
        weight = np.clip(2 / alpha_upper * np.sqrt(np.einsum("nd,nd->n", whitened, whitened)) - 1, 0, 1)
        return ((1 - weight) * (rows @ theta) + weight * (horizon - stage)).reshape(-1, mdp.actions)

    policy = np.zeros((horizon, mdp.states), int)
    for k in range(episodes):
        values = 0.0
        for stage in reversed(range(horizon)):
            target = (rewards[stage, :k] + values) @ seen[stage, :k]
            theta = roots[stage] @ (target @ roots[stage] + sigma * rng.standard_normal(d))
            if stage:
                # NumPy is slow to reduce a short last axis, so take the maximum a column at a time.
                values = np.maximum.reduce(list(q_values(options[stage, :k], stage, theta).T))
            q = q_values(features[stage], stage, theta)
            policy[stage] = ((q == q.max(axis=1, keepdims=True)) + rng.random(q.shape)).argmax(axis=1)
        regret += mdp.optimal_value - policy_value(mdp, policy)
        state = mdp.initial.cumsum()[:-1].searchsorted(rng.random())
        for stage in range(horizon):
            step = stage, state, policy[stage, state]
            seen[stage, k], rewards[stage, k], options[stage, k] = (
                features[step],
                mdp.rewards[step],
                features[stage, state],
            )
            whitened = features[step] @ roots[stage]
            growth = 1 + whitened @ whitened
            roots[stage] -= np.outer(roots[stage] @ whitened, whitened / (growth + np.sqrt(growth)))
            state = cumulative[step][:-1].searchsorted(rng.random())
    return regret
