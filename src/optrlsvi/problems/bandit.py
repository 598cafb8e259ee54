"""The bandit: the case H = 1, where each round may offer new arms, with any means."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from optrlsvi import checks
from optrlsvi.checks.limits import require_memory
from optrlsvi.problems import arrays
from optrlsvi.problems.certificate import Certificate
from optrlsvi.problems.noise import BERNOULLI, RewardNoise, checked_noise
from optrlsvi.problems.problem import Measure, Place, World
from optrlsvi.problems.process import Process, Stored
from optrlsvi.problems.rescaling import RewardMap
from optrlsvi.problems.seeds import child_of, seed_sequence

PROBED_ROUNDS = 8
NUMBERS_AT_ONCE = 2**16


def require_arguments(name: str, function: Any, arguments: list[str]) -> None:
    """Refuse anything but a function that can be called with these arguments."""
    try:
        inspect.signature(function).bind(*arguments)
    except ValueError:
        return  # some built-in functions state no signature
    except TypeError:
        count = ("one argument", "two arguments")[len(arguments) - 1]
        raise ValueError(f"{name} must be a function of {count}: {', and '.join(arguments)}") from None


def by_label(numbers: Any, labels: Any) -> Any:
    """A series that has the very `labels` of a data frame's axis is put in their order, as pandas would."""
    own = list(numbers.keys()) if hasattr(numbers, "loc") else []
    are_the_same = own and hasattr(labels, "tolist") and len(set(own)) == len(own) and set(own) == set(labels)
    return numbers.loc[labels] if are_the_same else numbers


def of_shape(name: str, given: Any, shape: tuple[int, ...] | None, k: int) -> np.ndarray:
    """Return the arms or the means of round `k` as an array, which must have this `shape` if there is one."""
    if type(given) is not np.ndarray or given.dtype != np.float64 or not given.size:
        given = arrays.as_numbers(f"the bandit's round {k}: {name}", given)
    if shape and given.shape != shape:
        raise ValueError(
            f"the bandit's round {k}: {name} must always have the shape {shape}, not {given.shape}"
        )
    return given


