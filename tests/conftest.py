import sys

import planting
import pytest
from workflows import make_tables, study_in

from optrlsvi.checks.limits import VARIABLE
from optrlsvi.cli import main


@pytest.fixture(autouse=True)
def default_memory_limit(monkeypatch):
    monkeypatch.setenv(VARIABLE, "4")


@pytest.fixture
def plant(monkeypatch):
    return lambda formula: planting.install(monkeypatch, formula)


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

    score = sys.modules["optrlsvi.cli.score"]
    monkeypatch.setattr(score, "_run_workflow", lambda invocation, cores: make_tables(tmp_path, invocation))

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["optrlsvi", *arguments])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    return call
