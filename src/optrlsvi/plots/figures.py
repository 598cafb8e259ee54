"""Each figure's axes. A function here is named after the figure, and describes one of its panels."""

from collections.abc import Callable

import pandas as pd
from matplotlib.figure import Figure

from optrlsvi.plots.panels import Panel, panel_grid
from optrlsvi.plots.style import agent_colours

EPISODES, WORST = "Episodes K", "Worst-case regret"


def regret(panel: str) -> Panel:
    return Panel(EPISODES, "Regret")


def sensitivity(panel: str) -> Panel:
    agent, _, scale = panel.rpartition("\n")
    return Panel(scale, "Regret on tuning seeds", agent)


def against_steps(panel: str) -> Panel:
    return Panel("Steps T = HK", WORST)


def against_d(panel: str) -> Panel:
    corrected = panel.endswith("corrected")
    return Panel("Features d", WORST + " × d/(d − 2)" * corrected, whole_x=True)


def against_horizon(panel: str) -> Panel:
    corrected = panel.endswith("corrected")
    return Panel("Horizon H", WORST + " × H/(H − 1)" * corrected, whole_x=True)


def collapse(panel: str) -> Panel:
    if panel == "Theorem 1":
        return Panel("σdH√K + H²d/α_L²", WORST, "Theorem 1, at the σ and α_L used")
    titles = {"d²": "The paper's upper bound", "(d": "LSVI-UCB's upper bound", "dH": "The lower bound"}
    return Panel(f"{panel} × (1 − 2/d)(1 − 1/H)", WORST, titles[panel[:2]])


def comparison(panel: str) -> Panel:
    return Panel("Features d", "Regret", whole_x=True) if panel == "Against d" else regret(panel)


def length(panel: str) -> Panel:
    axes = {"Against d": "Features d", "Against H": "Horizon H", "Projected": "d = H"}
    return Panel(axes[panel], "Warm-up episodes", whole_x=True) if panel in axes else regret(panel)


def parts(panel: str) -> Panel:
    if panel.endswith("term"):
        return Panel(EPISODES, "Σ (V* − V̄)" if panel.startswith("Pess") else "Σ (V̄ − V^π)", y_scale="symlog")
    return Panel(EPISODES, "Share of episodes" if panel == "Optimism" else "Ratio", y_scale="linear")


def epsilon(panel: str) -> Panel:
    if panel.startswith("Against H"):
        return Panel("Horizon H", "Floor of regret per episode", whole_x=True)
    return Panel("Certified ε", "Late regret per episode", f"Misspecification: {panel}")


def crossover(panel: str) -> Panel:
    if panel == "Crossover":
        return Panel("Certified ε", "Episodes until ε doubles the regret", "Where √T gives way to εT")
    if panel.startswith("Told"):
        return Panel("Certified ε", "Ratio of regrets", y_scale="linear")
    return Panel(EPISODES, WORST)


def ablation(panel: str) -> Panel:
    what, _, mdp = panel.partition("\n")
    return Panel(EPISODES, "Regret" if what == "Regret" else "Largest |Q − Q*| ÷ (H − t + 1)", mdp)


def published(panel: str) -> Panel:
    return Panel("Chain length N", "Episodes to 10 rewards (median)", whole_x=True)


def solved(panel: str) -> Panel:
    return Panel("Size N", "Episodes to solve (median)", whole_x=True)


def independence(panel: str) -> Panel:
    return Panel("States S" if panel == "Against S" else "Features d", "Regret", whole_x=True)


# Each figure's panels, and how many go in a row.
FIGURES: dict[str, tuple[Callable[[str], Panel], int]] = {
    "T": (against_steps, 1),
    "d": (against_d, 2),
    "H": (against_horizon, 2),
    **{
        panels.__name__: (panels, 2)
        for panels in (sensitivity, collapse, comparison, length, crossover, ablation)
    },
    **{panels.__name__: (panels, 3) for panels in (regret, parts, epsilon, published, solved, independence)},
}


def draw(curves: pd.DataFrame, figure: str, agents: list[str] | None = None) -> Figure:
    """One figure of one experiment, from its rows of curves.csv. The study's `agents` fix the colours."""
    describe, columns = FIGURES[figure]
    colours = agent_colours([*(agents or []), *curves.agent])
    return panel_grid(curves[curves.figure == figure], describe, colours, columns)
