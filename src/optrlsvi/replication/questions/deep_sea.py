"""How long does bsuite's deep sea take to solve?"""

from collections.abc import Iterator

from optrlsvi.analysis import measures
from optrlsvi.analysis.findings import Finding, Panel, Question, joined
from optrlsvi.analysis.kinds.kind import Evidence, Plot, kind
from optrlsvi.analysis.sweep import Sweep
from optrlsvi.analysis.verdicts import SIZE_TOLERANCE, at_most
from optrlsvi.replication.bounds import LEARNING_EXPONENTS


@kind(
    {
        "solved": Plot(
            "Median episodes to solve, beside dithering's 2^N.", "How long does the deep sea take to solve?"
        )
    },
    needs={"family": "deep_sea"},
)
def deep_sea(evidence: Evidence) -> Iterator[Finding]:
    """bsuite's deep sea, whose d = 2N and H = N."""
    for line in Sweep(measures.EPISODES_TO_SOLVE, "size").lines(evidence.cases):
        panel = Panel.of(line, "solved", "Deep sea")
        yield panel.power_law(line, line.name)
        yield panel.reference("2^N", line.x, 2.0**line.x)
        prediction = at_most(sum(LEARNING_EXPONENTS.values()), SIZE_TOLERANCE)
        yield Question("deep_sea_N", "Exponent of N in episodes to solve", [line], line.slope, prediction)
        last = line.only([-1])
        dithering = 2.0 ** last.x[0]
        untested = "the run is shorter than 2^N" if last.first.episodes < dithering else ""
        statement = "Episodes to solve, against dithering's 2^N"
        case = joined(line.name, f"N={last.x[0]:g}")
        yield Question("deep_sea", statement, [last], last.y[:, 0], at_most(dithering), case, untested)
