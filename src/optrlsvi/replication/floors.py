"""Theorem 1's term in ε against a measured floor of regret per episode.

The term is the one that follows from the paper's definitions, and not the smaller one that it prints.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optrlsvi.analysis import applicability
from optrlsvi.analysis.applicability import first_of
from optrlsvi.analysis.bootstrap import largest
from optrlsvi.analysis.findings import Claim, Finding
from optrlsvi.analysis.fits import late_rate
from optrlsvi.analysis.measures import LATE_REGRET
from optrlsvi.analysis.reductions import reduced
from optrlsvi.analysis.sweep import Line
from optrlsvi.analysis.verdicts import SIZE_TOLERANCE, at_least, at_most
from optrlsvi.catalogue.points import MISSPECIFICATION, REPLICATES
from optrlsvi.problems.certificate import LOW_RANK, epsilon_limit
from optrlsvi.replication import bounds
from optrlsvi.runs.case import Case, group
from optrlsvi.theory.rates import PAPER

TERM = "x(1 + x), x = εd^1.5·H^2.5"
FEWEST_POINTS = 3
# As ε shrinks, a larger exponent means a lower floor: the bound is broken only by one below 1.
EXPONENTS = {
    "epsilon": ("rate_epsilon", at_least(1, SIZE_TOLERANCE)),
    "d": ("rate_floor_d", at_most(1.5, SIZE_TOLERANCE)),
    "horizon": ("rate_floor_H", at_most(2.5, SIZE_TOLERANCE)),
}


def certified_sizes(line: Line) -> dict[str, np.ndarray]:
    """Each point's d and H, and its ε as certified from the arrays."""
    certified = [max(case.certified_epsilon for case in cases) for cases in line.groups]
    return {
        "epsilon": np.round(certified, 9),
        "d": np.array([cases[0].d for cases in line.groups]),
        "horizon": np.array([cases[0].H for cases in line.groups]),
    }


def papers_term(line: Line) -> np.ndarray:
    """Theorem 1's term in ε at each point, for one episode, with hidden factors set to 1."""
    sizes = certified_sizes(line)
    return bounds.derived_floor(sizes["d"], sizes["horizon"], sizes["epsilon"])


def net_of_exact(line: Line, cases: list[Case]) -> Line:
    """The line, less what the agent loses on the same MDPs without errors. That is the √T term."""

    def problem(case: Case) -> str:
        kept = sorted(item for item in case.point.items() if item[0] not in (*MISSPECIFICATION, *REPLICATES))
        return repr([case.agent, case.title, case.episodes, kept])

    exact = group([case for case in cases if case.certified_epsilon <= LOW_RANK], problem)
    twins = [exact.get(problem(own[0])) for own in line.groups]
    if all(twins):
        levels = [reduced(LATE_REGRET, group(twin, "label")[twin[0].label]) for twin in twins if twin]
        return replace(line, y=line.y - np.stack(levels, axis=1))
    return replace(line, y=line.y - line.y[:, :1]) if line.first.certified_epsilon <= LOW_RANK else line


def floor_claims(net: Line, case: str) -> Iterator[Finding]:
    """The claims on a `net_of_exact` line's height and exponents. Only an ε up to 1/(10H) is judged."""
    sizes = certified_sizes(net)
    limits = np.array([epsilon_limit(horizon) for horizon in sizes["horizon"]])
    line = net.only((sizes["epsilon"] > LOW_RANK) & (sizes["epsilon"] <= limits + LOW_RANK))
    if not line.groups:
        return
    not_ours = "" if line.first.rate == PAPER else "the term is OPT-RLSVI's"
    untested = first_of(not_ours, applicability.mostly_warm_up(line.cases))
    allowed = papers_term(line)
    at_random = [
        max(late_rate(one.checkpoints, one["uniform_regret"][0]) for one in own) for own in line.groups
    ]
    vacuous = "" if (at_random > allowed).any() else "even uniform play stays below the bound"
    share = largest((line.y / allowed).T)
    alone = replace(line, moving=[])  # the term itself allows for whatever moves
    statement = f"Largest floor ÷ {TERM}"
    yield Claim("floor", statement, [alone], share, at_most(1), case, first_of(untested, vacuous))
    varying = {axis: x for axis, x in certified_sizes(line).items() if len(set(x)) > 1}
    for axis, x in varying.items():
        name, prediction = EXPONENTS[axis]
        few = f"fewer than {FEWEST_POINTS} values within ε ≤ 1/(10H)" if len(set(x)) < FEWEST_POINTS else ""
        confounded = applicability.confounded([other for other in varying if other != axis])
        slope = replace(line, x=x, fitted=x > 0).slope
        statement = f"Exponent of {axis} in the floor"
        yield Claim(name, statement, [line], slope, prediction, case, first_of(untested, few, confounded))
