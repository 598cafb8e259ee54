"""Expand an experiment into cases: every agent, candidate and multiple on every point of its grids."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from optrlsvi.analysis.registry import kinds
from optrlsvi.catalogue import plugins
from optrlsvi.catalogue.names import canonical
from optrlsvi.catalogue.points import PATH_KEYS, REPLICATES, SOURCES, Point, group_of
from optrlsvi.catalogue.problems import FAMILIES
from optrlsvi.catalogue.references import at, short_name, with_files_found
from optrlsvi.files import digest_files
from optrlsvi.runs.case import Case
from optrlsvi.runs.runner import multiplied
from optrlsvi.study.agent_plans import AgentPlan
from optrlsvi.study.relative_gaps import gaps_of, with_gaps_found
from optrlsvi.study.schema import Config, Experiment, MdpGrid, listed
from optrlsvi.tables.formatting import whole
from optrlsvi.tuning.contest import FIRST_TUNING_SEED
from optrlsvi.tuning.grids import crossed

MOST_POINTS = 100_000


def _axes(grid: MdpGrid) -> dict[str, list[Any]]:
    axes = {key: listed(value) for key, value in grid.arguments.items()}
    if "env" in axes and axes.get("reward_range") and not isinstance(axes["reward_range"][0], list):
        axes["reward_range"] = [grid.arguments["reward_range"]]  # a pair is one value
    if "gap" in axes:
        axes["gap"] = gaps_of(axes["gap"])
    if "family" in axes:
        axes["family"] = [canonical(name, FAMILIES) for name in axes["family"]]
    is_ours = not any(plugins.is_plugin(str(name)) for name in axes.get("family", ()))
    for key, values in axes.items():
        distinct = {repr(value) if isinstance(value, list | dict) else value for value in values}
        if not values or len(distinct) < len(values):
            raise ValueError(f"{key} must list at least one value, and each only once")
        if is_ours and key == "gap" and isinstance(values[0], dict) and "from" not in values[0]:
            raise ValueError("gap must be a number, a list, a range or {relative: [2.5, 5, 10]}")
        if is_ours and isinstance(values[0], dict) and "from" in values[0]:
            raise ValueError(f"{key} is no whole range: give from, to, and either by or times")
    return axes


def _candidates(experiment: Experiment, agent: AgentPlan) -> list[int | None]:
    """The numbers of those that the experiment runs. None stands for whichever a tuning chooses."""
    runs_all = kinds()[experiment.kind].every_candidate and not experiment.ablates
    is_known = not agent.searched and (runs_all or len(agent.candidates) == 1)
    return list(range(len(agent.candidates))) if is_known else [None]


def count_cases(experiment: Experiment, grid: MdpGrid, agents: dict[str, AgentPlan]) -> int:
    """Count a grid's cases without making them. A search counts with all that it tries."""
    tries = [
        experiment.tries
        if experiment.tries and agents[name].searched
        else len(_candidates(experiment, agents[name])) * len(agents[name].swept)
        for name in grid.agents or experiment.agents
    ]
    choices = 2 if kinds()[experiment.kind].both_choices else 1
    return (
        math.prod(map(len, _axes(grid).values()))
        * sum(tries)
        * len(grid.multiples or experiment.multiples)
        * choices
    )


def _short_paths(config: Config) -> dict[str, str]:
    """What tables show for each absolute path: its last part, with a digest where two files share that."""
    grids = [grid for experiment in config.experiments.values() for grid in experiment.mdps]
    named = [one for grid in grids for key in PATH_KEYS for one in listed(grid.arguments.get(key))]
    paths = {one: Path(one).name for one in named if isinstance(one, str) and Path(one).is_absolute()}
    uses = Counter(paths.values())
    files = {one: plugins.split(one)[0] if plugins.is_plugin(one) else Path(one) for one in paths}
    return {
        one: f"{name} ({digest_files([files[one]])[:6]})" if uses[name] > 1 and files[one].is_file() else name
        for one, name in paths.items()
    }


def _words(point: Point, keys: list[str], whole_names: bool = False) -> list[str]:
    name = str if whole_names else short_name
    return [(f"{key}=" if key not in SOURCES else "") + name(str(point[key])) for key in keys if key in point]


