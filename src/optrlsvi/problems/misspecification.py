"""Move a low-rank MDP a certified distance ε away from its factors."""

import numpy as np

from optrlsvi import checks
from optrlsvi.checks.limits import require_memory
from optrlsvi.problems.arrays import EXACT
from optrlsvi.problems.certificate import LOW_RANK, Factors
from optrlsvi.problems.model import MDP
from optrlsvi.problems.outcomes import Outcomes

MODES = ("random", "adversarial", "deceptive")
TARGETS = ("both", "rewards", "transitions")


def misspecify(mdp: MDP, epsilon: float, mode: str = "random", target: str = "both", seed: int = 0) -> MDP:
    """Perturb an exactly low-rank MDP, so that it is a known distance ε from low rank.

    There are three modes:

    - "random": Each reward moves by ±ε, and each transition row by ε in L1 towards a random state.
    - "adversarial": Each action gets a twin with the same features. One of the two gains ε in reward and is
      pushed towards the best next state; the other loses ε and is pushed towards the worst. No agent that
      sees only features can tell them apart.
    - "deceptive": An action whose Q* is above its state's mean gets the adversarial mode's unfavourable
      error, and one below gets the favourable one. So does the best action, which therefore stays best while
      the regression is tilted against it. States whose actions are alike get none.

    Args:
        mdp: An exactly low-rank `MDP`. It is left unchanged.
        epsilon: The size ε of the errors, from 0 to 0.5.
        mode: "random", "adversarial" or "deceptive".
        target: Where the errors go: "both", "rewards" or "transitions".
        seed: It decides the random mode's errors, and which twin is the better one.

    Returns:
        A valid MDP whose certificate, against the factors of `mdp`, has this ε. It is less only where no
        error has room to be made.
    """
    if not isinstance(mdp, MDP):
        raise ValueError(
            f"epsilon needs an MDP with finitely many states and listed actions, and {mdp} is none: "
            "give states or actions if it takes them, or leave epsilon out"
        )
    epsilon = checks.number("epsilon", epsilon, 0.0, 0.5)
    checks.one_of("mode", mode, MODES)
    checks.one_of("target", target, TARGETS)
    if mdp.certificate.epsilon > LOW_RANK:
        raise ValueError(
            f"epsilon needs an exactly low-rank MDP, but this one has ε = {mdp.certificate.epsilon:.3g}"
        )
    if target == "transitions" and mdp.states == 1 and epsilon > 0:
        raise ValueError("target cannot be transitions in an MDP with one state: use rewards")
    require_memory(mdp.rewards.size * (80 * mdp.states + 40 * mdp.d), f"misspecifying {mdp}")
    rng = np.random.default_rng(checks.whole_number("seed", seed, 0))
    features = mdp.features
    transitions = mdp.transitions
    rewards = mdp.rewards
    if mode == "random":
        signs = rng.choice([-1.0, 1.0], rewards.shape)
        signs[np.abs(rewards + signs * epsilon - 0.5) > 0.5] *= -1  # turn back at the edge of [0, 1]
        # A state that holds nearly all of a row's mass leaves no room to move towards it.
        destinations = (rng.random(transitions.shape) + (transitions <= 1 - epsilon / 2)).argmax(axis=-1)
    else:
        if mode == "deceptive":
            signs = _deceptive_signs(mdp.optimal_q)
        else:
            features, transitions, rewards = (
                np.repeat(a, 2, axis=2) for a in (features, transitions, rewards)
            )
            first = rng.choice([-1.0, 1.0], mdp.rewards.shape)
            signs = np.stack([first, -first], axis=-1).reshape(rewards.shape)
        next_values = np.vstack([mdp.optimal_q[1:].max(axis=2), np.zeros(mdp.states)])
        order = next_values.argsort(axis=1, kind="stable")[:, None, None]
        destinations = np.where(signs > 0, order[..., -1], order[..., 0])
    if target != "transitions":
        rewards = np.clip(rewards + signs * epsilon, 0.0, 1.0)
    if target != "rewards":
        transitions = np.where(
            signs[..., None], _move_towards(transitions, destinations, epsilon), transitions
        )
    notes = [*mdp.notes, f"Misspecified: {mode}, in {target}, ε = {epsilon:g}."]
    factors = mdp.certificate.factors
    assert factors is not None
    factors = Factors(*(np.broadcast_to(part, (mdp.horizon, *part.shape[1:])) for part in factors))
    return MDP(
        features,
        transitions,
        rewards,
        mdp.initial,
        factors=factors,
        notes=notes,
        starts=mdp.starts,
        layout="SAS",
        reward_noise=mdp.reward_noise,
        reward_range=mdp.units,
        outcomes=_moved_outcomes(mdp, transitions, rewards),
    )


def _moved_outcomes(mdp: MDP, transitions: np.ndarray, rewards: np.ndarray) -> Outcomes | None:
    """The outcomes of `mdp`, made to add up to these new arrays."""
    if mdp.outcomes is None:
        return None
    twins = rewards.shape[-1] // mdp.actions
    before, means = (np.repeat(array, twins, axis=2) for array in (mdp.transitions, mdp.rewards))
    chances, states, paid = (
        np.repeat(np.broadcast_to(array, (mdp.horizon, *array.shape[1:])), twins, axis=2)
        for array in mdp.outcomes
    )
    # A row was mixed with a point mass, which becomes one more outcome.
    destination = (transitions - before).argmax(axis=-1, keepdims=True)
    old, new = (np.take_along_axis(array, destination, axis=-1) for array in (before, transitions))
    share = (new - old) / np.maximum(1 - old, EXACT)
    chances = np.concatenate([(1 - share) * chances, share], axis=-1)
    paid = np.concatenate([paid, means[..., None]], axis=-1)
    # Every reward moves the same share of its way to 1, or to 0, and so stays between them.
    mean = (chances * paid).sum(axis=-1, keepdims=True)
    change = rewards[..., None] - mean
    end = (change > 0).astype(float)
    paid += (end - paid) * np.abs(change) / np.maximum(np.abs(end - mean), EXACT)
    return Outcomes(chances, np.concatenate([states, destination], axis=-1), paid)


def _deceptive_signs(optimal_q: np.ndarray) -> np.ndarray:
    """Return each error's sign, of shape (H, S, A): +1 is favourable, −1 unfavourable, and 0 is none."""
    above = optimal_q - optimal_q.mean(axis=2, keepdims=True)
    signs = -np.sign(above) * (np.abs(above) > EXACT)
    best = optimal_q >= optimal_q.max(axis=2, keepdims=True) - EXACT
    return np.where(best, np.abs(signs), signs)


def _move_towards(transitions: np.ndarray, destinations: np.ndarray, distance: float) -> np.ndarray:
    """Mix each row with a point mass, until it has moved `distance` in L1 or has reached that mass."""
    direction = (destinations[..., None] == np.arange(transitions.shape[-1])) - transitions
    room = np.abs(direction).sum(axis=-1, keepdims=True)
    return transitions + direction * (distance / np.maximum(room, max(distance, 1e-300)))
