"""OPT-RLSVI as a plain numba loop over one seed, at the engine's complexity and with exact regret."""

import numba
import numpy as np


@numba.njit(inline="always")
def _draw(probabilities, rng):
    left = rng.random()
    for position in range(len(probabilities) - 1):
        left -= probabilities[position]
        if left < 0:
            return position
    return len(probabilities) - 1


@numba.njit(error_model="numpy")
def _loop(features, transitions, rewards, initial, episodes, sigma, alpha_upper, rng):
    horizon, states, actions, d = features.shape
    roots, gains = np.zeros((horizon, d, d)), np.zeros((horizon, d))  # root @ root.T = Σ⁻¹
    for i in range(d):
        roots[:, i, i] = 1
    norms = (features**2).sum(axis=3)
    reward_sums, successor_sums = np.zeros((horizon, d)), np.zeros((horizon, d, states))
    values, true_values = np.zeros((horizon + 1, states)), np.zeros((horizon + 1, states))
    policy, target, work, theta = np.zeros((horizon, states), np.int64), np.zeros(d), np.zeros(d), np.zeros(d)
    earned = 0.0
    for _ in range(episodes):
        for t in range(horizon - 1, -1, -1):
            for i in range(d):
                total = reward_sums[t, i]
                for s in range(states):
                    total += successor_sums[t, i, s] * values[t + 1, s]
                target[i] = total
            for j in range(d):
                total = sigma * rng.standard_normal()
                for i in range(d):
                    total += roots[t, i, j] * target[i]
                work[j] = total
            for i in range(d):
                total = 0.0
                for j in range(d):
                    total += roots[t, i, j] * work[j]
                theta[i] = total
            for s in range(states):
                best, chosen, ties = -np.inf, 0, 0
                for a in range(actions):
                    q = drop = 0.0
                    for i in range(d):
                        q += features[t, s, a, i] * theta[i]
                        drop += features[t, s, a, i] * gains[t, i]
                    norms[t, s, a] -= drop * drop
                    if norms[t, s, a] > alpha_upper**2 / 4:
                        weight = min(2 * np.sqrt(norms[t, s, a]) / alpha_upper - 1, 1.0)
                        q = (1 - weight) * q + weight * (horizon - t)
                    if q > best:
                        best, chosen, ties = q, a, 1
                    elif q == best:
                        ties += 1
                        if rng.random() * ties < 1:
                            chosen = a
                total = rewards[t, s, chosen]
                for successor in range(states):
                    total += transitions[t, s, chosen, successor] * true_values[t + 1, successor]
                values[t, s], true_values[t, s], policy[t, s] = best, total, chosen
        for s in range(states):
            earned += initial[s] * true_values[0, s]
        s = _draw(initial, rng)
        for t in range(horizon):
            a = policy[t, s]
            successor, growth = _draw(transitions[t, s, a], rng), 1.0
            for j in range(d):
                reward_sums[t, j] += features[t, s, a, j] * rewards[t, s, a]
                successor_sums[t, j, successor] += features[t, s, a, j]
                total = 0.0
                for i in range(d):
                    total += roots[t, i, j] * features[t, s, a, i]
                work[j] = total
                growth += total * total
            stretch = np.sqrt(growth)
            for i in range(d):
                total = 0.0
                for j in range(d):
                    total += roots[t, i, j] * work[j]
                gains[t, i], step = total / stretch, total / (growth + stretch)
                for j in range(d):
                    roots[t, i, j] -= step * work[j]
            s = successor
    return earned


def runner(mdp, sigma, alpha_upper):
    """A function from (episodes, seed) to regret."""
    arrays = [
        np.array(array, order="C") for array in (mdp.features, mdp.transitions, mdp.rewards, mdp.initial)
    ]

    def run(episodes, seed=0):
        return episodes * mdp.optimal_value - _loop(
            *arrays, episodes, sigma, alpha_upper, np.random.default_rng(seed)
        )

    return run
