"""The commands' shared arguments. MDPs and agents are written NAME,key=value,key=value."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

from optrlsvi import checks
from optrlsvi.catalogue import plugins
from optrlsvi.catalogue.agents import AGENT_TYPES, AgentSpec
from optrlsvi.catalogue.names import canonical
from optrlsvi.catalogue.points import Point
from optrlsvi.catalogue.problems import FAMILIES, takes
from optrlsvi.catalogue.references import at, located
from optrlsvi.engine.result import checked_episodes, checked_leap
from optrlsvi.engine.run import check_fit, try_start
from optrlsvi.problems.problem import Problem
from optrlsvi.study.schema import DEFAULT_AGENTS
from optrlsvi.study.yaml_file import parse_value
from optrlsvi.tuning.contest import FIRST_TUNING_SEED

MDP_HELP = (
    "An .npz or .mat file, a family such as hard,d=4,horizon=4,gap=0.1 or linear_bandit,d=10,arms=20, a "
    "Gymnasium environment such as FrozenLake, or file.py:function, which makes an MDP or, with --features, "
    "an environment."
)
AGENT_HELP = (
    "Repeat for each agent: a built-in one such as OPT-RLSVI, LSVI-PHE or PSRL, or file.py:Class, with any "
    "settings, as in RLSVI,sigma=0.3. By default OPT-RLSVI, RLSVI and LSVI-UCB."
)
FEATURES_HELP = (
    "file.py:function, from an observation and an action to a vector. The environment is then played."
)
MdpArgument = Annotated[str, typer.Argument(metavar="MDP", help=MDP_HELP)]
HorizonOption = Annotated[
    int | None, typer.Option(help="The number of stages, for an MDP that does not say.")
]
FeaturesOption = Annotated[str | None, typer.Option(help=FEATURES_HELP)]
AgentsOption = Annotated[list[str] | None, typer.Option("--agent", "-a", help=AGENT_HELP)]
EpisodesOption = Annotated[str, typer.Option(metavar="K", help="Episodes in each run, such as 1e5.")]
LeapOption = Annotated[
    float,
    typer.Option(help="Approximate by leaps of this size, such as 0.03 and at most 1. K may reach 1e24."),
]
SeedsOption = Annotated[int, typer.Option(help="Runs of each agent.", min=1, max=FIRST_TUNING_SEED)]
StudyArgument = Annotated[Path, typer.Argument(help="A finished study's folder, such as results/mine.")]
OutputOption = Annotated[
    Path, typer.Option(help="The folder for the table and figure. Runs stored there are reused.")
]


def _split(text: str) -> tuple[str, dict[str, Any]]:
    name, *pairs = re.split(r"\s*,\s*(?=\w+\s*=)", text.strip())
    settings = {}
    for written, _, value in (pair.partition("=") for pair in pairs):
        if (key := written.strip()) in settings:
            raise ValueError(f"{key} is given twice in {text!r}: keep one")
        settings[key] = parse_value(key, value, ("grid_defaults",))
    return name, settings


def read_point(text: str, horizon: int | None, features: str | None = None) -> Point:
    """The point that an MDP argument and its options stand for."""
    name, settings = (text, {}) if Path(text).is_file() else _split(text)
    exists = Path(name).exists()
    name = name if exists else canonical(name, FAMILIES)
    for key, value in (("horizon", horizon), ("features", features)):
        if value is not None and settings.setdefault(key, value) != value:
            raise ValueError(f"{key} is given as both {settings[key]} and {value}: keep one")
    if name in FAMILIES or plugins.is_plugin(name):
        name = located(name, [Path.cwd()])
        if name in FAMILIES or "features" not in settings or takes({"family": name}, "features"):
            return settings | {"family": name}
    if "features" in settings and not exists:
        return settings | {"env": name, "features": located(settings["features"], [Path.cwd()])}
    if re.fullmatch(r"[A-Z][\w-]*", name) and not exists:
        return settings | {"env": name}
    # An unknown word is refused as a family, with the one that was meant.
    return settings | {"family" if name.isidentifier() and not exists else "file": name}


def read_episodes(text: str, leap: float) -> int:
    """A count such as 1e5."""
    return checked_episodes(parse_value("episodes", text), checked_leap(leap))


def read_agent(text: str) -> AgentSpec:
    """The agent that NAME,key=value stands for."""
    name, settings = _split(text)
    theory = checks.flag("theory", settings.pop("theory", False))
    return AgentSpec(located(canonical(name, AGENT_TYPES), [Path.cwd()]), theory, settings)


def read_agents(
    names: list[str] | None, problem: Problem, episodes: int, leap: float
) -> dict[str, AgentSpec]:
    """The agents that were named. Each is tried now, so that no mistake waits for others' runs."""
    specs: dict[str, AgentSpec] = {}
    for name in names or DEFAULT_AGENTS:
        with at(f"agent {name}"):
            spec = read_agent(name)
            with plugins.blamed(spec.type):
                agent = spec.build(problem, episodes)
                check_fit(problem, agent, episodes, leap)
                try_start(problem, agent)
        # A folder's name has no place in a legend, unless only it tells two agents apart.
        path = name.partition(".py:")[0]
        short = Path(path).name + name[len(path) :] if Path(path).is_absolute() else name
        specs[name if specs.get(short, spec) != spec else short] = spec
    return specs
