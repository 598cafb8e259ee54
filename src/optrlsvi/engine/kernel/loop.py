"""The episode loop: plan backwards, score the policy exactly, then play it."""

from typing import Any, NamedTuple

import numpy as np

from optrlsvi.engine.accounts import Accounts
from optrlsvi.simd.operations import call_if_present, largest_magnitude
from optrlsvi.simd.vector import Array, Lanes


class Burst(NamedTuple):
    """The episodes of one call, and the task's cells that the loop fills or reads."""

    first: int
    schedules: np.ndarray  # (schedules, episodes)
    scheduled: np.ndarray
    dithering: np.ndarray  # (episodes,)
    checkpoints: np.ndarray
    counters: Array
    history: Array  # (checkpoints, the engine's totals and then the agent's)


class TraceBuffer(NamedTuple):
    """The arrays in which the loop records each episode of a burst. They are empty if nothing is traced."""

    states: Array  # (n, H + 1)
    policy: Array  # (n, H, S)
    noise: Array  # (n, H, d)
    q: Array  # (n, H, rows)
    probabilities: Array  # (n, H, rows), with no rows for a greedy agent
    drawn: Array  # (d,): where a ridge block leaves its ξ
    chances: Array  # (rows,): where a stochastic policy is left


def non_negative(index: int) -> int:
    """Return the index unchanged. Masking it lets the compiler drop its tests for negative indices."""
    return index & 0x7FFFFFFF


def copy_into(source: Array, target: Array) -> None:
    for position in range(len(source)):
        target[position] = source[position]


def plan_stage(agent: Any, world: Any, t: int, dithering: float) -> Lanes:
    """Fix stage t's policy, values and losses from the next stage's. Returns max |Q − Q*|/(H − t + 1)."""
    remaining = float(len(world.policy) - t)
    agent.fit(t, world.values)
    return world.plan(agent, t, remaining, dithering) / remaining


def advance(agent: Any, world: Any, accounts: Accounts, trace: TraceBuffer, burst: Burst) -> None:
    """Play one burst of episodes. `world` is a `Listed`, a `Cube` or a `Bandit`."""
    horizon = len(world.policy)
    reached = 0
    for slot in range(burst.schedules.shape[1]):
        episode = burst.first + slot
        for position in range(len(burst.schedules)):
            burst.scheduled[position] = burst.schedules[position, slot]
        call_if_present(world, "begin", slot)
        call_if_present(agent, "begin", episode)

        for s in range(len(world.values)):
            world.values[s] = world.losses[s] = 0.0
        error = 0.0
        for done in range(horizon):
            t = non_negative(horizon - 1 - done)
            error = largest_magnitude(plan_stage(agent, world, t, burst.dithering[slot]), error)
            if len(trace.q):
                copy_into(world.q, trace.q[slot, t])
                copy_into(world.policy[t], trace.policy[slot, t])
                copy_into(trace.drawn, trace.noise[slot, t])
                copy_into(trace.chances, trace.probabilities[slot, t])

        state, shortfall, pessimism, regret = world.start(episode)
        accounts.add_plan(error, shortfall, pessimism, regret, 1.0)
        observed_return = 0.0
        for t in range(horizon):
            reward, paid, successor = world.play(agent, t, state)
            accounts.add_reward(reward, paid, 1.0)
            observed_return = observed_return + reward
            if len(trace.q):
                trace.states[slot, t] = state
                trace.states[slot, t + 1] = successor
            state = successor
        call_if_present(world, "end", observed_return)

        if reached < len(burst.checkpoints) and burst.checkpoints[reached] == episode:
            copy_into(accounts.totals, burst.history[reached])
            for position in range(len(burst.counters)):
                burst.history[reached, len(accounts.totals) + position] = burst.counters[position]
            reached += 1