class Bandit:
    """A bandit offers A arms in each round. Agents see each arm's d features, and its mean may be anything.

    A round is an episode with H = 1. Every mean must lie in [−1, 1]. Rewards are neither shifted nor
    rescaled, and regret is charged against each round's own best arm. The bandit follows the `Problem`
    protocol, and has no certificate.

    Args:
        rounds: A function `rounds(rng, k)` that returns the arms of round k, of shape (A, d), and their mean
            rewards, of shape (A,). A run calls it for k = 1, 2, ... in turn. It may draw only from the NumPy
            generator `rng`, and whatever it remembers must start afresh at k = 1.
        reward_noise: The noise on the rewards that agents observe: a Gaussian's standard deviation,
            "bernoulli", or None for none. "bernoulli" needs means of at least 0.
    """

    form = "bandit"
    measure: Measure = "regret"
    units = RewardMap()
    horizon = 1
    states = 1
    one_hot = False
    is_fresh = True
    lowest_reward = -1.0
    notes: tuple[str, ...] = ()
    _means_from = "the means"  # what its maker would scale down
    _memory = "at k = 1 make anew all that it remembers"

    def __init__(
        self,
        rounds: Callable[[np.random.Generator, int], tuple[ArrayLike, ArrayLike]],
        reward_noise: RewardNoise = None,
    ) -> None:
        require_arguments("rounds", rounds, ["the NumPy generator to draw from", "the round's number k"])
        self.rounds = rounds
        self.reward_noise = checked_noise(reward_noise)
        arms, means = self._round(np.random.default_rng(0), 1)
        first = of_shape("arms", arms, None, 1)
        if (shape := of_shape("means", means, None, 1).shape) != first.shape[:1] or first.ndim != 2:
            raise ValueError(
                f"rounds gives arms of shape {first.shape} and means of shape {shape}: give them the axes "
                "(A, d) and (A,)"
            )
        self.actions, self.d = first.shape
        self._take_probe()

    def __repr__(self) -> str:
        return f"Bandit(A={self.actions} arms, d={self.d})"

    def _round(self, rng: np.random.Generator, k: int) -> tuple[ArrayLike, ArrayLike]:
        try:
            pair = self.rounds(rng, k)
        except Exception as error:
            hint = ". If its data end there, lower episodes: k counts from 1" * isinstance(error, LookupError)
            error.add_note(f"in the bandit's round {k}{hint}")
            raise
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise ValueError(
                f"the bandit's round {k}: rounds must return two things, the arms and their means"
            )
        arms, means = pair
        return arms, means if type(means) is np.ndarray else by_label(means, getattr(arms, "index", None))

    def _fill(self, arms: np.ndarray, means: np.ndarray, rng: np.random.Generator, first: int) -> None:
        """Each round is copied at once, as the function may refill its arrays."""
        arms_shape = arms.shape[1:]
        means_shape = means.shape[1:]
        for place, k in enumerate(range(first, first + len(arms))):
            offered, paid = self._round(rng, k)
            arms[place] = of_shape("arms", offered, arms_shape, k)
            means[place] = of_shape("means", paid, means_shape, k)

    def draw_into(self, arms: np.ndarray, means: np.ndarray, rng: np.random.Generator, first: int) -> None:
        """Draw some rounds into existing arrays, and refuse any that breaks a rule.

        Args:
            arms: The array for their arms, of shape (rounds, A, d).
            means: The array for their mean rewards, of shape (rounds, A).
            rng: The generator from which they are drawn.
            first: The number of the first of them.
        """
        self._fill(arms, means, rng, first)
        least = 0.0 if self.reward_noise == BERNOULLI else -1.0
        are_in_range = least - arrays.ROUNDING <= means.min() <= means.max() <= 1 + arrays.ROUNDING
        if not (are_in_range and np.isfinite(arms).all()):
            for k, one in enumerate(zip(arms, means, strict=True), first):
                self._require_valid(*one, f"the bandit's round {k}: " * self.is_fresh)

    def _require_valid(self, arms: np.ndarray, means: np.ndarray, where: str) -> None:
        arrays.finite_copy(f"{where}arms", arms)  # it names the entry
        arrays.finite_copy(f"{where}means", means)
        if abs(means[arm := np.abs(means).argmax()]) > 1 + arrays.ROUNDING:
            raise ValueError(
                f"{where}arm {arm} has a mean reward of {means[arm]:.6g}, outside [−1, 1]: divide "
                f"{self._means_from} and reward_noise by one number, which divides regret by it too"
            )
        if self.reward_noise == BERNOULLI and means.min() < -arrays.ROUNDING:
            raise ValueError(
                f"{where}arm {means.argmin()} has a mean reward of {means.min():.6g}, so reward_noise cannot "
                "be bernoulli: give a number"
            )

    def _take_probe(self) -> np.ndarray:
        """Keep some draws of round 1, the only one that every bandit has, and return their means."""
        rng = np.random.default_rng(0)
        self._probe = [Rounds(self, rng).draw(1) for _ in range(PROBED_ROUNDS if self.is_fresh else 1)]
        self.require_the_same_again()
        return np.array([means for _, means in self._probe])

    def require_the_same_again(self, rounds: int = 1) -> None:
        """Raise a ValueError unless a seed gives the same first `rounds` each time, and so one run."""
        rng = np.random.default_rng(0)
        pairs = []
        for known in self._probe:
            Rounds(self, np.random.default_rng(1)).draw(1)  # which puts a count of calls out of step
            pairs.append((Rounds(self, rng).draw(1), known))
        count = min(rounds, PROBED_ROUNDS)
        once, again = (Rounds(self, np.random.default_rng(0)).draw(count) for _ in range(2))
        if not all(all(map(np.array_equal, *pair)) for pair in [*pairs, (once, again)]):
            raise ValueError(
                "the bandit's function gives two results for one seed: let it draw only from the generator "
                f"that it is given, and {self._memory}"
            )

    @property
    def optimal_value(self) -> float:
        """NaN, as each round has a best mean of its own."""
        return float("nan")

    @property
    def certificate(self) -> Certificate | None:
        """None, as nothing is known of rounds that are yet to come."""
        return None

    @property
    def l_phi(self) -> float:
        """The largest ‖x‖ in a few draws of round 1. It tells a tuning the scale of the ridge."""
        return float(np.linalg.norm(self.contents()["arms"], axis=-1).max())

    def uniform_regret(self, episodes: np.ndarray) -> np.ndarray:
        """Return uniformly random play's exact total regret after each count in `episodes`.

        It is that in the rounds of seed 0. Each run counts its own, in `Result.counters`.
        """
        counts = np.vectorize(checks.whole_number)("episodes", episodes, 0)
        last = int(counts.max())
        require_memory(16 * last, f"uniform play's regret in {last:,} rounds")
        stream = Rounds.of_run(self, child_of(seed_sequence(0), 0))
        size = max(1, NUMBERS_AT_ONCE // (self.actions * self.d))
        totals = [stream.draw_into(*stream.room(min(size, last - done))) for done in range(0, last, size)]
        return np.concatenate([[0.0], *totals])[counts]

    def remembered_states(self, episodes: int) -> int:
        """Return 1: a learner has one state to keep, whatever the number of `episodes`."""
        return 1

    def contents(self) -> dict[str, Any]:
        """Return the values that identify this bandit, which is represented by a few draws of round 1."""
        arms, means = map(np.concatenate, zip(*self._probe, strict=True))
        return {"arms": arms, "means": means, "reward_noise": str(self.reward_noise)}

    def world(self, rng: np.random.Generator) -> "BanditWorld":
        """Return a simulator for one run, whose rounds depend only on the seed of `rng`."""
        return BanditWorld(self, rng.bit_generator.seed_seq)


class Rounds:
    """A bandit's rounds in order, from round 1, as one generator draws them."""

    def __init__(self, bandit: Bandit, rng: np.random.Generator) -> None:
        self._bandit = bandit
        self._rng = rng
        self._drawn = 0
        self.uniform_regret = 0.0  # in those drawn so far

    @classmethod
    def of_run(cls, bandit: Bandit, seed: Any) -> "Rounds":
        """Those from the first child of this seed, so that all agents meet the same, in either engine."""
        return cls(bandit, np.random.default_rng(child_of(seed, 0)))

    def room(self, count: int) -> tuple[np.ndarray, np.ndarray]:
        """Return arrays for the arms and the means of `count` rounds."""
        shape = count, self._bandit.actions
        return np.zeros((*shape, self._bandit.d)), np.zeros(shape)

    def draw_into(self, arms: np.ndarray, means: np.ndarray) -> np.ndarray:
        """Fill both arrays with the next rounds. Returns uniform play's total regret after each."""
        self._bandit.draw_into(arms, means, self._rng, self._drawn + 1)
        self._drawn += len(arms)
        gaps = (means.max(axis=1, keepdims=True) - means).mean(axis=1)
        gaps[0] += self.uniform_regret  # one long sum, however the rounds are grouped
        totals = gaps.cumsum()
        self.uniform_regret = float(totals[-1])
        return totals

    def draw(self, count: int) -> tuple[np.ndarray, np.ndarray]:
        """Return the arms and the means of the next `count` rounds."""
        arms, means = self.room(count)
        self.draw_into(arms, means)
        return arms, means


class Round(Process):
    """One round, as an MDP with one state and one stage."""

    horizon = 1
    states = 1
    factors = None
    outcomes = None
    initial = np.ones(1)
    starts = np.zeros(0)

    def __init__(self, arms: np.ndarray, means: np.ndarray) -> None:
        self.actions, self.d = arms.shape
        self.optimal_q = means[None, None]
        self.stored = Stored(arms[None, None], np.ones((1, 1, self.actions, 1)), self.optimal_q)


class BanditWorld(World):
    """A bandit's simulator for one run. Its `model` is the present round."""

    is_model = True
    known_rewards: Callable[[int, np.ndarray], np.ndarray] | None = None

    def __init__(self, bandit: Bandit, seed: Any) -> None:
        self._is_fresh = bandit.is_fresh
        self._rounds = Rounds.of_run(bandit, seed)
        self.model: Any = None

    def reset(self, episode: int) -> Place:
        (arms,), (means,) = self._rounds.draw(1)
        self.uniform_regret = self._rounds.uniform_regret if self._is_fresh else None
        self.model = Round(arms, means)
        return Place(self.model.features[0, 0], 0)

    def step(self, stage: int, place: Place, action: int) -> tuple[float, Place]:
        return float(self.model.rewards[0, 0, action]), Place(None, 0)
