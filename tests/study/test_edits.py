"""After any edit to a finished study, the workflow gives what it gives in a new folder."""

import shutil
from contextlib import contextmanager

import numpy as np
import pytest
import yaml
from workflows import make_tables, snakemake_here

import optrlsvi as o
from optrlsvi import plots
from optrlsvi.files import write_text
from optrlsvi.report.page import page_of
from optrlsvi.study.invocation import Invocation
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


@contextmanager
def quickly():
    """Agents run as Python, and a figure is replaced by all that it was drawn from."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("OPTRLSVI_PYTHON", "1")
        for name in ("draw", "draw_overview"):
            patch.setattr(plots, name, lambda curves, *names, **style: repr([curves.to_csv(), names, style]))
        patch.setattr(plots, "save", lambda figure, path: write_text(path, figure))
        yield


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
        """Its tables, in a new folder."""
        self.save()
        with quickly():
            make_tables(folder, Invocation([str(self.folder / "c.yaml")], root=str(folder)))

    def run(self, *words, status=0):
        self.save()
        with quickly():
            ended, output, _ = snakemake_here(self.folder, Invocation([str(self.folder / "c.yaml")]), *words)
        assert ended == status, output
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
    assert "Reused 0 of 16 runs, and simulated 16." in study.run()
    return study


def config(place, value):
    return lambda study: study.change(place, value)


def dropping(name):
    return lambda study: [study.change("overview", None), study.change(f"experiments.{name}", None)]


# Each edit adds to those before it. With it go the steps that must not run again. Those of `arms` always
# do, since only playing tells whether its agent's runs still serve.
EDITS = {
    "style": (config("style", {"width": 3}), "simulate/sizes simulate/tuning aggregate/sizes tune"),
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
@pytest.mark.slow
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
        assert repr(read_csv(tmp_path / "tables" / folder / "curves.csv").to_csv()) in text
    assert set(o.load_study(study.results).curves.figure_width) == {3}
    assert ran and not [log for log in ran if log.startswith(tuple(idle_steps.split()))]


@pytest.mark.slow
def test_lost_and_damaged_working_files_are_made_again_from_the_store(study):
    before = shown(study.results)
    next(study.results.glob("runs/batches/sizes/*.json")).write_text("{")
    (study.results / "plan/tuning/fit.json").write_text("")
    (study.results / "tables/experiments/tuning/runs.parquet").unlink()
    output = study.run()
    assert shown(study.results) == before and "and simulated 0." in output and "moved to" in output
    assert "Nothing to be done" in study.run()


@pytest.mark.slow
def test_lost_runs_are_made_again_and_an_unchanged_plan_is_never_written_again(study):
    before = shown(study.results)
    plans = times(study.results / "plan")
    (study.results / "runs" / o.load_study(study.results).runs_of("sizes").run[0] / "0-1.npz").unlink()
    (study.results / "figures/sizes_regret.png").unlink()
    assert "and simulated 0." in study.run("sizes")  # its figure needs only its tables
    assert "and simulated 2." in study.run()
    assert shown(study.results) == before and times(study.results / "plan") == plans


def test_after_a_failed_rerun_the_report_is_of_one_run_or_is_refused(tmp_path, monkeypatch):
    study = Study(tmp_path)
    uniform = {"agents": "Uniform", "mdps": {"file": "arms.npz"}}
    study.config["experiments"] = {"arms": uniform, "own": uniform | {"agents": "Mine"}}
    study.run()
    before = page_of(study.results)
    study.change("episodes", 30)
    (tmp_path / "weights.txt").unlink()
    figure = (study.results / "figures/arms_regret.png").read_text()
    study.run("--keep-going", status=1)
    assert (study.results / "figures/arms_regret.png").read_text() != figure
    assert page_of(study.results) == before and "K = 12" in before
    study.write("weights.txt", "1 0")
    study.run("tables")
    with pytest.raises(ValueError, match="run the study to its end"):
        page_of(study.results)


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


@pytest.mark.slow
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
