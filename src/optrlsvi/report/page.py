"""A finished study as one HTML page. It needs only the study's folder, and refers to no other file."""

import base64
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import pandas as pd

from optrlsvi.analysis.kinds import KINDS
from optrlsvi.files import from_json, read_json
from optrlsvi.report.captions import problems_in
from optrlsvi.report.closing import headline_rows
from optrlsvi.study.layout import Layout
from optrlsvi.study.schema import Config, validate
from optrlsvi.tables import published
from optrlsvi.tables.formatting import in_symbols, number, with_interval
from optrlsvi.tables.results import StudyTables, load_study


class Picture(NamedTuple):
    """`png` is in base 64."""

    name: str
    png: str
    caption: str
    problems: list[str]


def _pictures(folder: Path, config: Config, tables: StudyTables, is_published: bool) -> Iterator[Picture]:
    """Those that are in the folder, each with the problems of its own rows alone."""
    tunings_last = sorted(config.experiments.items(), key=lambda entry: KINDS[entry[1].kind].tunes)
    owners = {
        f"{name}_{figure}": (name, figure, caption)
        for name, experiment in tunings_last
        for figure, caption in KINDS[experiment.kind].captions.items()
    }

    def problems(source: str, is_alone: bool) -> Iterator[str]:
        name, figure, _ = owners[source]
        rows = tables.curves[(tables.curves.experiment == name) & (tables.curves.figure == figure)]
        for shown in (name, *config.experiments[name].uses) if len(rows) else ():
            whose = "" if is_alone and shown == name else f"{shown} · "
            yield from (whose + line for line in problems_in(config, shown, {*rows.mdp, *rows.panel}))

    composed = published.FIGURES if is_published else {"overview": tuple(config.overview)}
    for name, sources in (composed | {name: (name,) for name in owners}).items():
        path = folder / f"{name}.png"
        lines = [
            line for source in sources if source in owners for line in problems(source, len(sources) == 1)
        ]
        if path.is_file() and (lines or not sources):
            caption = owners[name][2] if name in owners else ""
            yield Picture(name, base64.b64encode(path.read_bytes()).decode(), caption, lines)


def _choices(rows: pd.DataFrame) -> dict[str, list[str]]:
    """One agent's settings in its rows of the summary, each with the problems that it was used on."""

    def words(settings: str) -> str:
        stated = [f"{in_symbols(key)} = {value}" for key, value in from_json(settings).items()]
        return ", ".join(stated) or "its defaults"

    problems = rows.mdp.map(in_symbols).groupby(rows.settings.map(words), sort=False)
    return {str(settings): list(own.unique()) for settings, own in problems}


def _experiments(config: Config, tables: StudyTables) -> Iterator[dict[str, Any]]:
    for name, experiment in config.experiments.items():
        agents = tables.summary[tables.summary.experiment == name].groupby("agent", sort=False)
        yield {
            "name": name,
            "kind": experiment.kind + (f", tuned by {experiment.tuned_by}" if experiment.tuned_by else ""),
            "problems": problems_in(config, name),
            "agents": {agent: {} for agent in experiment.agents if KINDS[experiment.kind].tunes}
            | {str(agent): _choices(rows) for agent, rows in agents},
        }


def _exponents(tables: StudyTables) -> Iterator[list[str]]:
    for row in headline_rows([tables.claims, tables.questions]):
        estimate = with_interval(row.estimate, row.ci_low, row.ci_high)
        verdict = f"{row.verdict}: {row.note}" if row.note else row.verdict
        yield [
            row.experiment,
            row.statement,
            row.agent,
            in_symbols(row.case),
            estimate,
            number(row.predicted),
            verdict,
        ]


def page_of(path: Path) -> str:
    """`path` is as `load_study` takes it."""
    tables = load_study(path)
    is_published = (tables.folder / "manifest.json").is_file()
    layout = Layout(tables.folder if is_published else tables.folder.parent)
    if not layout.manifest.is_file():
        raise ValueError(f"{layout.manifest} is missing: run the study to its end, with no target")
    manifest = read_json(layout.manifest)
    config = validate(manifest["config"])
    pictures = tables.folder if is_published else layout.figure("overview")[0].parent
    environment = jinja2.Environment(loader=jinja2.PackageLoader("optrlsvi.report", "."), autoescape=True)
    return environment.get_template("page.html").render(
        name=config.name,
        manifest=manifest,
        experiments=list(_experiments(config, tables)),
        exponents=list(_exponents(tables)),
        pictures=list(_pictures(pictures, config, tables, is_published)),
    )
