"""The rivals from their rules alone: the whole history, NumPy's own generator, and no shared code."""

import numpy as np
from literal import design_matrix

from optrlsvi.engine.run import seed_sequence


class Stream:
    """The numbers that a seed gives its agent."""

    def __init__(self, seed):
        self.generator = np.random.SFC64(seed_sequence(seed).spawn(3)[0])

    def uniform(self):
        return (int(self.generator.random_raw()) >> 12) / 2**52

    def normals(self, count):
        found = []
        while len(found) < count:
            radius, angle = np.sqrt(-2 * np.log(1 - self.uniform())), 2 * np.pi * (self.uniform() - 0.5)
            found += [radius * np.cos(angle), radius * np.sin(angle)]
        return np.array(found[:count])

    def gamma(self, shape):
        d = shape + 1 - 1 / 3
        while True:
            x, u = self.normals(1)[0], 1 - self.uniform()
            v = (1 + x / np.sqrt(9 * d)) ** 3
            if v > 0 and np.log(u) < x * x / 2 + d - d * v + d * np.log(v):
                return d * v * (1 - self.uniform()) ** (1 / shape)


def replay(mdp, trace, stage_q):
    q = np.zeros(trace.q.shape)
    for k in range(len(q)):
        values = np.zeros(mdp.states)
        for t in reversed(range(mdp.horizon)):
            q[k, t] = stage_q(k, t, values)
            values = q[k, t].max(axis=1)
    return q


def _regression(mdp, trace, k, t, values, ridge):
    seen, sigma = design_matrix(mdp, trace, k, t, ridge)
    rewards = mdp.rewards[t, trace.states[:k, t], trace.actions[:k, t]]
    return sigma, seen.T @ (rewards + values[trace.states[:k, t + 1]])


def _counts(mdp, trace, k, t):
    counts = np.zeros((mdp.states, mdp.actions, mdp.states))
    np.add.at(counts, (trace.states[:k, t], trace.actions[:k, t], trace.states[:k, t + 1]), 1)
    return counts, counts.sum(axis=2)


def lsvi_phe(mdp, trace, agent, stream):
    def stage_q(k, t, values):
        sigma, b = _regression(mdp, trace, k, t, values, agent.ridge)
        noises = [
            np.linalg.solve(np.linalg.cholesky(sigma).T, stream.normals(mdp.d)) for _ in range(agent.samples)
        ]
        draws = [mdp.features[t] @ (np.linalg.solve(sigma, b) + agent.sigma * noise) for noise in noises]
        return np.clip(np.max(draws, axis=0), 0, mdp.horizon - t)

    return stage_q


def lmc_lsvi(mdp, trace, agent, stream):
    w = np.zeros((mdp.horizon, mdp.d))

    def stage_q(k, t, values):
        sigma, b = _regression(mdp, trace, k, t, values, agent.ridge)
        eta = 1 / (2 * np.linalg.norm(sigma, np.inf))
        for _ in range(agent.steps):
            w[t] = w[t] - eta * (sigma @ w[t] - b) + agent.sigma * np.sqrt(2 * eta) * stream.normals(mdp.d)
        return np.clip(mdp.features[t] @ w[t], 0, mdp.horizon - t)

    return stage_q


def uc_matrix_rl(mdp, trace, agent, stream):
    stationary = (mdp.features == mdp.features[0]).all() and (mdp.transitions == mdp.transitions[0]).all()

    def stage_q(k, t, values):
        stages = range(mdp.horizon) if stationary else [t]
        seen = np.vstack([design_matrix(mdp, trace, k, one, 0)[0] for one in stages])
        arrived = np.eye(mdp.states)[np.concatenate([trace.states[:k, one + 1] for one in stages])]
        inverse, phi = np.linalg.inv(agent.ridge * np.eye(mdp.d) + seen.T @ seen), mdp.features[t]
        norms = np.sqrt(np.einsum("sai,ij,saj->sa", phi, inverse, phi))
        return (
            mdp.rewards[t]
            + phi @ inverse @ seen.T @ arrived @ np.clip(values, 0, mdp.horizon)
            + agent.beta * norms
        )

    return stage_q


def tabular_rlsvi(mdp, trace, agent, stream):
    def stage_q(k, t, values):
        counts, n = _counts(mdp, trace, k, t)
        noise = stream.normals(n.size).reshape(n.shape) * agent.sigma / np.sqrt(n + 1)
        q = mdp.rewards[t] * (n > 0) + noise + counts @ values / np.maximum(n, 1)
        return np.where(n < agent.default_below, mdp.horizon - t, q)

    return stage_q


