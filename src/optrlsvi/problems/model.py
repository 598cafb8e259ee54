"""The finite-horizon MDP with features (the paper's Section 2)."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from optrlsvi import checks
from optrlsvi.checks.limits import require_horizon, require_memory
from optrlsvi.problems import arrays
from optrlsvi.problems.adversary import Adversary
from optrlsvi.problems.arrays import at_stage
from optrlsvi.problems.certificate import Certificate, certify
from optrlsvi.problems.layouts import arrange
from optrlsvi.problems.noise import RewardNoise, checked_noise
from optrlsvi.problems.outcomes import Outcomes
from optrlsvi.problems.problem import Measure, Place, World
from optrlsvi.problems.process import Factors, Process, Stored
from optrlsvi.problems.rescaling import RewardMap
from optrlsvi.problems.solver import optimal_q
from optrlsvi.problems.uniform_play import uniform_regret


class MDP(Process):
    """An episodic MDP with H stages, S states, A actions and d features.

    An array may leave out its stage axis, and then holds for every stage. Sparse matrices, and transitions as
    (A, S, S) or (S, S, A), are rearranged. The MDP follows the `Problem` protocol, so its sizes are
    `horizon`, `states`, `actions` and `d`.

    Args:
        features: φ(s, a), of shape (H, S, A, d), or None for one-hot features.
        transitions: P(s′ | s, a), of shape (H, S, A, S), or None when `features` and `factors` give them
            exactly.
        rewards: The mean rewards, in [0, 1] and of shape (H, S, A). Rewards that have an axis for the next
            state become `outcomes`.
        initial: The distribution of the first state, of shape (S,), or None to start in state 0.
        horizon: The number of stages H in an episode. It is needed if no array has a stage axis.
        factors: The ψ and θ that the certificate measures against. With None it fits them by least squares.
        notes: Remarks for whoever reads the certificate.
        starts: The first states of episodes 1, 2, ..., after which they are drawn from `initial`. Or an
            `Adversary`, which chooses them all.
        layout: The order of the axes of `transitions`: "SAS" for (state, action, next state), "ASS" for
            (action, state, next state) or "SSA" for (state, next state, action). State it where S = A, since
            the shape cannot tell.
        reward_noise: The noise on the rewards that agents observe: a Gaussian's standard deviation,
            "bernoulli", or None for none.
        reward_range: The original rewards that were mapped to 0 and 1, for reports in those units. It
            rescales nothing.
        outcomes: What each step can pay, where its reward is random. `rewards` are then the means.
    """

    form = "listed"
    measure: Measure = "regret"
    lowest_reward = 0.0

    def __init__(
        self,
        features: ArrayLike | None,
        transitions: ArrayLike | None,
        rewards: ArrayLike,
        initial: ArrayLike | None = None,
        *,
        horizon: int | None = None,
        factors: Factors | None = None,
        notes: Sequence[str] = (),
        starts: ArrayLike | Adversary | None = None,
        layout: str | None = None,
        reward_noise: RewardNoise = None,
        reward_range: tuple[float, float] = (0.0, 1.0),
        outcomes: Outcomes | None = None,
    ) -> None:
        self.reward_noise = checked_noise(reward_noise)
        self.units = RewardMap.checked(reward_range)
        given, remarks = arrange(features, transitions, rewards, horizon, layout)
        for part in (factors, outcomes):
            given |= part._asdict() if part is not None else {}
        if transitions is None and (factors is None or features is None):
            raise ValueError("transitions is missing: give it, or give both features and factors")
        found = {name: arrays.as_numbers(name, value) for name, value in given.items() if value is not None}
        sizes = _sizes(found, horizon)
        self.horizon = sizes["H"]
        self.states = sizes["S"]
        self.actions = sizes["A"]
        self.d = sizes.get("d", self.states * self.actions)
        require_memory(8 * self.horizon * self.states * self.actions, f"horizon {self.horizon}")
        require_horizon(self.horizon)

        size = sum(arrays.held_bytes(array) for array in found.values())
        require_memory(int(2.2 * size), f"checking and copying the arrays of {self}")
        clean = {name: _cleaned(name, array) for name, array in found.items()}
        if features is None or _is_one_hot(clean["features"]):
            if transitions is not None:
                clean.pop("features", None)
            if features is None and self.d != self.states * self.actions:
                raise ValueError(f"psi has d = {self.d}: give the features that it belongs to")
        self.stored = Stored(clean.get("features"), clean.get("transitions"), clean["rewards"])
        self.factors = Factors(clean["psi"], clean["theta"]) if factors is not None else None
        self.initial = _initial(initial, self.states)
        self.starts = _starts(starts, self.states)
        self.notes = (*notes, *remarks)
        if transitions is None:
            _check_product(clean["features"], clean["psi"])
        self.outcomes = None
        if "outcome_rewards" in clean:
            listed = Outcomes(*(clean[name] for name in Outcomes._fields))
            listed.check(arrays.one_copy_if_stationary(self.transitions), self.stored.rewards)
            self.outcomes = listed if listed.vary else None

    def __repr__(self) -> str:
        return f"MDP(H={self.horizon}, S={self.states}, A={self.actions}, d={self.d})"

    @cached_property
    def optimal_q(self) -> np.ndarray:
        """The optimal action values Q*, of shape (H, S, A)."""
        return optimal_q(self)

    @cached_property
    def optimal_value(self) -> float:
        """The optimal expected return V*₁ of an episode, averaged over the initial distribution."""
        return float(self.initial @ self.optimal_q[0].max(axis=1))

    @cached_property
    def certificate(self) -> Certificate:
        """The MDP's `Certificate`, which says how far it is from low rank."""
        return certify(self)

    def uniform_regret(self, episodes: np.ndarray) -> np.ndarray:
        """Return uniformly random play's expected total regret after each count in `episodes`."""
        return uniform_regret(self, episodes)

    def remembered_states(self, episodes: int) -> int:
        """Return S: a learner has at most so many states to keep, whatever the number of `episodes`."""
        return self.states

    def contents(self) -> dict[str, Any]:
        """Return the MDP's arrays by name. Those that are equal at all stages have no stage axis."""
        parts = [part._asdict() for part in (self.stored, self.factors, self.outcomes) if part]
        staged = {name: array for part in parts for name, array in part.items()}
        found = {name: one[0] if len(one) == 1 else one for name, one in staged.items() if one is not None}
        if isinstance(self.starts, Adversary):
            found |= self.starts.contents()
        elif len(self.starts):
            found["starts"] = self.starts
        if self.reward_noise:
            found["reward_noise"] = self.reward_noise
        return found | {"initial": self.initial, "horizon": self.horizon}

    def world(self, rng: np.random.Generator) -> "FiniteWorld":
        """Return a simulator for one run, which draws states and outcomes from `rng`."""
        return FiniteWorld(self, rng)


