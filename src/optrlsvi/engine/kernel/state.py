"""What the compiled loop remembers and works in. No size here depends on the number of episodes."""

import math
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from optrlsvi.engine.kernel.tables import Tables
from optrlsvi.simd.random import new_streams
from optrlsvi.simd.vector import LANES, LaneArray, lane_array


class Total(IntEnum):
    """The running totals. `Result` says what each one means."""

    REGRET = 0
    REWARD = 1
    FULL_REWARDS = 2
    PESSIMISM = 3
    OPTIMISTIC = 4
    NEARLY_OPTIMISTIC = 5
    WARM_UP_STEPS = 6
    POTENTIAL = 7
    UNBOUNDED = 8
    WORST_Q_ERROR = 9


class Settings(NamedTuple):
    rule: int
    ridge: float
    dithering: float
    optimism_slack: float


class State(NamedTuple):
    # Statistics, with Σ = L·D·Lᵀ.
    lower: LaneArray  # (H, d, d): lower[t, j, i] is L[i, j], for i > j
    precision: LaneArray  # (H, d): 1/D
    reward_sums: LaneArray  # (H, d): Σᵢ φᵢrᵢ
    successor_sums: LaneArray  # (H, d, S): Σᵢ φᵢ by next state; one-hot, (H, rows, width) counts
    squared_norms: LaneArray  # (H, rows): φᵀΣ⁻¹φ
    gain: LaneArray  # (H, d): the last step lowers each squared norm by (φᵀgain)²
    last_leverage: LaneArray  # (H,): φᵀΣ⁻¹φ of the last step
    visits: LaneArray  # (H, rows), for one-hot features
    # This episode.
    policy: LaneArray  # (H, S): the row played
    values: LaneArray  # (S,): the agent's V at the stage planned last
    losses: LaneArray  # (S,): V* − V^π there
    totals: LaneArray
    # Scratch space.
    normals: LaneArray
    theta: LaneArray
    work: LaneArray
    phi: LaneArray
    q: LaneArray  # (rows,)
    row_work: LaneArray  # (rows,)
    # Random streams.
    noise_stream: LaneArray
    choice_stream: LaneArray
    world_stream: LaneArray


class TraceBuffer(NamedTuple):
    """A row an episode. It has no rows when nothing is traced."""

    states: LaneArray  # (n, H + 1)
    policy: LaneArray  # (n, H, S)
    noise: LaneArray  # (n, H, d)
    q: LaneArray  # (n, H, rows)


def _shapes(
    horizon: int, states: int, rows: int, d: int, width: int, one_hot: bool
) -> dict[str, tuple[int, ...]]:
    dense = 0 if one_hot else d
    return {
        "lower": (horizon, dense, dense),
        "precision": (horizon, dense),
        "reward_sums": (horizon, dense),
        "successor_sums": (horizon, rows, width) if one_hot else (horizon, d, states),
        "squared_norms": (horizon, rows),
        "gain": (horizon, dense),
        "last_leverage": (horizon,),
        "visits": (horizon, rows if one_hot else 0),
        "policy": (horizon, states),
        "values": (states,),
        "losses": (states,),
        "totals": (len(Total),),
        "normals": (d + d % 2,),
        "theta": (dense,),
        "work": (dense,),
        "phi": (dense,),
        "q": (rows,),
        "row_work": (rows,),
    }


def state_bytes(horizon: int, states: int, rows: int, d: int, width: int, one_hot: bool) -> int:
    return 8 * LANES * sum(map(math.prod, _shapes(horizon, states, rows, d, width, one_hot).values()))


def new_state(tables: Tables, ridge: float, seeds: Sequence[np.random.SeedSequence]) -> State:
    """The state before episode 1. Lanes beyond the given seeds repeat the last one."""
    horizon, rows = tables.gaps.shape
    d = rows if tables.one_hot else tables.features.shape[2]
    shapes = _shapes(horizon, len(tables.first_row) - 1, rows, d, tables.successors.shape[2], tables.one_hot)
    children = [seed.spawn(3) for seed in seeds]
    children += children[-1:] * (LANES - len(seeds))
    noise, choice, world = map(new_streams, zip(*children, strict=True))
    arrays = {name: lane_array(*shape) for name, shape in shapes.items()}
    state = State(**arrays, noise_stream=noise, choice_stream=choice, world_stream=world)
    lengths = np.ones(rows) if tables.one_hot else np.einsum("hrd,hrd->hr", tables.features, tables.features)
    state.squared_norms.lanes[:] = lengths[..., None] / ridge
    state.precision.lanes[:] = 1 / ridge
    return state
