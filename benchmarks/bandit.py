"""Linear Thompson sampling and LinUCB as plain NumPy loops, a seed at a time, with exact regret."""

import numpy as np

import optrlsvi as o

BANDIT = o.mdps.linear_bandit(d=50, arms=100)
SCALE, RIDGE = 0.1, 0.5
AGENTS = {"Thompson sampling": o.RLSVI(SCALE, RIDGE), "LinUCB": o.LSVIUCB(SCALE, RIDGE, capped=False)}


def linear(rng, k):
    arms = BANDIT.arms(rng)
    return arms, arms @ BANDIT.theta


def logistic(rng, k):
    arms = BANDIT.arms(rng)
    return arms, 1 / (1 + np.exp(-(arms @ BANDIT.theta)))


# Each with the function from which the plain loop gets its rounds.
PROBLEMS = {"Linear": (BANDIT, linear), "Logistic": (o.Bandit(logistic, BANDIT.reward_noise), logistic)}


def draw_only(draw, rounds):
    rng = np.random.default_rng(0)
    for k in range(1, rounds + 1):
        draw(rng, k)


def numpy_loop(name, draw, rounds, seed=0):
    """It keeps a root of Σ⁻¹ by rank-one updates, which is faster than a factorisation in each round."""
    rng = np.random.default_rng(seed)
    root = np.eye(BANDIT.d) / np.sqrt(RIDGE)
    targets = np.zeros(BANDIT.d)
    regret = 0.0
    for k in range(1, rounds + 1):
        arms, means = draw(rng, k)
        if name == "LinUCB":
            whitened = arms @ root
            q = whitened @ (targets @ root) + SCALE * np.sqrt(np.vecdot(whitened, whitened))
        else:
            q = arms @ (root @ (targets @ root + SCALE * rng.standard_normal(BANDIT.d)))
        chosen = q.argmax()
        regret += means.max() - means[chosen]
        targets += arms[chosen] * (means[chosen] + BANDIT.reward_noise * rng.standard_normal())
        step = arms[chosen] @ root
        leverage = step @ step
        root -= np.outer(root @ step, step / (1 + leverage + np.sqrt(1 + leverage)))
    return regret
