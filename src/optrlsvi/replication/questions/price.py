"""What does randomising cost? The paper's bound is √(dH) times that of the optimist LSVI-UCB."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optrlsvi.analysis.applicability import first_of
from optrlsvi.analysis.findings import SYMBOLS, Claim, Finding, Panel, Question, capitalised
from optrlsvi.analysis.fits import ratio
from optrlsvi.analysis.registry import picture
from optrlsvi.analysis.sweep import Line
from optrlsvi.analysis.verdicts import LAW_TOLERANCE, at_most
from optrlsvi.plots.description import BANDS, Drawing, Words
from optrlsvi.plots.looks import LEAD
from optrlsvi.replication import paths
from optrlsvi.replication.pictures import LOGARITHMIC_NOTE, line_of, on_a_page, panel_where, slope_of
from optrlsvi.tables.results import StudyTables

PRICE = "price"


def _scales(line: Line, column: str) -> np.ndarray:
    return np.array([case[column][0, -1] for case in paths.at_worst_gap(line)])


def _against(line: Line, optimist: Line) -> Iterator[Finding]:
    """The ratio of regrets, and how much of it the two formulas for σ and β explain by themselves."""
    symbol = SYMBOLS[line.sweep.along]
    case = line.first.title
    both = [ours + theirs for ours, theirs in zip(line.groups, optimist.groups, strict=True)]
    times = replace(line, groups=both, y=ratio(line.y, optimist.y))
    words = f"regret ÷ {optimist.first.agent}'s"
    panel = Panel.of(line, PRICE, case)._replace(y_label=capitalised(words), y_name=PRICE)
    yield panel.power_law(times)
    untested = first_of(paths.not_worst(line), paths.not_worst(optimist))
    for name, where, part in paths.whole_and_upper_half(times):
        statement = f"Exponent of {symbol} in {words}{where}"
        prediction = at_most(0.5, LAW_TOLERANCE)
        yield Claim(
            f"price_{symbol}{name}", statement, [part, optimist], part.slope, prediction, case, untested
        )
    if line.first.guaranteed:
        formulas = _scales(line, "sigma") / _scales(optimist, "beta")
        yield panel.reference("σ ÷ β", line.x, formulas)
        yield panel.guide(f"√{symbol}: 0.5", line.x, 1.2 * times.y[0, 0], 0.5)
        statement = f"Exponent of {symbol} in {words}, for each unit of σ ÷ β"
        slope = replace(times, y=times.y / formulas).slope
        yield Question(f"price_{symbol}_per_scale", statement, [line, optimist], slope, case=case)


def against_optimism(lines: list[Line]) -> Iterator[Finding]:
    """Each randomised agent's line along d or H, over LSVI-UCB's with the same label and sizes."""
    sized = [line for line in lines if line.sweep.along in SYMBOLS]
    for optimist in (line for line in sized if line.first.agent_type == "lsvi_ucb"):
        for line in sized:
            is_beside = (line.first.title, list(line.x)) == (optimist.first.title, list(optimist.x))
            if is_beside and np.isfinite(_scales(line, "sigma")).all():
                yield from _against(line, optimist)


@picture("laws_price")
def price(study: StudyTables) -> Drawing:
    """The ratio of worst-case regrets, against d and H."""
    panels = [panel_where(study, experiment="laws", y_name=PRICE, x_name=axis) for axis in SYMBOLS]
    panels = [rows[rows.agent.isin([LEAD, ""])].assign(panel="") for rows in panels]
    times = np.concatenate([line_of(rows).y for rows in panels])
    words = Words(
        "What does randomising cost?",
        f"At the papers' constants, OPT-RLSVI loses {times.min():.0f} to {times.max():.0f} times what "
        f"LSVI-UCB does. That ratio has exponent {slope_of(panels[0])} in d and {slope_of(panels[1])} in H, "
        "where the paper's bounds have 0.5.",
        "Each point is the worst case on the hard family. σ ÷ β is the ratio of the noise to LSVI-UCB's "
        f"bonus, as the two papers set them. {LOGARITHMIC_NOTE} {BANDS}",
    )
    return on_a_page(panels, words, compared=("y_label",))