def _way_to_play(config: Config, experiment: Experiment, grid: MdpGrid) -> Point:
    """A grid's leap if it has one, and its episodes if they are an axis. Labels may need either."""
    episodes, _ = config.effort(experiment, grid)
    is_axis = "episodes" in experiment.against or kinds()[experiment.kind].many_lengths
    way = {
        "leap": config.leap_of(experiment, grid),
        "episodes": is_axis and whole(episodes).replace(",", ""),
    }
    return {key: value for key, value in way.items() if value}


def _points(config: Config, name: str, folders: list[Path]) -> Iterator[tuple[int, list[str], Point, Point]]:
    """Each point's grid, its label's parts, and itself as tables show it and with its files found.

    Different problems, or ways to play one, that would share a label get what tells them apart.
    """
    short = _short_paths(config)
    experiment = config.experiments[name]
    unnamed = (*REPLICATES, *(experiment.reduce if kinds()[experiment.kind].takes_worst else ()))
    ways = [_way_to_play(config, experiment, grid) for grid in experiment.mdps]
    found = []
    sharing = defaultdict(list)
    for position, grid in enumerate(experiment.mdps):
        with at(f"experiments.{name}.mdps[{position}]"):
            axes = _axes(grid)
            keys = [key for key in axes if key not in unnamed and (grid.label is None or len(axes[key]) > 1)]
            for written in crossed(axes, MOST_POINTS):
                point = written | {
                    key: short[written[key]] for key in PATH_KEYS if str(written.get(key)) in short
                }
                parts = list(filter(None, [grid.label, *_words(point, keys)]))
                source = with_files_found(written, folders)
                found.append((position, parts, point, source))
                sharing[", ".join(parts)].append(source | ways[position])
    apart = {}
    for label, sources in sharing.items():
        keys = list(dict.fromkeys(key for source in sources for key in source if key not in unnamed))
        apart[label] = [
            key for key in keys if any(source.get(key) != sources[0].get(key) for source in sources)
        ]
    for position, parts, point, source in found:
        added = _words(point | ways[position], apart[", ".join(parts)], whole_names=True)
        yield position, parts + added, point, source


def _cases(config: Config, name: str, agents: dict[str, AgentPlan], folders: list[Path]) -> Iterator[Case]:
    experiment = config.experiments[name]
    kind = kinds()[experiment.kind]
    first_seed = config.first_seed + FIRST_TUNING_SEED * kind.tunes
    choices = (False, True) if kind.both_choices else (False,)
    for position, parts, point, source in _points(config, name, folders):
        grid = experiment.mdps[position]
        episodes, seeds = config.effort(experiment, grid)
        checkpoints = experiment.listed_checkpoints(episodes)
        for agent in map(agents.__getitem__, grid.agents or experiment.agents):
            multiples = grid.multiples or experiment.multiples
            for candidate, swept, multiple, shared in itertools.product(
                _candidates(experiment, agent), agent.swept, multiples, choices
            ):
                case = Case(
                    place=f"experiments.{name}.mdps[{position}]",
                    label=", ".join(parts),
                    label_parts=parts,
                    title=grid.label or "",
                    point=point,
                    source=source,
                    agent=agent.lineage[0],
                    lineage=agent.lineage,
                    agent_source=agent.spec.type,
                    theory=agent.spec.theory,
                    settings=agent.candidates[candidate or 0] | swept,
                    varied=[*agent.varied, *swept],
                    swept=swept,
                    scale=agent.scale,
                    multiple=multiple,
                    candidate=candidate,
                    searched=agent.searched,
                    group=group_of(point, config.experiments[experiment.tuned_by or name].per),
                    shared=shared,
                    episodes=episodes,
                    leap=config.leap_of(experiment, grid),
                    seeds=seeds,
                    first_seed=first_seed,
                    tuning_seeds=seeds if kind.tunes else 0,
                    ample=config.leaves_seeds_open(experiment, grid),
                    listed_checkpoints=checkpoints,
                    checkpoints_per_decade=experiment.checkpoints_per_decade,
                )
                with at(f"agents.{case.agent}"):
                    yield case if candidate is None else multiplied(case)


def expand(config: Config, name: str, agents: dict[str, AgentPlan], folders: list[Path]) -> Iterator[Case]:
    """The cases of the experiment with this name."""
    tunes = kinds()[config.experiments[name].kind].tunes
    return with_gaps_found(_cases(config, name, agents, folders), tunes)
