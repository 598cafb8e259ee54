"""Expand an experiment into cases: one agent on one MDP, for some seeds."""

import itertools
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypedDict

from optrlsvi.study import plugins
from optrlsvi.study.catalogue import SOURCES, STANDARD_AGENTS, AgentSpec, Point
from optrlsvi.study.schema import FIRST_TUNING_SEED, AgentEntry, Config, MdpGrid, listed, suggestion

MOST_POINTS = 100_000
REPLICATES = ("gap", "instance")  # the worst case is taken over the first, and the mean over the second


class AgentPlan(TypedDict):
    name: str
    type: str
    theory: bool
    candidates: list[dict[str, Any]]
    scale: str | None  # the first setting that differs between candidates
    lineage: list[str]  # the agents whose tuning it may take: itself, then those it is `like`


class Case(TypedDict):
    place: str  # where the config asks for it
    mdp: str  # the label, which replicates share
    point: Point
    agent: AgentPlan
    candidate: int | None  # None: whichever tuning chooses
    episodes: int
    seeds: list[int]  # the first, and one past the last
    checkpoints_per_decade: int


@contextmanager
def at(place: str) -> Iterator[None]:
    """Say where in the config an error comes from."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{place}: {error}") from None


def _locate(name: Any, folders: list[Path]) -> str:
    if not isinstance(name, str):
        raise ValueError(f"file must be a path, not {name!r}")
    for folder in folders:
        path = folder / Path(name).expanduser()
        if path.is_file():
            return str(path.resolve())
    raise ValueError(f"there is no file {name!r}: give its path from the config's folder")


def located(reference: Any, folders: list[Path]) -> Any:
    if not isinstance(reference, str) or not plugins.is_plugin(reference):
        return reference
    path, name = plugins.split(reference)
    return f"{_locate(str(path), folders)}:{name}"


def short_name(reference: str) -> str:
    """A family or agent type, without the path of a user's file."""
    return plugins.split(reference)[1] if plugins.is_plugin(reference) else reference


def _plan_agent(
    config: Config, name: str, changes: dict[str, dict[str, Any]], folders: list[Path]
) -> AgentPlan:
    lineage, settings, agent_type, theory = [name], dict[str, Any](), None, None
    while True:
        entry = config.agents.get(lineage[-1], AgentEntry.model_validate({}))
        settings = entry.arguments | changes.get(lineage[-1], {}) | settings
        agent_type, theory = agent_type or entry.type, entry.theory if theory is None else theory
        if entry.like is None:
            break
        if entry.like in lineage:
            raise ValueError(f"like goes in a circle through {entry.like!r}: give one of them a type")
        lineage.append(entry.like)
    known = [*config.agents, *STANDARD_AGENTS]
    if lineage[-1] not in known:
        raise ValueError(
            f"there is no agent {lineage[-1]!r}: {suggestion(lineage[-1], dict.fromkeys(known))}"
        )
    agent_type = agent_type or STANDARD_AGENTS.get(lineage[-1])
    if agent_type is None:
        raise ValueError("type is missing: add it")
    lists = {key: value for key, value in settings.items() if isinstance(value, list)}
    lengths = {len(value) for value in lists.values()}
    if len(lengths) > 1 or 0 in lengths:
        raise ValueError(f"{' and '.join(lists)} must list one value for each candidate, and at least one")
    candidates = [
        settings | dict(zip(lists, values, strict=True)) for values in zip(*lists.values(), strict=True)
    ]
    return AgentPlan(
        name=name,
        type=located(agent_type, folders),
        theory=bool(theory),
        candidates=candidates or [settings],
        scale=next(iter(lists), None),
        lineage=lineage,
    )


def plan_agents(config: Config, name: str, folders: list[Path]) -> dict[str, AgentPlan]:
    """Every agent, with the `settings` of this experiment and of the one that tunes it."""
    experiment, plans = config.experiments[name], {}
    inherited = config.experiments[experiment.tuned_by].settings if experiment.tuned_by else {}
    changes = {
        agent: inherited.get(agent, {}) | experiment.settings.get(agent, {})
        for agent in inherited | experiment.settings
    }
    for agent in [*config.agents, *STANDARD_AGENTS]:
        with at(f"agents.{agent}"):
            plans[agent] = _plan_agent(config, agent, changes, folders)
    grids = [agent for grid in experiment.mdps for agent in grid.agents or []]
    for key, named in (("agents", experiment.agents + grids), ("settings", list(experiment.settings))):
        for agent in sorted(set(named) - set(plans)):
            raise ValueError(
                f"experiments.{name}.{key}: there is no agent {agent!r}: {suggestion(agent, plans)}"
            )
    return plans


def agent_spec(agent: AgentPlan, candidate: int) -> AgentSpec:
    return AgentSpec(agent["type"], agent["theory"], agent["candidates"][candidate])


def grid_points(grid: MdpGrid, folders: list[Path]) -> Iterator[tuple[str, Point]]:
    """Every combination of the listed values, with its label."""
    axes = {key: listed(value) for key, value in grid.arguments.items()}
    count = 1
    for key, values in axes.items():
        count *= len(values)
        if not values or any(value in values[:position] for position, value in enumerate(values)):
            raise ValueError(f"{key} must list at least one value, and each only once")
    if count > MOST_POINTS:
        raise ValueError(f"the grid has {count} MDPs, over the limit of {MOST_POINTS}: shorten its lists")
    for combination in itertools.product(*axes.values()):
        point = dict(zip(axes, combination, strict=True))
        shown = [key for key in point if key not in REPLICATES and (grid.label is None or len(axes[key]) > 1)]
        words = [short_name(str(point[key])) if key in SOURCES else f"{key}={point[key]}" for key in shown]
        if "file" in point:
            point["file"] = _locate(point["file"], folders)
        if "family" in point:
            point["family"] = located(point["family"], folders)
        yield ", ".join(filter(None, [grid.label, *words])), point


def expand(config: Config, name: str, folders: list[Path]) -> Iterator[Case]:
    experiment, agents = config.experiments[name], plan_agents(config, name, folders)
    tuning = experiment.kind == "tuning"
    first_seed = FIRST_TUNING_SEED if tuning else 0
    for position, grid in enumerate(experiment.mdps):
        place = f"experiments.{name}.mdps[{position}]"
        with at(place):
            points = list(grid_points(grid, folders))
        for (label, point), agent_name in itertools.product(points, grid.agents or experiment.agents):
            count = len(agents[agent_name]["candidates"])
            for candidate in range(count) if tuning or count == 1 else [None]:
                yield Case(
                    place=place,
                    mdp=label,
                    point=point,
                    agent=agents[agent_name],
                    candidate=candidate,
                    episodes=grid.episodes or experiment.episodes or config.episodes,
                    seeds=[first_seed, first_seed + (grid.seeds or experiment.seeds or config.seeds)],
                    checkpoints_per_decade=experiment.checkpoints_per_decade,
                )
