"""One stage's regression (Algorithm 1, lines 6 to 8): φᵀ(θ̂ + ξ) and the norm of every row."""

from optrlsvi.agents.rules import uses_norms
from optrlsvi.engine.kernel import ridge
from optrlsvi.engine.kernel.products import multiply
from optrlsvi.engine.kernel.state import Settings, State
from optrlsvi.engine.kernel.tables import Tables, stage_of
from optrlsvi.simd.jit import inlined
from optrlsvi.simd.operations import any_lane, fma, maximum, sqrt, where
from optrlsvi.simd.vector import LaneArray

# Norms are kept by subtraction, which loses digits as they shrink. They are recomputed from the factor
# at this interval, and after any step that can shrink one by more than this leverage.
REFRESH_INTERVAL = 4096
REFRESH_LEVERAGE = 64.0


@inlined
def _refresh_norms(tables: Tables, state: State, stage: int, episode: int) -> None:
    stale = state.last_leverage[stage] > (-1.0 if episode % REFRESH_INTERVAL == 0 else REFRESH_LEVERAGE)
    if any_lane(stale):
        features, norms = tables.features[stage_of(tables.features, stage)], state.squared_norms[stage]
        for row in range(len(norms)):
            fresh = ridge.squared_norm(state.lower[stage], state.precision[stage], features[row], state.work)
            norms[row] = where(stale, fresh, norms[row])


@inlined
def regress(tables: Tables, state: State, settings: Settings, stage: int, episode: int, sigma: float) -> None:
    """With finitely many states, Σᵢ φᵢV(s′ᵢ) is `successor_sums`·V, whatever the length of the history."""
    theta, lower, precision = state.theta, state.lower[stage], state.precision[stage]
    multiply(state.successor_sums[stage], state.values, theta)
    for j in range(len(theta)):
        theta[j] += state.reward_sums[stage, j]
    ridge.solve_lower(lower, theta)
    for j in range(len(theta)):
        theta[j] = theta[j] * precision[j]
        if sigma > 0:
            theta[j] = fma(sigma * sqrt(precision[j]), state.normals[j], theta[j])
    ridge.solve_upper(lower, theta)

    features = tables.features[stage_of(tables.features, stage)]
    multiply(features, theta, state.q)
    if not uses_norms(settings.rule):
        return
    norms, drops = state.squared_norms[stage], state.row_work
    multiply(features, state.gain[stage], drops)
    for row in range(len(norms)):
        norms[row] = maximum(fma(-drops[row], drops[row], norms[row]), 0.0)
    _refresh_norms(tables, state, stage, episode)


@inlined
def regress_one_hot(tables: Tables, state: State, stage: int, sigma: float) -> None:
    """The same when Σ is diagonal: each row is a shrunken average of its own targets."""
    rewards = tables.rewards[stage_of(tables.rewards, stage)]
    successors = tables.successors[stage_of(tables.successors, stage)]
    counts, norms = state.successor_sums[stage], state.squared_norms[stage]
    for row in range(len(norms)):
        total = state.visits[stage, row] * rewards[row]
        for slot in range(successors.shape[1]):
            total = fma(counts[row, slot], state.values[successors[row, slot]], total)
        total = total * norms[row]
        if sigma > 0:
            total = fma(sigma * sqrt(norms[row]), state.normals[row], total)
        state.q[row] = total


@inlined
def report_noise(tables: Tables, state: State, stage: int, sigma: float, noise: LaneArray) -> None:
    """The ξ that the regression has just added, for a trace."""
    variances = state.squared_norms[stage] if tables.one_hot else state.precision[stage]
    for j in range(len(noise)):
        noise[j] = sigma * sqrt(variances[j]) * state.normals[j]
    if not tables.one_hot:
        ridge.solve_upper(state.lower[stage], noise)
