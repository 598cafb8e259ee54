"""How often the search on a whole cube finds the maximum, by a direct solve over all its listed actions."""

from typing import NamedTuple

import numpy as np

import optrlsvi as o
from optrlsvi.agents.lsvi_ucb import optimistic_q
from optrlsvi.agents.opt_rlsvi import definition_1
from optrlsvi.engine.run import seed_sequence
from optrlsvi.engine.simulation import Simulation


class Played(NamedTuple):
    """The first three have an entry for each episode, from its first stage."""

    found: np.ndarray  # the agent's Q at the corner that the search returned
    at_corner: np.ndarray  # the same by a direct solve
    listed: np.ndarray  # the largest Q of any corner
    regret: float
    listed_regret: float  # of the same policies, by dynamic programming on the listed MDP


def _q(agent, linear, squared_norms, horizon):
    if isinstance(agent, o.LSVIUCB):
        return optimistic_q(linear, squared_norms, agent.beta, horizon)
    if isinstance(agent, o.OptRLSVI):
        return definition_1(linear, 2 * np.sqrt(squared_norms) / agent.alpha_upper, horizon, False)
    return linear


def found_and_listed(family, agent, episodes, seed=0, compiled=True):
    """Play the cube an episode at a time, and keep the first stage's Σ from the corners that it plays."""
    cube, listed = family(actions="cube"), family()
    simulation = Simulation(cube, agent, [seed_sequence(seed)], width=1, trace=True, compiled=compiled)
    if compiled:
        simulation.compile(False)
    horizon, features, rows, regret = cube.horizon, listed.features[0], [], 0.0
    sigma = agent.ridge * np.eye(cube.d)
    thetas = getattr(simulation.state, "theta_bar", getattr(simulation.state, "theta", None))
    for _ in range(episodes):
        corners = simulation.play(1).policy[0, ..., 0]
        actions = (corners @ features[0].T).argmax(axis=1)
        regret += listed.optimal_value - o.mdps.policy_value(listed, np.column_stack([actions, actions]))
        norms = (np.linalg.solve(sigma, features[0].T).T * features[0]).sum(axis=1)
        direct = _q(agent, features[0] @ thetas[0], norms, horizon)
        rows.append((simulation.world.values[0], direct[actions[0]], direct.max()))
        sigma += np.outer(features[0, actions[0]], features[0, actions[0]])
    return Played(*np.array(rows).T, simulation.books.totals[0], regret)
