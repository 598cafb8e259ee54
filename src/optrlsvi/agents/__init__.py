"""Agents, one a file, with the Q rules and the paper's constants."""

from optrlsvi.agents.base import Agent, Learner, LinearAgent
from optrlsvi.agents.constants import PaperConstants
from optrlsvi.agents.epsilon_greedy import EpsilonGreedy
from optrlsvi.agents.least_squares import StageFit
from optrlsvi.agents.lsvi_ucb import LSVIUCB
from optrlsvi.agents.opt_rlsvi import OptRLSVI
from optrlsvi.agents.rlsvi import RLSVI

__all__ = [
    "LSVIUCB",
    "RLSVI",
    "Agent",
    "EpsilonGreedy",
    "Learner",
    "LinearAgent",
    "OptRLSVI",
    "PaperConstants",
    "StageFit",
]
