"""What can be read off a run. A config names one of `MEASURES`."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from optrlsvi.analysis.fits import first_reaching, late_rate, rates, ratio, staying_above, value_at
from optrlsvi.engine.result import losses
from optrlsvi.problems.rescaling import RewardMap
from optrlsvi.replication import bounds
from optrlsvi.tables.case import Case

LINEAR_SLOPE = 0.75  # an exponent of T halfway between √T and T
LOCKED_IN_SHARE = 0.05  # of the seeds, at a safe scale
TRAPPED_SHARE = 0.25
TRAPPED_LOSS = 1.5  # times uniform play's; always taking the worse of two actions gives 2
LASTING_LOSS = 0.05  # times uniform play's
# α_L keeps shrinking, so warm-up steps never quite stop. Their share of all steps falls like 1/k.
WARM_UP_SHARE = 0.5
WARM_UP_DONE = 0.95  # of a run's warm-up steps; the last few trickle in long after
REWARDS_WANTED = 10
COUNTER = "counter:"


class Bound(NamedTuple):
    """What the paper allows a measure of warm-up, from d, H and α_L, with hidden factors set to 1."""

    formula: str
    of: Callable[[int, int, float], float]
    in_play: bool  # only the features and stages that hide something add to it


class Measure(NamedTuple):
    """`of` gives a number for each seed, or one for each seed and checkpoint."""

    words: str
    of: Callable[[Case], np.ndarray]
    limits: Callable[[Case], tuple[Any, Any]] = lambda case: (0, math.inf)  # the least and the most possible
    over_seeds: str = "mean"
    is_gain: bool = False  # more of it is better
    needs_one_length: bool = True  # it says little between runs of different lengths
    then: Callable[[np.ndarray, list[Case]], np.ndarray] | None = None  # is applied to its mean's draws
    safe_from: Callable[[np.ndarray, np.ndarray], np.ndarray] | None = None  # reads a scale off its shares
    bound: Bound | None = None
    # How it moves, at each checkpoint, when a seed's total loss does. Rare seeds are then allowed for.
    of_loss: Callable[[Case, np.ndarray], np.ndarray] | None = None


def _per_episode(column: str) -> Callable[[Case], np.ndarray]:
    return lambda case: rates(case.checkpoints, case[column])


def _late(column: str) -> Callable[[Case], np.ndarray]:
    return lambda case: late_rate(case.checkpoints, case[column])


def _a_share(case: Case) -> tuple[float, float]:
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


def _warm_up_length(steps: np.ndarray, cases: list[Case]) -> np.ndarray:
    """The warm-up steps a stage, counted once they are under half of all steps. Until then it is infinite."""
    episodes = cases[0].checkpoints
    return WARM_UP_SHARE * first_reaching(episodes, -steps / (cases[0].H * episodes), -WARM_UP_SHARE)


def _warm_up_regret(case: Case) -> np.ndarray:
    """A seed's regret by the time that it has taken nearly all its warm-up steps."""
    steps, regrets = (np.insert(case[column], 0, 0, axis=1) for column in ("warm_up_steps", "regret"))
    return np.array(
        [
            np.interp(WARM_UP_DONE * own[-1], own, regret) * (own[-1] > 0)
            for own, regret in zip(steps, regrets, strict=True)
        ]
    )


def _share_of_uniform(regret: np.ndarray, cases: list[Case]) -> np.ndarray:
    return ratio(regret, np.mean([case["uniform_regret"][0] for case in cases], axis=0))


def _time(words: str, of: Callable[[Case], np.ndarray]) -> Measure:
    return Measure(words, of, over_seeds="median", needs_one_length=False)


def _share_of_seeds(words: str, of: Callable[[Case], np.ndarray]) -> Measure:
    return Measure(f"share of seeds {words}", of, over_seeds="share", needs_one_length=False)


def total(column: str) -> Measure:
    """A running total of the table of runs, such as an agent's own counter."""
    return Measure(column, lambda case: case[column], lambda case: (-math.inf, math.inf))


