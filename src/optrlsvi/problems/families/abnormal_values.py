"""The paper's two reasons for a default value, each in a small MDP that is exactly low rank.

Values that leave their range compound over the stages (`skew` and `lane`), and clipping them biases the
noise down (`ceiling`). See its paragraph "The issue of abnormal values".
"""

import itertools

import numpy as np

from optrlsvi import checks
from optrlsvi.checks.limits import require_horizon, require_memory
from optrlsvi.problems.certificate import Factors
from optrlsvi.problems.model import MDP
from optrlsvi.problems.traits import Traits, with_traits

REWARD_NOISE = 0.5  # without noise, one visit reveals a reward and nothing is left to explore
CHOICE, LANE, OUT = range(3)


def skew(horizon: int) -> MDP:
    """Build a one-state MDP in which extrapolation can triple an error at every stage.

    Its two actions have φ = (0.3, 0) and (0.9, 0.4), and pay 1 and ½. While only the first has been tried,
    the second's estimated Q is three times the first's. An error at one stage can so be tripled at each stage
    before it.

    Args:
        horizon: The number of stages H in an episode.

    Returns:
        An exactly low-rank `MDP` with d = 2.
    """
    features = np.array([[[0.3, 0.0], [0.9, 0.4]]])
    rewards = np.array([[1.0, 0.5]])
    factors = Factors(np.linalg.solve(features[0], np.ones((2, 1))), np.linalg.solve(features[0], rewards[0]))
    return MDP(features, np.ones((1, 2, 1)), rewards, horizon=horizon, factors=factors, layout="SAS")


@with_traits(Traits(trap=True))
def lane(horizon: int, script: int) -> MDP:
    """Build an MDP that traps RLSVI, which lacks OPT-RLSVI's default value for unfamiliar features.

    The first episodes run down a lane of steps that pay nothing. Its first step has φ = e₁, and each later
    one offers the corners of a cube. All other episodes make one choice, between φ = −0.8e₁ + 0.6e₂, which
    pays 1, and φ = e₃, which pays ½. The lane's maximised noise adds up over its stages and is never
    corrected, and it enters the better choice with a minus sign.

    Args:
        horizon: The number of stages H in an episode.
        script: The number of episodes, at the start of a run, that are sent down the lane.

    Returns:
        An exactly low-rank `MDP` with d = 5, whose rewards have Gaussian noise of standard deviation 0.5.
    """
    horizon = checks.whole_number("horizon", horizon)
    script = checks.whole_number("script", script, 0)
    require_horizon(horizon)
    require_memory(40 * script + 4000 * horizon, f"a lane with a script of {script} episodes")
    unit = np.eye(5)
    arrive = np.eye(3)
    features = np.tile(unit[4], (horizon, 3, 8, 1))
    features[0, LANE] = unit[0]
    features[0, CHOICE] = np.tile([-0.8 * unit[0] + 0.6 * unit[1], unit[2]], (4, 1))
    features[1:, LANE] = [(0.5, *corner, 0) for corner in itertools.product([-0.5, 0.5], repeat=3)]
    psi = np.zeros((horizon, 5, 3))
    psi[:, 4] = arrive[OUT]
    psi[1:, 0] = 2 * arrive[LANE]
    psi[0, :3] = [arrive[LANE], (arrive[OUT] + 0.8 * arrive[LANE]) / 0.6, arrive[OUT]]
    theta = np.zeros((horizon, 5))
    theta[0, 1:3] = [1 / 0.6, 0.5]
    return MDP(
        features,
        (features @ psi[:, None]).round(12),
        np.einsum("hsad,hd->hsa", features, theta).round(12),
        factors=Factors(psi, theta),
        starts=np.full(script, LANE),
        layout="SAS",
        reward_noise=REWARD_NOISE,
    )


@with_traits(Traits(trap=True))
def ceiling(d: int, horizon: int, scattered_is_better: bool = True) -> MDP:
    """Build an MDP that traps clipped RLSVI, because all of its values lie at the cap.

    Only the first step has a choice. One action scatters over d − 1 states, the other leads to the last, and
    there the episode stays. Every step pays 1, but the worse action pays 0.8. At the cap, clipping cuts off
    the upper half of the agent's noise. That lowers the seldom visited states most.

    Args:
        d: The number of states and of features, at least 2. Each φ is a unit vector along one axis.
        horizon: The number of stages H in an episode.
        scattered_is_better: Whether the action that scatters is the one that pays 1.

    Returns:
        An exactly low-rank `MDP`, whose rewards have Gaussian noise of standard deviation 0.5.
    """
    d = checks.whole_number("d", d, 2)
    horizon = checks.whole_number("horizon", horizon)
    require_horizon(horizon)
    require_memory(120 * horizon * d * d, f"the ceiling with d = {d} and horizon {horizon}")
    unit = np.eye(d)
    features = np.tile(unit[:, None], (horizon, 1, 2, 1))
    features[0] = unit[:2]
    psi = np.tile(unit, (horizon, 1, 1))
    psi[0, 0] = (1 - unit[-1]) / (d - 1)
    psi[0, 1] = unit[-1]
    theta = np.ones((horizon, d))
    theta[0, 1 if checks.flag("scattered_is_better", scattered_is_better) else 0] = 0.8
    return MDP(
        features,
        features @ psi[:, None],
        np.einsum("hsad,hd->hsa", features, theta),
        factors=Factors(psi, theta),
        layout="SAS",
        reward_noise=REWARD_NOISE,
    )
