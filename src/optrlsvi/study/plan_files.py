"""Hand each step what the config decides of it, in a small file that is an input of its rule.

Such a file is written again only when the step must run again, so reruns need no .snakemake/.
"""

import time
from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple

from optrlsvi.analysis.kinds import KINDS
from optrlsvi.catalogue.plugins import is_plugin
from optrlsvi.catalogue.problems import users_code
from optrlsvi.files import read_json, remove_scratch_files, to_json, write_json
from optrlsvi.files.record import Record
from optrlsvi.runs import store
from optrlsvi.study.layout import FINAL_ROUND, Layout
from optrlsvi.study.orders import Receipt, read_receipt
from optrlsvi.study.plan import Study
from optrlsvi.tables import published

MOST_COMPILED = 4


class Job(NamedTuple):
    """One job of the workflow."""

    plan: Any  # the content of its plan file
    outputs: list[Path]


def receipts_of(study: Study, layout: Layout, name: str) -> list[Path]:
    """Those of the experiment's batches."""
    return [layout.receipt(name, batch) for batch in study.batches[name]]


def figures_of(study: Study, name: str) -> list[str]:
    """The names of the experiment's figures."""
    return KINDS[study.config.experiments[name].kind].figures(name)


def _experiment_steps(study: Study, layout: Layout, name: str) -> dict[str, Job]:
    config = study.config
    experiment = config.experiments[name]
    batches = list(study.batches[name])
    points = {order.content: order.source for order in study.orders(name)}
    steps = {"mdps": Job(points, [layout.mdp_index(name)])}
    search = {"tries": experiment.tries, "adapts": bool(experiment.search), "max_cost": experiment.max_cost}
    search["confirm"] = experiment.confirm if experiment.search else 1
    for key, batch in study.batches[name].items():
        plan = {"orders": list(map(vars, batch.orders))} | ({"search": search} if study.tunes(name) else {})
        steps[key] = Job(plan, [layout.receipt(name, key)])
    if study.tunes(name):
        rules = {"per": experiment.per, "confirm": experiment.confirm, "is_shared": config.is_shared(name)}
        outputs = [layout.receipt(name, FINAL_ROUND), layout.choices(name)]
        steps["tune"] = Job({"batches": batches, "rules": rules}, outputs)
    steps["aggregate"] = Job(batches, [layout.runs(name)])
    options = experiment.model_dump(include={"kind", "decades", "against", "measure", "reduce", "reported"})
    steps["fit"] = Job({"uses": experiment.uses, "options": options}, list(layout.tables(name).values()))
    figures = [path for figure in figures_of(study, name) for path in layout.figure(figure)]
    steps["draw"] = Job({"agents": list(config.agents), **config.style_of(name)}, figures)
    return steps


def _to_compile(study: Study) -> dict[str, Any]:
    """An order for each type of agent that most batches run, so that they do not all compile it at once."""
    batches = [batch for own in study.batches.values() for batch in own.values()]
    counts = Counter(
        name for batch in batches for name in dict.fromkeys(order.type for order in batch.orders)
    )
    firsts = {order.type: order for order in reversed(study.orders())}
    types = [name for name, count in counts.most_common(MOST_COMPILED) if count > 1]
    return {"orders": [vars(firsts[name]) for name in types]}


def published_pictures(study: Study, layout: Layout) -> list[Path]:
    """The figures of the replication that the config names."""
    return [
        layout.published(f"{name}.png") for name in study.config.publish or () if name in published.FIGURES
    ]


def steps_of(study: Study, layout: Layout, publishes: bool = False) -> dict[Path, Job]:
    """Every step that a config decides, by the path of its plan file."""
    config = study.config
    notebooks = list(map(layout.notebook, config.notebooks))
    recorded = {"config": config.model_dump(exclude_unset=True), "users_code": study.users_code()}
    steps = {
        layout.plan("compile"): Job(_to_compile(study), [layout.compiled]),
        layout.plan("tables"): Job(
            list(config.experiments), [*layout.tables().values(), *layout.latex().values()]
        ),
        layout.plan("study"): Job(recorded, [layout.manifest, *notebooks]),
    }
    if config.overview:
        plan = {"names": config.overview, "agents": list(config.agents), **config.style.model_dump()}
        steps[layout.plan("overview")] = Job(plan, layout.figure("overview"))
    if publishes:
        steps[layout.plan("pack")] = Job(published.TABLES, list(map(layout.published, published.TABLES)))
        steps[layout.plan("published")] = Job(config.publish, published_pictures(study, layout))
    for name in config.experiments:
        steps |= {
            layout.plan(key, name): step for key, step in _experiment_steps(study, layout, name).items()
        }
    return steps


def _must_be_checked(receipt: Receipt, folder: Path) -> bool:
    """Whether a job has lost a run, or ran a user's code. Only the job can tell if such runs still serve."""
    if any(is_plugin(order.type) or users_code(order.source) for order, _ in receipt.failures):
        return True
    files = {
        folder / entry.case.run / name: size
        for entry in receipt.entries
        for name, size in entry.files.items()
    }
    return any(
        store.has_inputs(path) or not path.exists() or path.stat().st_size != size
        for path, size in files.items()
    )


def _files_of(steps: dict[Path, Job]) -> list[Path]:
    return [file for path, step in steps.items() for file in (path, *step.outputs)]


def due_steps(steps: dict[Path, Job], layout: Layout, record: Record) -> list[Path]:
    """Those whose plan has changed, whose outputs are missing or changed, or whose runs are in doubt."""
    foreign = set(record.not_ours(_files_of(steps), latest=True))

    def is_due(path: Path, step: Job) -> bool:
        if any(not file.exists() or file in foreign for file in (path, *step.outputs)):
            return True
        # Compiling decides no result, and doing it again would start every simulation again.
        if to_json(read_json(path)["plan"]) != to_json(step.plan) and layout.compiled not in step.outputs:
            return True
        receipts = [read_receipt(file) for file in step.outputs if file.is_relative_to(layout.store)]
        return any(_must_be_checked(one, layout.store) for one in receipts)

    return [path for path, step in steps.items() if is_due(path, step)]


def write_plan(path: Path, step: Job) -> None:
    """The time makes it a changed input, even if only an output was missing."""
    write_json(path, {"planned_at": time.time(), "plan": step.plan})


def set_aside_changed(steps: dict[Path, Job], record: Record) -> None:
    """Move away whatever stands in the place of a step's files, and is not as the study wrote it."""
    record.make_way(_files_of(steps))


def remove_stale(steps: dict[Path, Job], record: Record) -> None:
    """Delete what an earlier config had the study write, and what a killed job left half written."""
    remove_scratch_files(record.root)
    current = {file.absolute() for file in _files_of(steps)}
    # `load_study` would take any table of runs for the study's own, even one that the record has lost.
    unused = {*record.listed(), *Layout(record.root).all_runs()} - current
    # MDPs' arrays, logs and the files at the top, such as a scorecard, outlast a change of config.
    lasting = {path for path in unused if path.suffix == ".npz" or path.parent == record.root}
    stale = [path for path in sorted(unused - lasting) if not path.is_relative_to(record.root / "logs")]
    record.make_way(stale)
    record.remove(stale)
