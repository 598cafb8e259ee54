"""What `run` and `compare` show of agents on one problem: a table on the console, a CSV file and a figure."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from tabulate import tabulate

from optrlsvi.analysis.applicability import FEWEST_SEEDS
from optrlsvi.analysis.bootstrap import mean_draws, summarise, within
from optrlsvi.analysis.findings import Curve, Panel
from optrlsvi.analysis.fits import rates
from optrlsvi.analysis.rare import Sample
from optrlsvi.catalogue.agents import AgentSpec
from optrlsvi.catalogue.problems import Subject
from optrlsvi.catalogue.references import at
from optrlsvi.engine.result import losses
from optrlsvi.files.record import Record
from optrlsvi.problems.problem import Problem
from optrlsvi.runs.evaluate import Runs, evaluate
from optrlsvi.study.layout import FORMATS
from optrlsvi.tables.formatting import interval
from optrlsvi.tuning.contest import LockIn

NOT_TUNED = LockIn()


class Outcome(NamedTuple):
    """One agent's runs on the evaluation seeds."""

    spec: AgentSpec
    runs: Runs
    loss: np.ndarray  # draws of the mean of what tuning lowers
    reward: np.ndarray  # (seeds, checkpoints): the total, in the problem's own units
    sample: Sample


def _most_regret(problem: Problem, episodes: Any) -> Any:
    return episodes * problem.horizon * (1 - problem.lowest_reward)


def play(
    subject: Subject,
    name: str,
    spec: AgentSpec,
    episodes: int,
    seeds: int,
    output: Path,
    lock_in: LockIn = NOT_TUNED,
) -> Outcome:
    """The agent on the evaluation seeds, with the runs that `run_many` gives for them."""
    problem = subject.problem
    label = name if sys.stderr.isatty() else False
    with at(f"agent {name}"):
        runs = evaluate(subject, spec, episodes, range(seeds), output / "runs", stream="", progress=label)
    steps = problem.horizon * runs.episodes
    sample = Sample(
        runs.regret,
        problem.uniform_regret(runs.episodes),
        steps,
        episodes * problem.optimal_value,
        spec.type,
        *lock_in,
    )
    draws = mean_draws(losses(runs.regret, runs.reward, steps[-1]), name)
    loss = within(sample.allowed_for(draws, name, lambda loss: loss[-1]), 0, _most_regret(problem, episodes))
    return Outcome(spec, runs, loss, problem.units.original(runs.reward, steps), sample)


def _reward_draws(
    problem: Problem, outcome: Outcome, name: str, per_episode: Callable[[np.ndarray, np.ndarray], np.ndarray]
) -> np.ndarray:
    """`per_episode` turns checkpoints and totals into what is shown."""
    least, most = problem.units.original(
        np.array([problem.lowest_reward, 1]) * problem.horizon, problem.horizon
    )
    episodes = outcome.runs.episodes
    draws = mean_draws(per_episode(episodes, outcome.reward), name)
    draws = outcome.sample.allowed_for(
        draws, name, lambda loss: -problem.units.span * per_episode(episodes, loss)
    )
    return within(draws, least, most)


def table(problem: Problem, outcomes: dict[str, Outcome], settings: str) -> str:
    """A row for each agent, and then what its numbers are in. `settings` heads the last column."""
    by_regret = problem.measure == "regret"
    rows = []
    for name, outcome in outcomes.items():
        spec, _, loss, totals, _ = outcome
        reward = _reward_draws(problem, outcome, name, lambda episodes, total: total[..., -1] / episodes[-1])
        mean, low, high = map(float, summarise(loss if by_regret else reward))
        no_interval = "none from one seed" if len(totals) == 1 else "all seeds agree"
        bounds = interval(low, high, "{:.6g}".format) or no_interval
        chosen = ", ".join(f"{key}={value}" for key, value in spec.all_settings().items())
        beside = [f"{reward[0]:.4g}"] if by_regret else []
        rows.append([name, f"{mean:.6g}", bounds, *beside, len(totals), chosen])
    measures = ["reward per episode", "95% interval"]
    best = ""
    if by_regret:
        measures = ["regret", "95% interval", "reward per episode"]
        optimum = problem.units.original(problem.optimal_value, problem.horizon)
        best = (
            f", in which the best policy earns {'about ' * getattr(problem, 'is_fresh', False)}{optimum:.4g}"
        )
    lines = [
        tabulate(rows, ["agent", *measures, "seeds", settings], disable_numparse=True),
        "",
        f"Reward is in the problem's own units{best}.",
    ]
    if by_regret and problem.units.span != 1:
        lines.append(f"Regret is in rescaled rewards: multiply it by {problem.units.span:g} for those units.")
    if len(totals) < FEWEST_SEEDS:
        lines.append(
            f"With fewer than {FEWEST_SEEDS} seeds, intervals are rough and "
            "the order is within noise: give more."
        )
    return "\n".join(lines)


def files_of(measure: str, output: Path) -> list[Path]:
    """The table and the figures that `write` makes."""
    return [output / f"{measure}.{suffix}" for suffix in ("csv", *FORMATS)]


def write(problem: Problem, outcomes: dict[str, Outcome], record: Record, output: Path) -> None:
    """The table and its figure are written together, after all runs, so that they always agree."""
    from optrlsvi.analysis.rows import Row, curve_rows, table_of  # slow to import, as is all that draws
    from optrlsvi.plots import draw, save
    from optrlsvi.tables.text import write_csv

    measure = problem.measure
    panel = Panel(measure, repr(problem), "Episodes K", "Mean reward per episode", y_scale="linear")
    if measure == "regret":
        label = "Mean regret" + (", with rewards rescaled" if problem.units.span != 1 else "")
        panel = panel._replace(y_label=label, y_scale="log")
    points: list[Row] = []
    for name, outcome in outcomes.items():
        runs = outcome.runs
        if measure == "regret":
            draws = outcome.sample.allowed_for(mean_draws(runs.regret, name), name)
            draws = within(draws, 0, _most_regret(problem, runs.episodes))
        else:
            draws = _reward_draws(problem, outcome, name, rates)
        points += curve_rows(Curve(panel, name, runs.episodes, draws))
    curves = table_of("curves", points).astype({"x": int})
    figure = draw(curves, measure)
    rows = curves[["agent", "x", "y", "ci_low", "ci_high"]]
    record.make_way(files_of(measure, output))
    record.remove(files_of("reward" if measure == "regret" else "regret", output))
    write_csv(rows.rename(columns={"x": "episode", "y": measure}), output / f"{measure}.csv")
    for suffix in FORMATS:
        save(figure, output / f"{measure}.{suffix}")
    print(f"\nWrote {measure}.csv, {measure}.png and {measure}.pdf in {output}")
