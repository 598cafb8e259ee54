"""What can be read off a run. A config names one of `MEASURES`."""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from optrlsvi.analysis.fits import first_reaching, late_rate, rates, ratio, staying_above, value_at
from optrlsvi.engine.result import losses
from optrlsvi.problems.rescaling import RewardMap
from optrlsvi.runs.case import Case

LINEAR_SLOPE = 0.75  # an exponent of T halfway between √T and T
LOCKED_IN_SHARE = 0.05  # of the seeds, at a safe scale
TRAPPED_SHARE = 0.25
TRAPPED_LOSS = 1.5  # times uniform play's; always taking the worse of two actions gives 2
LASTING_LOSS = 0.05  # times uniform play's
REWARDS_WANTED = 10
COUNTER = "counter:"


class Measure(NamedTuple):
    """A measure is something that can be read off runs. Only the first three fields must be given.

    Attributes:
        name: Its name in a config, and its `y_name` in the table of curves.
        words: What it is, in lower case, to follow "mean" on an axis.
        of: From a case to its values, of shape (seeds,) or (seeds, checkpoints).
        limits: From a case to the least and the most that is possible, which intervals keep to.
        over_seeds: How seeds are reduced by default: "mean", "median", or "share" for truth values.
        better: "lower" or "higher", or "" if neither is.
        needs_one_length: Whether it says little between runs of different lengths.
        then: From the draws of its mean, and the cases, to the draws that are shown.
        safe_from: From exploration scales and its shares at them, to the smallest safe scale.
        beside: From one of its lines in a sweep and that line's panel, to further findings, such as a bound.
        of_loss: How it moves, at each checkpoint, when a seed's total loss does. Intervals then allow for
            rare seeds.
    """

    name: str
    words: str
    of: Callable[[Case], np.ndarray]
    limits: Callable[[Case], tuple[Any, Any]] = lambda case: (0, math.inf)
    over_seeds: str = "mean"
    better: str = "lower"
    needs_one_length: bool = True
    then: Callable[[np.ndarray, list[Case]], np.ndarray] | None = None
    safe_from: Callable[[np.ndarray, np.ndarray], np.ndarray] | None = None
    beside: Callable[[Any, Any], Iterator[Any]] | None = None
    of_loss: Callable[[Case, np.ndarray], np.ndarray] | None = None

    @property
    def is_gain(self) -> bool:
        """Whether more of it is better."""
        return self.better == "higher"


def per_episode(column: str) -> Callable[[Case], np.ndarray]:
    """Read this running total's growth per episode, between checkpoints."""
    return lambda case: rates(case.checkpoints, case[column])


def _late(column: str) -> Callable[[Case], np.ndarray]:
    return lambda case: late_rate(case.checkpoints, case[column])


def a_share(case: Case) -> tuple[float, float]:
    """The `limits` of a measure that is a share."""
    return 0, 1


def _an_episodes_regret(case: Case) -> tuple[float, float]:
    return 0, case.H * (1 - case.lowest_reward)


def _an_episodes_reward(case: Case) -> tuple[float, float]:
    units = RewardMap(case.unit_low, case.unit_high)
    return units.original(case.H * case.lowest_reward, case.H), units.original(case.H, case.H)


def _episodes_to_learn(case: Case) -> np.ndarray:
    """The episode from which a seed loses under half of what uniform play does, or else infinity."""
    margin = rates(case.checkpoints, case["uniform_regret"] / 2 - case["regret"])
    return staying_above(case.checkpoints, margin, 0)


def _episodes_to_solve(case: Case) -> np.ndarray:
    """bsuite's rule for the deep sea: the episode by which over a tenth of all have reached the goal."""
    return first_reaching(case.checkpoints, case["full_rewards"] / case.checkpoints, np.nextafter(0.1, 1))


def _is_locked_in(case: Case) -> np.ndarray:
    """Whether in the run's second half a seed's exponent of T is nearer to 1 than to ½, and V̄ is below V*.

    One that is still exploring may lose as fast, but it overrates what it tries.
    """
    half_way = value_at(case.checkpoints, case["regret"], case.episodes / 2)
    is_linear = case["regret"][:, -1] > 2**LINEAR_SLOPE * half_way
    return is_linear & (late_rate(case.checkpoints, case["pessimism"]) > 0)


def _is_trapped(case: Case) -> np.ndarray:
    return rates(case.checkpoints, case["regret"] - TRAPPED_LOSS * case["uniform_regret"])[:, -1] > 0


def _is_still_losing(case: Case) -> np.ndarray:
    return late_rate(case.checkpoints, case["regret"] - LASTING_LOSS * case["uniform_regret"]) > 0


def uniform_regret_of(cases: list[Case]) -> np.ndarray:
    """Uniform play's mean regret at each checkpoint, in the very episodes that these cases' seeds met."""
    each = [case["uniform_regret"] for case in cases]
    # Taken from the first seed's, the mean stays exact where all seeds share one.
    return np.mean([own[0] + (own - own[0]).mean(axis=0) for own in each], axis=0)


