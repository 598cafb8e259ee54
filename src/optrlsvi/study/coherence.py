"""Checks that span keys: an experiment against its kind, and against the experiments that it leans on."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

from optrlsvi.analysis.coordinates import setting_key
from optrlsvi.analysis.measures import COUNTER, REWARDS, RUNNING
from optrlsvi.analysis.reductions import APART, QUANTILES, REDUCTIONS, SEED
from optrlsvi.analysis.registry import kinds, measure_named, measures, pictures
from optrlsvi.analysis.sweep import EPISODE
from optrlsvi.catalogue.points import RANDOM, SOURCES
from optrlsvi.checks import one_of, suggestion
from optrlsvi.plots.looks import LEAD
from optrlsvi.runs.case import Case
from optrlsvi.runs.runner import spec_of
from optrlsvi.study.agent_plans import AgentPlan
from optrlsvi.study.layout import NOTEBOOKS
from optrlsvi.study.schema import Config, Experiment

# An experiment's name is a target of the workflow, as are these.
RULE_NAMES = {"all", "compile_engine", "generate_mdps", "simulate", "tune", "aggregate", "fit", "tables"}
RULE_NAMES |= {"draw_overview", "notebook", "manifest", "pack", "draw_published", "publish", "redraw"}


def _check_options(experiment: Experiment) -> None:
    kind = kinds()[experiment.kind]
    given = experiment.model_fields_set
    for key in ("against", "measure", "reduce", "multiples", "reported", "checkpoints"):
        if key in given and key not in kind.options:
            raise ValueError(f"{key} does not apply to kind {experiment.kind}: leave it out")
    if "against" in kind.options and not experiment.against:
        raise ValueError("against is missing: name the argument that goes on the x axis")
    if 1 not in experiment.multiples or len(set(experiment.multiples)) < len(experiment.multiples):
        raise ValueError("multiples must list 1, and each value only once")
    if any(grid.multiples for grid in experiment.mdps) and "grid multiples" not in kind.options:
        raise ValueError(f"a grid's own multiples do not apply to kind {experiment.kind}: leave them out")
    if (experiment.crossed or experiment.budget) and not kind.every_candidate:
        raise ValueError(
            "crossed and budget belong in the experiment that tries the candidates: move them there"
        )
    for key in ("per", "search", "confirm"):
        if key in given and getattr(experiment, key) and not kind.tunes:
            raise ValueError(f"{key} belongs in an experiment of kind tuning: move it there")
    if experiment.search and experiment.budget:
        raise ValueError("search and budget both say how many candidates to try: keep one")
    if "max_cost" in given and not experiment.search:
        raise ValueError("max_cost limits a search: add search, or leave it out")


def check_keys(config: Config, name: str) -> None:
    """What can be checked before the experiment is expanded."""
    experiment = config.experiments[name]
    if name in RULE_NAMES or sum(other.lower() == name.lower() for other in config.experiments) > 1:
        raise ValueError(
            "this name is taken, by a rule of the workflow or by another experiment: choose another"
        )
    if experiment.kind not in kinds():
        raise ValueError(f"kind {experiment.kind!r} is unknown: {suggestion(experiment.kind, kinds())}")
    _check_options(experiment)
    kind = kinds()[experiment.kind]
    links = [("uses", other, kind.uses) for other in experiment.uses]
    if experiment.tuned_by:
        links.append(("tuned_by", experiment.tuned_by, None if kind.tunes else "tuning"))
    for key, other, wanted in links:
        if wanted is None:
            raise ValueError(f"{key} does not apply to kind {experiment.kind}: leave it out")
        fitting = [known for known, entry in config.experiments.items() if entry.kind == wanted]
        if other not in fitting:
            mend = suggestion(other, fitting) if fitting else "add one"
            raise ValueError(f"{key} must name an experiment of kind {wanted}, not {other!r}: {mend}")


def _figures(config: Config) -> set[str]:
    return {
        figure for name, entry in config.experiments.items() for figure in kinds()[entry.kind].figures(name)
    }


def check_figure_names(config: Config, key: str) -> None:
    """`publish` or `overview` must name figures that are drawn. Only the first may name composed ones."""
    known = sorted(_figures(config))
    if key == "publish":
        known += [name for name, picture in pictures().items() if set(picture.shows) <= set(known)]
    for name in sorted(set(getattr(config, key) or ()) - set(known)):
        raise ValueError(f"{key} names {name!r}, which no experiment draws: {suggestion(name, known)}")


def check_redrawn(config: Config) -> None:
    """`redraw` must name published figures that show some experiment of this study."""
    known = _figures(config)
    for name in config.redraw:
        if name not in pictures():
            raise ValueError(f"redraw names {name!r}, which is not published: {suggestion(name, pictures())}")
        picture = pictures()[name]
        own = picture._replace(shows=tuple(figure for figure in picture.shows if figure in known))
        if not own.shows:
            wanted = " or ".join(picture.experiments)
            mend = f"keep {wanted} from default.yaml" if wanted else "leave it out"
            raise ValueError(f"redraw names {name!r}, which shows no experiment of this study: {mend}")
        for shown in own.experiments:
            entry = config.experiments[shown]
            if not any(LEAD in (grid.agents or entry.agents) for grid in entry.mdps):
                raise ValueError(f"redraw names {name!r}, which speaks of {LEAD}: add that agent to {shown}")


def check_notebooks(config: Config) -> None:
    """`notebooks` must name scripts in the project's folder of notebooks."""
    known = sorted(path.stem for path in NOTEBOOKS.glob("*.py"))
    for name in sorted(set(config.notebooks) - set(known)):
        raise ValueError(f"notebooks names {name!r}, which is not one of ours: {suggestion(name, known)}")


