"""Does regret follow the number of states, or that of the features?"""

from collections.abc import Iterator

import numpy as np

from optrlsvi.analysis import applicability
from optrlsvi.analysis.findings import Claim, Finding, Panel, Question
from optrlsvi.analysis.fits import ratio
from optrlsvi.analysis.kinds.kind import Evidence, Plot, kind
from optrlsvi.analysis.measures import REGRET
from optrlsvi.analysis.sweep import Sweep
from optrlsvi.analysis.verdicts import T_TOLERANCE, at_most, within_factor


@kind(
    {
        "independence": Plot(
            "Final regret against the number of states, and against d.",
            "Does regret follow the states or the features?",
        )
    },
    headlines=("rate_S",),
    axes=("d", "states"),
    one_length=True,
)
def states(evidence: Evidence) -> Iterator[Finding]:
    """Regret follows the number of features, and not the number of states."""
    for line in Sweep(REGRET, "states").lines(evidence.cases, fewest=2):
        case = f"d={line.first.d}"
        untested = applicability.mostly_warm_up(line.cases)
        yield Panel.of(line, "independence", "Against S").power_law(line, case)
        # A rate in d and H alone claims that S plays no part.
        check, name = (Claim, "rate_S") if line.first.rate else (Question, "exponent_S")
        yield check(name, "Exponent of S", [line], line.slope, at_most(0, T_TOLERANCE), case, untested)
        if line.x[-1] == np.inf:
            statement = f"Regret, continuous ÷ S={line.x[-2]:.0f}"
            share = ratio(line.y[:, -1], line.y[:, -2])
            yield Question("continuous", statement, [line], share, within_factor(1, 1.25), case, untested)
    for line in Sweep(REGRET, "d").lines(evidence.cases, fewest=2):
        case = f"S={line.first.S}" if line.first.S else "continuous"
        untested = applicability.mostly_warm_up(line.cases)
        yield Panel.of(line, "independence", "Against d").power_law(line, case)
        yield Question("exponent_d", "Exponent of d", [line], line.slope, case=case, untested=untested)
