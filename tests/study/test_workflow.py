"""Snakemake and its jobs as real processes, on a copy of the project that a test may edit."""

import contextlib
import functools
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest
from workflows import copy_project

import optrlsvi as o
from optrlsvi.files import read_json
from optrlsvi.report.page import page_of

CONFIG = """name: my study
seeds: 3
episodes: 20
agents:
  "=SUM(1) <i>$(touch pwned)": {type: "examples/lsvi_phe.py:LSVIPHE"}
experiments:
  first:
    agents: [RLSVI, "=SUM(1) <i>$(touch pwned)"]
    mdps: {family: "examples/corridor.py:corridor", length: 3}
  second:
    agents: LSVI-UCB
    episodes: 100
    seeds: 4
    mdps: {family: hard, d: 4, horizon: 4, gap: [1, 0.5, 0.4, 0.3, 0.2, 0.1, 0.05, 0.02]}
"""


def project_in(folder):
    (copy_project(folder) / "mine.yaml").write_text(CONFIG)
    return folder


def start(folder, *arguments):
    config = ["--configfile", "mine.yaml"] if (folder / "mine.yaml").exists() else []
    command = [sys.executable, "-m", "snakemake", *arguments, *config]
    environment = os.environ | {"PYTHONPATH": str(folder / "src"), "OPTRLSVI_PYTHON": "1"}
    output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    return subprocess.Popen(command, cwd=folder, env=environment, start_new_session=True, **output)


def snakemake(folder, *arguments, status=0):
    process = start(folder, *arguments)
    output = process.communicate()[0]
    assert process.returncode == status, output
    return output


def runs(folder):
    return {path: path.stat().st_mtime_ns for path in folder.glob("results/my study/runs/*/*.npz")}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = project_in(tmp_path_factory.mktemp("a study"))
    snakemake(folder, "--cores", "2")
    return folder


@pytest.mark.slow
def test_a_users_study_keeps_to_its_folder_and_names_stay_text(finished):
    claims = pd.read_csv(finished / "results/my study/tables/claims.csv")
    assert claims.agent.tolist() == ["RLSVI", "'=SUM(1) <i>$(touch pwned)", "LSVI-UCB"]
    latex = (finished / "results/my study/tables/summary.tex").read_text()
    assert r"=SUM(1) \ensuremath{<}i\ensuremath{>}\$(touch" in latex
    assert o.load_study(finished / "results/my study").claims.agent[1] == "=SUM(1) <i>$(touch pwned)"
    assert (finished / "results/my study/figures/first_regret.pdf").exists()
    assert not (finished / "figures").exists() and not list(finished.rglob("pwned"))
    assert "Nothing to be done" in snakemake(finished, "second", "--cores", "2")
    assert "Reused 38 of 38 runs" in snakemake(finished, "--cores", "2")  # the user's agent replays a seed
    manifest = read_json(finished / "results/my study/manifest.json")
    assert manifest["largest_job_megabytes"] > 50 and manifest["cpu_seconds_outside_simulation"] > 0
    snakemake(finished, "--report", "report.html")
    assert "<i>$(touch" not in (finished / "report.html").read_text()
    page = page_of(finished / "results/my study")
    assert "&lt;i&gt;$(touch" in page and "<i>" not in page and str(finished) not in page


@pytest.mark.slow
def test_a_job_on_a_cluster_reads_its_plan_file_and_neither_plans_nor_reads_the_config(finished, tmp_path):
    folder = shutil.copytree(finished, tmp_path / "node")
    (receipt,) = folder.glob("results/my study/runs/batches/second/*.json")
    before = receipt.read_text()
    receipt.unlink()
    (folder / "src/optrlsvi/study/planner.py").write_text("raise SystemExit('the job planned the study')")
    (folder / "mine.yaml").write_text("name: another")
    job = f"simulate:experiment=second,batch={receipt.stem}"
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("OPTRLSVI_FOLDER", "results/my study")
        snakemake(
            folder, "--target-jobs", job, "--allowed-rules", "simulate", "--mode", "remote", "--cores", "1"
        )
    assert [case["run"] for case in read_json(receipt)["cases"]] == re.findall(r'"run": "(\w+)"', before)


