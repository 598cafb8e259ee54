import sys
from types import SimpleNamespace

import planting
import pytest

import optrlsvi as o
from optrlsvi.analysis.fit import fit
from optrlsvi.checks.limits import VARIABLE
from optrlsvi.cli import main
from optrlsvi.files.ownership import claimed
from optrlsvi.report import closing
from optrlsvi.study import plan_files
from optrlsvi.study.aggregate import aggregate
from optrlsvi.study.choices import choose_settings
from optrlsvi.study.layout import FINAL_ROUND, Layout
from optrlsvi.study.mdp_files import generate
from optrlsvi.study.orders import read_receipt
from optrlsvi.study.plan import plan_configs, plan_study
from optrlsvi.study.simulation import run_batch
from optrlsvi.tables.runs import read_cases
from optrlsvi.tables.text import join


@pytest.fixture(autouse=True)
def default_memory_limit(monkeypatch):
    monkeypatch.setenv(VARIABLE, "4")


@pytest.fixture
def plant(monkeypatch):
    return lambda formula: planting.install(monkeypatch, formula)


def _run_experiment(study, layout, name, plan):
    index = layout.mdp_index(name)
    generate(plan("mdps", name), index)
    tuner = study.config.experiments[name].tuned_by
    for batch in study.batches[name]:
        choices = [layout.choices(tuner)] if tuner else []
        run_batch(plan(batch, name), index, choices, layout.store, layout.receipt(name, batch))
    receipts = plan_files.receipts_of(study, layout, name)
    if study.tunes(name):
        final = layout.receipt(name, FINAL_ROUND)
        choose_settings(
            receipts, index, layout.store, layout.choices(name), final, **plan("tune", name)["rules"]
        )
        receipts = [final]
    aggregate(receipts, layout.store, layout.runs(name))


def carry_out(study, folder, *owner):
    """Every step up to the tables, in this process. test_workflow.py tests the rules themselves."""
    layout = Layout(folder)
    steps = plan_files.steps_of(study, layout)
    experiments = study.config.experiments

    def plan(step, name):
        return steps[layout.plan(step, name)].plan

    with claimed(folder, *owner) as record:
        plan_files.set_aside_changed(steps, record)
        plan_files.remove_stale(steps, record)
        for name in sorted(experiments, key=lambda name: not study.tunes(name)):
            _run_experiment(study, layout, name, plan)
        for name in experiments:
            used = list(map(layout.runs, experiments[name].uses))
            fit(layout.runs(name), used, layout.tables(name), name, **plan("fit", name)["options"])
        for table, path in layout.tables().items():
            join([layout.tables(name)[table] for name in experiments], path)
    receipts = [path for name in experiments for path in plan_files.receipts_of(study, layout, name)]
    return SimpleNamespace(
        cases=lambda name: read_cases(layout.runs(name)),
        users_code=study.users_code,
        new_runs=sum(read_receipt(path).new_runs for path in receipts),
        notes="\n".join(
            closing.tuning_notes(list(map(layout.choices, filter(study.tunes, experiments))), {})
        ),
    )


def study_in(folder, content):
    """What a config's study did, and its tables."""
    return carry_out(plan_study({"name": "test"} | content, [folder]), folder, "study"), o.load_study(folder)


@pytest.fixture
def run_study(tmp_path):
    return lambda content, folder=tmp_path: study_in(folder, content)


@pytest.fixture
def run_experiment(run_study):
    """A study of one experiment. Returns its cases and its tables."""

    def run(experiment, agents=None):
        done, tables = run_study({"agents": agents or {}, "experiments": {"one": experiment}})
        _ = tables.claims, tables.questions, tables.curves  # read before another study replaces them
        return done.cases("one"), tables

    return run


@pytest.fixture
def optrlsvi(monkeypatch, capsys, tmp_path):
    """The command, in an empty folder and in this process. Returns its exit status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def run_workflow(invocation, cores):
        study = plan_configs(invocation.configs, invocation.overrides)
        carry_out(study, tmp_path / invocation.root, *invocation.owner)

    monkeypatch.setattr(sys.modules["optrlsvi.cli.score"], "_run_workflow", run_workflow)

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["optrlsvi", *arguments])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    return call
