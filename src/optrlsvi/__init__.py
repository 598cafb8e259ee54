"""OPT-RLSVI (Zanette et al. 2020) and its peers on low-rank MDPs, with exact regret.

Take a problem from `mdps` or build an `MDP`, choose an agent such as `OptRLSVI()`, and give both to `run`.

The docstrings share the paper's notation. An episode has H stages, and a run has K episodes. There are S
states and A actions, and φ(s, a) is a vector of d features. An MDP is low rank if its transitions and rewards
are linear in φ, and its misspecification ε says how far it is from that. Stages count from 0 in code and from
1 in formulas, so H − t + 1 is the number of steps left. Episodes count from 1.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from optrlsvi import mdps
from optrlsvi.mdps import MDP, Adversary, Bandit, LinearBandit, from_gymnasium, load_mdp, misspecify, save_mdp
from optrlsvi.problems.environment import Environment
from optrlsvi.problems.problem import Problem
from optrlsvi.theory.rates import Rate

if TYPE_CHECKING:
    from optrlsvi.agents import (
        LMCLSVI,
        LSVIPHE,
        LSVIUCB,
        PSRL,
        RLSVI,
        UCBVI,
        Agent,
        CompiledAgent,
        EpsilonGreedy,
        LinearAgent,
        LSVIUCBPlusPlus,
        OptRLSVI,
        PaperConstants,
        StageFit,
        TabularRLSVI,
        UCMatrixRL,
        Uniform,
    )
    from optrlsvi.engine.result import Result, Trace
    from optrlsvi.engine.run import run, run_env, run_many
    from optrlsvi.tables.results import load_study

__all__ = [
    "LMCLSVI",
    "LSVIPHE",
    "LSVIUCB",
    "MDP",
    "PSRL",
    "RLSVI",
    "UCBVI",
    "Adversary",
    "Agent",
    "Bandit",
    "CompiledAgent",
    "Environment",
    "EpsilonGreedy",
    "LSVIUCBPlusPlus",
    "LinearAgent",
    "LinearBandit",
    "OptRLSVI",
    "PaperConstants",
    "Problem",
    "Rate",
    "Result",
    "StageFit",
    "TabularRLSVI",
    "Trace",
    "UCMatrixRL",
    "Uniform",
    "from_gymnasium",
    "load_mdp",
    "load_study",
    "mdps",
    "misspecify",
    "run",
    "run_env",
    "run_many",
    "save_mdp",
]


def __getattr__(name: str) -> Any:
    """Import agents and the engine on first use, which spares a plotting job numba's time and memory."""
    if name in ("agents", "blocks", "engine"):
        return import_module(f"{__name__}.{name}")
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    parts = ["tables.results"] if name == "load_study" else ["agents", "engine.result", "engine.run"]
    modules = (import_module(f"{__name__}.{part}") for part in parts)
    return next(getattr(module, name) for module in modules if hasattr(module, name))


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
