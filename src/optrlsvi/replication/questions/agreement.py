"""Do two ways to run one problem agree? Leaps beside exact runs, or a local search beside listed actions."""

from collections.abc import Iterator
from dataclasses import replace

from optrlsvi.analysis.bootstrap import largest, smallest
from optrlsvi.analysis.findings import Finding, Panel, Question
from optrlsvi.analysis.fits import ratio
from optrlsvi.analysis.kinds.kind import Evidence, Plot, kind
from optrlsvi.analysis.measures import REGRET
from optrlsvi.analysis.sweep import Line, Sweep
from optrlsvi.analysis.verdicts import within_factor
from optrlsvi.runs.case import group

AGREES_WITHIN = 1.1


def _subject(line: Line) -> tuple[object, ...]:
    return line.first.agent, line.first.point.get("family"), line.first.H, line.first.episodes, list(line.x)


@kind(
    {"ratio": Plot("Worst-case regret ÷ that under the first label.", "Do the two ways agree?")},
    headlines=("least", "most"),
    by_label=True,
)
def agreement(evidence: Evidence) -> Iterator[Finding]:
    """Each label's regret over that of the first label with the same agent, family, K and sizes."""
    labelled = group(evidence.cases, lambda case: (case.title, case.agent)).values()
    lines = [Sweep(REGRET, "d").through(cases) for cases in labelled]
    for line in lines:
        base = next(other for other in lines if _subject(other) == _subject(line))
        if base is line:
            continue
        shares = replace(line, y=ratio(line.y, base.y))
        words = f"Regret ÷ that under {base.first.title}"
        panel = Panel.of(line, "ratio", line.first.title).showing(line.first.title, words)
        yield panel.curve(shares)
        yield panel.reference("no difference", line.x, 1.0)
        for end, extreme in (("least", smallest), ("most", largest)):
            prediction = within_factor(1, AGREES_WITHIN)
            yield Question(
                end, f"{words}, at its {end}", [line, base], extreme(shares.y.T), prediction, line.first.title
            )
