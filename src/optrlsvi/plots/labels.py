"""Name a line where it runs. These are placed once the layout is known."""

import itertools
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.transforms import BboxBase

from optrlsvi.plots.looks import GREY

SHARES = (0.5, 0.6, 0.4, 0.7, 0.3, 0.8, 0.2, 0.1, 0.9)  # of the way along a line, the best first
MOST_GROWTHS = 6


def _is_inside(box: BboxBase, points: np.ndarray) -> np.ndarray:
    return np.asarray(((box.min <= points) & (points <= box.max)).all(axis=1))


def _in_view(axes: Axes, line: Line2D) -> np.ndarray:
    """Evenly spaced points of the line that lie inside the axes, in pixels."""
    corners = line.get_transform().transform(line.get_xydata())
    corners = corners[np.isfinite(corners).all(axis=1)]
    if not len(corners):
        return corners
    steps = np.linspace(0, len(corners) - 1, 400)
    points = np.stack([np.interp(steps, np.arange(len(corners)), column) for column in corners.T], axis=1)
    return points[_is_inside(axes.bbox, points)]


def label_along(axes: Axes, references: dict[str, Line2D], measured: list[Line2D]) -> None:
    """Write each name along its line, where it covers the fewest other lines and stays in the panel."""
    everything = {line: _in_view(axes, line) for line in (*measured, *references.values())}
    taken: Any = np.empty((0, 2))
    if corner := axes.get_legend():
        box = corner.get_window_extent()
        taken = box.min + box.size * np.mgrid[0:1:12j, 0:1:12j].reshape(2, -1).T
    for name, line in references.items():
        points = everything[line]
        if len(points) < 20:
            continue
        obstacles = np.concatenate([taken, *(own for other, own in everything.items() if other is not line)])
        label = axes.text(0, 0, name, color=GREY, size="small", ha="center", va="center", in_layout=False)
        length, height = label.get_window_extent().size
        places = []
        for share, side in itertools.product(SHARES, (1, -1)):
            middle = int(share * len(points))
            along = points[min(middle + 9, len(points) - 1)] - points[max(middle - 9, 0)]
            angle = np.arctan2(along[1], along[0])
            along = np.array([np.cos(angle), np.sin(angle)])
            centre = points[middle] + side * 0.75 * height * np.array([-along[1], along[0]])
            spine = centre + np.linspace(-0.5, 0.5, 30)[:, None] * length * along
            distances = np.linalg.norm(spine[:, None] - obstacles, axis=2).min(axis=1, initial=np.inf)
            crowding = np.clip(1.5 - distances / height, 0, 1) ** 2
            cost = crowding.sum() + 2 * (~_is_inside(axes.bbox, spine)).sum()
            places.append((cost, angle, centre, spine))
        _, angle, centre, spine = min(places, key=lambda place: place[0])
        label.set(position=axes.transData.inverted().transform(centre), rotation=np.degrees(angle))
        taken = np.concatenate([taken, spine])


def label_corner(axes: Axes, entries: list[tuple[Line2D, str]], title: str | None) -> None:
    """A few words for each line, beside its marker. If no corner is free, the y axis grows until one is."""
    spacing: Any = {"handlelength": 1.4, "handletextpad": 0.4, "labelspacing": 0.2, "borderaxespad": 0.1}
    legend = axes.legend(*zip(*entries, strict=True), title=title, alignment="left", **spacing)
    legend.set_in_layout(False)
    for _ in range(MOST_GROWTHS):
        points = np.concatenate([_in_view(axes, line) for line in axes.lines])
        for corner in ("upper left", "lower right", "upper right", "lower left"):
            legend.set_loc(corner)
            if not _is_inside(legend.get_window_extent(), points).any():
                return
        higher = axes.transAxes.transform((0, 1.1))
        axes.set_ylim(top=axes.transData.inverted().transform(higher)[1])
