"""`optrlsvi export`."""

from pathlib import Path
from typing import Annotated

import typer

from optrlsvi.cli.arguments import StudyArgument
from optrlsvi.files import write_text
from optrlsvi.files.record import writing_beside
from optrlsvi.study.layout import FORMATS

TALLEST = 8.5  # inches, which leaves a page room for a caption
PROBLEM_HELP = "Parts of a problem's label, such as `hard, d=4`. Repeat it for more. By default, all."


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
    width: Annotated[float, typer.Option(help="In inches.")] = 3.25,
    font_size: Annotated[float, typer.Option(help="In points.")] = 8,
    output: Annotated[Path, typer.Option(help="A folder.")] = Path("results/export"),
) -> None:
    """From a finished study, a figure for one column of a paper, and a LaTeX table with the best in bold."""
    import pandas as pd  # slow to import, as is all that draws

    from optrlsvi.plots import draw, save
    from optrlsvi.plots.figures import panels_of
    from optrlsvi.report.choice import chosen_curves, chosen_summary, one_of, without_diagnostics
    from optrlsvi.report.latex import one_page_table
    from optrlsvi.tables.results import load_study

    tables = load_study(study)
    if tables.summary.empty:
        raise ValueError(f"{study} has no summary.csv with results: run an experiment that is no tuning")
    experiment = one_of("experiment", experiment, tables.summary.experiment)
    summary = tables.summary[tables.summary.experiment == experiment]
    curves = tables.curves[tables.curves.experiment == experiment]
    if curves.empty:
        raise ValueError(f"{experiment} has too few points for a figure: widen its grid")
    figure = one_of("figure", figure or curves.figure.iloc[0], curves.figure)
    if (curves.role == "score").any():  # a scorecard has each agent twice
        summary = summary[summary.variant.str.endswith("one setting") == (figure == "shared")]

    table = one_page_table(chosen_summary(summary, agents or [], problems or []))
    panels = panels_of(chosen_curves(curves, agents or [], problems or []), figure)
    if not panels:
        raise ValueError(
            f"the figure {figure} has no line for that choice alone: choose more, or another --figure"
        )
    answering = without_diagnostics(panels)
    everyone = list(tables.curves.agent)
    drawn = draw(pd.concat(answering), figure, everyone, title="", width=width, font_size=font_size)
    if drawn.get_figheight() > TALLEST:
        raise ValueError(
            f"{len(answering)} panels do not fit a page: choose with --problem, or raise --width"
        )

    files = [output / f"{experiment}_{figure}.{suffix}" for suffix in (*FORMATS, "tex")]
    with writing_beside(output) as record:
        record.make_way(files)
        for path in files[:-1]:
            save(drawn, path)
        write_text(files[-1], table)
    print("Wrote", *files, sep="\n  ")