def ucbvi(mdp, trace, agent, stream):
    def stage_q(k, t, values):
        (counts, n), left, capped = (
            _counts(mdp, trace, k, t),
            mdp.horizon - t,
            np.minimum(values, mdp.horizon),
        )
        q = np.full(n.shape, left + capped.mean())
        for pair in zip(*n.nonzero(), strict=True):
            bonus = min(agent.bonus / np.sqrt(n[pair]) + left / n[pair], left)
            q[pair] = mdp.rewards[t][pair] + bonus + counts[pair] @ capped / n[pair]
        return q

    return stage_q


def psrl(mdp, trace, agent, stream):
    def stage_q(k, t, values):
        counts, n = _counts(mdp, trace, k, t)
        noise = stream.normals(n.size).reshape(n.shape)
        gammas = np.reshape(
            [stream.gamma(agent.prior / mdp.states + one) for one in counts.flat], counts.shape
        )
        rewards = (0.5 + n * mdp.rewards[t]) / (n + 1) + agent.sigma * noise / np.sqrt(n + 1)
        return rewards + gammas @ values / gammas.sum(axis=2)

    return stage_q


def lsvi_ucb_plus_plus(mdp, trace, agent):
    """Every Q, and the number of switches."""
    H, beta, phi = mdp.horizon, agent.beta, mdp.features
    upper, lower = np.full(mdp.rewards.shape, float(H)), np.zeros(mdp.rewards.shape)
    weights, q, switches = np.zeros(trace.actions.shape), [], 0
    last = np.full(H, (agent.ridge / H**2) ** mdp.d)
    for k in range(len(weights)):
        seen = [phi[t, trace.states[:k, t], trace.actions[:k, t]] for t in range(H)]
        sigmas = [agent.ridge / H**2 * np.eye(mdp.d) + seen[t].T * weights[:k, t] @ seen[t] for t in range(H)]
        switch = any(np.linalg.det(sigmas) >= 2 * last)
        last, switches = np.linalg.det(sigmas) if switch else last, switches + switch
        high = low = np.zeros(mdp.states)
        for t in reversed(range(H)):
            fits = [
                phi[t]
                @ np.linalg.solve(sigmas[t], seen[t].T @ (weights[:k, t] * values[trace.states[:k, t + 1]]))
                for values in (high, low, high**2)
            ]
            norms = np.sqrt(np.einsum("sai,ij,saj->sa", phi[t], np.linalg.inv(sigmas[t]), phi[t]))
            if switch:
                upper[t] = np.minimum(mdp.rewards[t] + fits[0] + beta * norms, upper[t])
                lower[t] = np.maximum(mdp.rewards[t] + fits[1] - beta * norms, lower[t])
            high, low = upper[t].max(axis=1), lower[t].max(axis=1)
            above, below, square, n = (one[trace.states[k, t], trace.actions[k, t]] for one in (*fits, norms))
            variance = np.clip(square, 0, H**2) - np.clip(above, 0, H) ** 2
            error = min(H * beta * n, H**2) + min(2 * H * beta * n, H**2)
            distance = agent.caution * np.clip(4 * (above - below + 2 * beta * n), 0, H)
            sigma = np.sqrt(max(variance + error + distance + H, 0))
            weights[k, t] = 1 / max(sigma, np.sqrt(H), 2 * agent.caution * np.sqrt(n)) ** 2
        q.append(upper.copy())
    return np.array(q), switches


def oppo(mdp, trace, agent):
    """Each episode's Q and π. The policy is kept as probabilities, and multiplied after each episode."""
    q, policies = np.zeros(trace.q.shape), np.zeros(trace.q.shape)
    policy = np.full(q.shape[1:], 1 / mdp.actions)
    for k in range(len(q)):
        values = np.zeros(mdp.states)
        for t in reversed(range(mdp.horizon)):
            sigma, b = _regression(mdp, trace, k, t, values, agent.ridge)
            phi = mdp.features[t]
            bonus = agent.beta * np.sqrt(np.einsum("sai,ij,saj->sa", phi, np.linalg.inv(sigma), phi))
            q[k, t] = np.clip(phi @ np.linalg.solve(sigma, b) + bonus, 0, mdp.horizon - t)
            values = (policy[t] * q[k, t]).sum(axis=1)
        policies[k] = policy
        policy = policy * np.exp(agent.step_size * q[k])
        policy /= policy.sum(axis=2, keepdims=True)
    return q, policies
