"""What `run` and `compare` show of agents on one problem: a table on the console, a CSV file and a figure."""

import sys
from pathlib import Path

import numpy as np
from tabulate import tabulate

from optrlsvi.analysis.applicability import FEWEST_SEEDS
from optrlsvi.analysis.bootstrap import summarise
from optrlsvi.analysis.findings import Panel
from optrlsvi.analysis.measures import RECENT_REWARD, REGRET, REWARD
from optrlsvi.analysis.reductions import reduced
from optrlsvi.analysis.sweep import EPISODE, Sweep
from optrlsvi.catalogue.points import as_pairs
from optrlsvi.catalogue.problems import Subject
from optrlsvi.engine.forms import form_of
from optrlsvi.engine.result import as_counts
from optrlsvi.files.record import Record
from optrlsvi.problems.problem import Problem
from optrlsvi.runs.case import Case
from optrlsvi.runs.reading import with_runs
from optrlsvi.runs.runner import Runner, spec_of
from optrlsvi.study.layout import FORMATS
from optrlsvi.tables.formatting import by_leaps, interval


def play(subject: Subject, case: Case, output: Path) -> Case:
    """Run the case into the folder `output`, and return it with its runs."""
    runner = Runner(lambda case: subject, output / "runs")
    return with_runs(runner.run(case, case.agent if sys.stderr.isatty() else False), runner.store)


def loss_of(case: Case) -> np.ndarray:
    """Draws of the number by which agents are ranked. Less is better."""
    return reduced(REGRET, [case]) if case.measure == "regret" else -reduced(REWARD, [case])


def _row(case: Case) -> list[object]:
    by_regret = case.measure == "regret"
    reward = reduced(REWARD, [case])
    mean, low, high = map(float, summarise(reduced(REGRET, [case]) if by_regret else reward))
    no_interval = "none from one seed" if case.seeds == 1 else "all seeds agree"
    bounds = interval(low, high, "{:.6g}".format) or no_interval
    settings = as_pairs(spec_of(case).all_settings())
    beside = [f"{reward[0]:.4g}"] if by_regret else []
    return [case.agent, f"{mean:.6g}", bounds, *beside, case.seeds, settings]


def table(problem: Problem, cases: list[Case], settings: str) -> str:
    """A row for each agent, and then what its numbers are in. `settings` heads the last column."""
    by_regret = problem.measure == "regret"
    measures = ["reward per episode", "95% interval"]
    if by_regret:
        measures = ["regret", "95% interval", "reward per episode"]
    optimum = problem.units.original(problem.optimal_value, problem.horizon)
    about = "about " * form_of(problem).is_fresh(problem)
    best = "" if np.isnan(optimum) else f", in which the best policy earns {about}{optimum:.4g}"
    lines = [
        tabulate(list(map(_row, cases)), ["agent", *measures, "seeds", settings], disable_numparse=True),
        "",
        f"Reward is in the problem's own units{best}.",
    ]
    if by_regret and problem.units.span != 1:
        lines.append(f"Regret is in rescaled rewards: multiply it by {problem.units.span:g} for those units.")
    if leaps := by_leaps(case.leap for case in cases):
        lines.append(f"These runs are approximated {leaps}, which widens intervals. Check at a smaller one.")
    if min(case.seeds for case in cases) < FEWEST_SEEDS:
        lines.append(
            f"With fewer than {FEWEST_SEEDS} seeds, intervals are rough and "
            "the order is within noise: give more."
        )
    return "\n".join(lines)


def files_of(measure: str, output: Path) -> list[Path]:
    """The table and the figures that `write` makes."""
    return [output / f"{measure}.{suffix}" for suffix in ("csv", *FORMATS)]


def write(problem: Problem, cases: list[Case], record: Record, output: Path) -> None:
    """Write the table and its figure together, after all runs, so that they always agree."""
    from optrlsvi.analysis.rows import Row, curve_rows, table_of  # slow to import, as is all that draws
    from optrlsvi.plots import draw, save
    from optrlsvi.tables.text import write_csv

    measure = problem.measure
    sweep, y_scale = (
        (Sweep(REGRET, EPISODE), "log") if measure == "regret" else (Sweep(RECENT_REWARD, EPISODE), "linear")
    )
    points: list[Row] = []
    for case in cases:
        (line,) = sweep.lines([case])
        points += curve_rows(Panel.of(line, measure, repr(problem), y_scale).curve(line))
    curves = table_of("curves", points)
    curves["x"] = as_counts(curves.x)
    figure = draw(curves, measure)
    rows = curves[["agent", "x", "y", "ci_low", "ci_high", *["leap"] * bool(cases[0].leap)]]
    record.make_way(files_of(measure, output))
    record.remove(files_of("reward" if measure == "regret" else "regret", output))
    write_csv(rows.rename(columns={"x": "episode", "y": measure}), output / f"{measure}.csv")
    for suffix in FORMATS:
        save(figure, output / f"{measure}.{suffix}")
    print(f"\nWrote {measure}.csv, {measure}.png and {measure}.pdf in {output}")
