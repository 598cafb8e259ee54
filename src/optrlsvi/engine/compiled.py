"""Drives the compiled loop in short bursts, between which Python shows progress and hears Ctrl-C."""

from collections.abc import Callable, Sequence
from typing import cast
from weakref import WeakKeyDictionary

import numpy as np

from optrlsvi.agents.base import RuleAgent
from optrlsvi.engine.cost import compiled_episode_seconds
from optrlsvi.engine.kernel.loop import advance
from optrlsvi.engine.kernel.state import Settings, Total, TraceBuffer, new_state
from optrlsvi.engine.kernel.tables import Tables, build_tables
from optrlsvi.engine.result import Result, Trace
from optrlsvi.mdps import MDP
from optrlsvi.simd.vector import LaneArray, lane_array

BURST_SECONDS = 0.05
LONGEST_BURST = 8192  # episodes; keeps the schedules in the cache
TRACE_BUFFER_ROWS = 2**16

_prepared: WeakKeyDictionary[MDP, tuple[Tables, int]] = WeakKeyDictionary()


def _prepare(mdp: MDP) -> tuple[Tables, int]:
    """An MDP's tables and the length of its bursts, made once."""
    if mdp not in _prepared:
        burst = int(np.clip(BURST_SECONDS / compiled_episode_seconds(mdp), 1, LONGEST_BURST))
        _prepared[mdp] = build_tables(mdp), burst
    return _prepared[mdp]


class Simulation:
    """Up to `LANES` seeds of one agent on one MDP. A trace follows the first of them."""

    def __init__(
        self,
        mdp: MDP,
        agent: RuleAgent,
        seeds: Sequence[np.random.SeedSequence],
        optimism_slack: float = 0.0,
    ) -> None:
        self.mdp, self.agent, self.seeds = mdp, agent, seeds
        self.tables, self.burst = _prepare(mdp)
        self.settings = Settings(int(agent.rule), float(agent.ridge), float(agent.dithering), optimism_slack)
        self.state = new_state(self.tables, self.settings.ridge, seeds)

    def run(self, checkpoints: np.ndarray, trace: bool, tick: Callable[[int], object]) -> list[Result]:
        mdp, episodes, rows = self.mdp, int(checkpoints[-1]), self.tables.gaps.shape[1]
        burst = (
            min(self.burst, max(1, TRACE_BUFFER_ROWS // (mdp.horizon * (rows + mdp.d))))
            if trace
            else self.burst
        )
        shapes = (mdp.horizon + 1,), (mdp.horizon, mdp.states), (mdp.horizon, mdp.d), (mdp.horizon, rows)
        buffer = TraceBuffer(*(lane_array(burst if trace else 0, *shape) for shape in shapes))
        recorder = _TraceRecorder(mdp, self.tables, episodes, self.seeds[0]) if trace else None
        history = lane_array(len(checkpoints), len(Total))
        for first in range(1, episodes + 1, burst):
            numbers = np.arange(first, min(first + burst, episodes + 1), dtype=np.float64)
            sigmas, levels = (
                np.require(part, np.float64, ["C", "W"]) for part in self.agent.exploration(numbers)
            )
            due = checkpoints.searchsorted(first)
            marks, totals = checkpoints[due:], cast(LaneArray, history[due:])
            advance(self.tables, self.state, self.settings, first, sigmas, levels, marks, totals, buffer)
            if recorder:
                recorder.record(buffer, first - 1, len(numbers))
            tick(len(numbers) * len(self.seeds))
        recorded = recorder.trace if recorder else None
        return [_result(checkpoints, history.lanes[..., lane], recorded) for lane in range(len(self.seeds))]


def _result(checkpoints: np.ndarray, history: np.ndarray, trace: Trace | None) -> Result:
    totals = {total.name.lower(): history[:, total].copy() for total in Total}
    if not np.isfinite(history).all():
        raise ValueError("the agent's values overflowed: scale the features down, or raise ridge")
    regret, reward = totals.pop("regret"), totals.pop("reward")
    return Result(checkpoints, regret, reward, totals | {"estimation": regret - totals["pessimism"]}, trace)


class _TraceRecorder:
    """Turns the loop's rows back into states and actions."""

    def __init__(self, mdp: MDP, tables: Tables, episodes: int, seed: np.random.SeedSequence) -> None:
        steps = episodes, mdp.horizon
        self.noise = np.empty((*steps, mdp.d))
        self.trace = Trace(
            states=np.empty((episodes, mdp.horizon + 1), np.int64),
            actions=np.empty(steps, np.int64),
            noise=self.noise,
            q=np.empty((*steps, mdp.states, mdp.actions)),
            policy=np.empty((*steps, mdp.states), np.int64),
        )
        self.first_row = tables.first_row[:-1].astype(np.int64)
        self.merged = np.diff(tables.first_row) < mdp.actions
        self.rows = self.first_row[:, None] + np.arange(mdp.actions) * ~self.merged[:, None]
        self.rng = np.random.default_rng(seed)

    def record(self, buffer: TraceBuffer, start: int, count: int) -> None:
        states, policy, noise, q = (array.lanes[:count, ..., 0] for array in buffer)
        span, trace = slice(start, start + count), self.trace
        trace.states[span], self.noise[span], trace.q[span] = states, noise, q[..., self.rows]
        # Where all actions are alike the loop has no tie to break, and any of them is the one it played.
        any_action = self.rng.integers(self.rows.shape[1], size=policy.shape)
        trace.policy[span] = np.where(self.merged, any_action, policy - self.first_row)
        trace.actions[span] = np.take_along_axis(trace.policy[span], trace.states[span, :-1, None], 2)[..., 0]
