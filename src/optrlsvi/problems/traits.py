"""What a family tells an analysis about itself."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

Family = TypeVar("Family", bound=Callable[..., Any])


class Traits(NamedTuple):
    """Traits are what a family of MDPs tells a study about itself. `with_traits` attaches them.

    Attributes:
        worst_case: Whether the family, at its worst gap, is as hard as the lower bound on regret.
        idle_features: How many of the d features hide nothing that must be learned. They are taken off d when
            regret's exponent in d is fitted.
        idle_stages: At how many of the H stages the action changes nothing. They are taken off H likewise.
        trap: Whether the family is built to catch one weakness, so that a scorecard shows it apart.
    """

    worst_case: bool = False
    idle_features: int = 0
    idle_stages: int = 0
    trap: bool = False


def with_traits(traits: Traits) -> Callable[[Family], Family]:
    """Return a decorator that attaches `traits` to a family, which is a function that builds problems."""

    def mark(family: Family) -> Family:
        family.traits = traits  # type: ignore[attr-defined]
        return family

    return mark
