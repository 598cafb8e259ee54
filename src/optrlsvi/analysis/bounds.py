"""The published regret rates, and when they say anything."""

from typing import Any, NamedTuple

import numpy as np

from optrlsvi.agents.constants import regret_bound
from optrlsvi.analysis.cells import Cell
from optrlsvi.mdps.certificate import LOW_RANK


class Rate(NamedTuple):
    """d^d · H^horizon · √T."""

    name: str
    d: float
    horizon: float

    def of(self, cell: Cell, episodes: Any) -> Any:
        return (
            (cell.d**self.d * cell.horizon**self.horizon * np.sqrt(cell.horizon * episodes))
            * size_factor(cell, "d")
            * size_factor(cell, "horizon")
        )


PAPER = Rate("d²H²√T", 2, 2)  # Zanette et al. 2020, the final corollary
OPTIMISM = Rate("(dH)^1.5 √T", 1.5, 1.5)  # Jin et al. 2020, Theorem 3.1
LOWER = Rate("dH√T", 1, 1)  # Zhou, Gu and Szepesvári 2021

# Why a steep slope in d refutes nothing on any family but the hard one.
NOT_THE_WORST_CASE = "these MDPs get harder with d, and the bound is on the worst case"
HIDDEN_LOGARITHMS = "the theorem hides logarithms"


def rate_for(cell: Cell) -> Rate:
    """An agent with no bound of its own is held to the paper's."""
    return OPTIMISM if cell.agent_type == "lsvi_ucb" else PAPER


def size_factor(cell: Cell, axis: str) -> float:
    """The hard family hides only d − 2 signs a stage, and only H − 1 of its decisions matter."""
    if cell.point.get("family") != "hard":
        return 1.0
    return 1 - 2 / cell.d if axis == "d" else 1 - 1 / cell.horizon


def beyond_the_bound(cell: Cell) -> str:
    """Why faster growth than √T would not contradict the theorem here, if there is a reason."""
    if cell.epsilon > LOW_RANK:
        return "the MDP is not exactly low rank"
    if cell.episodes[-1] < cell.d**4 * cell.horizon**3:
        return "K < d⁴H³, where the bound exceeds the largest possible regret"
    return ""


def beyond_the_lemmas(cell: Cell) -> str:
    """Why a broken lemma would not contradict the paper here, if there is a reason."""
    return "" if cell.unscaled else "the lemma assumes the paper's constants"


def theorem_bound(cell: Cell) -> np.ndarray:
    """Theorem 1 at each checkpoint, with the σ and α_L that an OPT-RLSVI agent really used."""
    sigma, alpha_lower = cell.measures["sigma"][0], cell.measures["alpha_lower"][0]
    return regret_bound(cell.d, cell.horizon, cell.episodes, sigma, alpha_lower, cell.epsilon)
