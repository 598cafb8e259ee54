"""Some agents side by side on each of some MDPs."""

import numpy as np

from optrlsvi.analysis.bootstrap import over_replicates
from optrlsvi.analysis.bounds import claim_growth
from optrlsvi.analysis.cells import Cell, group
from optrlsvi.analysis.envelope import Envelope
from optrlsvi.analysis.findings import EPISODES, REWARD_LABEL, Evidence, Findings, regret_label
from optrlsvi.analysis.fits import rates, ratio
from optrlsvi.analysis.kind import Kind
from optrlsvi.analysis.verdicts import at_most

KIND = Kind(
    {"regret": "Regret against episodes, a panel for each problem. One with no model shows its own reward."},
    without_model=True,
)


def reward_draws(cells: list[Cell]) -> np.ndarray:
    """Draws of the mean reward per episode since the checkpoint before, in the problem's own units."""
    return over_replicates([rates(cell.episodes, cell.own_reward) for cell in cells], cells[0].run)


def analyse(evidence: Evidence, findings: Findings) -> None:
    for mdp, on_mdp in group(evidence.cells, "mdp").items():
        agents = group(on_mdp, "agent")
        if on_mdp[0].measure == "reward":
            panel = findings.panel("regret", mdp, EPISODES, REWARD_LABEL, y_scale="linear")
            for agent, cells in agents.items():
                rewards = reward_draws(cells)
                panel.curve(agent, cells[0].episodes, rewards, cells[0])
                findings.question(
                    "late_reward", "Reward per episode at the end", cells, rewards[:, -1], case=mdp
                )
            continue
        found = {agent: Envelope.of(cells) for agent, cells in agents.items()}
        floor = next((agent for agent, cells in agents.items() if not cells[0].explores), None)
        panel = findings.panel("regret", mdp, EPISODES, regret_label(on_mdp))
        for agent, envelope in found.items():
            cells = agents[agent]
            panel.curve(
                agent,
                envelope.episodes,
                envelope.regret,
                cells[0],
                slope=envelope.slope,
                fitted=envelope.window,
            )
            claim_growth(findings, cells, envelope, mdp)
            if floor not in (None, agent):
                share = ratio(envelope.regret[:, -1], found[floor].regret[:, -1])
                findings.question(
                    "beats_floor",
                    f"Regret ÷ that of {floor}",
                    cells + agents[floor],
                    share,
                    at_most(1),
                    case=mdp,
                )
