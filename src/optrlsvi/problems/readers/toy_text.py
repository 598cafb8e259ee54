"""Gymnasium's toy-text environments, read from their transition tables."""

from contextlib import closing
from typing import Any

import numpy as np

from optrlsvi import checks
from optrlsvi.checks.forking import in_a_copy_or_here
from optrlsvi.checks.limits import require_memory
from optrlsvi.problems import playing
from optrlsvi.problems.model import MDP
from optrlsvi.problems.outcomes import Outcomes
from optrlsvi.problems.readers.registry import check_options, is_made, make_env
from optrlsvi.problems.readers.table_check import check_table, outcomes_of, start_of
from optrlsvi.problems.readers.wrappers import Wrapping, numbers_of
from optrlsvi.problems.rescaling import RewardMap


def _require_one_table(name: Any, options: dict[str, Any]) -> None:
    with closing(make_env(name, options)) as env, closing(make_env(name, options)) as again:
        if getattr(env.unwrapped, "P", None) != getattr(again.unwrapped, "P", None):
            raise ValueError(
                f"env {name!r} with options {options} is a new MDP each time: give its map as desc"
            )
    if options.get("desc") is not None and options.get("map_name") is not None:
        raise ValueError("options has both desc and map_name, and map_name would be ignored: keep one")


def from_gymnasium(env: Any, horizon: int, options: dict[str, Any] | None = None) -> MDP:
    """Build a tabular MDP from the transition table of a Gymnasium environment, such as FrozenLake or Taxi.

    A terminating step leads to one extra, absorbing state that pays nothing. Steps past a time limit pay
    nothing either. Each outcome of a step pays its own reward. The environment is also played, and refused if
    that contradicts its table.

    Args:
        env: An environment that has a table `P`: its registered name, a function that makes it, or the
            environment itself.
        horizon: The number of stages H in an episode.
        options: Keyword arguments for `gymnasium.make`, or for the function that makes the environment.

    Returns:
        An `MDP` with one-hot features. Rewards outside [0, 1] are rescaled, and its `notes` say how.
    """
    horizon = checks.whole_number("horizon", horizon)
    check_options(env, options)
    if not is_made(env):
        _require_one_table(env, options or {})
    with playing.opened(env, options or {}, 0) as made:
        return _from_table(made, horizon)


def _from_table(made: Any, horizon: int) -> MDP:
    source = getattr(made, "unwrapped", None)
    if source is None or not hasattr(source, "P"):
        raise ValueError(
            f"env {made if source is None else type(source).__name__} has no transition table P: give a "
            "toy-text environment, or give features to play it as an Environment"
        )
    if getattr(source, "fickle_passenger", False):
        raise ValueError("env has a fickle passenger, whom its transition table leaves out: use run_env")
    start = start_of(source)
    states = len(numbers_of(source.observation_space))
    actions = len(numbers_of(source.action_space))
    require_memory(
        26 * (states + 1) ** 2 * actions + 16 * horizon * states * actions,
        f"an environment with {states} states",
    )
    table = outcomes_of(source)
    wrapping = Wrapping(
        made, set(table.outcome_rewards[:states][table.outcome_chances[:states] > 0].tolist())
    )
    steps = int(min(horizon, wrapping.limit))
    remarks = in_a_copy_or_here(lambda: check_table(source, table, start, steps))

    chosen = np.array(wrapping.actions) - numbers_of(source.action_space)[0]
    chances, successors, paid = (array[:, chosen] for array in table)
    possible = (chances > 0) & (np.arange(states + 1) < states)[:, None, None]
    paid[possible] = [wrapping.rewards[reward] for reward in paid[possible].tolist()]
    transitions = np.zeros((states + 1, len(chosen), states + 1))
    means = np.zeros(paid.shape[:-1])
    np.add.at(transitions, (*np.indices(paid.shape)[:2], successors), chances)
    np.add.at(means, tuple(np.indices(paid.shape)[:2]), chances * paid)
    varies = Outcomes(chances, successors, paid).vary
    seen = paid[chances > 0] if varies else means
    rescale = RewardMap.covering(seen.min(), seen.max())

    notes = [f"State {states} was added: terminated episodes stay there.", *rescale.notes, *remarks]
    if wrapping.limit < horizon:
        in_time = np.arange(horizon)[:, None, None] < wrapping.limit
        means = np.where(in_time, means, 0.0)
        paid = np.where(in_time[..., None], paid, 0.0)
        transitions = np.broadcast_to(transitions, (horizon, *transitions.shape))
        notes.append(f"The time limit ends episodes after {wrapping.limit} steps: later stages pay nothing.")
    return MDP(
        None,
        transitions,
        rescale(means),
        np.append(start, 0.0),
        horizon=horizon,
        notes=notes,
        layout="SAS",
        reward_range=rescale,
        outcomes=Outcomes(chances, successors, rescale(paid)) if varies else None,
    )
