"""Matplotlib's settings for every figure, and the fonts that its words need."""

import functools
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import matplotlib.style
import seaborn as sns
from matplotlib import font_manager

from optrlsvi.plots.description import FONT_SIZE

FONT = "DejaVu Sans"


def _has(file: str) -> set[str]:
    return set(map(chr, font_manager.get_font(file).get_charmap()))


@functools.cache
def _fonts_for(letters: frozenset[str]) -> tuple[str, ...]:
    """Installed fonts for those of the letters that ours lacks. One note names any that no font has."""
    lacking = letters - _has(font_manager.findfont(FONT))
    # Matplotlib's last resort draws a box for every letter.
    usable = [font for font in font_manager.fontManager.ttflist if "LastResort" not in font.fname]
    found = []
    for font in sorted(usable, key=lambda font: (font.style != "normal", font.name, font.fname)):
        if lacking and Path(font.fname).is_file() and (has := lacking & _has(font.fname)):
            found.append(font.name)
            lacking -= has
    if lacking:
        print(
            f"note: no installed font has {''.join(sorted(lacking))}, so figures show boxes: "
            f"install one, such as Noto, and delete fontlist-*.json in {matplotlib.get_cachedir()}",
            file=sys.stderr,
        )
    return tuple(found)


@contextmanager
def theme(font_size: float = FONT_SIZE, text: str = "") -> Iterator[None]:
    """Matplotlib's settings for a figure that shows this `text`. The user's own settings play no part."""
    others = _fonts_for(frozenset(letter for letter in text if letter.isprintable() and not letter.isascii()))
    small = 0.89 * font_size
    own = {
        **dict.fromkeys(["font.size", "axes.titlesize", "axes.labelsize"], font_size),
        **dict.fromkeys(["xtick.labelsize", "ytick.labelsize"], small),
        **dict.fromkeys(["legend.fontsize", "legend.title_fontsize"], small),
        "font.sans-serif": [FONT],
        "font.family": ["sans-serif", *others],
        "axes.titlelocation": "left",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.grid": True,
        "grid.color": "0.94",
        "legend.frameon": False,
        "pdf.fonttype": 42,
        "svg.hashsalt": "optrlsvi",
    }
    with (
        matplotlib.style.context(["default", dict(sns.axes_style("ticks")) | own]),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
        yield