def _share_of_uniform(regret: np.ndarray, cases: list[Case]) -> np.ndarray:
    return ratio(regret, uniform_regret_of(cases))


def _time(name: str, words: str, of: Callable[[Case], np.ndarray]) -> Measure:
    return Measure(name, words, of, over_seeds="median", needs_one_length=False)


def _share_of_seeds(name: str, of: Callable[[Case], np.ndarray]) -> Measure:
    return Measure(
        name, f"share of seeds {name.replace('_', ' ')}", of, over_seeds="share", needs_one_length=False
    )


def total(column: str) -> Measure:
    """A running total of the table of runs, such as an agent's own counter."""
    return Measure(
        f"{COUNTER}{column}", column, lambda case: case[column], lambda case: (-math.inf, math.inf), better=""
    )


REGRET = Measure(
    "regret",
    "regret",
    lambda case: case["regret"],
    lambda case: (0, _an_episodes_regret(case)[1] * case.checkpoints),
    of_loss=lambda case, loss: loss,
)
RECENT_REGRET = Measure(
    "recent_regret",
    "regret per episode",
    per_episode("regret"),
    _an_episodes_regret,
    of_loss=lambda case, loss: rates(case.checkpoints, loss),
)
LATE_REGRET = Measure(
    "late_regret",
    "late regret per episode",
    _late("regret"),
    _an_episodes_regret,
    needs_one_length=False,
    of_loss=lambda case, loss: late_rate(case.checkpoints, loss),
)
SCORE = REGRET._replace(name="score", words="regret ÷ uniform play's", then=_share_of_uniform)
AVERAGE_REGRET = Measure(
    "average_regret",
    "regret ÷ K",
    lambda case: case["regret"] / case.checkpoints,
    _an_episodes_regret,
    of_loss=lambda case, loss: loss / case.checkpoints,
)
LOSS = Measure("loss", "loss", lambda case: losses(case["regret"], case["reward"], case.H * case.episodes))
REWARD = Measure(
    "reward",
    "reward per episode",
    lambda case: case["own_reward"] / case.checkpoints,
    _an_episodes_reward,
    better="higher",
    of_loss=lambda case, loss: (case.unit_low - case.unit_high) * loss / case.checkpoints,
)
TOTAL_REWARD = Measure(
    "total_reward",
    "cumulative reward",
    lambda case: case["own_reward"],
    lambda case: tuple(limit * case.checkpoints for limit in _an_episodes_reward(case)),
    better="higher",
    of_loss=lambda case, loss: (case.unit_low - case.unit_high) * loss,
)
RECENT_REWARD = REWARD._replace(
    of=per_episode("own_reward"),
    of_loss=lambda case, loss: (case.unit_low - case.unit_high) * rates(case.checkpoints, loss),
)
Q_ERROR = Measure("q_error", "largest |Q − Q*| ÷ (H − t + 1)", lambda case: case["worst_q_error"])
OPTIMISM = Measure(
    "optimism",
    "share of optimistic episodes",
    lambda case: case["optimistic"] / case.checkpoints,
    a_share,
    better="higher",
)
RECENT_OPTIMISM = OPTIMISM._replace(of=per_episode("optimistic"))
LATE_OPTIMISM = OPTIMISM._replace(of=_late("optimistic"))
LATE_NEAR_OPTIMISM = OPTIMISM._replace(of=_late("nearly_optimistic"))
EPISODES_TO_LEARN = _time("episodes_to_learn", "episodes to learn", _episodes_to_learn)
EPISODES_TO_SOLVE = _time("episodes_to_solve", "episodes to solve", _episodes_to_solve)
EPISODES_TO_REWARDS = _time(
    "episodes_to_rewards",
    f"episodes to {REWARDS_WANTED} rewards",
    lambda case: first_reaching(case.checkpoints, case["full_rewards"], REWARDS_WANTED),
)
STILL_LOSING = _share_of_seeds("still_losing", _is_still_losing)
LOCKED_IN = _share_of_seeds("locked_in", _is_locked_in)._replace(
    safe_from=lambda scales, shares: first_reaching(scales, -shares, -LOCKED_IN_SHARE)
)
TRAPPED = _share_of_seeds("trapped", _is_trapped)._replace(
    safe_from=lambda scales, shares: staying_above(scales, -shares, -TRAPPED_SHARE)
)

# Those that a config may name. A module of the replication may add its own.
MEASURES = {
    measure.name: measure
    for measure in (
        REGRET,
        AVERAGE_REGRET,
        LATE_REGRET,
        SCORE,
        REWARD,
        TOTAL_REWARD,
        Q_ERROR,
        OPTIMISM,
        EPISODES_TO_LEARN,
        EPISODES_TO_SOLVE,
        LOCKED_IN,
        TRAPPED,
    )
}
# These have a value at each checkpoint, as every counter does.
RUNNING = ("regret", "average_regret", "score", "reward", "total_reward", "q_error", "optimism")
REWARDS = ("reward", "total_reward")  # these need no model