def check_kind(kind_name: str, cases: list[Case]) -> None:
    """The problems and agents must be those that the kind can analyse."""
    kind = kinds()[kind_name]
    for case in cases:
        for key, value in kind.needs.items():
            if key not in case.point or value not in (None, case.point[key]):
                raise ValueError(
                    f"kind {kind_name} needs {key}{f': {value}' if value else ''} in each of its mdps"
                )
        if kind.agent_type not in (None, case.agent_source):
            raise ValueError(f"kind {kind_name} needs agents of type {kind.agent_type}: drop {case.agent!r}")
    if len({(case if kind.by_label else replace(case, title="")).identity for case in cases}) < len(cases):
        raise ValueError("mdps gives one agent the same MDP twice: keep one")
    lengths = {("" if kind.one_length else case.label, case.episodes) for case in cases}
    if len(lengths) > len(dict(lengths)):
        raise ValueError(
            "episodes must be the same for MDPs that are compared: give one number, or sweep them"
        )
    if kind.check:
        kind.check(cases)


def _is_played(case: Case) -> bool:
    return "env" in case.point and "features" in case.point


def check_reported(experiment: Experiment, cases: list[Case]) -> None:
    """Others' regrets need one of ours beside them."""
    for source, reported in experiment.reported.items():
        if any(map(_is_played, cases)):
            raise ValueError("reported lists regrets, and an environment has none: leave it out")
        if max(reported.episodes) > min(case.episodes for case in cases):
            raise ValueError(
                f"reported.{source} goes up to episode {max(reported.episodes)}: raise episodes to that"
            )


def check_checkpoints(experiment: Experiment, cases: list[Case]) -> None:
    """Listed checkpoints must be reached, and no measure may depend on where they lie."""
    longest = max(case.episodes for case in cases)
    if isinstance(experiment.checkpoints, list) and experiment.checkpoints[-1] > longest:
        raise ValueError(
            f"checkpoints goes up to episode {experiment.checkpoints[-1]}: raise episodes to that, or drop it"
        )
    for name in experiment.measure if experiment.checkpoints else ():
        if not _is_running(name):
            raise ValueError(f"measure {name} is read off log-spaced checkpoints: leave checkpoints out")


def _is_running(measure: str) -> bool:
    return measure in RUNNING or measure.startswith(COUNTER)


def check_sweep(experiment: Experiment, cases: list[Case]) -> None:
    """Each measure, its reductions and its axis must exist, and go together."""
    if kinds()[experiment.kind].takes_worst:
        _check_worst(experiment, cases)
        return
    if len(set(experiment.measure)) < len(experiment.measure):
        raise ValueError("measure must list each name only once")
    for name in experiment.measure:
        _check_measure(name, experiment, cases)


def _check_worst(experiment: Experiment, cases: list[Case]) -> None:
    arguments = {key: None for case in cases for key in case.point if key not in (*SOURCES, *RANDOM)}
    for key, how in experiment.reduce.items():
        if key not in arguments:
            raise ValueError(f"reduce cannot name {key!r}: {suggestion(key, arguments)}")
        if key in experiment.per:
            raise ValueError(f"per and reduce both name {key!r}: keep one")
        one_of(f"reduce.{key}", how, ["worst"])


