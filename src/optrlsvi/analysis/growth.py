"""How regret grows along a run, against the rate that the agent claims."""

from optrlsvi.analysis import applicability
from optrlsvi.analysis.findings import Claim
from optrlsvi.analysis.measures import REGRET
from optrlsvi.analysis.sweep import EPISODE, Line, Sweep
from optrlsvi.analysis.verdicts import T_TOLERANCE, at_most
from optrlsvi.runs.case import Case


def over_time(cases: list[Case], decades: float) -> list[Line]:
    """Worst-case regret along the run, for each agent and problem."""
    return Sweep(REGRET, EPISODE, decades=decades).lines(cases)


def growth_claim(line: Line, case: str) -> Claim:
    """The same check of √T for every agent, controls included."""
    rate = line.first.rate
    statement = "Exponent of T" if rate else "Exponent of T, against √T"
    prediction = at_most(rate.steps if rate else 0.5, T_TOLERANCE)
    return Claim(
        "rate_T", statement, [line], line.slope, prediction, case, applicability.for_growth(line.cases)
    )
