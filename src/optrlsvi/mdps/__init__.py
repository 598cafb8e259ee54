"""The problems that agents play in: their classes, the built-in families, and tools to solve and save them.

A family is a function that builds a problem from a few arguments, such as `riverswim` or `hard`.
"""

from optrlsvi.problems.adversary import Adversary
from optrlsvi.problems.bandit import Bandit
from optrlsvi.problems.certificate import Certificate, Factors
from optrlsvi.problems.cube import CubeMDP
from optrlsvi.problems.families.abnormal_values import ceiling, lane, skew
from optrlsvi.problems.families.chain import chain
from optrlsvi.problems.families.cliff import cliff
from optrlsvi.problems.families.deep_sea import deep_sea
from optrlsvi.problems.families.hard import hard
from optrlsvi.problems.families.linear_bandit import linear_bandit
from optrlsvi.problems.families.lock import lock
from optrlsvi.problems.families.misleading import misleading
from optrlsvi.problems.families.riverswim import riverswim
from optrlsvi.problems.families.simplex import simplex
from optrlsvi.problems.families.stopping import stopping
from optrlsvi.problems.families.ties import ties
from optrlsvi.problems.linear_bandit import LinearBandit
from optrlsvi.problems.misspecification import misspecify
from optrlsvi.problems.model import MDP
from optrlsvi.problems.outcomes import Outcomes
from optrlsvi.problems.problem import uniform_regret
from optrlsvi.problems.readers.storage import load_mdp, save_mdp
from optrlsvi.problems.readers.toy_text import from_gymnasium
from optrlsvi.problems.smooth import SmoothMDP, smooth
from optrlsvi.problems.solver import policy_q, policy_value
from optrlsvi.problems.traits import Traits, with_traits

__all__ = [
    "MDP",
    "Adversary",
    "Bandit",
    "Certificate",
    "CubeMDP",
    "Factors",
    "LinearBandit",
    "Outcomes",
    "SmoothMDP",
    "Traits",
    "ceiling",
    "chain",
    "cliff",
    "deep_sea",
    "from_gymnasium",
    "hard",
    "lane",
    "linear_bandit",
    "load_mdp",
    "lock",
    "misleading",
    "misspecify",
    "policy_q",
    "policy_value",
    "riverswim",
    "save_mdp",
    "simplex",
    "skew",
    "smooth",
    "stopping",
    "ties",
    "uniform_regret",
    "with_traits",
]
