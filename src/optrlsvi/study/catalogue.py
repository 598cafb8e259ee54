"""Build the MDPs and agents that a config describes."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from optrlsvi import mdps
from optrlsvi.agents import LSVIUCB, RLSVI, Agent, EpsilonGreedy, OptRLSVI
from optrlsvi.files import sources
from optrlsvi.mdps import MDP, SmoothMDP
from optrlsvi.study import plugins
from optrlsvi.study.schema import suggestion

# One MDP: `family`, `file` or `env`, then that source's arguments and any misspecification.
Point: TypeAlias = dict[str, Any]

FAMILIES: dict[str, Callable[..., MDP | SmoothMDP]] = {
    family.__name__: family
    for family in (mdps.hard, mdps.simplex, mdps.riverswim, mdps.chain, mdps.deep_sea, mdps.smooth)
}
AGENT_TYPES: dict[str, type[Agent]] = {
    "opt_rlsvi": OptRLSVI,
    "rlsvi": RLSVI,
    "lsvi_ucb": LSVIUCB,
    "epsilon_greedy": EpsilonGreedy,
}
STANDARD_AGENTS = {
    "OPT-RLSVI": "opt_rlsvi",
    "RLSVI": "rlsvi",
    "LSVI-UCB": "lsvi_ucb",
    "ε-greedy": "epsilon_greedy",
}
SOURCES = ("family", "file", "env")
MISSPECIFICATION = ("epsilon", "mode", "target")


def _find(key: str, name: Any, built_in: dict[str, Any]) -> Any:
    if isinstance(name, str) and plugins.is_plugin(name):
        return plugins.load(name)
    if not isinstance(name, str) or name not in built_in:
        raise ValueError(
            f"{key} {name!r} is neither built in nor a `file.py:name`: {suggestion(name, built_in)}"
        )
    return built_in[name]


def build_mdp(point: Point) -> MDP | SmoothMDP:
    given = [key for key in SOURCES if key in point]
    if len(given) != 1:
        raise ValueError(
            f"needs exactly one of family, file and env, but has the keys {', '.join(point) or 'none'}"
        )
    (key,) = given
    name = point[key]
    arguments = {other: value for other, value in point.items() if other not in (key, *MISSPECIFICATION)}
    if key == "family":
        family = _find(key, name, FAMILIES)
        with plugins.blamed(name):
            mdp = plugins.call(family, (), arguments)
    else:
        mdp = plugins.call(mdps.load_mdp if key == "file" else mdps.from_gymnasium, (name,), arguments)
    if not isinstance(mdp, MDP) and not (name == "smooth" and isinstance(mdp, SmoothMDP)):
        raise ValueError(f"family {name} must return an optrlsvi.MDP, not {type(mdp).__name__}")
    misspecification = {other: point[other] for other in MISSPECIFICATION if other in point}
    if not misspecification:
        return mdp
    if not isinstance(mdp, MDP):
        raise ValueError("epsilon needs finitely many states: give states")
    return plugins.call(mdps.misspecify, (mdp,), misspecification)


class AgentSpec(NamedTuple):
    """An agent with one value for each setting."""

    type: str
    theory: bool
    settings: dict[str, Any]

    def build(self, mdp: MDP | SmoothMDP, episodes: int) -> Agent:
        kind = _find("type", self.type, AGENT_TYPES)
        if self.theory and not hasattr(kind, "from_theory"):
            raise ValueError(f"theory cannot be true, as {kind.__name__} has no from_theory: leave it out")
        if inspect.isabstract(kind):
            raise ValueError(f"{kind.__name__} must define {', '.join(sorted(kind.__abstractmethods__))}")
        with plugins.blamed(self.type):
            maker, leading = (kind.from_theory, (mdp, episodes)) if self.theory else (kind, ())
            agent = plugins.call(maker, leading, self.settings)
        if not isinstance(agent, Agent):
            raise ValueError(f"type must give an optrlsvi.Agent or LinearAgent, not {type(agent).__name__}")
        return agent


def shared_sources() -> list[Path]:
    """The code that every run depends on."""
    agents = [f"agents/{name}.py" for name in ("base", "constants", "least_squares", "rules")]
    model = [f"mdps/{name}.py" for name in ("arrays", "certificate", "model", "solver")]
    return sources("simd", "engine", *agents, *model)


def agent_sources(agent_type: str) -> list[Path]:
    """The further code of one agent. A user's agent may build on any of ours."""
    if plugins.is_plugin(agent_type):
        return [*plugins.source_files(agent_type), *sources("agents")]
    return sources(f"agents/{agent_type}.py")
