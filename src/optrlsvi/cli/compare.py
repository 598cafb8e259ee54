"""`optrlsvi compare`."""

import itertools
import sys
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from optrlsvi.analysis.applicability import FEWEST_SEEDS
from optrlsvi.analysis.bootstrap import summarise
from optrlsvi.catalogue.agents import AgentSpec
from optrlsvi.catalogue.problems import Subject
from optrlsvi.catalogue.references import at
from optrlsvi.cli import results
from optrlsvi.cli.arguments import (
    AgentsOption,
    EpisodesOption,
    FeaturesOption,
    HorizonOption,
    MdpArgument,
    OutputOption,
    read_agents,
    read_episodes,
    read_point,
)
from optrlsvi.cli.check import certificate_text
from optrlsvi.cli.results import Outcome
from optrlsvi.engine.cost import run_seconds
from optrlsvi.engine.result import losses
from optrlsvi.files.ownership import claimed
from optrlsvi.problems.problem import Problem
from optrlsvi.runs.evaluate import evaluate
from optrlsvi.tables.formatting import duration
from optrlsvi.tuning import tuner
from optrlsvi.tuning.contest import FIRST_TUNING_SEED, Contest, arena_of
from optrlsvi.tuning.effort import ample_seeds, default_confirm
from optrlsvi.tuning.grids import MAX_COST, MOST_CANDIDATES, Settings, Space
from optrlsvi.tuning.search import search

BUDGET = 30
TUNING_SEEDS = 8
UNIFORM = "Uniform"
UNIFORM_SEEDS = 16
LEARNED = 0.9  # of uniform play's loss
SEEDS_HELP = "Runs of each agent. By default, from 16 to 2,048: as many as take about two seconds."
COST_HELP = "A whole number, such as LMC-LSVI's steps, is tried up to this many times its default."


def tune(
    spec: AgentSpec, subject: Subject, episodes: int, budget: int, max_cost: float, runs: Path
) -> tuner.Tuned:
    """Search the agent's free settings on one problem, and confirm the best."""
    problem = subject.problem

    def play(number: int, settings: Settings, arena: int, seeds: range) -> np.ndarray:
        found = evaluate(subject, spec.changed(settings), episodes, seeds, runs, stream="")
        return losses(found.regret, found.reward, episodes * problem.horizon)

    confirm = default_confirm([(problem, spec.build(problem, episodes), episodes)], TUNING_SEEDS)
    contest = Contest([arena_of(problem, episodes, TUNING_SEEDS)], play, confirm)
    space = Space(spec.tunable(), spec.accepts, max_cost, tuner.squared_length([problem]))
    search(space, budget, contest.objective, confirm=confirm)
    choices = tuner.choose({tuner.ALL_GROUPS: contest})
    if len(contest.failures) == len(contest.candidates):
        raise ValueError(next(iter(contest.failures.values())))
    sizes = {tuner.ALL_GROUPS: [[problem.d, problem.horizon]]}
    reasons = list(contest.failures.values())
    return tuner.Tuned(spec.all_settings(), choices, spec.untuned(space.names), True, sizes, reasons)


def _announcement(
    problem: Problem,
    specs: dict[str, AgentSpec],
    episodes: int,
    seeds: dict[str, int],
    budget: int,
    max_cost: float,
) -> str:
    seconds = 15.0
    for name, spec in specs.items():
        agent = spec.build(problem, episodes)
        confirm = default_confirm([(problem, agent, episodes)], TUNING_SEEDS)
        batches = budget + tuner.RACE_COST * confirm + seeds[name] / TUNING_SEEDS
        seconds += batches * run_seconds(problem, agent, episodes, TUNING_SEEDS)
    return (
        f"Trying {budget} settings an agent, with whole numbers up to {max_cost:g} times their defaults, on "
        f"{TUNING_SEEDS} seeds of their own and the best on more: about {duration(seconds)}, less any runs "
        "that are stored."
    )


