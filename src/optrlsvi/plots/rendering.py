"""Turn the description of a figure into a matplotlib figure."""

from dataclasses import replace

from matplotlib.figure import Figure

from optrlsvi.plots.description import FONT_SIZE, Drawing, which_leapt
from optrlsvi.plots.lines import line_figure
from optrlsvi.plots.scores import score_figure
from optrlsvi.plots.sheet import finish, new_sheet
from optrlsvi.plots.theme import theme

_SHOWN = ["panel", "agent", "series", "x_label", "y_label"]


def render(drawing: Drawing) -> Figure:
    """Draw the figure that this describes."""
    if drawing.panels:  # whoever composed the figure, and however little else it says
        note = f"{drawing.words.note} {which_leapt(drawing.panels)}".strip()
        drawing = replace(drawing, words=drawing.words._replace(note=note))
    texts = [text for rows in drawing.panels for column in _SHOWN for text in rows[column].unique()]
    with theme(drawing.font_size or FONT_SIZE, "".join(map(str, [*drawing.words, *texts]))):
        if drawing.panels:
            return (score_figure if (drawing.panels[0].role == "score").any() else line_figure)(drawing)
        figure = new_sheet(drawing.width or 5)
        height, legend = drawing.paint(figure) if drawing.paint else (0.1, None)
        finish(figure, height, drawing.words, legend)
        return figure
