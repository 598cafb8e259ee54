"""`optrlsvi score`."""

import os
import subprocess
from pathlib import Path
from typing import Annotated, Any

import typer

from optrlsvi.catalogue import plugins
from optrlsvi.catalogue.agents import STANDARD_AGENTS, AgentSpec
from optrlsvi.catalogue.references import at, short_name
from optrlsvi.cli.arguments import read_agent
from optrlsvi.files import PROJECT
from optrlsvi.files.ownership import claimed, require_free
from optrlsvi.problems.families.riverswim import riverswim
from optrlsvi.study.config_files import SHIPPED, read_config
from optrlsvi.study.invocation import Invocation, command
from optrlsvi.study.layout import FORMATS, Layout
from optrlsvi.study.planner import plan_configs
from optrlsvi.study.schema import listed, validate


def _overrides(content: dict[str, Any], name: str, spec: AgentSpec) -> dict[str, Any]:
    """The config's experiments, for this agent alone. With nothing to tune, a tuning's grid is left out."""
    entries = validate({"name": "score"} | content).experiments
    if not any(entry.kind == "scorecard" for entry in entries.values()):
        raise ValueError("has no experiment of kind scorecard: add one, or run it with `optrlsvi replicate`")
    idle = [
        key
        for key, entry in entries.items()
        if entry.kind == "tuning" and not entry.search and not spec.tunable(whole=False)
    ]
    experiments = {}
    for key, written in content["experiments"].items():
        if key not in idle:
            for_everyone = [grid for grid in listed(written["mdps"]) if "agents" not in grid]
            experiments[key] = written | {"agents": name, "mdps": for_everyone}
            experiments[key] |= {"tuned_by": None} if entries[key].tuned_by in idle else {}
    agent = {"type": spec.type, "theory": spec.theory, **spec.settings}
    return {"name": "score", "agents": {name: agent}, "experiments": experiments}


def _run_workflow(invocation: Invocation, cores: str) -> None:
    ended = subprocess.run(command(Path.cwd(), ["--cores", cores]), env=invocation.environment())
    if ended.returncode:
        raise typer.Exit(1)


def score(
    agent: Annotated[
        str,
        typer.Argument(metavar="AGENT", help="file.py:Class or a built-in agent, with any fixed settings."),
    ],
    output: Annotated[
        Path | None, typer.Option(help="By default results/score-NAME. Finished runs there are reused.")
    ] = None,
    config: Annotated[Path, typer.Option(help="The experiments to run.", show_default=False)] = SHIPPED
    / "score.yaml",
    cores: Annotated[str, typer.Option("--cores", "-c", metavar="N", help="A number, or all.")] = "all",
) -> None:
    """Tune an agent and run it on every family, then draw it into the published scorecard."""
    from optrlsvi.report import scorecard  # slow to import, as is all that draws
    from optrlsvi.tables.results import load_study

    with at(f"agent {agent}"):
        spec = read_agent(agent)
        spec.build(riverswim(), 1)
    published = load_study(PROJECT / "figures").curves.query("role == 'score'")
    name = short_name(spec.type)
    root = output or Path("results") / f"score-{name}"
    if {"{", "}"} & set(str(root)):
        raise ValueError(f"{root} has a brace, which the workflow reads as a pattern: choose another output")
    owner = ["score", name]
    if plugins.is_plugin(spec.type):  # two files may each have a class of this name
        owner += ["from", os.path.relpath(plugins.split(spec.type)[0], root.resolve())]
    require_free(root, *owner)
    if name in {*published.agent, *STANDARD_AGENTS}:
        name += " (yours)"
    content = read_config(config)
    with at(str(config)):
        overrides = _overrides(content, name, spec)
    study = plan_configs([config], overrides)
    files = [root / f"scorecard.{suffix}" for suffix in ("csv", *FORMATS)]
    with claimed(root, *owner) as record:
        record.make_way(files)

    _run_workflow(Invocation([str(config.absolute())], overrides, root=str(root), owner=owner), cores)
    tables = load_study(root)
    with claimed(root, *owner):
        scorecard.write_scorecard(tables.curves.query("role == 'score'"), published, *files)
    if not any(map(study.tunes, study.config.experiments)):
        print(f"{name} was not tuned.")
    print("", *scorecard.words(study.config, tables, Layout(root).runs), sep="\n")
    print(f"\nWrote scorecard.png, .pdf and .csv in {root}, with its own figures/, tables/ and tuning/.")
