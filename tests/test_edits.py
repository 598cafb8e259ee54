"""After any edit to a finished study, the workflow gives what it gives in a new folder.

Snakemake runs the real rules and scripts, in a fork of this process so that nothing is imported twice.
"""

import multiprocessing
import os
import runpy
import shutil
import sys

import numpy as np
import pytest
import snakemake.cli
import yaml
from conftest import carry_out
from snakemake.script import PythonScript

import optrlsvi as o
from optrlsvi import plots
from optrlsvi.files import write_text
from optrlsvi.report.latex import write_ranking, write_summary
from optrlsvi.study.invocation import Invocation, command
from optrlsvi.study.plan import plan_configs
from optrlsvi.tables.text import read_csv

CONFIG = """
name: s
episodes: 12
seeds: 2
overview: [arms_regret]
agents: {Mine: {type: "mine.py:Mine"}, RLSVI: {sigma: [0, 3]}, LSVI-UCB: {beta: [1, 2]}}
grid_defaults: {horizon: 2}
experiments:
  arms: {agents: [Mine, Uniform], mdps: {file: arms.npz}}
  tuning: {kind: tuning, confirm: 1, agents: [RLSVI, LSVI-UCB], mdps: {family: lock, d: 3}}
  sizes: {kind: sweep, against: d, tuned_by: tuning, agents: RLSVI, mdps: {family: lock, d: [3, 4]}}
"""
AGENT = """
from pathlib import Path
import numpy as np, optrlsvi as o
class Mine(o.LinearAgent):
    def q_function(self, fit, rng):
        return lambda phi: phi @ np.loadtxt(Path(__file__).with_name("weights.txt"))
"""


def _run_script_here(script, path, edit):
    script.bench_record.running_time = 0
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "path", sys.path[:])  # each script would double it
        try:
            runpy.run_path(path)
        except SystemExit as error:
            raise RuntimeError("the job failed") from error


def _snakemake_here(words, invocation, output):
    """A figure is replaced by all that it was drawn from."""
    sys.stdout = sys.stderr = output.open("w", buffering=1)
    os.environ.update(invocation.environment(), OPTRLSVI_PYTHON="1")
    PythonScript.execute_script = _run_script_here
    plots.draw = plots.draw_overview = lambda curves, *names, **style: repr([curves.to_csv(), names, style])
    plots.save = lambda figure, path: write_text(path, figure)
    snakemake.cli.main(words)


class Study:
    def __init__(self, folder):
        self.folder = folder
        self.results = folder / "results/s"
        self.config = yaml.safe_load(CONFIG)
        self.write("mine.py", AGENT)
        self.write("weights.txt", "1 0")
        self.pay(0.2, 0.7)

    def write(self, name, text):
        (self.folder / name).write_text(text)

    def pay(self, *rewards):
        np.savez(self.folder / "arms.npz", transitions=np.ones((1, 2, 1)), rewards=[rewards])

    def change(self, place, value):
        *outer, key = place.split(".")
        section = self.config
        for name in outer:
            section = section[name]
        section[key] = value
        if value is None:
            del section[key]

    def save(self):
        self.write("c.yaml", yaml.safe_dump(self.config, sort_keys=False))

    def anew(self, folder):
        """Its tables, in a new folder and without the workflow."""
        self.save()
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("OPTRLSVI_PYTHON", "1")
            carry_out(plan_configs([self.folder / "c.yaml"]), folder, "study")
        summary = read_csv(folder / "tables/summary.csv")
        write_summary(summary, folder / "tables/summary.tex")
        write_ranking(summary, folder / "tables/ranking.tex")

    def run(self, *words, status=0):
        self.save()
        words = command(self.folder, [*words, "--cores", "1"])[3:]
        arguments = words, Invocation([str(self.folder / "c.yaml")]), self.folder / "output.txt"
        process = multiprocessing.get_context("fork").Process(target=_snakemake_here, args=arguments)
        process.start()
        process.join(300)
        process.kill()
        output = (self.folder / "output.txt").read_text()
        assert process.exitcode == status, output
        return output


def shown(results):
    """All that a reader sees. Only the time that each run took may differ."""
    paths = [*results.glob("tables/**/*.*"), *results.glob("figures/*"), *results.glob("tuning/*")]
    found = {str(path.relative_to(results)): path.suffix == ".parquet" or path.read_text() for path in paths}
    return found | {"runs": o.load_study(results).runs.drop(columns="cpu_seconds").to_csv()}


