"""The text in a figure: wrapped, in the paper's symbols, and never read as mathematics."""

import re
import textwrap

UNBROKEN = "\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}"
LETTER = 0.56 / 72  # the usual width of one, in inches for each point of the font


def shown(text: str, letters: int = 1000) -> str:
    """The text, escaped for matplotlib and wrapped into lines of so many letters."""
    paragraphs = text.replace(" = ", UNBROKEN).split("\n")
    lines = [textwrap.fill(line, max(letters, 8), break_on_hyphens=False) for line in paragraphs]
    escaped = "\n".join(lines).replace(UNBROKEN, " = ").replace("$", r"\$")
    return re.sub(r"α_([UL])", r"α$_\\mathrm{\1}$", escaped)


def letters_in(inches: float, font_size: float) -> int:
    """About how many letters fit this width."""
    return int(inches / (LETTER * font_size))
