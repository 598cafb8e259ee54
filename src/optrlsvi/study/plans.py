"""What the config decides of each job. That goes into a small file, which is an input of the job's rule.

Nothing here knows what a job reads or writes, or whether it is due. Only Snakemake and its rules do.
"""

import uuid
from collections import Counter
from typing import Any

from optrlsvi.analysis.registry import kinds, pictures
from optrlsvi.study.coherence import check_figure_names
from optrlsvi.study.figure_style import figure_style
from optrlsvi.study.layout import TABLES, Job
from optrlsvi.study.notebooks import reads_tables
from optrlsvi.study.outline import ExperimentOutline, Outline
from optrlsvi.study.planner import Study
from optrlsvi.tables.text import PACKED

MOST_COMPILED = 4


def _experiment_plans(study: Study, name: str) -> dict[Job, Any]:
    config = study.config
    experiment = config.experiments[name]
    batches = list(study.batches[name])
    search = {
        "tries": experiment.tries,
        "adapts": bool(experiment.search),
        "max_cost": experiment.max_cost,
        "confirm": experiment.confirm if experiment.search else 1,
    }
    plans: dict[Job, Any] = {
        Job("generate_mdps", name): {case.content: case.source for case in study.cases(name)}
    }
    for key, batch in study.batches[name].items():
        plan: dict[str, Any] = {"cases": [case.as_json() for case in batch.cases]}
        if study.tunes(name):
            plan["search"] = search
        if batch.replays:  # a user's code may depend on anything, so no earlier call speaks for this one
            plan["call"] = uuid.uuid4().hex
        plans[Job("simulate", name, key)] = plan
    if study.tunes(name):
        rules = {"per": experiment.per, "confirm": experiment.confirm, "is_shared": config.is_shared(name)}
        plans[Job("tune", name)] = rules | {"batches": batches}
    agents = dict.fromkeys(case.agent for case in study.cases(name, *experiment.uses))
    plans[Job("aggregate", name)] = {"batches": batches}
    plans[Job("fit", name)] = {
        "kind": experiment.kind,
        "uses": experiment.uses,
        "options": experiment.model_dump(include={"decades", "against", "measure", "reduce", "reported"}),
        "style": figure_style(config, name, agents),
    }
    plans[Job("draw", name)] = {"figures": list(kinds()[experiment.kind].plots)}
    return plans


def _to_compile(study: Study) -> dict[str, Any]:
    """A case for each type of agent that most batches run, so that they do not all compile it at once."""
    batches = [batch for own in study.batches.values() for batch in own.values()]
    counts = Counter(
        name for batch in batches for name in dict.fromkeys(case.agent_source for case in batch.cases)
    )
    firsts = {case.agent_source: case for case in reversed(study.cases())}
    types = [name for name, count in counts.most_common(MOST_COMPILED) if count > 1]
    return {"cases": [firsts[name].as_json() for name in types]}


def plans_of(study: Study, publishes: bool) -> dict[Job, Any]:
    """The plan of each of the study's jobs."""
    config = study.config
    plans: dict[Job, Any] = {
        Job("compile_engine"): _to_compile(study),
        Job("tables"): {"experiments": list(config.experiments)},
        Job("manifest"): {"config": config.model_dump(exclude_unset=True), "users_code": study.users_code()},
        **{Job("notebook", name): {} for name in config.notebooks},
    }
    if config.overview:
        plans[Job("draw_overview")] = {
            "names": config.overview,
            **config.style.model_dump(include={"width", "font_size"}),
        }
    if config.redraw:
        plans[Job("redraw")] = {"names": config.redraw}
    if publishes:
        plans |= {Job(rule): {"publish": config.publish} for rule in ("pack", "draw_published")}
    for name in config.experiments:
        plans |= _experiment_plans(study, name)
    return plans


def outline_of(study: Study, publishes: bool) -> Outline:
    """What the rules need to know of the study."""
    config = study.config
    if publishes:  # in any other study, such as a copy of an earlier default, `publish` has no effect
        check_figure_names(config, "publish")
    experiments = {
        name: ExperimentOutline(
            batches=list(study.batches[name]),
            captions={figure: plot.caption for figure, plot in kinds()[entry.kind].plots.items()},
            tunes=study.tunes(name),
            tuned_by=entry.tuned_by,
            uses=entry.uses,
        )
        for name, entry in config.experiments.items()
    }
    figures = [
        figure for name, entry in config.experiments.items() for figure in kinds()[entry.kind].figures(name)
    ]
    composed = [name for name in config.publish or () if name in pictures()]
    named = figures if config.publish is None else [name for name in config.publish if name not in composed]
    tables = [f"{name}.csv" + PACKED * (name == "finals") for name in TABLES]
    return Outline(
        experiments=experiments,
        notebooks={name: reads_tables(name) for name in config.notebooks},
        has_overview=bool(config.overview),
        redrawn=list(dict.fromkeys(config.redraw)),
        memory_limit_gb=config.memory_limit_gb,
        publishes=publishes,
        published_tables=tables + [f"{name}.csv" for name in composed if pictures()[name].table],
        published_pictures=composed,
        published_figures=named + ["overview"] * (bool(config.overview) and "overview" not in composed),
    )
