"""What a run returns."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from optrlsvi import checks
from optrlsvi.checks.limits import require_memory

CHECKPOINTS_PER_DECADE = 10
MOST_PLAYED = 2**53  # episodes; beyond this, counters stop counting by ones
MOST_LEAPT = 1e24  # beyond this, a mean of so many steps is more precise than a float can hold


@dataclass(frozen=True)
class Trace:
    """A trace records every episode of a run in full. `run(..., trace=True)` gives one as `Result.trace`.

    Attributes:
        states: The states visited, of shape (K, H + 1).
        actions: The actions taken, of shape (K, H).
        noise: The last ξ that a ridge block drew at each stage, of shape (K, H, d). It is None for an agent
            written with a `q_function` or a `learner`, which draws its own.
        q: The agent's Q values, of shape (K, H, S, A).
        policy: The action chosen for every state, of shape (K, H, S). For a stochastic policy these are the
            actions drawn from it.
        probabilities: A stochastic policy's action probabilities, of shape (K, H, S, A). Otherwise None.
        arms: The arms of each round in a bandit, of shape (K, A, d). Otherwise None.
        means: The mean rewards of those arms, of shape (K, A). Otherwise None.
    """

    states: np.ndarray
    actions: np.ndarray
    noise: np.ndarray | None
    q: np.ndarray
    policy: np.ndarray
    probabilities: np.ndarray | None = None
    arms: np.ndarray | None = None
    means: np.ndarray | None = None


@dataclass(frozen=True)
class Result:
    """A result holds one run's totals, from its start up to each of n checkpoint episodes.

    So `regret[-1]` is the regret of the whole run. Below, V̄ is the agent's own value of the first state, V^π
    the true value of the policy that it played, and ‖φ‖² = φᵀΣ⁻¹φ.

    Attributes:
        checkpoints: The episode numbers, in rising order and of shape (n,). The last is K. They are
            floats if K exceeds 2⁵³.
        regret: Σ (V* − V^π), computed from the model, of shape (n,). It is NaN for an environment with no
            known model.
        reward: The sum of the observed rewards, in rescaled units, of shape (n,).
        counters: Further totals by name, each of shape (n,). They are the agent's own, and where the model is
            known these:
            pessimism, estimation   Σ (V* − V̄) and Σ (V̄ − V^π), which add up to the regret
            optimistic              episodes with V̄ ≥ V* in the first state
            nearly_optimistic       the same, allowing `optimism_slack`
            warm_up_steps           steps taken with ‖φ‖ > α_L, and 0 for an agent with no default value
            potential               Σ min(1, ‖φ‖²) over the steps taken, for an agent with a ridge block
            unbounded               episodes in which some |Q − Q*| exceeded H − t + 1
            worst_q_error           the largest |Q − Q*|/(H − t + 1) so far
            full_rewards            steps that paid 1, before any noise
            uniform_regret          uniform play's regret in the very same rounds, if arms are fresh
        trace: The `Trace` of every episode if one was asked for, and otherwise None.
        leap: The accuracy of the run's leaps, or 0 if every episode was played.
    """

    checkpoints: np.ndarray
    regret: np.ndarray
    reward: np.ndarray
    counters: dict[str, np.ndarray] = field(default_factory=dict)
    trace: Trace | None = None
    leap: float = 0.0

    def totals(self) -> dict[str, np.ndarray]:
        """Return `regret`, `reward` and every counter in one dictionary, by name."""
        return {"regret": self.regret, "reward": self.reward, **self.counters}


def checked_leap(leap: Any) -> float:
    """Return a valid accuracy of leaps. It is 0 for a run that plays every episode."""
    return 0.0 if leap is None else checks.number("leap", leap, 0.0, 1.0)


def checked_episodes(episodes: Any, leap: float = 0.0) -> Any:
    """Return a valid number of episodes: an int, or beyond 2⁵³ a float, which NumPy can compute with."""
    episodes = checks.whole_number("episodes", episodes)
    if episodes <= MOST_PLAYED:
        return episodes
    if not leap:
        raise ValueError(
            f"episodes must be at most {MOST_PLAYED:.0e} where each is played, not {episodes:.3g}: "
            "lower it, or give leap, such as 0.03"
        )
    return checks.number("episodes", float(episodes), 1, MOST_LEAPT)


def as_counts(episodes: ArrayLike) -> np.ndarray:
    """Whole numbers of episodes as an array: of integers if they could all be played, and else of floats."""
    counts = np.asarray(episodes, dtype=float)
    return counts.astype(np.int64) if counts.max() <= MOST_PLAYED else counts


def log_spaced(episodes: int, per_decade: int = CHECKPOINTS_PER_DECADE) -> np.ndarray:
    """Episode numbers from 1 to `episodes`, evenly spaced on a log scale counted back from the last."""
    last = float(episodes)
    steps = np.arange(int(np.log10(last) * per_decade) + 1)
    return as_counts(np.unique(np.r_[1, np.rint(last / 10 ** (steps / per_decade)), last]))


def checked_checkpoints(episodes: Any, checkpoints: Any, leap: float = 0.0) -> np.ndarray:
    """The checkpoints of a run. The last is always the number of episodes."""
    episodes = checked_episodes(episodes, leap)
    if checkpoints is None:
        return log_spaced(episodes)
    given = np.ravel(checkpoints)
    if given.dtype == object and all(isinstance(one, int | float) for one in given):  # some exceed 2⁶⁴
        given = given.astype(float)
    if (
        given.dtype.kind not in "iuf"
        or (given != np.floor(given)).any()
        or ((given < 1) | (given > float(episodes))).any()
    ):
        raise ValueError(f"checkpoints must be whole numbers from 1 to episodes = {episodes:.16g}")
    require_memory(1000 * given.size, f"recording {given.size} checkpoints")
    return as_counts(np.unique(np.append(given.astype(float), float(episodes))))


def losses(regret: np.ndarray, reward: np.ndarray, steps: int) -> np.ndarray:
    """Each seed's final regret, or without a model the reward that it missed in these steps."""
    return np.where(np.isnan(regret[:, -1]), steps - reward[:, -1], regret[:, -1])


def idle_loss(uniform_regret: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """What an agent loses by not learning: uniform play's regret, or with no model all that is on offer."""
    return np.maximum(np.where(np.isnan(uniform_regret), steps, uniform_regret), 1e-12)
