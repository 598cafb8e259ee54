"""Final regret against any argument of a family."""

from optrlsvi.analysis import sweeps
from optrlsvi.analysis.envelope import Envelope
from optrlsvi.analysis.findings import Evidence, Findings
from optrlsvi.analysis.kind import Kind

KIND = Kind(
    {"regret": "Final regret against the argument, at the worst gap if there are several."},
    one_length=True,
    by_label=True,
    options=("against",),
)


def analyse(evidence: Evidence, findings: Findings) -> None:
    measured = [
        (line, line.measure(lambda cells: Envelope.of(cells).regret[:, -1]))
        for line in sweeps.lines(evidence)
    ]
    sweeps.draw_and_compare(findings, "regret", "regret", measured)
