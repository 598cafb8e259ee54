"""Rough time and memory of a run, known before it starts."""

from optrlsvi.engine.kernel.state import state_bytes
from optrlsvi.engine.kernel.tables import distinct_rows, is_factored, successor_width
from optrlsvi.mdps import MDP, SmoothMDP


def compiled_episode_seconds(mdp: MDP) -> float:
    """One episode of sixteen seeds. The coefficients are nanoseconds, fitted on an AVX2 core."""
    rows, width = int(distinct_rows(mdp).sum()), successor_width(mdp)
    if mdp.one_hot:
        stage = rows * (60.0 + 5 * width)
    else:
        evaluation = mdp.d if is_factored(mdp) else width
        stage = rows * (20 + 1.2 * (2 * mdp.d + evaluation)) + mdp.d * (30 + 6 * mdp.d + 3 * mdp.states)
    return mdp.horizon * (400 + 20 * mdp.states + stage) * 1e-9


def compiled_bytes(mdp: MDP) -> int:
    """The loop's state, and its tables while they are built."""
    state = state_bytes(
        mdp.horizon, mdp.states, mdp.states * mdp.actions, mdp.d, successor_width(mdp), mdp.one_hot
    )
    return state + 3 * sum(array.nbytes for array in mdp.stored if array is not None)


def _remembered_states(mdp: MDP | SmoothMDP, episodes: int) -> int:
    return episodes + mdp.nodes if isinstance(mdp, SmoothMDP) else mdp.states


def interpreted_seconds(mdp: MDP | SmoothMDP, episodes: int) -> float:
    """One seed of a whole run in NumPy."""
    values = _remembered_states(mdp, episodes) * mdp.actions
    return episodes * mdp.horizon * (1e-4 + values * (2e-8 + mdp.d**2 * 1e-10))


def learner_bytes(d: int, actions: int, horizon: int, states: int) -> int:
    """The paper's O(d²H + dAHK), with room for arrays that grow by doubling."""
    return 8 * horizon * d * (2 * d + 2 * (actions + 1) * states)


def run_bytes(mdp: MDP | SmoothMDP, episodes: int, compiled: bool) -> int:
    if compiled and isinstance(mdp, MDP):
        return compiled_bytes(mdp)
    return learner_bytes(mdp.d, mdp.actions, mdp.horizon, _remembered_states(mdp, episodes))


def trace_bytes(mdp: MDP, episodes: int) -> int:
    return 8 * episodes * mdp.horizon * (3 + mdp.d + mdp.states * (mdp.actions + 1))
