"""`optrlsvi compare`."""

import itertools
import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from optrlsvi.analysis.applicability import FEWEST_SEEDS
from optrlsvi.analysis.bootstrap import summarise
from optrlsvi.catalogue.agents import AgentSpec
from optrlsvi.catalogue.problems import Subject
from optrlsvi.cli import results
from optrlsvi.cli.arguments import (
    AgentsOption,
    EpisodesOption,
    FeaturesOption,
    HorizonOption,
    LeapOption,
    MdpArgument,
    OutputOption,
    read_agents,
    read_episodes,
    read_point,
)
from optrlsvi.cli.check import certificate_text
from optrlsvi.files import write_json
from optrlsvi.files.ownership import claimed
from optrlsvi.problems.problem import Problem
from optrlsvi.runs.case import Case
from optrlsvi.runs.runner import Runner, lone_case, run_of
from optrlsvi.tables.formatting import duration
from optrlsvi.tuning.choices import ALL_GROUPS, RACE_COST, Tuned, caveats, choices_as_json
from optrlsvi.tuning.contest import FIRST_TUNING_SEED
from optrlsvi.tuning.driver import Search, as_tuned, decide, try_candidates
from optrlsvi.tuning.effort import ample_seeds, default_confirm
from optrlsvi.tuning.grids import MAX_COST, MOST_CANDIDATES

BUDGET = 30
TUNING_SEEDS = 8
UNIFORM = "Uniform"
UNIFORM_SEEDS = 16
LEARNED = 0.9  # of uniform play's loss
SEEDS_HELP = "Runs of each agent. By default, from 16 to 2,048: as many as take about two seconds."
COST_HELP = "A whole number, such as LMC-LSVI's steps, is tried up to this many times its default."


def tune(subject: Subject, case: Case, rules: Search, store: Path) -> Tuned:
    """Search the free settings of the case's agent on tuning seeds, and confirm the best."""
    runner = Runner(lambda case: subject, store)
    searched = replace(case, searched=True, tuning_seeds=TUNING_SEEDS, first_seed=FIRST_TUNING_SEED)
    try_candidates(runner, [searched], rules)
    return decide(runner)[case.agent]


def _announcement(problem: Problem, cases: list[Case], budget: int, max_cost: float) -> str:
    seconds = 15.0
    for case in cases:
        run = run_of(case, problem)
        batches = budget + RACE_COST * default_confirm([run], TUNING_SEEDS) + case.seeds / TUNING_SEEDS
        seconds += batches * run.seconds(TUNING_SEEDS)
    return (
        f"Trying {budget} settings an agent, with whole numbers up to {max_cost:g} times their defaults, on "
        f"{TUNING_SEEDS} seeds of their own and the best on more: about {duration(seconds)}, less any runs "
        "that are stored."
    )


def remarks(cases: list[Case], uniform: Case, share: float) -> list[str]:
    """What the table does not support.

    An agent has learned if its loss is below this `share` of uniform play's.
    """
    losses = {case.agent: results.loss_of(case) for case in cases}
    limit = share * results.loss_of(uniform)
    learned = {name: loss for name, loss in losses.items() if summarise(loss - limit).high < 0}
    margin = f"clearly {1 - share:.0%} below" if share < 1 else "clearly better than"
    if not learned:
        return [
            f"Nobody learned: no agent is {margin} uniform play, so the "
            "order means little. Try more episodes."
        ]
    found = [
        f"{name} did not learn: it is not {margin} uniform play." for name in losses if name not in learned
    ]
    for first, second in itertools.pairwise(sorted(learned, key=lambda name: learned[name][0])):
        if summarise(learned[first] - learned[second]).high >= 0:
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
    leap: LeapOption = 0.0,
) -> None:
    """Tune each agent on one problem with an equal budget, then rank them on fresh seeds beside uniform play.

    A setting that you give is kept, and the others are tuned. An interrupted call resumes.
    """
    subject = Subject.of(read_point(mdp, horizon, features))
    count = read_episodes(episodes, leap)
    problem = subject.problem
    asked = [
        lone_case(subject, name, spec, count, seeds or 0, leap)
        for name, spec in read_agents(agents, problem, count, leap).items()
        if spec.type != "uniform"
    ]
    asked = [replace(case, seeds=seeds or ample_seeds([run_of(case, problem)])) for case in asked]
    with claimed(output, "compare") as record:
        record.make_way([*results.files_of(problem.measure, output), output / "tuning.json"])
        print(certificate_text(problem), end="\n\n")
        print(_announcement(problem, asked, budget, max_cost), flush=True)
        tuned: dict[str, Tuned] = {}
        cases = []
        for case in asked:
            tuned[case.agent] = tune(subject, case, Search(budget, True, max_cost), output / "runs")
            cases.append(results.play(subject, as_tuned(case, problem, choices_as_json(tuned)), output))
            verb = "Tuned" if tuned[case.agent].choices[ALL_GROUPS].chosen else "Ran"
            print(f"{verb} {case.agent} ({len(tuned)} of {len(asked)}).", file=sys.stderr, flush=True)
        control = lone_case(
            subject, UNIFORM, AgentSpec("uniform", False, {}), count, seeds or UNIFORM_SEEDS, leap
        )
        uniform = results.play(subject, control, output)
        ranked = sorted([*cases, uniform], key=lambda case: results.loss_of(case)[0])
        print("\n" + results.table(problem, ranked, "chosen settings"))
        # A reward has no natural zero, so a share of it means nothing.
        share = LEARNED if problem.measure == "regret" else 1
        doubts = remarks(cases, uniform, share) if seeds is None or seeds >= FEWEST_SEEDS else []
        choices = choices_as_json(tuned)
        write_json(output / "tuning.json", choices)
        print(*doubts, *caveats(choices), sep="\n")
        results.write(problem, [*cases, uniform], record, output)
