"""The episode loop (Algorithm 1), with exact regret and the counters of the proof."""

import numpy as np

from optrlsvi.agents.rules import has_default
from optrlsvi.engine.kernel import acting, planning, regression
from optrlsvi.engine.kernel.state import Settings, State, Total, TraceBuffer
from optrlsvi.engine.kernel.tables import Tables, stage_of
from optrlsvi.simd.jit import entry_point, inlined, unsigned
from optrlsvi.simd.operations import fma, gather, maximum, minimum, splat, where
from optrlsvi.simd.random import fill_normal, uniform
from optrlsvi.simd.vector import LaneArray, Lanes

ROUNDING = 1e-12  # comparisons with a threshold that can be met exactly allow this much


@inlined
def _count(state: State, total: int, happened: Lanes) -> None:
    state.totals[total] += where(happened, 1.0, 0.0)


@inlined
def _plan(
    tables: Tables,
    state: State,
    settings: Settings,
    episode: int,
    sigma: float,
    level: float,
    trace: TraceBuffer,
    slot: int,
) -> None:
    """The backward pass, which also evaluates the policy that it builds."""
    horizon = len(tables.gaps)
    for s in range(len(state.values)):
        state.values[s] = state.losses[s] = splat(0.0)
    error = splat(0.0)
    for done in range(horizon):
        stage = unsigned(horizon - 1 - done)
        if sigma > 0:
            fill_normal(state.noise_stream, state.normals)
        if tables.one_hot:
            regression.regress_one_hot(tables, state, stage, sigma)
        else:
            regression.regress(tables, state, settings, stage, episode, sigma)
        planning.expect_losses(tables, state, stage)
        error = maximum(planning.choose_actions(tables, state, settings, stage, level), error)
        if len(trace.q):
            regression.report_noise(tables, state, stage, sigma, trace.noise[slot, stage])
            for row in range(len(state.q)):
                trace.q[slot, stage, row] = state.q[row]
            for s in range(len(state.values)):
                trace.policy[slot, stage, s] = state.policy[stage, s]
    _count(state, Total.UNBOUNDED.value, error > 1.0 + ROUNDING)
    state.totals[Total.WORST_Q_ERROR.value] = maximum(error, state.totals[Total.WORST_Q_ERROR.value])


@inlined
def _start(tables: Tables, state: State, settings: Settings) -> Lanes:
    """Score the planned policy, and draw the first state."""
    drawn, below = uniform(state.world_stream), 0.0
    regret = pessimism = first_state = shortfall_there = splat(0.0)
    for position in range(len(tables.starts)):
        s, probability = tables.starts[position], tables.start_probabilities[position]
        shortfall = tables.start_values[position] - state.values[s]
        regret, pessimism = fma(probability, state.losses[s], regret), fma(probability, shortfall, pessimism)
        first_state = where(drawn >= below, s, first_state)
        shortfall_there = where(drawn >= below, shortfall, shortfall_there)
        below += probability
    state.totals[Total.REGRET.value] += maximum(regret, 0.0)  # signed factors can round to −1e-17
    state.totals[Total.PESSIMISM.value] += pessimism
    _count(state, Total.OPTIMISTIC.value, shortfall_there <= ROUNDING)
    _count(state, Total.NEARLY_OPTIMISTIC.value, shortfall_there <= settings.optimism_slack + ROUNDING)
    return first_state


@inlined
def _step(
    tables: Tables, state: State, settings: Settings, stage: int, level: float, current: Lanes
) -> Lanes:
    row = gather(state.policy[stage], current, 0)
    reward = gather(tables.rewards[stage_of(tables.rewards, stage)], row, 0)
    acting.load_features(tables, state, stage, row)
    successor, slot = acting.draw_successor(tables, state, stage, row)
    if tables.one_hot:
        leverage = acting.learn_one_hot(state, settings, stage, row, slot)
    else:
        leverage = acting.learn(state, settings, stage, reward, successor)
    state.totals[Total.REWARD.value] += reward
    state.totals[Total.POTENTIAL.value] += minimum(leverage, 1.0)
    _count(state, Total.FULL_REWARDS.value, reward >= 1.0 - ROUNDING)
    if has_default(settings.rule):
        _count(state, Total.WARM_UP_STEPS.value, leverage * level > 1.0)
    return successor


@entry_point
def advance(
    tables: Tables,
    state: State,
    settings: Settings,
    first_episode: int,
    sigmas: np.ndarray,
    levels: np.ndarray,
    checkpoints: np.ndarray,
    history: LaneArray,
    trace: TraceBuffer,
) -> None:
    """Play one episode for each entry of `sigmas`, and copy the totals into `history` at each checkpoint."""
    reached = 0
    for slot in range(len(sigmas)):
        episode = first_episode + slot
        _plan(tables, state, settings, episode, sigmas[slot], levels[slot], trace, slot)
        current = _start(tables, state, settings)
        for stage in range(len(tables.gaps)):
            if len(trace.states):
                trace.states[slot, stage] = current
            current = _step(tables, state, settings, unsigned(stage), levels[slot], current)
        if len(trace.states):
            trace.states[slot, len(tables.gaps)] = current
        if reached < len(checkpoints) and checkpoints[reached] == episode:
            for total in range(len(state.totals)):
                history[reached, total] = state.totals[total]
            reached += 1
