"""The workflow's jobs that run cases: `compile_engine`, `simulate` and `tune`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from optrlsvi.catalogue import plugins
from optrlsvi.catalogue.problems import build_problem, users_code
from optrlsvi.catalogue.references import at
from optrlsvi.engine.forms import uses_kernel
from optrlsvi.engine.run import run_many
from optrlsvi.files import read_json, write_json
from optrlsvi.runs.case import Case
from optrlsvi.runs.runner import Runner, spec_of
from optrlsvi.study.mdp_files import MdpFiles
from optrlsvi.study.receipts import read_receipts, write_receipt
from optrlsvi.tuning.choices import choices_as_json
from optrlsvi.tuning.driver import Search, as_tuned, decide, try_candidates


def warm_cache(plan: dict[str, Any]) -> None:
    """Compile the agent of each of the plan's cases, for that kind of problem."""
    for case in map(Case.from_json, plan["cases"]):
        problem = build_problem(case.source)
        agent = spec_of(case).build(problem, case.episodes)
        if uses_kernel(problem, agent):
            with at(f"agents.{case.agent}"), plugins.blamed(*users_code(case.source), case.agent_source):
                run_many(problem, agent, 1, case.seed_range[:2], leap=case.leap)


def run_batch(plan: dict[str, Any], index: Path, choices: list[Path], store: Path, receipt: Path) -> None:
    """Run the plan's cases on the MDPs of the `index`. Those that wait for a tuning take its `choices`."""
    runner = Runner(MdpFiles(index).subject_of, store)
    cases = list(map(Case.from_json, plan["cases"]))
    if "search" in plan:
        try_candidates(runner, cases, Search(**plan["search"]))
    else:
        record = read_json(choices[0]) if choices else {}
        for case in cases:
            waits = case.candidate is None
            runner.run(as_tuned(case, runner.subject_of(case).problem, record) if waits else case)
    write_receipt(runner.done, receipt)


def choose_settings(
    plan: dict[str, Any], receipts: list[Path], index: Path, store: Path, choices: Path, receipt: Path
) -> None:
    """Write a tuning's `choices`, and a last `receipt` that lists all its cases."""
    runner = Runner(MdpFiles(index).subject_of, store)
    runner.done = [replace(case, new_runs=0, new_seconds=0.0) for case in read_receipts(*receipts)]
    tuned = decide(runner, plan["confirm"], plan["is_shared"])
    write_receipt(runner.done, receipt)
    write_json(choices, choices_as_json(tuned, plan["per"]))
