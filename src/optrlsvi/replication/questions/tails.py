"""How badly do unlucky seeds do?"""

from collections.abc import Iterator

from optrlsvi.analysis import applicability, measures
from optrlsvi.analysis.findings import Claim, Finding, Panel, Question, joined
from optrlsvi.analysis.fits import ratio
from optrlsvi.analysis.kinds.kind import Evidence, Plot, kind
from optrlsvi.analysis.sweep import Sweep
from optrlsvi.analysis.verdicts import at_most
from optrlsvi.runs.case import group

DELTA = 0.1


@kind(
    {
        "quantiles": Plot(
            "The median and the 95% quantile of final regret over seeds, and the share that lock in.",
            "How badly do unlucky seeds do?",
        )
    },
    options=("multiples",),
)
def tails(evidence: Evidence) -> Iterator[Finding]:
    """The bound holds with high probability, so the unlucky seeds matter."""
    for (mdp, _), own in group(evidence.cases, lambda case: (case.label, case.agent)).items():
        (median,) = Sweep(measures.REGRET, "multiple", {"seed": "median"}).lines(own)
        (upper,) = Sweep(measures.REGRET, "multiple", {"seed": "upper"}).lines(own)
        # At the largest gap, a seed that is still learning is least likely to be taken for one that is stuck.
        (locked,) = Sweep(measures.STILL_LOSING, "multiple", {"gap": "at_largest"}).lines(own)
        panel = Panel.of(upper, "quantiles", mdp)._replace(y_label="Final regret")
        yield panel.curve(upper, "95% quantile")
        yield panel.curve(median, "median")
        panel = Panel.of(locked, "quantiles", f"Lock-in, {mdp}", "linear")
        yield panel.curve(locked)
        yield panel.reference(f"δ = {DELTA}", locked.x, DELTA)
        for position, cases in enumerate(locked.groups):
            point = [locked.only([position])]
            case = joined(mdp, f"×{locked.x[position]:g}")
            untested = applicability.first_of(
                applicability.not_low_rank(cases),
                applicability.too_short(cases[0]),
                applicability.mostly_warm_up(cases),
            )
            statement = "Share of seeds that lock in, against δ"
            yield Claim("locked_in", statement, point, locked.y[:, position], at_most(DELTA), case, untested)
            tail = ratio(upper.y[:, position], median.y[:, position])
            yield Question("tail", "95% quantile ÷ median of final regret", point, tail, case=case)
