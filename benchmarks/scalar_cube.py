"""OPT-RLSVI on a whole cube in plain numba, one seed at a time, with the engine's blocks and search spelt
out.
"""

import numpy as np
from numba import njit


@njit(cache=True)
def _q(linear, squared_norm, alpha_upper, default):
    if 4 * squared_norm <= alpha_upper**2:
        return linear
    blend = min(2 * np.sqrt(squared_norm) / alpha_upper - 1, 1.0)
    return (1 - blend) * linear + blend * default


@njit(cache=True)
def _neighbours(phi, theta, inverse, product, alpha_upper, default, q):
    linear = norm = 0.0
    for j in range(len(phi)):
        linear, norm = linear + phi[j] * theta[j], norm + phi[j] * product[j]
    q[0] = _q(linear, norm, alpha_upper, default)
    for j in range(1, len(phi) - 1):
        flipped = norm + 4 * phi[j] * (phi[j] * inverse[j, j] - product[j])
        q[j] = _q(linear - 2 * phi[j] * theta[j], flipped, alpha_upper, default)


@njit(cache=True)
def _multiply(matrix, vector, out):
    out[:] = 0.0
    for j in range(len(vector)):
        for i in range(len(vector)):
            out[i] += matrix[j, i] * vector[j]


@njit(cache=True)
def _best_corner(phi, theta, inverse, product, alpha_upper, default, q):
    """Look at a random corner, jump to sign(θ) unless that is worse, and then flip single signs."""
    for attempt in range(2):
        for j in range(1, len(phi) - 1):
            phi[j] = phi[0] if (theta[j] > 0 if attempt else np.random.random() < 0.5) else -phi[0]  # noqa: NPY002
        _multiply(inverse, phi, product)
        _neighbours(phi, theta, inverse, product, alpha_upper, default, q)
        if q[0] == default:
            break
    for _ in range(2 * len(phi)):
        j = q[:-1].argmax()
        if q[j] <= q[0] + 1e-12:
            break
        for i in range(len(phi)):
            product[i] -= 2 * phi[j] * inverse[j, i]
        phi[j] = -phi[j]
        _neighbours(phi, theta, inverse, product, alpha_upper, default, q)
    return q[0]


@njit(cache=True)
def _observe(phi, lower, precision, inverse, work):
    _multiply(inverse, phi, work)
    shrink = 1 / (1 + (phi * work).sum())
    for j in range(len(phi)):
        for i in range(len(phi)):
            inverse[j, i] -= shrink * work[j] * work[i]
    work[:], norm = phi, 0.0
    for j in range(len(phi)):
        pivot, before = work[j], 1 + norm
        norm += pivot * pivot * precision[j]
        step = pivot * precision[j] / (1 + norm)
        precision[j] *= before / (1 + norm)
        for i in range(j + 1, len(phi)):
            work[i] -= pivot * lower[j, i]
            lower[j, i] += step * work[i]


@njit(cache=True)
def _run(rewards, stays, weights, episodes, sigma, alpha_upper):
    horizon, d = rewards.shape
    lower, precision, inverse = np.zeros((horizon, d, d)), np.ones((horizon, d)), np.zeros((horizon, d, d))
    for t in range(horizon):
        inverse[t] = np.eye(d)
    sums, policy = np.zeros((horizon, 3, d)), np.full((horizon, d), 1 / np.sqrt(d - 1))
    policy[:, -1], absorbed, regret = 0.0, np.eye(d)[-1], 0.0
    theta, work, q = np.zeros(d), np.zeros(d), np.zeros(d)
    for _ in range(episodes):
        guessing = resting = loss = 0.0
        for t in range(horizon - 1, -1, -1):
            for j in range(d):
                theta[j] = sums[t, 0, j] * guessing + sums[t, 1, j] * resting + sums[t, 2, j]
            for j in range(d):
                for i in range(j + 1, d):
                    theta[i] -= lower[t, j, i] * theta[j]
                theta[j] = theta[j] * precision[t, j] + sigma * np.sqrt(precision[t, j]) * np.random.randn()  # noqa: NPY002
            for j in range(d - 1, -1, -1):
                total = theta[j]
                for i in range(j + 1, d):
                    total -= lower[t, j, i] * theta[i]
                theta[j] = total
            guessing = _best_corner(policy[t], theta, inverse[t], work, alpha_upper, float(horizon - t), q)
            resting = _q(theta[-1], inverse[t, -1, -1], alpha_upper, float(horizon - t))
            loss *= (policy[t] * stays[t]).sum()
            for j in range(1, d - 1):
                loss += max(-2 * policy[t, j] * weights[t, j], 0.0)
        regret, state = regret + loss, 0
        for t in range(horizon):
            phi = absorbed if state else policy[t]
            state, paid = int(np.random.random() >= (phi * stays[t]).sum()), (phi * rewards[t]).sum()  # noqa: NPY002
            for j in range(d):
                sums[t, state, j] += phi[j]
                sums[t, 2, j] += paid * phi[j]
            _observe(phi, lower[t], precision[t], inverse[t], work)
    return regret


def runner(cube, sigma, alpha_upper):
    """A function from a number of episodes to one seed's regret."""
    tables = cube.factors.theta, np.ascontiguousarray(cube.factors.psi[..., 0]), cube.solution[0]
    return lambda episodes: _run(*tables, episodes, sigma, alpha_upper)
