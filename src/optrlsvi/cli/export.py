"""`optrlsvi export`."""

import re
import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from optrlsvi.cli.arguments import StudyArgument
from optrlsvi.files import write_text
from optrlsvi.files.record import writing_beside
from optrlsvi.study.layout import FORMATS

WIDTH = 3.25  # inches, for one column of two
FONT_SIZE = 8
TALLEST = 8.5  # inches, which leaves a page room for a caption
PROBLEM_HELP = "A problem's label, or some of its parts between commas. Repeat it for more. By default, all."


def export(
    study: StudyArgument,
    experiment: Annotated[str | None, typer.Argument(help="It may be left out if there is one.")] = None,
    agents: Annotated[
        list[str] | None, typer.Option("--agent", help="Repeat it for more, in order. By default, all.")
    ] = None,
    problems: Annotated[list[str] | None, typer.Option("--problem", help=PROBLEM_HELP)] = None,
    figure: Annotated[
        str | None, typer.Option(help="Which of the experiment's. By default, its first.")
    ] = None,
    measure: Annotated[
        str | None, typer.Option(help="Which of the figure's, such as late_regret. By default, its first.")
    ] = None,
    width: Annotated[
        float | None, typer.Option(help=f"In inches. By default the config's, or {WIDTH}.")
    ] = None,
    font_size: Annotated[
        float | None, typer.Option(help=f"In points. By default the config's, or {FONT_SIZE}.")
    ] = None,
    output: Annotated[Path, typer.Option(help="A folder.")] = Path("results/export"),
) -> None:
    """Write a finished study's figure for one column of a paper, and a LaTeX table of its points."""
    from optrlsvi.plots.description import describe, restyled  # slow to import, as is all that draws
    from optrlsvi.plots.figures import figure_of, save
    from optrlsvi.report.choice import chosen_curves, chosen_summary, one_of, without_diagnostics
    from optrlsvi.report.figure_table import one_page_table, points_of
    from optrlsvi.report.finished import styled_curves
    from optrlsvi.report.latex_text import note_on_letters
    from optrlsvi.tables.results import load_study

    tables = load_study(study)
    if tables.summary.empty or experiment in set(tables.curves.experiment) - set(tables.summary.experiment):
        raise ValueError(
            f"{study}: a tuning has no results to export: take an experiment that is tuned by it"
        )
    experiment = one_of("experiment", experiment, tables.summary.experiment)
    summary = chosen_summary(
        tables.summary[tables.summary.experiment == experiment], agents or [], problems or []
    )
    curves = styled_curves(tables).loc[lambda rows: rows.experiment == experiment]
    if curves.empty:
        raise ValueError(f"{experiment} has too few points for a figure: widen its grid")
    figure = one_of("figure", figure or curves.figure.iloc[0], curves.figure)
    whole = describe(curves, figure, title="")
    chosen = (chosen_curves(rows, agents or [], problems or []) for rows in whole.panels)
    panels = [rows for rows in chosen if len(rows)]
    if not panels:
        raise ValueError(
            f"the figure {figure} has no line for that choice alone: choose more, or another --figure"
        )
    measures = [name for name in dict.fromkeys(rows.y_name.iloc[0] for rows in panels) if name]
    if measure:
        one_of("measure", measure, measures)
        panels = [
            rows.assign(panel=rows.panel.str.removesuffix(f", {measure}"))
            for rows in panels
            if rows.y_name.iloc[0] == measure
        ]
    panels = without_diagnostics(panels)
    points = points_of(panels)
    table = one_page_table(points, summary)
    drawing = replace(
        whole, panels=panels, width=whole.width or WIDTH, font_size=whole.font_size or FONT_SIZE
    )
    drawn = figure_of(restyled(drawing, width, font_size))
    if drawn.get_figheight() > TALLEST:
        raise ValueError(f"{len(panels)} panels do not fit a page: choose with --problem, or raise --width")
    name = "_".join(filter(None, [experiment, figure, re.sub(r"\W", "_", measure or "")]))
    files = [output / f"{name}.{suffix}" for suffix in (*FORMATS, "tex")]
    with writing_beside(output) as record:
        record.make_way(files)
        for path in files[:-1]:
            save(drawn, path)
        write_text(files[-1], table)
    print("Wrote", *files, sep="\n  ")
    if not measure and (others := [name for name in measures if name not in set(points.y_name)]):
        print(f"The figure also has {' and '.join(others)}: choose with --measure.")
    if note := note_on_letters(
        " ".join([*points.agent, *points.series, *points.mdp, *points.panel, *points.x_label])
    ):
        print(f"note: {note}", file=sys.stderr)
