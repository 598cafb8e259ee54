"""The three algorithms as their papers print them: the whole history, and direct solves. Slow on purpose."""

import numpy as np


def opt_rlsvi(alpha_upper, as_printed=False):
    def rule(linear, norm, k, remaining, horizon):
        upper = alpha_upper(k) if callable(alpha_upper) else alpha_upper
        lower = upper / 2
        if norm <= lower:
            return linear, "linear"
        if norm >= upper:
            return remaining, "default"
        rising, falling = (norm - lower) / (upper - lower), (upper - norm) / (upper - lower)
        if as_printed:
            rising, falling = falling, rising
        return falling * linear + rising * remaining, "between"

    return rule


def rlsvi(clip=False):
    def rule(linear, norm, k, remaining, horizon):
        if clip == "loose":
            return min(max(linear, -remaining), 2 * remaining), "linear"
        return (min(max(linear, 0), remaining) if clip else linear), "linear"

    return rule


def lsvi_ucb(beta, stage_cap=False, capped=True):
    def rule(linear, norm, k, remaining, horizon):
        cap = remaining if stage_cap else horizon if capped else np.inf
        return (cap, "capped") if linear + beta * norm > cap else (linear + beta * norm, "bonus")

    return rule


def design_matrix(mdp, trace, episode, stage, ridge):
    seen = mdp.features[stage, trace.states[:episode, stage], trace.actions[:episode, stage]]
    return seen, ridge * np.eye(mdp.d) + seen.T @ seen


def replay(mdp, trace, rule, ridge=1.0, target_rule=None):
    """Every Q, from the trace's steps and noise alone, and the regimes of the rule that were reached.

    Given a `target_rule`, the values that are regressed on follow that one.
    """
    q, regimes = np.zeros(trace.q.shape), set()
    for_targets = np.zeros((mdp.states, mdp.actions))
    for k in range(len(q)):
        values = np.zeros(mdp.states)
        for t in reversed(range(mdp.horizon)):
            seen, sigma = design_matrix(mdp, trace, k, t, ridge)
            targets = (
                mdp.rewards[t, trace.states[:k, t], trace.actions[:k, t]] + values[trace.states[:k, t + 1]]
            )
            theta = np.linalg.solve(sigma, seen.T @ targets)
            if trace.noise is not None:
                theta = theta + trace.noise[k, t]
            for s, a in np.ndindex(mdp.states, mdp.actions):
                phi = mdp.features[t, s, a]
                norm = np.sqrt(phi @ np.linalg.solve(sigma, phi))
                q[k, t, s, a], regime = rule(phi @ theta, norm, k + 1, mdp.horizon - t, mdp.horizon)
                for_targets[s, a] = (target_rule or rule)(
                    phi @ theta, norm, k + 1, mdp.horizon - t, mdp.horizon
                )[0]
                regimes.add(regime)
            values = for_targets.max(axis=1)
    return q, regimes


def policy_value(mdp, policy):
    """Push the state distribution forwards, where the library works backwards."""
    occupancy, total, states = mdp.initial, 0.0, np.arange(mdp.states)
    for t in range(mdp.horizon):
        total += occupancy @ mdp.rewards[t, states, policy[t]]
        occupancy = occupancy @ mdp.transitions[t, states, policy[t]]
    return total


def stochastic_value(mdp, probabilities):
    """The same, for the chance (H, S, A) of each action."""
    occupancy, total = mdp.initial, 0.0
    for t in range(mdp.horizon):
        pairs = occupancy[:, None] * probabilities[t]
        total += (pairs * mdp.rewards[t]).sum()
        occupancy = np.einsum("sa,san->n", pairs, mdp.transitions[t])
    return total
