"""How regret depends on each agent's exploration scale, and whether the grid holds the best scale."""

import numpy as np

from optrlsvi.analysis.bootstrap import mean_draws
from optrlsvi.analysis.cells import Cell, group
from optrlsvi.analysis.findings import Evidence, Findings
from optrlsvi.analysis.verdicts import Prediction
from optrlsvi.study.tuning import group_of, objective


def _score(cells: list[Cell]) -> np.ndarray:
    return objective(
        (cell.mdp, cell.gap, mean_draws(cell.measures["regret"][:, -1], cell.run)) for cell in cells
    )


def analyse(evidence: Evidence, findings: Findings) -> None:
    for agent, own in group(evidence.cells, "agent").items():
        for name, contest in group(own, lambda cell: group_of(cell.point, evidence.tuned["per"])).items():
            candidates, scale = group(contest, "candidate"), str(contest[0].scale)
            values = [cells[0].settings[scale] for cells in candidates.values()]
            if not all(type(value) in (int, float) for value in values):
                values, scale = list(range(1, len(values) + 1)), "candidate"
            x, scores = np.array(values), np.stack([_score(cells) for cells in candidates.values()], axis=1)
            chosen, where = evidence.tuned["choices"][agent][name], ("sensitivity", f"{agent}\n{scale}")
            findings.curve(where, agent, x, scores, series=name)
            findings.curve(where, agent, x[[chosen]], scores[:1, [chosen]], series=name, role="chosen")
            inside = Prediction(np.nan, np.sort(x)[1], np.sort(x)[-2])
            statement, best = f"The best {scale} lies inside the grid", x[scores.argmin(axis=1)]
            findings.claim(
                "tuned", statement, agent, inside, best, case=name, excuse="it is on the grid's edge"
            )
