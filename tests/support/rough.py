"""Planted runs that follow no exact law, so that a formula and its neighbours give different numbers."""

import zlib

import numpy as np


def _generator(*names):
    return np.random.default_rng(zlib.crc32(repr(names).encode()))


def _scale(run):
    scale = getattr(run.agent, "sigma", getattr(run.agent, "beta", 1.0))
    return float(scale(run.k[-1:])[0]) if callable(scale) else float(scale)


def _learning(run, scale):
    """Linear at first and then almost level, so that the worst gap shrinks as the run goes on."""
    gap = run.point.get("gap", 0.1)
    cost = (scale + 0.1 * run.H / (1 + 10 * scale)) ** 1.9 * (run.d - 1.5) ** 2.1 * (run.H - 0.7)
    return run.uniform / (1 + run.uniform * gap / (cost * np.log(run.k + 2) ** 0.5))


def _regret(run, rng, scale):
    family = run.point.get("family")
    if family == "lock":
        needed = 30 * run.d * run.H**1.2 if run.agent.explores else 40 * 3.0**run.H
        return run.uniform / (1 + run.k / (needed * rng.lognormal(0, 0.3)))
    if family == "ties":
        is_trapped = rng.random() < 1 / (1 + (scale / (0.12 * run.d**0.6)) ** 3)
        return run.uniform * (1.9 if is_trapped else 1.2 * rng.random())
    if run.point.get("gap") == 1 and rng.random() < 1 / (1 + (scale / (0.05 * run.H * run.d**0.2)) ** 6):
        return 0.3 * run.uniform * (scale < 0.7) + _learning(run, scale)
    luck = _generator(run.point.get("instance"), run.point.get("draw")).lognormal(0, 0.3)
    error = run.point.get("epsilon", run.point.get("error", 0))
    hidden = np.exp(-(np.log(run.point.get("gap", 1) / (2 * error + 1e-9)) ** 2) / 8)
    floor = 0.05 * error**1.1 * run.d**0.7 * run.H**1.3 * hidden
    states = (run.point.get("states") or 50) ** 0.1
    return luck * (states * _learning(run, scale) / 2 + floor * run.k**1.02 / 2)


def rough(run):
    """Each total of one run."""
    scale = _scale(run)
    rng = _generator(sorted(map(str, run.point.items())), type(run.agent).__name__, f"{scale:.4g}", run.seed)
    noise = rng.lognormal(0, 0.1) * (1 + 0.03 * np.sin(np.log(run.k) + 6 * rng.random()))
    cutoff = run.agent.warm_up_cutoff() or np.inf
    warm_up = 3 * run.d / (float(cutoff(run.k[-1:])[0]) if callable(cutoff) else cutoff) ** 2 * noise + 1e-9
    paid = run.k**2 / (run.k + 20 * run.H**2.2 * rng.lognormal(0, 0.4))
    is_unlearned = type(run.agent).__name__ == "Uniform"
    regret = noise * (run.uniform if is_unlearned else _regret(run, rng, min(scale, 50)))
    is_stuck = run.point.get("gap") == 1 and scale < 0.7
    pessimism = (0.5 if is_stuck else -0.5) * regret * noise
    return {
        "regret": regret,
        "reward": paid,
        "full_rewards": paid,
        "pessimism": pessimism,
        "estimation": regret - pessimism,
        "optimistic": run.k**0.97 * noise * scale / (1 + scale) * (0.7 - run.point.get("gap", 0) / 2),
        "nearly_optimistic": 0.6 * run.k**0.99 * noise,
        "warm_up_steps": run.H * run.k / (1 + run.k / warm_up) * (cutoff is not np.inf),
        "potential": run.H * run.d * np.log1p(run.k) * noise,
        "worst_q_error": scale * noise[-1] * (1 - 1 / (1 + run.k)) * (1 + run.point.get("gap", 0)),
    }
