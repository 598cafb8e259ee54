"""The finite-horizon MDP with features (the paper's Section 2)."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from optrlsvi import checks
from optrlsvi.limits import require_memory
from optrlsvi.mdps import arrays
from optrlsvi.mdps.arrays import at_stage
from optrlsvi.mdps.certificate import Certificate, Factors, certify
from optrlsvi.mdps.solver import optimal_q


class Stored(NamedTuple):
    """An MDP's arrays as held in memory: the stage axis has length 1 where all stages are equal."""

    features: np.ndarray | None  # None: one-hot
    transitions: np.ndarray | None  # None: features·ψ, never multiplied out
    rewards: np.ndarray


class MDP:
    """An episodic MDP with H stages, S states, A actions and d features.

    features     (H, S, A, d), or None for one-hot features
    transitions  (H, S, A, S), or None when `factors` gives them exactly
    rewards      (H, S, A), in [0, 1]
    initial      (S,), or None to start in state 0

    An array may leave out its stage axis; if all do, give `horizon`. `factors` are the ψ and θʳ that the
    certificate measures against, and `notes` are remarks for whoever reads it.
    """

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
    ) -> None:
        given = {"rewards": rewards, "transitions": transitions, "features": features}
        if factors is not None:
            given |= factors._asdict()
        if transitions is None and (factors is None or features is None):
            raise ValueError("transitions is missing: give it, or give both features and factors")
        found = {name: arrays.as_numbers(name, value) for name, value in given.items() if value is not None}
        sizes = _sizes(found, horizon)
        self.horizon, self.states, self.actions = sizes["H"], sizes["S"], sizes["A"]
        self.d = sizes.get("d", self.states * self.actions)
        require_memory(8 * self.horizon * self.states * self.actions, f"horizon {self.horizon}")

        clean = {name: _cleaned(name, array) for name, array in found.items()}
        if features is None or _is_one_hot(clean["features"]):
            if transitions is not None:
                clean.pop("features", None)
            if features is None and self.d != self.states * self.actions:
                raise ValueError(f"psi has d = {self.d}: give the features that it belongs to")
        self.stored = Stored(clean.get("features"), clean.get("transitions"), clean["rewards"])
        self.factors = Factors(clean["psi"], clean["theta"]) if factors is not None else None
        self.initial = _initial(initial, self.states)
        self.notes = tuple(notes)
        if transitions is None:
            _check_product(clean["features"], clean["psi"])

    def __repr__(self) -> str:
        return f"MDP(H={self.horizon}, S={self.states}, A={self.actions}, d={self.d})"

    def _staged(self, array: np.ndarray) -> np.ndarray:
        return np.broadcast_to(array, (self.horizon, *array.shape[1:]))

    @property
    def one_hot(self) -> bool:
        return self.stored.features is None

    @cached_property
    def features(self) -> np.ndarray:
        if self.stored.features is not None:
            return self._staged(self.stored.features)
        require_memory(8 * self.d**2, f"the array of {self.d} one-hot features")
        return self._staged(np.eye(self.d).reshape(1, self.states, self.actions, self.d))

    @cached_property
    def transitions(self) -> np.ndarray:
        if self.stored.transitions is not None:
            return self._staged(self.stored.transitions)
        assert self.stored.features is not None and self.factors is not None
        stages = max(len(self.stored.features), len(self.factors.psi))
        require_memory(8 * stages * self.states**2 * self.actions, f"the transition array of {self}")
        return self._staged(np.maximum(self.stored.features @ self.factors.psi[:, None], 0.0))

    @property
    def rewards(self) -> np.ndarray:
        return self._staged(self.stored.rewards)

    def expect(self, stage: int, values: np.ndarray) -> np.ndarray:
        """E[values[s′] | s, a] at `stage`, of shape (S, A). Stages count from 0."""
        if self.stored.transitions is not None:
            return self.transitions[stage] @ values
        assert self.factors is not None
        return self.features[stage] @ (at_stage(self.factors.psi, stage) @ values)

    def next_state_distribution(self, stage: int, state: int, action: int) -> np.ndarray:
        if self.stored.transitions is not None:
            return self.transitions[stage, state, action]
        assert self.factors is not None
        return np.maximum(self.features[stage, state, action] @ at_stage(self.factors.psi, stage), 0.0)

    @cached_property
    def optimal_q(self) -> np.ndarray:
        """Q*, of shape (H, S, A)."""
        return optimal_q(self)

    @cached_property
    def optimal_value(self) -> float:
        """V*₁, averaged over the initial distribution."""
        return float(self.initial @ self.optimal_q[0].max(axis=1))

    @cached_property
    def certificate(self) -> Certificate:
        return certify(self)


# Each array's axes after the optional stage axis, and how its values are cleaned.
_LAYOUT: dict[str, tuple[str, Callable[[np.ndarray], np.ndarray]]] = {
    "rewards": ("SA", arrays.unit_rewards),
    "transitions": ("SAS", partial(arrays.distributions, "transitions")),
    "features": ("SAd", partial(arrays.finite_copy, "features")),
    "psi": ("dS", partial(arrays.finite_copy, "psi")),
    "theta": ("d", partial(arrays.finite_copy, "theta")),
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
            if sizes.setdefault(axis, size) != size:
                conflict = f"{source[axis]} gives {axis} = {sizes[axis]}"
                raise ValueError(f"{name} has shape {array.shape}, but {conflict}: {wanted}")
            source.setdefault(axis, name)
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
    if array.shape != (states,):
        raise ValueError(f"initial has shape {array.shape}: give one probability a state, shape ({states},)")
    array = arrays.distributions("initial", array)
    array.flags.writeable = False
    return array


def _check_product(features: np.ndarray, psi: np.ndarray) -> None:
    """features·ψ must hold distributions. It is checked a state at a time, and only if signs allow doubt."""
    for stage in range(max(len(features), len(psi))):
        phi, measures = at_stage(features, stage), at_stage(psi, stage)
        wrong = np.abs(phi @ measures.sum(axis=1) - 1) > 1e-9
        if min(phi.min(), measures.min()) < 0:
            wrong |= np.array([(rows @ measures).min(axis=1) < -arrays.EXACT for rows in phi])
        if wrong.any():
            state, action = np.argwhere(wrong)[0]
            raise ValueError(
                f"features[{stage}, {state}, {action}]·psi is no distribution: mend psi, or give transitions"
            )
