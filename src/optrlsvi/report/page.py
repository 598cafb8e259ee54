"""A finished study as one HTML page. It needs only the study's folder, and refers to no other file."""

import base64
import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from optrlsvi.analysis.registry import kinds, pictures
from optrlsvi.files import from_json, read_json
from optrlsvi.plots.description import Drawing, describe, describe_overview, restyled
from optrlsvi.plots.figures import describe_published, figure_of
from optrlsvi.plots.theme import theme
from optrlsvi.report.captions import case_of, problems_in, settings_in_words
from optrlsvi.report.closing import headline_rows
from optrlsvi.report.finished import manifest_of, manifest_path, styled_curves
from optrlsvi.study.layout import Layout
from optrlsvi.study.schema import Config, validate
from optrlsvi.tables.formatting import in_symbols, number, with_interval
from optrlsvi.tables.results import StudyTables, load_study
from optrlsvi.tuning.choices import caveats


def _drawings(config: Config, tables: StudyTables) -> Iterator[tuple[str, Drawing, str, list[str]]]:
    """Each figure's name, description and caption, and the experiments' figures whose rows it shows."""
    curves = styled_curves(tables)
    # Tables that were published with figures which no longer exist get their experiments' own.
    is_current = all(name in pictures() or "_" in name for name in config.publish or ())
    is_published = is_current and manifest_path(tables).parent == tables.folder
    composed = [name for name in config.publish or () if is_published and name in pictures()]
    for name in composed:
        yield name, describe_published(tables, name), "", list(pictures()[name].shows)
    if config.overview and "overview" not in composed:
        drawing = restyled(
            describe_overview(curves, config.overview), config.style.width, config.style.font_size
        )
        yield "overview", drawing, "", config.overview
    for experiment, entry in sorted(config.experiments.items(), key=lambda item: kinds()[item[1].kind].tunes):
        for figure, plot in kinds()[entry.kind].plots.items():
            name = f"{experiment}_{figure}"
            if not is_published or config.publish is None or name in config.publish:
                yield name, describe(curves[curves.experiment == experiment], figure), plot.caption, [name]


def _problems(config: Config, tables: StudyTables, shown: list[str]) -> Iterator[str]:
    """The grids behind these figures of experiments. A line that is over several problems names none."""
    for name, _, figure in (one.rpartition("_") for one in shown):
        rows = tables.curves[(tables.curves.experiment == name) & (tables.curves.figure == figure)]
        problems = rows.mdp[rows.agent != ""]
        parts = tables.summary.label_parts[tables.summary.mdp.isin(problems)]
        labels = None if (problems == "").any() else {from_json(one)[0] for one in parts}
        for experiment in (name, *config.experiments[name].uses) if len(rows) else ():
            whose = "" if len(shown) == 1 and experiment == name else f"{experiment} · "
            yield from (whose + line for line in problems_in(config, experiment, labels))


def _figures(config: Config, tables: StudyTables) -> Iterator[dict[str, Any]]:
    """The figures are drawn from the same tables as the captions, whatever pictures lie in the folder."""
    for name, drawing, caption, shown in _drawings(config, tables):
        if drawing.panels or drawing.paint:
            png = io.BytesIO()
            with theme():
                figure_of(drawing).savefig(png, format="png", dpi=150)
            problems = list(_problems(config, tables, shown))
            yield {
                "name": name,
                "png": base64.b64encode(png.getvalue()).decode(),
                "caption": caption,
                "problems": problems,
            }


def _choices(rows: pd.DataFrame) -> dict[str, list[str]]:
    """One agent's settings in its rows of the summary, each with the problems that it was used on."""
    settings = pd.Series(map(settings_in_words, rows.settings, rows.default_settings), rows.index)
    return {
        str(words): list(own.unique())
        for words, own in rows.mdp.map(in_symbols).groupby(settings, sort=False)
    }


def _caveats(tables: StudyTables, tuning: str | None) -> list[str]:
    """What the console said against this tuning's choices. The published tables come without its record."""
    record = Layout(manifest_path(tables).parent).choices(tuning or "")
    return caveats(read_json(record)) if record.is_file() else []


def _experiments(config: Config, tables: StudyTables) -> Iterator[dict[str, Any]]:
    for name, experiment in config.experiments.items():
        agents = tables.summary[tables.summary.experiment == name].groupby("agent", sort=False)
        yield {
            "name": name,
            "kind": experiment.kind + (f", tuned by {experiment.tuned_by}" if experiment.tuned_by else ""),
            "problems": problems_in(config, name),
            "caveats": _caveats(tables, experiment.tuned_by or name),
            "agents": {agent: {} for agent in experiment.agents if kinds()[experiment.kind].tunes}
            | {str(agent): _choices(rows) for agent, rows in agents},
        }


def _exponents(config: Config, tables: StudyTables) -> Iterator[list[str]]:
    for row in headline_rows(config, [tables.claims, tables.questions]):
        estimate = with_interval(row.estimate, row.ci_low, row.ci_high)
        verdict = f"{row.verdict}: {row.note}" if row.note else row.verdict
        yield [
            row.experiment,
            row.statement,
            row.agent,
            in_symbols(case_of(row)),
            estimate,
            number(row.predicted),
            verdict,
        ]


def page_of(path: Path) -> str:
    """The page of the study at this `path`, which is as `load_study` takes it."""
    tables = load_study(path)
    manifest = manifest_of(tables)
    config = validate(manifest["config"])
    environment = jinja2.Environment(loader=jinja2.PackageLoader("optrlsvi.report", "."), autoescape=True)
    return environment.get_template("page.html").render(
        name=config.name,
        manifest=manifest,
        leapt=(tables.curves.leap > 0).any(),
        experiments=list(_experiments(config, tables)),
        exponents=list(_exponents(config, tables)),
        pictures=list(_figures(config, tables)),
    )
