"""Figures. Each is a function from rows of the curves table to a matplotlib Figure."""

from optrlsvi.plots.figures import draw, draw_overview
from optrlsvi.plots.style import save

__all__ = ["draw", "draw_overview", "save"]
