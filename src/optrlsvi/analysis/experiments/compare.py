"""Some agents side by side on each of some MDPs."""

from optrlsvi.analysis.bounds import beyond_the_bound
from optrlsvi.analysis.cells import group
from optrlsvi.analysis.envelope import Envelope
from optrlsvi.analysis.findings import Evidence, Findings
from optrlsvi.analysis.fits import ratio
from optrlsvi.analysis.verdicts import T_TOLERANCE, at_most


def analyse(evidence: Evidence, findings: Findings) -> None:
    for mdp, on_mdp in group(evidence.cells, "mdp").items():
        agents = group(on_mdp, "agent")
        found = {agent: Envelope.of(cells) for agent, cells in agents.items()}
        floor = next(
            (agent for agent, cells in agents.items() if cells[0].agent_type == "epsilon_greedy"), None
        )
        for agent, envelope in found.items():
            slope, excuse = envelope.slope, beyond_the_bound(agents[agent][0])
            findings.curve(
                ("regret", mdp),
                agent,
                envelope.episodes,
                envelope.regret,
                slope=slope,
                fitted=envelope.window,
            )
            if agent == floor:
                continue
            prediction = at_most(0.5, T_TOLERANCE)
            findings.claim("rate_T", "Exponent of T", agent, prediction, slope, case=mdp, excuse=excuse)
            if floor is not None:
                share = ratio(envelope.regret[:, -1], found[floor].regret[:, -1])
                findings.claim("beats_floor", f"Regret ÷ that of {floor}", agent, at_most(1), share, case=mdp)