class FiniteWorld(World):
    is_model = True
    known_rewards: Callable[[int, np.ndarray], np.ndarray] | None = None

    def __init__(self, mdp: MDP, rng: np.random.Generator) -> None:
        self.model = mdp
        self._rng = rng
        self._node = 0  # the adversary's

    def _draw(self, stage: int, probabilities: np.ndarray) -> Place:
        cumulative = probabilities.cumsum()
        state = int(cumulative.searchsorted(self._rng.random() * cumulative[-1], side="right"))
        return Place(self.model.features[stage, state] if stage < self.model.horizon else None, state, state)

    def reset(self, episode: int) -> Place:
        starts = self.model.starts
        if not self.model.is_chosen(episode):
            return self._draw(0, self.model.initial)
        state = starts.states[self._node] if isinstance(starts, Adversary) else starts[episode - 1]
        return self._draw(0, np.eye(1, self.model.states, state)[0])

    def end(self, observed_return: float) -> None:
        if isinstance(self.model.starts, Adversary):
            self._node = self.model.starts.after(self._node, observed_return)

    def step(self, stage: int, place: Place, action: int) -> tuple[float, Place]:
        pair = stage, place.model_state, action
        successor = self._draw(stage + 1, self.model.next_state_distribution(*pair))
        if self.model.outcomes:
            return self.model.outcomes.draw(*pair, successor.model_state, self._rng), successor
        return float(self.model.rewards[pair]), successor


