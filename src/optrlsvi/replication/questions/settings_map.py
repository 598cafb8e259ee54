"""What does each setting buy, in regret and in optimism?"""

from collections.abc import Iterator

import numpy as np

from optrlsvi.analysis import measures
from optrlsvi.analysis.bootstrap import EXTREMES, smallest
from optrlsvi.analysis.coordinates import scale_key
from optrlsvi.analysis.findings import Finding, Panel, Question, joined
from optrlsvi.analysis.fits import ratio
from optrlsvi.analysis.kinds.kind import Evidence, Plot, kind
from optrlsvi.analysis.measures import Measure
from optrlsvi.analysis.sweep import Line, Sweep
from optrlsvi.analysis.verdicts import at_most
from optrlsvi.runs.case import Case, group


def _along_scale(measure: Measure, cases: list[Case]) -> list[Line]:
    """A line for each agent, and each value of its other settings."""
    agents = group(cases, "agent").values()
    return [line for own in agents for line in Sweep(measure, scale_key(own[0])).lines(own)]


@kind(
    {
        "regret": Plot(
            "Final regret against each agent's first listed setting, for each value of the others."
        ),
        "optimism": Plot("The share of episodes with V̄ ≥ V* in the first state, at each candidate."),
    },
    every_candidate=True,
)
def settings_map(evidence: Evidence) -> Iterator[Finding]:
    """Every listed setting on the evaluation seeds: what each buys in regret, and in optimism."""
    for mdp, cases in group(evidence.cases, "label").items():
        regrets = _along_scale(measures.REGRET, cases)
        optimisms = _along_scale(measures.OPTIMISM, cases)
        base = regrets[0]
        against = joined(base.first.agent, base.name)
        for line, optimism in zip(regrets, optimisms, strict=True):
            case = joined(mdp, line.name)
            scale = line.sweep.along
            least = smallest(line.y.T)
            yield Panel.of(line, "regret", mdp).curve(line, line.name)
            yield Panel.of(optimism, "optimism", mdp, "linear").curve(optimism, line.name)
            yield Question("best", f"Least regret over {scale}", [line], least, case=case)
            yield Question("first", f"Regret at {scale}={line.x[0]:g}", [line], line.y[:, 0], case=case)
            if line is base or not np.array_equal(line.x, base.x):
                continue
            gain = ratio(least, smallest(base.y.T))
            yield Question("gain", f"Least regret ÷ that of {against}", [line, base], gain, at_most(1), case)
            for name, extreme in EXTREMES.items():
                statement = f"Share of optimistic episodes less that of {against}, at its {name}"
                change = extreme((optimism.y - optimisms[0].y).T)
                yield Question(f"optimism_{name}", statement, [line, base], change, case=case)
