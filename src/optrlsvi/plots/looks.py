"""The colour and marker that an agent keeps in every figure."""

import itertools
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

GREY = "#666666"
LEAD = "OPT-RLSVI"


class Look(NamedTuple):
    """How a curve is drawn. Its marker tells it apart in grey print."""

    colour: Any
    marker: str
    width: float = 1.2
    dashes: Any = "-"
    is_lead: bool = False

    def line(self) -> dict[str, Any]:
        """The look as matplotlib's keywords. Thin lines and hollow markers lie on top, so that all show."""
        return {
            "color": self.colour,
            "linewidth": self.width,
            "linestyle": self.dashes,
            "marker": self.marker,
            "markersize": 4.5 if self.is_lead else 5.0 + self.width,
            "markeredgewidth": 0.75 * min(self.width, 1.2),
            "markerfacecolor": self.colour if self.is_lead else "none",
            "zorder": 2.4 if self.is_lead else 1.5 + self.width,
        }


def _control(marker: str) -> Look:
    return Look("#999999", marker, width=0.8)


# Okabe and Ito's colour-blind safe palette, extended with Paul Tol's muted one.
STANDARD_LOOKS = {
    LEAD: Look("#0072B2", "o", width=3.0, is_lead=True),
    "RLSVI": Look("#E69F00", "s"),
    "LSVI-UCB": Look("#009E73", "^"),
    "Clipped RLSVI": Look("#CC79A7", "D"),
    "LSVI-PHE": Look("#D55E00", "P"),
    "LMC-LSVI": Look("#56B4E9", "X"),
    "UC-MatrixRL": Look("#332288", "<"),
    "Tabular RLSVI": Look("#882255", ">"),
    "UCBVI": Look("#999933", "p"),
    "PSRL": Look("#44AA99", "h"),
    "LSVI-UCB++": Look("#DDCC77", "*"),
    "ε-greedy": _control("d"),
    "Decaying ε-greedy": _control("x"),
    "Greedy": _control("v"),
    "Uniform": _control("+"),
}
OTHER_COLOURS = ("#222222", "#AA4499", "#661100", "#6699CC", "#117733", "#CC6677", "#997700", "#004488")
MARKERS = "voDsP^X<>"
SERIES_MARKERS = "pXd*h<>"


def dashes(place: int) -> Any:
    """A pattern for each whole number: solid, dashed, dotted, and then a dash with ever more dots."""
    return ("-", (0, (4, 2)), (0, (1, 1.5)))[place] if place < 3 else (0, (5, 1.5, *(1, 1.5) * (place - 2)))


def agent_looks(agents: Iterable[str], colours: Mapping[str, str] | None = None) -> dict[str, Look]:
    """A look for each standard agent, and for the others in their order. Any chosen `colours` come first."""
    others = [agent for agent in dict.fromkeys(agents) if agent and agent not in STANDARD_LOOKS]
    looks = STANDARD_LOOKS | {
        agent: Look(OTHER_COLOURS[place % len(OTHER_COLOURS)], MARKERS[place % len(MARKERS)])
        for place, agent in enumerate(others)
    }
    return looks | {agent: looks[agent]._replace(colour=colour) for agent, colour in (colours or {}).items()}


def series_looks(series: list[str]) -> dict[str, Look]:
    """Looks for several lines of one agent. They go from dark to light, through several hues."""
    from matplotlib import colormaps  # slow to import, and planning a study does not need it

    markers = itertools.cycle(SERIES_MARKERS)
    shades = np.linspace(0, 0.68, len(series))
    return {
        name: Look(colormaps["plasma"](shade), next(markers))
        for name, shade in zip(series, shades, strict=True)
    }
