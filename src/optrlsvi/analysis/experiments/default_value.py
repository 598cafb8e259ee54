"""What the default value buys: the first agent against its ablations."""

from optrlsvi.analysis import applicability
from optrlsvi.analysis.bootstrap import worst
from optrlsvi.analysis.cells import group
from optrlsvi.analysis.envelope import Envelope, mean_of
from optrlsvi.analysis.findings import EPISODES, Evidence, Findings, regret_label
from optrlsvi.analysis.fits import ratio
from optrlsvi.analysis.kind import Kind
from optrlsvi.analysis.verdicts import at_least, at_most

KIND = Kind({"ablation": "Regret, and the largest error of Q so far, on each MDP."}, counters=True)
ERROR = "Largest |Q − Q*| ÷ (H − t + 1)"


def analyse(evidence: Evidence, findings: Findings) -> None:
    for mdp, on_mdp in group(evidence.cells, "mdp").items():
        agents = group(on_mdp, "agent")
        regret = {agent: Envelope.of(cells).regret for agent, cells in agents.items()}
        first, errors = next(iter(agents)), findings.panel("ablation", f"Q error, {mdp}", EPISODES, ERROR)
        for agent, cells in agents.items():
            cell = cells[0]
            error = worst([mean_of(same, "worst_q_error") for same in group(cells, "gap").values()])
            findings.panel("ablation", mdp, EPISODES, regret_label(cells)).curve(
                agent, cell.episodes, regret[agent], cell
            )
            errors.curve(agent, cell.episodes, error, cell)
            untested = applicability.no_guarantee(cell)
            findings.claim(
                "bounded_q",
                f"{ERROR} in a run",
                cells,
                at_most(1),
                error[:, -1].round(9),
                case=mdp,
                untested=untested,
            )
            if agent != first:
                gain = ratio(regret[agent][:, -1], regret[first][:, -1])
                findings.question(
                    "default_gain",
                    f"Regret ÷ that of {first}",
                    cells + agents[first],
                    gain,
                    at_least(1),
                    case=mdp,
                )
        errors.reference("bound", [1, on_mdp[0].episodes[-1]], 1.0)
