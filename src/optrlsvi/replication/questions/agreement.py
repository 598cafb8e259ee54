"""Do two ways to run one problem agree? Leaps beside exact runs, or a local search beside listed actions."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from optrlsvi.analysis.bootstrap import EXTREMES
from optrlsvi.analysis.findings import Finding, Panel, Question
from optrlsvi.analysis.fits import ratio
from optrlsvi.analysis.kinds.kind import Evidence, Plot, kind
from optrlsvi.analysis.measures import REGRET
from optrlsvi.analysis.sweep import Sweep
from optrlsvi.analysis.verdicts import within_factor
from optrlsvi.replication import paths
from optrlsvi.runs.case import Case, group

AGREES_WITHIN = 1.1


def _labelled(cases: list[Case]) -> list[list[Case]]:
    return list(group(cases, lambda case: (case.title, case.agent)).values())


def _subject(cases: list[Case]) -> str:
    """What two labels must share to be compared."""
    sizes = {repr([case.point.get(key) for key in ("family", "d", "horizon")]) for case in cases}
    return repr([cases[0].agent, cases[0].episodes, sorted(sizes)])


def _check(cases: list[Case]) -> None:
    subjects = Counter(map(_subject, _labelled(cases)))
    for labelled in _labelled(cases):
        paths.require_one_problem(labelled, "d")
        if subjects[_subject(labelled)] < 2:
            raise ValueError(
                f"{labelled[0].title or labelled[0].label} has nothing to agree with: add another label "
                "with the same agent, family, d, horizon and episodes"
            )


@kind(
    {"ratio": Plot("Worst-case regret ÷ that under the first label.", "Do the two ways agree?")},
    headlines=("least", "most"),
    check=_check,
    by_label=True,
)
def agreement(evidence: Evidence) -> Iterator[Finding]:
    """Each label's regret over that of the first label with the same agent, family, K and sizes."""
    lines = [Sweep(REGRET, "d").through(cases) for cases in _labelled(evidence.cases)]
    for line in lines:
        base = next(other for other in lines if _subject(other.cases) == _subject(line.cases))
        if base is line:
            continue
        shares = replace(line, y=ratio(line.y, base.y))
        words = f"Regret ÷ that under {base.first.title}"
        panel = Panel.of(line, "ratio", line.first.title).showing(line.first.title, words)
        yield panel.curve(shares)
        yield panel.reference("no difference", line.x, 1.0)
        for end, extreme in EXTREMES.items():
            prediction = within_factor(1, AGREES_WITHIN)
            yield Question(
                end, f"{words}, at its {end}", [line, base], extreme(shares.y.T), prediction, line.first.title
            )
