"""Figures. A study's tables give a description of each, and that gives a matplotlib Figure."""

from optrlsvi.plots.figures import draw, draw_overview, draw_published, save

__all__ = ["draw", "draw_overview", "draw_published", "save"]
