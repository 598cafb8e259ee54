"""Any measure along any axis, as a config names them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optrlsvi.analysis.applicability import mostly_warm_up
from optrlsvi.analysis.coordinates import by_value, coordinates
from optrlsvi.analysis.findings import Finding, Panel, Question, capitalised, joined, words_of
from optrlsvi.analysis.fits import ratio
from optrlsvi.analysis.kinds.kind import Evidence, Plot, kind
from optrlsvi.analysis.measures import Measure
from optrlsvi.analysis.registry import measure_named
from optrlsvi.analysis.sweep import EPISODE, Line, Sweep
from optrlsvi.runs.case import Case, group


def _has_number(case: Case, key: str) -> bool:
    return key == EPISODE or type(coordinates(case, [key]).get(key)) in (int, float)


def lines_against(evidence: Evidence, measure: Measure) -> list[Line]:
    """Each label's axis is the first of `against` that varies under it. Cases that lack it take the next."""
    keys = [name for key in evidence.against for name in (f"mdp_{key}", key)]
    lines = []
    for cases in group(evidence.cases, "title").values():
        while given := [key for key in keys if any(_has_number(case, key) for case in cases)]:
            along = next((key for key in given if len(by_value(cases, key)) > 1), given[0])
            sweep = Sweep(measure, along, evidence.reduce, evidence.decades)
            lines += sweep.lines([case for case in cases if _has_number(case, along)])
            cases = [case for case in cases if not _has_number(case, along)]
    return lines


def case_of(line: Line) -> str:
    """The line's label and name."""
    return joined(line.first.title, line.name)


def at_point(name: str, words: str, line: Line, position: int, *others: Line) -> Question:
    """The line's value at one point. The `others` went into it too."""
    points = [one.only([position]) for one in (line, *others)]
    statement = f"{capitalised(words)} at {line.sweep.along}={line.x[position]:g}"
    return Question(name, statement, points, line.y[:, position], case=case_of(line))


def _exponent(name: str, words: str, line: Line, *others: Line) -> Question:
    lines = [line, *others]
    untested = mostly_warm_up([case for one in lines for case in one.cases])
    statement = f"Exponent of {line.sweep.along} in {words}"
    return Question(name, statement, lines, line.slope, case=case_of(line), untested=untested)


def compared(lines: list[Line], figure: str, y_scale: str = "log") -> Iterator[Finding]:
    """Each line with its exponent and its ends, and its ratio to the first agent's."""
    for line in lines:
        words = words_of(line)
        yield Panel.of(line, figure, line.first.title, y_scale).power_law(line, line.name)
        yield _exponent("exponent", words, line)
        yield at_point("last", words, line, -1)
        yield at_point("first", words, line, 0)
        base = next(other for other in lines if case_of(other) == case_of(line))
        if base is not line and np.array_equal(base.x, line.x):
            shares = replace(line, y=ratio(line.y, base.y))
            yield _exponent("exponent_of_ratio", f"{words} ÷ that of {base.first.agent}", shares, base)
            yield at_point("ratio", f"{words} ÷ that of {base.first.agent},", shares, -1, base)


@kind(
    {
        "regret": Plot(
            "The measure against the axis, at the worst gap unless the config reduces it otherwise."
        )
    },
    headlines=("exponent",),
    options=("against", "measure", "reduce", "multiples", "checkpoints"),
    every_candidate=True,
    by_label=True,
    without_model=True,
)
def sweep(evidence: Evidence) -> Iterator[Finding]:
    """Each of the config's measures, reduced as it says, `against` its axis."""
    for name in evidence.measure:
        measure = measure_named(name)
        heading = name if len(evidence.measure) > 1 else ""
        cases = [replace(case, title=joined(case.title, heading)) for case in evidence.cases]
        lines = lines_against(evidence._replace(cases=cases), measure)
        y_scale = "symlog" if any((line.y[0] <= 0).any() for line in lines) else "log"
        yield from compared(lines, "regret", y_scale)
        for line in lines:
            if measure.beside:
                yield from measure.beside(line, Panel.of(line, "regret", line.first.title, y_scale))
