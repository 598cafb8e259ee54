"""Run the real workflow in this process, so nothing is imported twice and planted runs reach its jobs."""

import atexit
import contextlib
import io
import os
import runpy
import shutil
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
import snakemake.cli
from snakemake.script import PythonScript

import optrlsvi as o
from optrlsvi.files import PROJECT, read_json
from optrlsvi.study import planner
from optrlsvi.study.invocation import Invocation, command
from optrlsvi.study.layout import Layout
from optrlsvi.tables.runs import read_cases


def _run_script_here(failures):
    def execute(script, path, edit):
        script.bench_record.running_time = 0
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(sys, "path", sys.path[:])  # each script would double it
            try:
                runpy.run_path(path)
            except BaseException as error:
                failures.append(error.__context__ if isinstance(error, SystemExit) else error)
                raise RuntimeError("the job failed") from error

    return execute


def snakemake_here(directory, invocation, *words):
    """Returns the exit status, all that was printed, and the exceptions with which jobs failed."""
    failures = []
    output = io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True)
    environment = os.environ.copy()
    with contextlib.ExitStack() as stack, pytest.MonkeyPatch.context() as patch:
        stack.callback(lambda: (os.environ.clear(), os.environ.update(environment)))
        os.environ.update(invocation.environment())
        patch.chdir(directory)
        patch.setattr(atexit, "register", stack.callback)  # which gives up the folder's lock
        patch.setattr(PythonScript, "execute_script", _run_script_here(failures))
        for name in ("stdout", "stderr"):
            patch.setattr(sys, name, output)
        for name in ("executable", "path"):
            patch.setattr(sys, name, getattr(sys, name)[:])
        with pytest.raises(SystemExit) as ended:
            snakemake.cli.main(command(directory, [*words, "--cores", "1"])[3:])
    if isinstance(ended.value.__context__, ValueError):
        failures.append(ended.value.__context__)
    return ended.value.code, output.buffer.getvalue().decode(), failures


def make_tables(directory, invocation):
    """Run the workflow as far as the tables, and raise whatever stops it. Returns what it printed."""
    status, output, failures = snakemake_here(directory, invocation, "tables")
    for failure in failures:
        raise failure
    assert status == 0, output
    return output


def study_in(folder, content):
    """What the study with this config did in this folder, and its tables."""
    folder.mkdir(exist_ok=True)
    layout = Layout(folder)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(planner, "read_config", lambda path: {"name": "test"} | content)
        output = make_tables(
            folder, Invocation([str(folder / "test.yaml")], folders=[str(Path.cwd())], root=str(folder))
        )
    done = SimpleNamespace(
        cases=lambda name: read_cases(layout.runs(name)),
        users_code=lambda: read_json(layout.root / "plan/study.json")["users_code"],
        new_runs=int(output.partition(", and simulated ")[2].partition(".")[0].replace(",", "") or 0),
        notes="\n".join(output.partition("\nReused ")[2].partition("\nFigures: ")[0].splitlines()[1:]),
    )
    return done, o.load_study(folder)


def copy_project(folder):
    """Copy what a study needs into this folder, where a test may edit it."""
    for name in ("src", "workflow", "profiles", "examples"):
        shutil.copytree(PROJECT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(PROJECT / "Snakefile", folder)
    return folder
