"""Resolve a config's agents: what each is like, and the candidates that it lists."""

from pathlib import Path
from typing import Any, NamedTuple

from optrlsvi import checks
from optrlsvi.catalogue.agents import AGENT_TYPES, EXPLORATION_SCALES, STANDARD_AGENTS, AgentSpec
from optrlsvi.catalogue.names import canonical
from optrlsvi.catalogue.references import at, located
from optrlsvi.checks import suggestion
from optrlsvi.study.schema import AgentEntry, Config, Experiment
from optrlsvi.tuning import grids
from optrlsvi.tuning.grids import MOST_CANDIDATES, Settings


class AgentPlan(NamedTuple):
    """An agent as one experiment runs it."""

    spec: AgentSpec  # a setting that lists candidates has the whole list
    lineage: list[str]  # the agents whose tuning it may take: itself, then those it is `like`
    candidates: list[Settings]
    varied: list[str]
    scale: str | None  # the first setting that it lists, or else its exploration scale
    searched: bool  # a search chooses what its one candidate leaves open
    swept: list[Settings]  # each is run beside a tuning's choice, in settings that the tuning left alone


def _resolved(
    config: Config, name: str, changes: dict[str, Settings], folders: list[Path]
) -> tuple[AgentSpec, list[str]]:
    """The agent over those that it is `like`, and their names."""
    lineage = [name]
    keys: dict[str, Any] = {}
    while True:
        entry = config.agents.get(lineage[-1], AgentEntry())
        own = {key: value for key in ("type", "theory") if (value := getattr(entry, key)) is not None}
        keys = own | entry.arguments | changes.get(lineage[-1], {}) | keys
        if entry.like is None:
            break
        if entry.like in lineage:
            raise ValueError(f"like goes in a circle through {entry.like!r}: give one of them a type")
        lineage.append(entry.like)
    known = dict.fromkeys([*config.agents, *STANDARD_AGENTS])
    if lineage[-1] not in known:
        raise ValueError(f"there is no agent {lineage[-1]!r}: {suggestion(lineage[-1], known)}")
    agent_type = keys.pop("type", STANDARD_AGENTS.get(lineage[-1]))
    if agent_type is None:
        raise ValueError("type is missing: add it")
    theory = keys.pop("theory", None)
    theory = theory is not None and checks.flag("theory", theory)
    spec = AgentSpec(located(canonical(agent_type, AGENT_TYPES), folders), theory, keys)
    return spec.without_nulls(), lineage


def _combinations(lists: dict[str, list[Any]], are_crossed: bool) -> list[Settings]:
    lengths = {len(values) for values in lists.values()}
    if 0 in lengths or (len(lengths) > 1 and not are_crossed):
        raise ValueError(
            f"{' and '.join(lists)} must list one value for each candidate, and at least one, or be crossed"
        )
    if are_crossed or not lists:
        return grids.crossed(lists)
    if max(lengths) > MOST_CANDIDATES:
        raise ValueError(
            f"{' and '.join(lists)} lists over the limit of {MOST_CANDIDATES:,} candidates: shorten it"
        )
    return [dict(zip(lists, values, strict=True)) for values in zip(*lists.values(), strict=True)]


def _tried_as(tuner: Experiment, lineage: list[str]) -> str | None:
    """The first of these agents that the experiment runs."""
    named = {agent for grid in tuner.mdps for agent in grid.agents or tuner.agents}
    return next((agent for agent in lineage if agent in named), None)


def plan_agent(
    config: Config,
    name: str,
    changes: dict[str, Settings],
    tuner: Experiment,
    folders: list[Path],
    sweep: Experiment | None = None,
) -> AgentPlan:
    """Resolve one agent and its candidates. `tuner` is the experiment that tries those.

    In a `sweep` that takes its choice, the lists of settings that it did not tune are no candidates.
    """
    spec, lineage = _resolved(config, name, changes, folders)
    lists = {key: value for key, value in spec.settings.items() if isinstance(value, list)}
    tried_as = _tried_as(tuner, lineage)
    swept: list[Settings] = [{}]
    if sweep:
        tuned = plan_agent(config, tried_as, tuner.settings, tuner, folders).varied if tried_as else []
        axes = {key: lists.pop(key) for key in list(lists) if key not in tuned and len(lists[key]) != 1}
        swept = _combinations(axes, sweep.crossed)
        if len(set(map(repr, swept))) < len(swept):
            raise ValueError(f"{' and '.join(axes)} lists a value twice: keep one")
        spec = spec.changed(swept[0])
    are_crossed = tuner.crossed
    if tuner.budget and not tuner.tries and not lists:
        lists = grids.Space(spec.tunable(whole=False), spec.accepts).axes(tuner.budget)
        are_crossed = True
    candidates = [spec.settings | one for one in _combinations(lists, are_crossed)]
    free = (
        list(spec.tunable(whole=bool(tuner.search)))
        if tuner.tries and tried_as and len(candidates) == 1
        else []
    )
    varied = free or [key for key, values in lists.items() if len(values) > 1]
    scales = [*lists, *(key for key in EXPLORATION_SCALES if key in spec.settings), *free]
    return AgentPlan(spec, lineage, candidates, varied, next(iter(scales), None), bool(free), swept)


def plan_agents(config: Config, name: str, folders: list[Path]) -> dict[str, AgentPlan]:
    """The experiment's agents, with its `settings` and those of the experiment that tunes it."""
    experiment = config.experiments[name]
    tuner = config.experiments[experiment.tuned_by or name]
    changes = {
        agent: tuner.settings.get(agent, {}) | experiment.settings.get(agent, {})
        for agent in tuner.settings | experiment.settings
    }
    known = dict.fromkeys([*config.agents, *STANDARD_AGENTS])
    named = experiment.agents + [agent for grid in experiment.mdps for agent in grid.agents or []]
    for key, agents in (("agents", named), ("settings", list(experiment.settings))):
        for agent in sorted(set(agents) - set(known)):
            raise ValueError(
                f"experiments.{name}.{key}: there is no agent {agent!r}: {suggestion(agent, known)}"
            )
    sweep = experiment if experiment.ablates else None
    plans = {}
    for agent in dict.fromkeys(named):
        with at(f"agents.{agent}"):
            plans[agent] = plan_agent(config, agent, changes, tuner, folders, sweep)
    return plans
