"""MDPs: the type, its solver and certificate, and the families."""

from optrlsvi.mdps.certificate import Certificate, Factors
from optrlsvi.mdps.chain import chain
from optrlsvi.mdps.deep_sea import deep_sea
from optrlsvi.mdps.hard import hard
from optrlsvi.mdps.misspecification import misspecify
from optrlsvi.mdps.model import MDP
from optrlsvi.mdps.riverswim import riverswim
from optrlsvi.mdps.simplex import simplex
from optrlsvi.mdps.smooth import SmoothMDP, smooth
from optrlsvi.mdps.solver import policy_q, policy_value
from optrlsvi.mdps.storage import load_mdp, save_mdp
from optrlsvi.mdps.toy_text import from_gymnasium

__all__ = [
    "MDP",
    "Certificate",
    "Factors",
    "SmoothMDP",
    "chain",
    "deep_sea",
    "from_gymnasium",
    "hard",
    "load_mdp",
    "misspecify",
    "policy_q",
    "policy_value",
    "riverswim",
    "save_mdp",
    "simplex",
    "smooth",
]