def _check_measure(name: str, experiment: Experiment, cases: list[Case]) -> None:
    if name not in measures() and not name.startswith(COUNTER):
        raise ValueError(f"measure {name!r} is unknown: {suggestion(name, [*measures(), f'{COUNTER}NAME'])}")
    measure = measure_named(name)
    is_along_runs = EPISODE in experiment.against
    running = f"a counter or one of {', '.join(RUNNING)}"
    if is_along_runs and (experiment.kind != "sweep" or not _is_running(name)):
        raise ValueError(f"against: {EPISODE} needs kind sweep, and {running}")
    if experiment.kind == "compare" and not _is_running(name):
        raise ValueError(f"measure {name} has no value along a run: use kind sweep, or {running}")
    # A compare that names no measure shows an environment's reward by itself.
    is_named = experiment.kind == "sweep" or "measure" in experiment.model_fields_set
    is_observed = name in REWARDS or name.startswith(COUNTER)
    if is_named and not is_observed and any(map(_is_played, cases)):
        raise ValueError(
            f"measure {name} needs a model, and an environment has none: use {' or '.join(REWARDS)}"
        )
    keys = {SEED: None}
    for case in cases if experiment.against else ():
        values = _values(case)
        keys |= dict.fromkeys(values)
        if not any(type(values.get(key)) in (int, float) for key in experiment.against):
            raise ValueError(
                f"against must name a number of {case.label} or of {case.agent}: {_no_axis(experiment, case)}"
            )
    reducible = [key for key in keys if key not in (EPISODE, *experiment.against)]
    for key, how in experiment.reduce.items():
        if key not in reducible:
            raise ValueError(f"reduce cannot name {key!r}: {suggestion(key, reducible)}")
        statistics = ["mean"] if is_along_runs or measure.then else ["mean", *QUANTILES]
        reductions = [one for one in (*REDUCTIONS, APART) if one != "smallest_safe" or measure.safe_from]
        one_of(f"reduce.{key}", how, statistics if key == SEED else reductions)
        if how in ("best_at", "worst_at"):
            _check_grid(key, how, cases)


def _no_axis(experiment: Experiment, case: Case) -> str:
    """The mend for a case that has no number to go along."""
    axis = experiment.against[0]
    values = _values(case)
    if axis in values:
        return f"{axis} is none, so use against: {EPISODE}, which gives each of its values a curve"
    if axis in spec_of(case).all_settings():
        return f"give that agent values of {axis} under settings, or leave it out"
    return suggestion(axis, [key for key, value in values.items() if type(value) in (int, float)])


def _check_grid(key: str, how: str, cases: list[Case]) -> None:
    """A value between those of a grid can be read only off enough numbers."""
    found: dict[tuple[str, str], list[Any]] = defaultdict(list)
    for case in cases:
        found[case.agent, case.title].append(_values(case).get(key))
    for (agent, _), values in found.items():
        if any(type(one) not in (int, float) or one <= 0 for one in values) or len(set(values)) < 3:
            raise ValueError(f"reduce.{key} is {how}, so give {agent} three or more values of {key} above 0")


def _values(case: Case) -> dict[str, Any]:
    """All that a sweep can go along, or reduce."""
    settings = {setting_key(case, key): value for key, value in case.settings.items()}
    return case.point | settings | {"multiple": case.multiple, "episodes": case.episodes, EPISODE: 1}


def check_budget(experiment: Experiment, agents: dict[str, AgentPlan], cases: list[Case]) -> None:
    """Tuning is fair only if every agent gets as many candidates. In a search, one may have none."""
    counts = {case.agent: len(agents[case.agent].candidates) for case in cases}
    tries = experiment.tries
    if tries and set(counts.values()) - {1, tries}:
        raise ValueError(
            f"agents that list candidates must list as many as the search tries, {tries}, not {counts}"
        )
    if not tries and (len(set(counts.values())) > 1 or 1 in counts.values()):
        raise ValueError(f"agents must each list the same number of candidates, at least 2, not {counts}")
    for agent, count in counts.items():
        if len(set(map(repr, agents[agent].candidates))) < count:
            raise ValueError(f"{agent!r} lists a candidate twice: keep one; decimals take a point")
    for case in cases:
        for key in experiment.per:
            if key not in case.point:
                raise ValueError(
                    f"per names {key!r}, which {case.label} lacks: {suggestion(key, case.point)}"
                )


def check_tuned(
    cases: list[Case], agents: dict[str, AgentPlan], tuned: dict[tuple[str, str], AgentPlan]
) -> None:
    """Every case that waits for a choice must find one among the `tuned`, which go by agent and group."""
    for case in (case for case in cases if case.candidate is None):
        tried = next((tuned[name, case.group] for name in case.lineage if (name, case.group) in tuned), None)
        settings = agents[case.agent].spec.settings
        untried = [
            key
            for key in agents[case.agent].varied
            if not tried or settings.get(key) != tried.spec.settings.get(key)
        ]
        if tried is None or (untried and not case.searched):
            key = untried[0]
            mend = "To run each of them, use kind sweep"
            if tried and key in tried.varied:
                mend = (
                    f"The tuning decides {key}. To sweep it, give the tuning one value, as in agents: "
                    f"{{{case.agent}: {{{key}: 1}}}}, or take multiples of the tuned scale"
                )
            raise ValueError(
                f"{case.agent!r} lists candidates for {key}, but none is chosen for {case.label}: give one "
                f"value, or name in tuned_by an experiment that tries these. {mend}"
            )
