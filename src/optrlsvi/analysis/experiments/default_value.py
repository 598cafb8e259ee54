"""What the default value buys: the first agent against its ablations."""

from optrlsvi.analysis.bounds import beyond_the_lemmas
from optrlsvi.analysis.cells import group
from optrlsvi.analysis.envelope import Envelope, mean_of
from optrlsvi.analysis.findings import Evidence, Findings
from optrlsvi.analysis.fits import ratio
from optrlsvi.analysis.verdicts import at_least, at_most


def analyse(evidence: Evidence, findings: Findings) -> None:
    for mdp, on_mdp in group(evidence.cells, "mdp").items():
        agents = group(on_mdp, "agent")
        regret = {agent: Envelope.of(cells).regret for agent, cells in agents.items()}
        first = next(iter(agents))
        for agent, cells in agents.items():
            cell, error = cells[0], mean_of(cells, "worst_q_error")
            findings.curve(("ablation", f"Regret\n{mdp}"), agent, cell.episodes, regret[agent])
            findings.curve(("ablation", f"Q error\n{mdp}"), agent, cell.episodes, error)
            statement, worst = "Largest |Q − Q*| ÷ (H − t + 1) in a run", error[:, -1].round(9)
            if cell.agent_type == "rlsvi" and not cell.settings.get("clip"):
                findings.claim("abnormal_q", statement, agent, at_least(1), worst, case=mdp)
            else:
                excuse = beyond_the_lemmas(cell)
                findings.claim("bounded_q", statement, agent, at_most(1), worst, case=mdp, excuse=excuse)
            if agent != first:
                gain = ratio(regret[agent][:, -1], regret[first][:, -1])
                findings.claim(
                    "default_gain", f"Regret ÷ that of {first}", agent, at_least(1), gain, case=mdp
                )
        findings.reference(("ablation", f"Q error\n{mdp}"), "bound", [1, on_mdp[0].episodes[-1]], 1.0)
