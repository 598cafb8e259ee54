"""Rates of regret. An agent claims one, and a study tests that claim."""

from dataclasses import dataclass
from typing import Any

from optrlsvi import checks


@dataclass(frozen=True)
class Rate:
    """A rate is an order of regret: a product of powers of d, H and the number of steps T = HK.

    An agent claims one as its `rate`. For example, `Rate("dH√T", d=1, horizon=1)`.

    Attributes:
        name: The formula as text, for tables and figures.
        d: The exponent of the number of features d.
        horizon: The exponent of the horizon H, with T held fixed.
        steps: The exponent of T.
    """

    name: str
    d: float
    horizon: float
    steps: float = 0.5

    def __post_init__(self) -> None:
        for name in ("d", "horizon", "steps"):
            checks.number(f"the rate's exponent {name}", getattr(self, name))

    def of(self, d: int, horizon: int, episodes: Any) -> Any:
        """Return the rate's value for `d` features, this `horizon`, and a count or array of `episodes`."""
        return d**self.d * horizon**self.horizon * (horizon * episodes) ** self.steps


PAPER = Rate("d²H²√T", 2, 2)  # Zanette et al. 2020, the final corollary
OPTIMISM = Rate("(dH)^1.5 √T", 1.5, 1.5)  # Jin et al. 2020, Theorem 3.1
MATRIX_RL = Rate("d^1.5 H² √T", 1.5, 2)  # Yang and Wang 2019
LOWER = Rate("dH√T", 1, 1)  # Zhou, Gu and Szepesvári 2021
