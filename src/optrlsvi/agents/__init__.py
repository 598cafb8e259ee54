"""Agents, one a file, with the paper's constants."""

from optrlsvi.agents.base import Agent, CompiledAgent, Learner, LinearAgent
from optrlsvi.agents.epsilon_greedy import EpsilonGreedy
from optrlsvi.agents.half_default import HalfDefault
from optrlsvi.agents.least_squares import StageFit
from optrlsvi.agents.lmc_lsvi import LMCLSVI
from optrlsvi.agents.lsvi_phe import LSVIPHE
from optrlsvi.agents.lsvi_ucb import LSVIUCB
from optrlsvi.agents.lsvi_ucb_plus_plus import LSVIUCBPlusPlus
from optrlsvi.agents.opt_rlsvi import OptRLSVI
from optrlsvi.agents.psrl import PSRL
from optrlsvi.agents.rlsvi import RLSVI
from optrlsvi.agents.tabular_rlsvi import TabularRLSVI
from optrlsvi.agents.uc_matrix_rl import UCMatrixRL
from optrlsvi.agents.ucbvi import UCBVI
from optrlsvi.agents.uniform import Uniform
from optrlsvi.theory.constants import PaperConstants

__all__ = [
    "LMCLSVI",
    "LSVIPHE",
    "LSVIUCB",
    "PSRL",
    "RLSVI",
    "UCBVI",
    "Agent",
    "CompiledAgent",
    "EpsilonGreedy",
    "HalfDefault",
    "LSVIUCBPlusPlus",
    "Learner",
    "LinearAgent",
    "OptRLSVI",
    "PaperConstants",
    "StageFit",
    "TabularRLSVI",
    "UCMatrixRL",
    "Uniform",
]
