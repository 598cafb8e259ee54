"""How a config wants an experiment's figures drawn."""

from collections.abc import Iterable
from typing import Any

from optrlsvi.analysis.sweep import EPISODE
from optrlsvi.checks import suggestion
from optrlsvi.plots.looks import agent_looks
from optrlsvi.study.schema import Config


def check_colours(config: Config) -> None:
    """Each colour must be chosen for an agent that exists."""
    known = agent_looks(config.agents)
    styles = {"style": config.style} | {
        f"experiments.{name}.style": one.style for name, one in config.experiments.items()
    }
    for place, style in styles.items():
        for agent in sorted(style.colours.keys() - known.keys()):
            raise ValueError(
                f"{place}.colours names {agent!r}, which is no agent: {suggestion(agent, known)}"
            )


def figure_style(config: Config, experiment: str, agents: Iterable[str]) -> dict[str, Any]:
    """The experiment's own style over the study's, with the colour and marker of each of these agents."""
    own = config.experiments[experiment].style
    looks = agent_looks(config.agents, config.style.colours | own.colours)
    style = config.style.model_dump(exclude={"colours"}) | own.model_dump(
        exclude={"colours"}, exclude_none=True
    )
    entry = config.experiments[experiment]
    if isinstance(entry.checkpoints, int) and entry.against in ([], [EPISODE]):  # they are evenly spaced
        style |= {key: style[key] or "linear" for key in ("x_scale", "y_scale")}
    return style | {"looks": {agent: looks[agent][:2] for agent in agents if agent in looks}}
