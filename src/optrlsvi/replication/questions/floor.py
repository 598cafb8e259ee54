"""How does the lasting loss depend on any one argument, beside the paper's term in ε?"""

from collections.abc import Iterator
from dataclasses import replace

from optrlsvi.analysis.findings import Finding, Panel, joined
from optrlsvi.analysis.kinds.kind import Evidence, Plot, kind
from optrlsvi.analysis.kinds.sweep import at_point, case_of, compared, lines_against
from optrlsvi.analysis.measures import LATE_REGRET
from optrlsvi.problems.certificate import LOW_RANK
from optrlsvi.replication.floors import certified_sizes, floor_claims, net_of_exact, papers_term


@kind(
    {
        "epsilon": Plot(
            "Regret per episode in the second half of the run, at the worst gap if there are several.",
            regret_against="ε",
        )
    },
    headlines=("exponent", "rate_epsilon"),
    options=("against",),
    by_label=True,
)
def floor(evidence: Evidence) -> Iterator[Finding]:
    """Late regret per episode against any argument, beside the paper's term."""
    lines = lines_against(evidence, LATE_REGRET)
    yield from compared(lines, "epsilon", "symlog")
    for line in lines:
        panel = Panel.of(line, "epsilon", line.first.title, "symlog")
        if (certified_sizes(line)["epsilon"] > LOW_RANK).all():
            yield panel.reference("paper's term", line.x, papers_term(line))
        if len({case.point.get("draw") for case in line.cases}) > 1 and line.sweep.along != "draw":
            (worst,) = replace(line.sweep, reduce={"draw": "worst"}).lines(line.cases)
            worst = replace(worst, name=line.name)
            yield panel.curve(worst, joined(line.name, "worst draw"))
            yield at_point("worst_draw_first", f"the worst draw's {LATE_REGRET.words}", worst, 0)
            yield at_point("worst_draw_last", f"the worst draw's {LATE_REGRET.words}", worst, -1)
        yield from floor_claims(net_of_exact(line, evidence.cases), case_of(line))