def remarks(outcomes: dict[str, Outcome], uniform: Outcome, share: float) -> list[str]:
    """What the table does not support.

    An agent has learned if its loss is below this `share` of uniform play's.
    """
    learned = {
        name: one for name, one in outcomes.items() if summarise(one.loss - share * uniform.loss).high < 0
    }
    margin = f"clearly {1 - share:.0%} below" if share < 1 else "clearly better than"
    if not learned:
        return [
            f"Nobody learned: no agent is {margin} uniform play, so the "
            "order means little. Try more episodes."
        ]
    found = [
        f"{name} did not learn: it is not {margin} uniform play." for name in outcomes if name not in learned
    ]
    for first, second in itertools.pairwise(sorted(learned, key=lambda name: learned[name].loss[0])):
        if summarise(learned[first].loss - learned[second].loss).high >= 0:
            found.append(f"The order of {first} and {second} is within noise.")
    return found


def compare(
    mdp: MdpArgument,
    agents: AgentsOption = None,
    episodes: EpisodesOption = "10000",
    seeds: Annotated[int | None, typer.Option(help=SEEDS_HELP, min=1, max=FIRST_TUNING_SEED)] = None,
    horizon: HorizonOption = None,
    output: OutputOption = Path("results/compare"),
    budget: Annotated[
        int, typer.Option(help="Settings tried for each agent.", min=2, max=MOST_CANDIDATES)
    ] = BUDGET,
    features: FeaturesOption = None,
    max_cost: Annotated[float, typer.Option(help=COST_HELP, min=1)] = MAX_COST,
) -> None:
    """Tune each agent on one problem with an equal budget, then rank them on fresh seeds beside uniform play.

    A setting that you give is kept, and the others are tuned. An interrupted call resumes.
    """
    subject = Subject.of(read_point(mdp, horizon, features))
    count = read_episodes(episodes)
    problem = subject.problem
    specs = {
        name: spec for name, spec in read_agents(agents, problem, count).items() if spec.type != "uniform"
    }
    counts = {
        name: seeds or ample_seeds([(problem, spec.build(problem, count), count)])
        for name, spec in specs.items()
    }
    with claimed(output, "compare") as record:
        record.make_way([*results.files_of(problem.measure, output), output / "tuning.json"])
        print(certificate_text(problem), end="\n\n")
        print(_announcement(problem, specs, count, counts, budget, max_cost), flush=True)
        tuned = {}
        outcomes = {}
        for name, spec in specs.items():
            with at(f"agent {name}"):
                tuned[name] = tune(spec, subject, count, budget, max_cost, output / "runs")
            choice = tuned[name].choices[tuner.ALL_GROUPS]
            chosen = choice.chosen
            lock_in = choice.lock_in[tuner.ALL_GROUPS]
            outcomes[name] = results.play(
                subject, name, spec.changed(chosen), count, counts[name], output, lock_in
            )
            print(
                f"{'Tuned' if chosen else 'Ran'} {name} ({len(tuned)} of {len(specs)}).",
                file=sys.stderr,
                flush=True,
            )
        uniform = results.play(
            subject, UNIFORM, AgentSpec("uniform", False, {}), count, seeds or UNIFORM_SEEDS, output
        )

        ranked = dict(sorted((outcomes | {UNIFORM: uniform}).items(), key=lambda item: item[1].loss[0]))
        print("\n" + results.table(problem, ranked, "chosen settings"))
        # The reward that is missed has no natural zero, so a share of it means nothing.
        doubts = (
            remarks(outcomes, uniform, LEARNED if problem.measure == "regret" else 1)
            if seeds is None or seeds >= FEWEST_SEEDS
            else []
        )
        print(*doubts, *tuner.caveats(tuner.write_choices(output / "tuning.json", tuned)), sep="\n")
        results.write(problem, outcomes | {UNIFORM: uniform}, record, output)
