"""How far an MDP is from low rank, and its regularity constants (the paper's Assumption 1)."""

import itertools
from dataclasses import dataclass, field

import numpy as np

from optrlsvi.checks.limits import require_memory
from optrlsvi.problems.arrays import at_stage
from optrlsvi.problems.process import Factors, Process

LOW_RANK = 1e-9  # an ε below this is rounding


@dataclass(frozen=True)
class Certificate:
    """A certificate says how far a problem is from low rank, and how large its features and factors are.

    These are constants with which the paper's Assumption 1 holds. Other factors might give a smaller ε. Each
    maximum below is over all stages, states and actions.

    Attributes:
        reward_error: The largest |r − φᵀθ|.
        transition_error: The largest L1 distance between a next-state distribution and φᵀψ.
        l_phi: L_φ, the largest ‖φ‖.
        l_psi: L_ψ, the largest sum of ‖ψ(s′)‖ over the next states s′.
        l_r: L_r, the largest ‖θ‖.
        method: Where the factors came from: "known factors", "one-hot features" or "least-squares fit".
        factors: The ψ and θ against which the errors were measured, or None for a bandit.
        has_unit_rewards: Whether mean rewards lie in [0, 1], as the paper assumes.
    """

    reward_error: float
    transition_error: float
    l_phi: float
    l_psi: float
    l_r: float
    method: str
    factors: Factors | None = field(default=None, repr=False, compare=False)
    has_unit_rewards: bool = True

    @property
    def epsilon(self) -> float:
        """The misspecification ε: the larger of `reward_error` and `transition_error`."""
        return max(self.reward_error, self.transition_error)

    def optimism_slack(self, horizon: int) -> float:
        """Return 4H²ε, by which errors of size ε may keep an optimistic value below V*, at this `horizon`."""
        return 4 * horizon**2 * self.epsilon

    def coverage(self, horizon: int) -> str:
        """Return a line of text that says whether the paper's Theorem 1 applies at this `horizon`."""
        limit = f"1/(10H) = {epsilon_limit(horizon):.3g}"
        if not self.has_unit_rewards:
            return "not covered: the model is exactly linear, but mean rewards may be negative"
        if self.epsilon < LOW_RANK:
            return "covered: the MDP is exactly low rank"
        if self.epsilon < epsilon_limit(horizon):
            return f"covered, with a linear term in the bound: ε is below {limit}"
        return f"not shown to be covered: ε is not below {limit}"


def epsilon_limit(horizon: int) -> float:
    """Return 1/(10H). The paper's boundedness and optimism lemmas need ε below this."""
    return 1 / (10 * horizon)


def fit_factors(mdp: Process) -> Factors:
    """The least-squares ψ and θ."""
    stages = max(len(array) for array in mdp.stored if array is not None)
    pairs = mdp.states * mdp.actions
    if mdp.one_hot:  # the arrays are their own factors
        return Factors(
            mdp.transitions[:stages].reshape(stages, pairs, -1), mdp.rewards[:stages].reshape(stages, -1)
        )
    size = 3 * pairs * (mdp.states + mdp.d) + 2 * stages * mdp.d * mdp.states
    require_memory(mdp.nbytes + 8 * size, f"fitting factors to {mdp}")
    psi = []
    theta = []
    for stage in range(stages):
        targets = np.column_stack([mdp.transitions[stage].reshape(pairs, -1), mdp.rewards[stage].ravel()])
        fitted = np.linalg.lstsq(mdp.features[stage].reshape(pairs, -1), targets)[0]
        psi.append(fitted[:, :-1])
        theta.append(fitted[:, -1])
    return Factors(np.array(psi), np.array(theta))


def _pieces(length: int) -> list[slice]:
    """Large arrays are measured a few states at a time, so that none is ever copied whole."""
    edges = np.linspace(0, length, length // 64 + 2).astype(int)
    return [slice(first, end) for first, end in itertools.pairwise(edges)]


def _measure_length(psi: np.ndarray) -> float:
    return np.concatenate([np.linalg.norm(psi[:, part], axis=0) for part in _pieces(psi.shape[1])]).sum()


def certify(mdp: Process) -> Certificate:
    """Measure the arrays against the MDP's own factors, or else against a least-squares fit."""
    factors = mdp.factors or fit_factors(mdp)
    features = mdp.stored.features
    reward_error = transition_error = 0.0
    for stage in range(max(len(array) for array in (*mdp.stored, *factors) if array is not None)):
        psi = at_stage(factors.psi, stage)
        theta = at_stage(factors.theta, stage)
        linear = theta.reshape(mdp.states, -1) if features is None else mdp.features[stage] @ theta
        reward_error = max(reward_error, np.abs(mdp.rewards[stage] - linear).max())
        for part in _pieces(mdp.states) if mdp.stored.transitions is not None else ():
            linear = (
                psi.reshape(mdp.states, mdp.actions, -1)[part]
                if features is None
                else mdp.features[stage, part] @ psi
            )
            transition_error = max(
                transition_error, np.abs(mdp.transitions[stage, part] - linear).sum(-1).max()
            )
    return Certificate(
        reward_error=float(reward_error),
        transition_error=float(transition_error),
        l_phi=1.0 if features is None else float(np.linalg.norm(features, axis=-1).max()),
        l_psi=float(max(map(_measure_length, factors.psi))),
        l_r=float(np.linalg.norm(factors.theta, axis=-1).max()),
        method="known factors" if mdp.factors else "one-hot features" if mdp.one_hot else "least-squares fit",
        factors=factors,
    )