REGRET = Measure(
    "regret",
    lambda case: case["regret"],
    lambda case: (0, _an_episodes_regret(case)[1] * case.checkpoints),
    of_loss=lambda case, loss: loss,
)
RECENT_REGRET = Measure(
    "regret per episode",
    _per_episode("regret"),
    _an_episodes_regret,
    of_loss=lambda case, loss: rates(case.checkpoints, loss),
)
LATE_REGRET = Measure(
    "late regret per episode",
    _late("regret"),
    _an_episodes_regret,
    needs_one_length=False,
    of_loss=lambda case, loss: late_rate(case.checkpoints, loss),
)
SCORE = REGRET._replace(words="regret ÷ uniform play's", then=_share_of_uniform)
LOSS = Measure("loss", lambda case: losses(case["regret"], case["reward"], case.H * case.episodes))
REWARD = Measure(
    "reward per episode",
    lambda case: case["own_reward"] / case.checkpoints,
    _an_episodes_reward,
    is_gain=True,
    of_loss=lambda case, loss: (case.unit_low - case.unit_high) * loss / case.checkpoints,
)
RECENT_REWARD = REWARD._replace(
    of=_per_episode("own_reward"),
    of_loss=lambda case, loss: (case.unit_low - case.unit_high) * rates(case.checkpoints, loss),
)
Q_ERROR = Measure("largest |Q − Q*| ÷ (H − t + 1)", lambda case: case["worst_q_error"])
OPTIMISM = Measure(
    "share of optimistic episodes", lambda case: case["optimistic"] / case.checkpoints, _a_share, is_gain=True
)
RECENT_OPTIMISM = OPTIMISM._replace(of=_per_episode("optimistic"))
LATE_OPTIMISM = OPTIMISM._replace(of=_late("optimistic"))
LATE_NEAR_OPTIMISM = OPTIMISM._replace(of=_late("nearly_optimistic"))
RECENT_WARM_UP = Measure(
    "share of steps with ‖φ‖ > α_L", lambda case: _per_episode("warm_up_steps")(case) / case.H, _a_share
)
WARM_UP = Measure(
    "warm-up episodes", lambda case: case["warm_up_steps"], needs_one_length=False, then=_warm_up_length
)
WARM_UP_STEPS = Measure(
    "steps of warm-up",
    lambda case: case["warm_up_steps"],
    needs_one_length=False,
    bound=Bound("Hd/α_L²", bounds.warm_up_steps, in_play=False),
)
WARM_UP_REGRET = Measure(
    "regret in warm-up",
    _warm_up_regret,
    needs_one_length=False,
    bound=Bound("H²d/α_L²", bounds.warm_up_term, in_play=True),
)
EPISODES_TO_LEARN = _time("episodes to learn", _episodes_to_learn)
EPISODES_TO_SOLVE = _time("episodes to solve", _episodes_to_solve)
EPISODES_TO_REWARDS = _time(
    f"episodes to {REWARDS_WANTED} rewards",
    lambda case: first_reaching(case.checkpoints, case["full_rewards"], REWARDS_WANTED),
)
STILL_LOSING = _share_of_seeds("still losing", _is_still_losing)
LOCKED_IN = _share_of_seeds("locked in", _is_locked_in)._replace(
    safe_from=lambda scales, shares: first_reaching(scales, -shares, -LOCKED_IN_SHARE)
)
TRAPPED = _share_of_seeds("trapped", _is_trapped)._replace(
    safe_from=lambda scales, shares: staying_above(scales, -shares, -TRAPPED_SHARE)
)

MEASURES = {
    "regret": REGRET,
    "late_regret": LATE_REGRET,
    "score": SCORE,
    "reward": REWARD,
    "q_error": Q_ERROR,
    "optimism": OPTIMISM,
    "warm_up": WARM_UP,
    "warm_up_steps": WARM_UP_STEPS,
    "warm_up_regret": WARM_UP_REGRET,
    "episodes_to_learn": EPISODES_TO_LEARN,
    "episodes_to_solve": EPISODES_TO_SOLVE,
    "locked_in": LOCKED_IN,
    "trapped": TRAPPED,
}
# These have a value at each checkpoint, as every counter does.
RUNNING = ("regret", "score", "reward", "q_error", "optimism")


def measure_named(name: str) -> Measure:
    """One of `MEASURES`, or for counter:NAME that column's total."""
    return total(name.removeprefix(COUNTER)) if name.startswith(COUNTER) else MEASURES[name]