# Each array's axes after the optional stage axis, and how its values are cleaned.
_LAYOUT: dict[str, tuple[str, Callable[[np.ndarray], np.ndarray]]] = {
    "rewards": ("SA", arrays.unit_rewards),
    "transitions": ("SAS", partial(arrays.distributions, "transitions")),
    "features": ("SAd", partial(arrays.finite_copy, "features")),
    "psi": ("dS", partial(arrays.finite_copy, "psi")),
    "theta": ("d", partial(arrays.finite_copy, "theta")),
    "outcome_chances": ("SAM", partial(arrays.distributions, "outcome_chances")),
    "outcome_states": ("SAM", partial(arrays.finite_copy, "outcome_states")),
    "outcome_rewards": ("SAM", partial(arrays.finite_copy, "outcome_rewards")),
}


def _sizes(found: dict[str, np.ndarray], horizon: Any) -> dict[str, int]:
    """H, S, A and d, on which all arrays must agree."""
    sizes = {} if horizon is None else {"H": checks.whole_number("horizon", horizon)}
    source = dict.fromkeys(sizes, "horizon")
    for name, array in found.items():
        axes = _LAYOUT[name][0]
        wanted = f"give it the axes (H, {', '.join(axes)}) or ({', '.join(axes)})"
        if array.ndim not in (len(axes), len(axes) + 1):
            raise ValueError(f"{name} has shape {array.shape}: {wanted}")
        for axis, size in zip(("H" + axes)[-array.ndim :], array.shape, strict=True):
            if (axis, size) == ("H", 1) and name not in Stored._fields:
                continue  # an MDP hands out its factors and outcomes with equal stages given once
            if sizes.setdefault(axis, size) != size:
                conflict = f"{source[axis]} gives {axis} = {sizes[axis]}"
                raise ValueError(f"{name} has shape {array.shape}, but {conflict}: {wanted}")
            source.setdefault(axis, name)
    if any(array.ndim > len(_LAYOUT[name][0]) for name, array in found.items()):
        sizes.setdefault("H", 1)
    if "H" not in sizes:
        raise ValueError("horizon is missing: no array has a stage axis, so give the number of stages")
    return sizes


def _cleaned(name: str, array: np.ndarray) -> np.ndarray:
    axes, clean = _LAYOUT[name]
    staged = clean(array)[None] if array.ndim == len(axes) else clean(arrays.one_copy_if_stationary(array))
    staged.flags.writeable = False
    return staged


def _is_one_hot(features: np.ndarray) -> bool:
    stages, states, actions, d = features.shape
    if stages != 1 or d != states * actions:
        return False
    return np.count_nonzero(features) == d and bool((features.reshape(d, d).diagonal() == 1).all())


def _initial(initial: ArrayLike | None, states: int) -> np.ndarray:
    array = np.eye(1, states)[0] if initial is None else arrays.as_numbers("initial", initial)
    if array.shape in ((1, states), (states, 1)):
        array = array.ravel()
    if array.shape != (states,):
        raise ValueError(f"initial has shape {array.shape}: give one probability a state, shape ({states},)")
    array = arrays.distributions("initial", array)
    array.flags.writeable = False
    return array


def _starts(starts: ArrayLike | Adversary | None, states: int) -> np.ndarray | Adversary:
    if isinstance(starts, Adversary):
        arrays.indices("the adversary's states", starts.states, "states", states)
        return starts
    return arrays.indices("starts", starts, "states", states)


def _check_product(features: np.ndarray, psi: np.ndarray) -> None:
    """features·ψ must hold distributions. It is checked a state at a time, and only if signs allow doubt."""
    for stage in range(max(len(features), len(psi))):
        phi = at_stage(features, stage)
        measures = at_stage(psi, stage)
        wrong = np.abs(phi @ measures.sum(axis=1) - 1) > 1e-9
        if min(phi.min(), measures.min()) < 0:
            wrong |= np.array([(rows @ measures).min(axis=1) < -arrays.EXACT for rows in phi])
        if wrong.any():
            state, action = np.argwhere(wrong)[0]
            raise ValueError(
                f"features[{stage}, {state}, {action}]·psi is no distribution: mend psi, or give transitions"
            )