def times(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*.*") if path.is_file()}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    study = Study(tmp_path_factory.mktemp("edits"))
    study.anew(tmp_path_factory.mktemp("first"))  # what this loads, each fork inherits
    assert "Reused 0 of 16 runs, and simulated 16." in study.run()
    return study


def config(place, value):
    return lambda study: study.change(place, value)


def dropping(name):
    return lambda study: [study.change("overview", None), study.change(f"experiments.{name}", None)]


# Each edit adds to those before it. With it go the steps that must not run again. Those of `arms` always
# do, since only playing tells whether its agent's runs still serve.
EDITS = {
    "style": (config("style", {"width": 3}), "simulate/sizes simulate/tuning aggregate/sizes fit/sizes"),
    "measure": (
        config("experiments.sizes.measure", "late_regret"),
        "simulate/sizes aggregate/sizes draw/tuning",
    ),
    "seeds": (config("experiments.arms.seeds", 3), "tune draw/sizes"),
    "an MDP's file": (lambda study: study.pay(0.2, 0.9), "tune draw/sizes"),
    "an agent's data": (lambda study: study.write("weights.txt", "0 1"), "tune draw/sizes generate_mdps"),
    "an agent's code": (
        lambda study: study.write("mine.py", AGENT.replace("phi @", "-phi @")),
        "tune draw/sizes",
    ),
    "a candidate": (config("agents.RLSVI.sigma", [0, 5]), "generate_mdps"),
    "a tuning's agents": (config("experiments.tuning.agents", "RLSVI"), "generate_mdps"),
    "a tuning's race": (config("experiments.tuning.confirm", 2), "generate_mdps"),
    "a grid's label": (config("experiments.sizes.mdps.label", "Locks"), "tune"),
    "a default": (config("grid_defaults.instance", 1), "generate_mdps/arms"),
    "an experiment": (dropping("arms"), "simulate fit"),
}


@pytest.mark.parametrize("name", EDITS)
def test_an_edit_gives_what_a_new_folder_gives_and_reruns_no_more_than_it_must(name, study, tmp_path):
    edit, idle_steps = EDITS[name]
    before = shown(study.results)
    shutil.rmtree(study.folder / ".snakemake")
    edit(study)
    logs = times(study.results / "logs")
    study.run()
    ran = [
        str(log.relative_to(study.results / "logs"))
        for log, _ in times(study.results / "logs").items() - logs.items()
    ]
    study.anew(tmp_path)
    after = shown(study.results)
    assert before != after and shown(tmp_path) == {
        name: after[name] for name in after if "figures/" not in name
    }
    figures = {path.stem: path.read_text() for path in study.results.glob("figures/*.png")}
    assert len(figures) == len(study.config["experiments"]) + ("overview" in study.config)
    for figure, text in figures.items():
        folder = "." if figure == "overview" else f"experiments/{figure.partition('_')[0]}"
        assert (
            repr(read_csv(tmp_path / "tables" / folder / "curves.csv").to_csv()) in text
            and "'width': 3" in text
        )
    assert ran and not [log for log in ran if log.startswith(tuple(idle_steps.split()))]


def test_lost_and_damaged_working_files_are_made_again_from_the_store(study):
    before = shown(study.results)
    next(study.results.glob("runs/batches/sizes/*.json")).write_text("{")
    (study.results / "plan/tuning/fit.json").write_text("")
    (study.results / "tables/experiments/tuning/runs.parquet").unlink()
    output = study.run("sizes", "tuning", "tables")
    assert shown(study.results) == before and "and simulated 0." in output and "moved to" in output
    study.run()
    assert "Nothing to be done" in study.run()


def test_a_dry_run_changes_nothing_and_a_target_speaks_only_of_itself(tmp_path):
    study = Study(tmp_path)
    assert "arms" in study.run("arms", "tables", "--quiet", "all").partition("verdict")[2]
    before = times(study.results)
    study.change("agents.RLSVI.sigma", [4, 5])
    assert "rule tune:" in study.run("--dry-run") and times(study.results) == before

    output = study.run("sizes")
    assert "sizes" in output.partition("verdict")[2] and "rate_T" not in output
    assert "Reused 4 of 12 runs" in output and "tuning: RLSVI's choice changed from sigma=" in output
    with pytest.raises(ValueError, match="no finished study"):
        o.load_study(study.results)


def test_a_failed_job_says_why_in_its_log_and_no_edit_is_lost(tmp_path):
    study = Study(tmp_path)
    study.config["experiments"] = {"arms": study.config["experiments"]["arms"]}
    (tmp_path / "weights.txt").unlink()
    assert "weights.txt" in study.run(status=1)
    (log,) = study.results.glob("logs/simulate/arms/*.log")
    assert "weights.txt" in log.read_text()
    log.write_text("my notes")
    study.write("weights.txt", "1 0")
    study.run()
    assert "2 runs, 2 new" in log.read_text()
    assert [path.read_text() for path in study.results.glob("set-aside/**/*.log")] == ["my notes"]

    study.write("weights.txt", "0 1")
    (study.results / "tables/summary.csv").write_text("edited")
    assert "summary.csv differed from what was written" in study.run()
    assert (study.results / "set-aside/tables/summary.csv").read_text() == "edited"


@pytest.mark.parametrize("tracked", ["", "tables"])
def test_a_study_is_right_after_version_control_has_put_some_of_its_files_back(tracked, tmp_path):
    study = Study(tmp_path)
    study.config["experiments"] = {"arms": {"agents": "Uniform", "mdps": {"file": "arms.npz"}}}
    study.run()
    shutil.copytree(study.results / tracked, tmp_path / "commit")
    study.pay(0.1, 0.9)
    study.run()
    newer = shown(study.results)
    shutil.copytree(
        tmp_path / "commit", study.results / tracked, dirs_exist_ok=True, copy_function=shutil.copy
    )
    study.run()
    assert shown(study.results) == newer


def test_the_rules_chain(study):
    graph = study.run("--rulegraph", "mermaid-js")
    names = {
        line.split("[")[0].strip(): line.split("[")[1][:-1]
        for line in graph.splitlines()
        if "id" in line and "[" in line
    }
    edges = [[names[node] for node in line.split()[::2]] for line in graph.splitlines() if "-->" in line]
    assert [before for before, after in edges if after == "fit"] == ["aggregate"]
    assert [before for before, after in edges if after == "sizes"] == ["fit"]
    assert ["generate_mdps", "simulate"] in edges and ["simulate", "aggregate"] in edges
