"""Every agent on every MDP: tuned for each, and with one setting for all."""

import numpy as np

from optrlsvi.analysis.bootstrap import worst
from optrlsvi.analysis.cells import Cell, group
from optrlsvi.analysis.envelope import mean_of
from optrlsvi.analysis.findings import Evidence, Findings
from optrlsvi.analysis.fits import ratio
from optrlsvi.analysis.kind import Kind
from optrlsvi.analysis.verdicts import at_most

KIND = Kind(
    {
        "scores": (
            "Final regret as a share of uniform play's: 0 is optimal, and above 1 is worse than not learning."
        ),
        "shared": "The same with one setting for all the problems.",
    },
    both_choices=True,
)
PANELS = {False: "Learn every stage apart", True: "Pool the stages, or know the rewards"}
MEDIAN = "Median"
# A column's x says where it goes. The figure leaves a gap between the hundreds.
SUMMARY_COLUMN, FIRST_TRAP_COLUMN = 100, 200


def _share(cells: list[Cell]) -> np.ndarray:
    return worst(
        [
            ratio(mean_of(same)[:, -1], np.mean([cell.uniform_regret[-1] for cell in same]))
            for same in group(cells, "gap").values()
        ]
    )


def analyse(evidence: Evidence, findings: Findings) -> None:
    """The summary is the median over the problems that are no traps, which one column cannot decide."""
    traps = {cell.mdp: cell.trap for cell in evidence.cells}
    columns = {
        mdp: position % 100 + FIRST_TRAP_COLUMN * trap for position, (mdp, trap) in enumerate(traps.items())
    }
    ordinary, columns[MEDIAN] = [mdp for mdp, trap in traps.items() if not trap], SUMMARY_COLUMN
    for (shared, agent), own in group(evidence.cells, lambda cell: (cell.shared, cell.agent)).items():
        panel = findings.panel(
            "shared" if shared else "scores", PANELS[own[0].informed], "", "Regret ÷ uniform play's"
        )
        by_mdp = group(own, "mdp")
        shares = {mdp: _share(same) for mdp, same in by_mdp.items()}
        if ordinary and set(ordinary) <= set(shares):
            shares[MEDIAN] = np.median([shares[mdp] for mdp in ordinary], axis=0)
        for mdp, share in shares.items():
            panel.curve(
                agent, [columns[mdp]], share[:, None], by_mdp.get(mdp, [])[:1], series=mdp, role="score"
            )
            name = "score_shared" if shared else "score"
            findings.question(
                name, "Regret ÷ uniform play's", by_mdp.get(mdp, own), share, at_most(1), case=mdp
            )
