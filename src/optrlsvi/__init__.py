"""OPT-RLSVI (Zanette et al. 2020) and its peers on low-rank MDPs, with exact regret."""

from optrlsvi import mdps
from optrlsvi.agents import (
    LSVIUCB,
    RLSVI,
    Agent,
    EpsilonGreedy,
    LinearAgent,
    OptRLSVI,
    PaperConstants,
    StageFit,
)
from optrlsvi.engine.result import Result, Trace
from optrlsvi.engine.run import run, run_env, run_many
from optrlsvi.mdps import MDP, from_gymnasium, load_mdp, misspecify, save_mdp

__all__ = [
    "LSVIUCB",
    "MDP",
    "RLSVI",
    "Agent",
    "EpsilonGreedy",
    "LinearAgent",
    "OptRLSVI",
    "PaperConstants",
    "Result",
    "StageFit",
    "Trace",
    "from_gymnasium",
    "load_mdp",
    "mdps",
    "misspecify",
    "run",
    "run_env",
    "run_many",
    "save_mdp",
]
