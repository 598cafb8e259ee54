"""The regret of uniformly random play. Against an adversary it depends on the distribution of returns."""

import math
from statistics import NormalDist
from weakref import WeakKeyDictionary

import numpy as np

from optrlsvi.checks.limits import require_memory
from optrlsvi.problems.adversary import Adversary
from optrlsvi.problems.arrays import at_stage
from optrlsvi.problems.noise import BERNOULLI
from optrlsvi.problems.process import Process
from optrlsvi.problems.solver import backward_induction, optimal_q

MOST_RETURNS = 4096  # if a return can take more values than this, they are rounded to so many

# A study asks the same of one MDP for each of its agents.
_known: WeakKeyDictionary[Process, dict[tuple, np.ndarray]] = WeakKeyDictionary()


def _steps(mdp: Process, stage: int, later: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each observed reward (S, A, M), and its joint chance with each later return (S, A, M, returns)."""
    if mdp.outcomes:
        chances, states, paid = (at_stage(array, stage) for array in mdp.outcomes)
        joint = chances[..., None] * later[states.astype(np.int64)]
    else:
        paid = mdp.rewards[stage][..., None]
        joint = mdp.expect(stage, later)[:, :, None]
    if mdp.reward_noise != BERNOULLI:
        return paid, joint
    wins = (paid[..., None] * joint).sum(axis=2)
    return np.broadcast_to([0.0, 1.0], (*paid.shape[:2], 2)), np.stack([joint.sum(axis=2) - wins, wins], 2)


def _returns(mdp: Process) -> tuple[np.ndarray, np.ndarray]:
    """Uniform play's returns before any Gaussian noise, and their chances (S, returns) by first state."""
    returns = np.zeros(1)
    chances = np.ones((mdp.states, 1))
    width = mdp.outcomes.outcome_chances.shape[-1] if mdp.outcomes else 2
    for stage in reversed(range(mdp.horizon)):
        size = mdp.states * mdp.actions * width * len(returns)
        require_memory(64 * size, f"following the adversary of {mdp} under uniform play")
        paid, joint = _steps(mdp, stage, chances)
        sums = (paid[..., None] + returns).round(11)
        if len(np.unique(sums)) > MOST_RETURNS:
            spacing = np.ptp(sums) / MOST_RETURNS
            sums = np.rint(sums / spacing) * spacing
        returns, places = np.unique(sums, return_inverse=True)
        chances = np.zeros((mdp.states, len(returns)))
        np.add.at(chances, (np.indices(sums.shape, sparse=True)[0], places), joint / mdp.actions)
    return returns, chances


def _chance_of_high(mdp: Process, adversary: Adversary) -> np.ndarray:
    """Return, for each first state, the chance that uniform play's return counts as high."""
    returns, chances = _returns(mdp)
    if mdp.reward_noise is None or isinstance(mdp.reward_noise, str):
        return (chances @ (returns > adversary.bar)).clip(0, 1)
    noise = NormalDist(0, mdp.reward_noise * math.sqrt(mdp.horizon))
    return (chances @ [noise.cdf(one - adversary.bar) for one in returns]).clip(0, 1)


def uniform_regret(mdp: Process, episodes: np.ndarray) -> np.ndarray:
    """The expected regret of uniformly random play, after each of these numbers of episodes."""
    played = backward_induction(mdp, lambda stage, q: q.mean(axis=1))[0].mean(axis=1)
    losses = optimal_q(mdp)[0].max(axis=1) - played
    if isinstance(mdp.starts, Adversary):
        known = _known.setdefault(mdp, {})
        key = mdp.reward_noise, repr(episodes.tolist())
        if key not in known:
            high = _chance_of_high(mdp, mdp.starts)
            known[key] = mdp.starts.expected_total(losses, high, episodes.astype(np.int64))
        return known[key].copy()
    scripted = np.minimum(episodes, len(mdp.starts)).astype(np.int64)
    after_script = (episodes - scripted) * (mdp.initial @ losses)
    return np.append(0, losses[mdp.starts].cumsum())[scripted] + after_script
