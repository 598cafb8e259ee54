"""What misspecification costs: late regret per episode, against any argument of a family."""

import numpy as np

from optrlsvi.analysis import sweeps
from optrlsvi.analysis.bootstrap import worst
from optrlsvi.analysis.cells import group
from optrlsvi.analysis.envelope import worst_late_rate
from optrlsvi.analysis.findings import Evidence, Findings, joined
from optrlsvi.analysis.floors import allowed_floor, claim_floor
from optrlsvi.analysis.kind import Kind
from optrlsvi.problems.certificate import LOW_RANK

KIND = Kind(
    {"epsilon": "Regret per episode in the second half of the run, at the worst gap if there are several."},
    by_label=True,
    options=("against",),
)
WHAT = "late regret per episode"


def _beside(findings: Findings, line: sweeps.Line) -> None:
    """Add the paper's term to the line's panel, and the worst draw where errors were drawn several times."""
    panel = sweeps.panel_of(findings, "epsilon", WHAT, line, "symlog")
    if all(cell.epsilon > LOW_RANK for cell in line.firsts):
        panel.reference("paper's term", line.x, [allowed_floor(cell) for cell in line.firsts])
    if len({cell.point.get("draw") for cell in line.cells}) > 1:
        found = line.measure(
            lambda cells: worst(
                [worst_late_rate(one) for one in group(cells, lambda cell: cell.point.get("draw")).values()]
            )
        )
        panel.curve(line.cells[0].agent, line.x, found, line.firsts, series=joined(line.series, "worst draw"))
        for name, position in (("first", 0), ("last", -1)):
            statement = f"The worst draw's {WHAT} at {line.argument}={line.x[position]:g}"
            findings.question(f"worst_draw_{name}", statement, line.cells, found[:, position], case=line.case)


def analyse(evidence: Evidence, findings: Findings) -> None:
    measured = [(line, line.measure(worst_late_rate)) for line in sweeps.lines(evidence)]
    sweeps.draw_and_compare(findings, "epsilon", WHAT, measured, y_scale="symlog")
    for line, late in measured:
        _beside(findings, line)
        # Where the same MDPs were also run with ε = 0, what they lose is the √T term and no floor.
        exact = [
            (other.x, rate)
            for other, rate in measured
            if (other.title, other.cells[0].agent) == (line.title, line.cells[0].agent)
            and np.array_equal(other.x, line.x)
            and all(cell.epsilon <= LOW_RANK for cell in other.cells)
        ]
        level = exact[0][1] if exact else late[:, :1] if line.firsts[0].epsilon <= LOW_RANK else 0
        claim_floor(findings, list(line.by_value.values()), late - level, line.case)
