"""Drive the episode loop in short bursts, between which Python shows progress and hears Ctrl-C."""

import itertools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from optrlsvi.agents.base import Agent
from optrlsvi.blocks.policies import is_stochastic
from optrlsvi.blocks.task import MOST_NAMES
from optrlsvi.engine import accounts
from optrlsvi.engine.cost import burst_length
from optrlsvi.engine.diagnosis import place_of
from optrlsvi.engine.forms.form import SeedGroup
from optrlsvi.engine.kernel.loop import Burst, TraceBuffer, advance
from optrlsvi.engine.kernel.world import Noise
from optrlsvi.engine.result import Result, Trace
from optrlsvi.engine.setup import set_up
from optrlsvi.engine.tracing import TraceRecorder
from optrlsvi.engine.watch import Watched
from optrlsvi.problems.noise import BERNOULLI
from optrlsvi.problems.seeds import child_of
from optrlsvi.simd.cache import compiled
from optrlsvi.simd.random import new_streams
from optrlsvi.simd.vector import LANES, by_lane

TRACE_BUFFER_ROWS = 2**16


class Simulation:
    """A simulation plays up to `width` seeds of one agent on a listed MDP, a cube or a bandit.

    A trace follows the first seed. Unless the simulation is `compiled`, the loop runs as Python, and the
    agent is watched for mistakes.
    """

    leaping = False

    def __init__(
        self,
        mdp: Any,
        agent: Agent,
        seeds: Sequence[np.random.SeedSequence],
        optimism_slack: float = 0.0,
        width: int = LANES,
        trace: bool = False,
        compiled: bool = True,
    ) -> None:
        self.mdp = mdp
        self.agent = agent
        self.seeds = seeds
        self.optimism_slack = optimism_slack
        self.is_compiled = compiled
        own, *streams = ([child_of(seed, number) for seed in seeds] for number in range(4))
        choices, steps, rewards = (new_streams(one, width) for one in streams)
        bernoulli = mdp.reward_noise == BERNOULLI
        noise = Noise(bernoulli, 0.0 if bernoulli else float(mdp.reward_noise or 0), rewards)
        group = SeedGroup(width, compiled, trace, self.leaping, own, choices, steps, noise)
        self.task, self.world, self.fresh_arms, self.state, self.crowd, self.gain = set_up(mdp, agent, group)

        self.burst = burst_length(mdp, agent)
        if trace:
            self.burst = max(1, TRACE_BUFFER_ROWS // (mdp.horizon * (len(self.world.q) + self.task.d)))
        if self.fresh_arms:
            self.burst = min(self.burst, len(self.fresh_arms.best))
        self.buffer = self._trace_buffer(self.burst if trace else 0)
        rounding = accounts.rounding(mdp.horizon, self.leaping)
        self.books = accounts.Accounts(self.task.zeros(len(accounts.NAMES)), float(optimism_slack), rounding)
        self.uniform_regret: list[float] = []  # at each checkpoint, if arms are fresh
        self.driven: Any = self.state if compiled else Watched(self.state, self.task)
        self.advance: Callable[..., Any] = np.errstate(all="ignore")(advance)  # as compiled code does

    def _trace_buffer(self, episodes: int) -> TraceBuffer:
        zeros = self.task.zeros
        horizon = self.mdp.horizon
        chances = self.world.chooser.weights if is_stochastic(self.state) else zeros(0)
        return TraceBuffer(
            states=zeros(episodes, horizon + 1),
            policy=zeros(episodes, *self.world.policy.shape),
            noise=zeros(episodes, horizon, self.task.d),
            q=zeros(episodes, horizon, len(self.world.q)),
            probabilities=zeros(episodes, horizon, len(chances)),
            drawn=getattr(self.task.random, "traced", zeros(0)),  # NumPy's generator keeps none
            chances=chances,
        )

    def _burst(self, first: int, count: int, checkpoints: np.ndarray, history: Any) -> Burst:
        task = self.task
        numbers = np.arange(first, first + count, dtype=np.float64)
        dithering = self.agent.dithering_in(numbers)
        return Burst(
            first, task.schedules_at(numbers), task.scheduled, dithering, checkpoints, task.counters, history
        )

    def _unrecorded(self, episodes: int, first: int = 1) -> Burst:
        return self._burst(first, episodes, np.zeros(0, np.int64), self.task.zeros(1, 1))

    def _arguments(self, burst: Any) -> tuple[Any, ...]:
        return self.driven, self.world, self.books, self.buffer, burst

    def _play(self, burst: Any) -> Any:
        try:
            return self.advance(*self._arguments(burst))
        except IndexError:
            if not self.is_compiled:
                raise  # Python's own traceback has the line
            raise ValueError(
                f"{place_of(type(self.agent), 'start')}: {type(self.agent).__name__} uses an index past the "
                "end of an array: set `compiled = False` in its class to see the line"
            ) from None

    def _require_valid_weights(self, episode: int) -> None:
        if is_stochastic(self.state) and by_lane(self.world.chooser.mistakes).any():
            raise ValueError(
                f"{place_of(type(self.state), 'fill_policy')}: by episode {episode}, some "
                "weight was negative, infinite, NaN or unwritten, or all of a state's were 0. task.softmax() "
                "gives valid ones, and `compiled = False` in the agent's class shows the row"
            )

    def compile(self, allocates: bool) -> None:
        self.advance = compiled(advance, self._arguments(self._unrecorded(1)), allocates)

    def fits(self, seeds: Sequence[np.random.SeedSequence]) -> bool:
        """Whether this simulation's machine code is also the best for these seeds."""
        return self.is_compiled and (len(seeds) > 1 or self.task.width == 1)

    def again(self, seeds: Sequence[np.random.SeedSequence]) -> "Simulation":
        """Return a simulation of as many of these seeds as fit, which reuses this one's machine code.

        Finding that code anew takes longer than a short run.
        """
        width = self.task.width
        other = Simulation(self.mdp, self.agent, seeds[:width], self.optimism_slack, width)
        other.advance = self.advance
        return other

    def play(self, episodes: int, first: int = 1) -> TraceBuffer:
        """Play at most a burst of episodes, and return what every lane of a traced simulation did in them."""
        if self.fresh_arms:
            self.fresh_arms.refill(episodes)
        self._play(self._unrecorded(episodes, first))
        return TraceBuffer._make(by_lane(array)[:episodes] for array in self.buffer)

    def run(
        self,
        checkpoints: np.ndarray,
        tick: Callable[[int], object],
        before_last: Callable[[], object] | None = None,
    ) -> list[Result]:
        """Play all episodes, and return a result for each seed.

        `before_last` is called when only the last episode is left to play, and its arms are drawn.
        """
        episodes = int(checkpoints[-1])
        recorder = None
        if len(self.buffer.q):
            recorder = TraceRecorder(self.task, is_stochastic(self.state), episodes, self.seeds[0])
        history = self.task.zeros(len(checkpoints), len(accounts.NAMES) + MOST_NAMES)
        firsts = itertools.chain(range(1, episodes, self.burst), (episodes, episodes + 1))
        for first, end in itertools.pairwise(firsts):
            due = checkpoints.searchsorted(first)
            count = end - first
            if self.fresh_arms:
                reached = checkpoints[due : checkpoints.searchsorted(end)]
                self.uniform_regret.extend(self.fresh_arms.refill(count)[reached - first])
            if before_last and first == episodes:
                before_last()
            self._play(self._burst(first, count, checkpoints[due:], history[due:]))
            self._require_valid_weights(end - 1)
            if recorder:
                recorder.record(self.buffer, first - 1, count)
            tick(count * len(self.seeds))
        recorded = recorder.trace if recorder else None
        return [
            self._result(checkpoints, by_lane(history)[..., lane], recorded)
            for lane in range(len(self.seeds))
        ]

    def _require_finite(self, totals: np.ndarray) -> None:
        if not np.isfinite(totals).all():
            raise ValueError(
                f"{place_of(type(self.state), 'fill_q')}: some Q was infinite "
                "or NaN. Look for a division by 0 "
                "or a root of a negative number, and use a large finite number in place of ∞. If the values "
                "overflowed, scale the features down or raise ridge"
            )

    def _result(self, checkpoints: np.ndarray, history: np.ndarray, trace: Trace | None) -> Result:
        totals, own = np.split(history, [len(accounts.NAMES)], axis=1)
        self._require_finite(totals)
        warms_up = self.agent.warm_up_cutoff() is not None
        found = accounts.named(totals, own, self.task.counter_names, warms_up, self.uniform_regret)
        return Result(checkpoints, found.pop("regret"), found.pop("reward"), found, trace)
