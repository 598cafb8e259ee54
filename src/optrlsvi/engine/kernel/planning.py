"""From a stage's regression to its Q, its policy, and the exact loss of that policy."""

from optrlsvi.agents.rules import Rule, has_default, q_value
from optrlsvi.engine.kernel.products import multiply
from optrlsvi.engine.kernel.state import Settings, State
from optrlsvi.engine.kernel.tables import Tables, stage_of
from optrlsvi.simd.jit import inlined, unsigned
from optrlsvi.simd.operations import any_lane, floor, fma, maximum, splat, where
from optrlsvi.simd.random import uniform, uniform_where
from optrlsvi.simd.vector import Lanes


@inlined
def expect_losses(tables: Tables, state: State, stage: int) -> None:
    """`row_work` ← E[(V* − V^π)(s′)] for every row. Lanes play different actions, and computing every row
    costs less than fetching each lane's own.
    """
    if tables.factored:
        multiply(tables.psi[stage_of(tables.psi, stage)], state.losses, state.work)
        multiply(tables.features[stage_of(tables.features, stage)], state.work, state.row_work)
        return
    successors = tables.successors[stage_of(tables.successors, stage)]
    probabilities = tables.probabilities[stage_of(tables.successors, stage)]
    for row in range(len(successors)):
        state.row_work[row] = probabilities[row, 0] * state.losses[successors[row, 0]]
    for slot in range(unsigned(1), unsigned(successors.shape[1])):
        for row in range(len(successors)):
            loss = state.losses[successors[row, slot]]
            state.row_work[row] = fma(probabilities[row, slot], loss, state.row_work[row])


@inlined
def _draw_among_ties(state: State, first: int, end: int, best: Lanes, ties: Lanes) -> Lanes:
    skip = floor(uniform_where(ties > 1.0, state.choice_stream) * ties)
    # The chosen row is the first at which more than `skip` ties have been seen.
    seen, chosen = splat(0.0), splat(first)
    for row in range(first, end):
        seen = where(state.q[row] == best, seen + 1.0, seen)
        chosen = where(seen <= skip, chosen + 1.0, chosen)
    return chosen


@inlined
def _maximise(tables: Tables, state: State, settings: Settings, stage: int, rule: int, level: float) -> Lanes:
    horizon = len(tables.gaps)
    remaining = float(horizon - stage)
    q, norms, gaps, optimal_q = (
        state.q,
        state.squared_norms[stage],
        tables.gaps[stage],
        tables.optimal_q[stage],
    )
    error = splat(0.0)
    for s in range(len(state.values)):
        first, end = tables.first_row[s], tables.first_row[s + 1]
        best, ties, chosen, loss = splat(-float("inf")), splat(0.0), splat(first), splat(0.0)
        for row in range(first, end):
            value = q_value(rule, level, q[row], norms[row], remaining, float(horizon))
            q[row] = value
            error = maximum(abs(value - optimal_q[row]), error)
            better = value > best
            ties = where(better, 1.0, where(value == best, ties + 1.0, ties))
            chosen = where(better, row, chosen)
            loss = where(better, gaps[row] + state.row_work[row], loss)
            best = maximum(value, best)

        tied = any_lane(ties > 1.0)
        if tied:
            chosen = _draw_among_ties(state, first, end, best, ties)
        if settings.dithering > 0:
            random_row = first + floor(uniform(state.choice_stream) * (end - first))
            chosen = where(uniform(state.choice_stream) < settings.dithering, random_row, chosen)
        if tied or settings.dithering > 0:
            for row in range(first, end):
                loss = where(chosen == row, gaps[row] + state.row_work[row], loss)
        state.values[s], state.losses[s], state.policy[stage, s] = best, loss, chosen
    return error / remaining


@inlined
def choose_actions(tables: Tables, state: State, settings: Settings, stage: int, level: float) -> Lanes:
    """Apply the Q rule and take its maximum in every state. Returns max |Q − Q*|/(H − t + 1)."""
    rule = settings.rule
    if has_default(rule):
        largest = splat(0.0)
        for row in range(len(state.q)):
            largest = maximum(state.squared_norms[stage, row], largest)
        if not any_lane(largest * level > 1.0):
            rule = Rule.LINEAR.value  # warm-up is over in every row
    # A constant rule lets the compiler drop the other rules from the innermost loop.
    if rule == Rule.LINEAR.value:
        return _maximise(tables, state, settings, stage, Rule.LINEAR.value, level)
    if rule == Rule.BONUS.value:
        return _maximise(tables, state, settings, stage, Rule.BONUS.value, level)
    return _maximise(tables, state, settings, stage, rule, level)
