"""How far an MDP is from low rank, and its regularity constants (the paper's Assumption 1)."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from optrlsvi.mdps.arrays import at_stage

if TYPE_CHECKING:
    from optrlsvi.mdps.model import MDP

LOW_RANK = 1e-9  # an ε below this is rounding


class Factors(NamedTuple):
    """P ≈ φᵀψ and r ≈ φᵀθ, with ψ of shape (H, d, S) and θ of shape (H, d)."""

    psi: np.ndarray
    theta: np.ndarray


@dataclass(frozen=True)
class Certificate:
    """Constants with which Assumption 1 holds. Other factors might give a smaller ε."""

    reward_error: float
    transition_error: float
    l_phi: float
    l_psi: float
    l_r: float
    method: str
    factors: Factors | None = field(default=None, repr=False, compare=False)

    @property
    def epsilon(self) -> float:
        return max(self.reward_error, self.transition_error)

    def coverage(self, horizon: int) -> str:
        """Whether the theorem applies, in words."""
        limit = f"1/(10H) = {epsilon_limit(horizon):.3g}"
        if self.epsilon < LOW_RANK:
            return "covered: the MDP is exactly low rank"
        if self.epsilon < epsilon_limit(horizon):
            return f"covered, with a linear term in the bound: ε is below {limit}"
        return f"not shown to be covered: ε is not below {limit}"


def epsilon_limit(horizon: int) -> float:
    """The boundedness and optimism lemmas need ε below this."""
    return 1 / (10 * horizon)


def fit_factors(mdp: MDP) -> Factors:
    """The least-squares ψ and θ."""
    stages = max(len(array) for array in mdp.stored if array is not None)
    pairs = mdp.states * mdp.actions
    psi, theta = [], []
    for stage in range(stages):
        fitted = np.column_stack([mdp.transitions[stage].reshape(pairs, -1), mdp.rewards[stage].ravel()])
        if not mdp.one_hot:
            fitted = np.linalg.lstsq(mdp.features[stage].reshape(pairs, -1), fitted)[0]
        psi.append(fitted[:, :-1])
        theta.append(fitted[:, -1])
    return Factors(np.array(psi), np.array(theta))


def certify(mdp: MDP) -> Certificate:
    """Measure the arrays against the MDP's own factors, or else against a least-squares fit."""
    factors = mdp.factors or fit_factors(mdp)
    features = mdp.stored.features
    reward_error = transition_error = 0.0
    for stage in range(max(len(array) for array in (*mdp.stored, *factors) if array is not None)):
        psi, theta = at_stage(factors.psi, stage), at_stage(factors.theta, stage)
        linear = theta.reshape(mdp.states, -1) if features is None else mdp.features[stage] @ theta
        reward_error = max(reward_error, np.abs(mdp.rewards[stage] - linear).max())
        if mdp.stored.transitions is not None:
            linear = (
                psi.reshape(mdp.states, mdp.actions, -1) if features is None else mdp.features[stage] @ psi
            )
            transition_error = max(transition_error, np.abs(mdp.transitions[stage] - linear).sum(-1).max())
    return Certificate(
        reward_error=float(reward_error),
        transition_error=float(transition_error),
        l_phi=1.0 if features is None else float(np.linalg.norm(features, axis=-1).max()),
        l_psi=float(np.linalg.norm(factors.psi, axis=1).sum(axis=-1).max()),
        l_r=float(np.linalg.norm(factors.theta, axis=-1).max()),
        method="known factors" if mdp.factors else "one-hot features" if mdp.one_hot else "least-squares fit",
        factors=factors,
    )
