"""Are typical MDPs easier than the worst?"""

from collections.abc import Iterator

import numpy as np

from optrlsvi.analysis.findings import Claim, Finding, Panel, Question
from optrlsvi.analysis.fits import ratio
from optrlsvi.analysis.growth import growth_claim, over_time
from optrlsvi.analysis.kinds.kind import Evidence, Plot, kind
from optrlsvi.analysis.measures import REGRET
from optrlsvi.analysis.sweep import Sweep
from optrlsvi.analysis.verdicts import NO_PREDICTION, SIZE_TOLERANCE, at_most
from optrlsvi.replication.sizes import after, central


@kind(
    {
        "comparison": Plot(
            "Regret on these MDPs beside the scaling experiment's, against d and episodes.",
            "Are typical MDPs easier than the worst?",
        )
    },
    headlines=("rate_T", "rate_d"),
    axes=("d", "horizon"),
    uses="scaling",
    one_length=True,
)
def typical(evidence: Evidence) -> Iterator[Finding]:
    """Random MDPs beside the worst case."""
    centre = central(evidence.cases)[0]
    used = [
        one
        for one in evidence.used
        if one.H == centre.H and one.episodes >= centre.episodes and one.multiple == 1
    ]
    hardest = {
        line.first.agent: after(line, [centre.episodes] * len(line.x))
        for line in Sweep(REGRET, "d").lines(used)
    }
    for line in Sweep(REGRET, "d").lines([case for case in evidence.cases if case.H == centre.H]):
        worst = hardest.get(line.first.agent)
        shared = np.intersect1d(line.x, worst.x if worst else [])
        shown = (shared if len(shared) else line.x)[0]
        for series, one in (("typical", line), ("scaling experiment", worst)):
            if one:
                yield (
                    Panel.of(one, "comparison", "Against d")._replace(y_label="Regret").power_law(one, series)
                )
                for run in over_time(one.only(one.x == shown).cases, evidence.decades):
                    panel = Panel.of(run, "comparison", f"Against episodes, d={shown:g}")
                    yield panel._replace(y_label="Regret").power_law(run, series)
        prediction = at_most(line.first.rate.d, SIZE_TOLERANCE) if line.first.rate else NO_PREDICTION
        untested = "the bound is on the worst case, and these MDPs are typical"
        yield Claim("rate_d", "Exponent of d", [line], line.slope, prediction, untested=untested)
        for d in shared:
            pair = [one.only(one.x == d) for one in (line, worst) if one]
            share = ratio(pair[0].y[:, 0], pair[1].y[:, 0])
            yield Question(
                "typical", "Regret ÷ the scaling experiment's", pair, share, at_most(1), f"d={d:g}"
            )
        yield growth_claim(over_time(line.only(line.x == shown).cases, evidence.decades)[0], f"d={shown:g}")