@pytest.mark.slow
def test_the_default_study_publishes_what_it_names(tmp_path):
    folder = project_in(tmp_path)
    (folder / "mine.yaml").unlink()
    (folder / "config").mkdir()
    config = """{name: default, seeds: 2, episodes: 5, publish: [idea, one_regret],
        experiments: {one: {agents: Uniform, mdps: {family: riverswim}}}}"""
    (folder / "config/default.yaml").write_text(config)
    snakemake(folder, "--cores", "2")
    assert sorted(path.name for path in folder.glob("figures/*.png")) == ["idea.png", "one_regret.png"]
    assert o.load_study(folder / "figures").finals.equals(o.load_study(folder / "results/default").finals)
    assert "Nothing to be done" in snakemake(folder, "--cores", "2")


@pytest.mark.slow
def test_a_killed_study_resumes_on_one_core_with_identical_results(finished, tmp_path):
    folder = project_in(tmp_path)
    with start(folder, "second", "--cores", "2") as process:
        while not runs(folder) and process.poll() is None:
            time.sleep(0.02)
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
    before = runs(folder)
    snakemake(folder, "results/my study/tables/experiments/second/curves.csv", "--cores", "1")
    assert before and before.items() <= runs(folder).items()
    assert not list(folder.rglob("*.partial"))
    for table in ("claims.csv", "curves.csv"):
        paths = [root / "results/my study/tables/experiments/second" / table for root in (folder, finished)]
        assert paths[0].read_bytes() == paths[1].read_bytes()


@pytest.mark.slow
def test_an_edit_reruns_only_what_it_affects(finished):
    def edit(name):
        with (finished / "src/optrlsvi" / name).open("a") as file:
            file.write("# edited\n")

    edit("plots/theme.py")
    planned = snakemake(finished, "second", "--dry-run")
    assert "rule second:" in planned and "rule simulate:" not in planned and "rule fit:" not in planned
    edit("agents/rlsvi.py")
    planned = snakemake(finished, "--dry-run")
    assert "logs/simulate/first/" in planned and "logs/simulate/second/" not in planned
    edit("agents/lsvi_ucb.py")
    assert "logs/simulate/second/" in snakemake(finished, "--dry-run")


@pytest.mark.slow
def test_replicate_takes_a_space_in_pythons_path_a_users_random_py_an_override_and_ctrl_c(tmp_path):
    (tmp_path / "my env").symlink_to(sys.prefix)
    (tmp_path / "default").mkdir()
    (tmp_path / "default/random.py").write_text("raise SystemExit('this is no library')")
    (tmp_path / "s.yaml").write_text(
        "experiments: {e: {agents: RLSVI, mdps: {family: riverswim}}}\n---\n", "utf-16"
    )
    python = tmp_path / "my env" / Path(sys.executable).relative_to(sys.prefix)
    command = [python, "-m", "optrlsvi", "replicate", "default", "--config", "s.yaml", "--config"]
    command += ["agents={RLSVI: {sigma: 0.1}}", "episodes=1e11"]
    # A shell's background job ignores Ctrl-C, and its children would inherit that.
    heed = functools.partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(command, cwd=tmp_path, start_new_session=True, preexec_fn=heed) as process:
        while not list(tmp_path.glob("default/results/s/logs/simulate/e/*.log")):
            assert process.poll() is None
            time.sleep(0.1)
        os.killpg(process.pid, signal.SIGINT)
        assert process.wait(60) == 1
    plan = read_json(tmp_path / "default/results/s/plan/study.json")
    assert plan["config"]["agents"] == {"RLSVI": {"sigma": 0.1}}


def test_a_bad_config_stops_the_workflow_with_one_line(tmp_path):
    folder = project_in(tmp_path)
    (folder / "mine.yaml").write_text(CONFIG + "seeds: 4\n")
    output = snakemake(folder, "--cores", "1", status=1)
    assert "mine.yaml: line 15: duplicate key 'seeds'" in output and "Traceback" not in output
    assert not (folder / "results").exists()
