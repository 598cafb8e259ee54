"""What every figure has around its axes: a question above them, and one legend and a note below."""

from collections.abc import Mapping
from typing import Any

import matplotlib as mpl
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.legend import Legend

from optrlsvi.plots.description import Words
from optrlsvi.plots.looks import GREY
from optrlsvi.plots.words import letters_in, shown

GAP = 0.06


def new_sheet(width: float) -> Figure:
    """An empty figure that pyplot does not know of. `finish` gives it its height."""
    figure = Figure(figsize=(width, width))
    FigureCanvasAgg(figure)
    return figure


def _legend(figure: Figure, entries: Mapping[str, Any]) -> Legend:
    """Add the legend, in as few rows as the width allows."""
    columns = len(entries)
    while True:
        legend = figure.legend(
            entries.values(), entries, ncols=columns, loc="upper center", columnspacing=1.2, borderaxespad=0
        )
        if columns == 1 or legend.get_window_extent().width < figure.bbox.width:
            return legend
        legend.remove()
        columns = min(columns - 1, 6)


def finish(figure: Figure, height: float, words: Words, legend: Mapping[str, Any] | None = None) -> None:
    """Give the axes `height` inches, add the rest, and lay the figure out once and for all."""
    size = mpl.rcParams["font.size"]
    inches = figure.dpi_scale_trans

    def paragraph(text: str, font_size: float, is_bold: bool = False, colour: str = "0.1") -> list[Any]:
        letters = letters_in(figure.get_figwidth() - 2 * GAP, font_size * (1.12 if is_bold else 0.96))
        font: Any = {"size": font_size, "weight": "bold" if is_bold else "normal", "color": colour}
        return [figure.text(GAP, 0, shown(text, letters), va="top", transform=inches, **font)] if text else []

    def room(artists: list[Any]) -> float:
        return sum(artist.get_window_extent().height / figure.dpi + GAP for artist in artists)

    above = paragraph(words.title, 1.2 * size, is_bold=True) + paragraph(words.answer, size)
    below = ([_legend(figure, legend)] if legend else []) + paragraph(words.note, 0.85 * size, colour=GREY)
    head = room(above) + GAP * bool(above)
    foot = room(below)
    total = head + height + foot
    figure.set_figheight(total)
    for artists, top in ((above, total - GAP), (below, foot)):
        for artist in artists:
            if isinstance(artist, Legend):
                artist.set_bbox_to_anchor((figure.get_figwidth() / 2, top), inches)
            else:
                artist.set_y(top)
            top -= room([artist])
    engine = ConstrainedLayoutEngine(h_pad=GAP, w_pad=GAP, rect=(0, foot / total, 1, height / total))
    if figure.axes:
        engine.execute(figure)
