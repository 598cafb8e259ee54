"""One step in the true MDP, and what the agent learns from it (Algorithm 1, lines 10 to 12)."""

from optrlsvi.agents.rules import uses_norms
from optrlsvi.engine.kernel import ridge
from optrlsvi.engine.kernel.products import multiply
from optrlsvi.engine.kernel.state import Settings, State
from optrlsvi.engine.kernel.tables import Tables, stage_of
from optrlsvi.simd.jit import inlined
from optrlsvi.simd.operations import any_lane, fma, gather, index_in, only_lane, splat, where
from optrlsvi.simd.random import uniform
from optrlsvi.simd.vector import LANES, Lanes


@inlined
def load_features(tables: Tables, state: State, stage: int, row: Lanes) -> None:
    features, start = tables.features[stage_of(tables.features, stage)], row * len(state.phi)
    for j in range(len(state.phi)):
        state.phi[j] = gather(features, start, j)


@inlined
def draw_successor(tables: Tables, state: State, stage: int, row: Lanes) -> tuple[Lanes, Lanes]:
    """The next state, by inverting its distribution function, and its slot in the row's successor list."""
    drawn, slot = uniform(state.world_stream), splat(0.0)
    if tables.factored:
        cumulative = tables.cumulative_psi[stage_of(tables.cumulative_psi, stage)]
        multiply(cumulative, state.phi, state.row_work)
        for s in range(len(cumulative)):
            slot = where(state.row_work[s] <= drawn, slot + 1.0, slot)
        return slot, slot
    listed, width = stage_of(tables.successors, stage), tables.successors.shape[2]
    start = row * width
    for position in range(width - 1):
        slot = where(gather(tables.thresholds[listed], start, position) <= drawn, slot + 1.0, slot)
    return gather(tables.successors[listed], start + slot, 0), slot


@inlined
def learn(state: State, settings: Settings, stage: int, reward: Lanes, successor: Lanes) -> Lanes:
    """Add the step whose features are in `state.phi`. Returns its φᵀΣ⁻¹φ."""
    phi, sums, states = state.phi, state.successor_sums[stage], len(state.values)
    for j in range(len(phi)):
        state.reward_sums[stage, j] = fma(phi[j], reward, state.reward_sums[stage, j])
    for s in range(states):
        arrived = successor == s
        if states <= 4 or any_lane(arrived):  # with few states, the test costs more than it saves
            for j in range(len(phi)):
                sums[j, s] = where(arrived, sums[j, s] + phi[j], sums[j, s])
    leverage = ridge.add_observation(state.lower[stage], state.precision[stage], phi, state.gain[stage])
    if uses_norms(settings.rule):
        ridge.finish_gain(state.lower[stage], state.gain[stage], leverage)
    state.last_leverage[stage] = leverage
    return leverage


@inlined
def learn_one_hot(state: State, settings: Settings, stage: int, row: Lanes, slot: Lanes) -> Lanes:
    leverage = gather(state.squared_norms[stage], row, 0)
    for lane in range(LANES):
        visited, once = index_in(row, lane), where(only_lane(lane), 1.0, 0.0)
        state.visits[stage, visited] += once
        state.successor_sums[stage, visited, index_in(slot, lane)] += once
        state.squared_norms[stage, visited] = 1.0 / (settings.ridge + state.visits[stage, visited])
    return leverage
