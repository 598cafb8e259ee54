"""The docs' examples, run as a reader would run them."""

import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from typesetting import compile_latex
from workflows import copy_project

import optrlsvi as o

PROJECT = Path(__file__).parents[1]


def run_blocks(page, tmp_path, monkeypatch):
    """Returns the page's LaTeX, which is still to compile."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    namespace = {}
    documents = []
    for language, code in re.findall(r"```(\w+)\n(.*?)```", (PROJECT / "docs" / page).read_text(), re.DOTALL):
        if named := re.match(r"# ([\w/]+\.\w+)\n", code):
            Path(named[1]).write_text(code)
        elif language == "python":
            exec(code, namespace)
        elif language == "latex":
            documents.append(code)
        else:
            subprocess.run(["bash", "-e", "-c", code], check=True)
    return documents


@pytest.mark.slow
def test_the_way_from_a_config_to_a_paper_and_a_report(tmp_path, monkeypatch):
    (document,) = run_blocks("sharing.md", tmp_path, monkeypatch)
    table = Path("results/export/learning_regret.tex").read_text()
    assert "Lock" in table and "Cliff" not in table and "LSVI-UCB" not in table
    page = Path("results/report/paper.html").read_text()
    front, *figures = page.split("<figure>")
    assert "“paper”" in front and "Exponent of d in regret" in front and len(figures) == 3
    assert "Lock: lock; d = 4; H = 8; K = 5,000; 8 seeds" in figures[0] and "deceptive" not in figures[0]
    compile_latex(document, tmp_path)


@pytest.mark.parametrize(
    ("page", "leaves"),
    [
        ("recipes.md", "first-look/regret.png"),
        ("library.md", "."),
        ("agents.md", "."),
        ("bandits.md", "results/compare/regret.png"),
    ],
)
@pytest.mark.slow
def test_every_block_runs(page, leaves, tmp_path, monkeypatch, capsys):
    run_blocks(page, tmp_path, monkeypatch)
    printed = [float(number) for number in capsys.readouterr().out.split()]
    assert printed and min(printed) >= 0 and Path(leaves).exists()
    if page == "bandits.md":
        assert max(printed[:2]) < 0.1 * printed[2]
        study = o.load_study("results/restarts")
        rows = study.summary.query("experiment == 'learning'").set_index(["mdp", "agent"])
        assert 10 * rows.ci_high["Switching", "With restarts"] < rows.ci_low["Switching", "Without"]
        assert rows.regret["No switch", "With restarts"] > 5 * rows.regret["No switch", "Without"]
        first, *between, last = study.summary.query("experiment == 'period'").regret
        assert 2 * min(between) < min(first, last)
    if page == "recipes.md":  # each recipe's agent learns
        _, mine, watched, sticky, arms, at_random, balanced, smooth = printed
        assert (
            mine < 300
            and watched < 0.5 * o.mdps.uniform_regret(o.load_mdp("watched.npz"), [1000])[0]
            and sticky < 500
            and arms < 200
            and balanced > 1.6 * at_random
            and smooth < 0.25 * o.mdps.uniform_regret(o.mdps.smooth(4, 3).quadrature, np.array([500]))[0]
        )


@pytest.mark.slow
def test_a_users_theorem_gets_its_exponent(tmp_path, monkeypatch, capsys):
    run_blocks("leaps.md", tmp_path, monkeypatch)
    (row,) = o.load_study("results/theorem").questions.query("claim == 'exponent'").itertuples()
    logarithms = np.log(np.log(3e20) / np.log(3e12)) / 2 / np.log(1e8)
    assert [float(capsys.readouterr().out), row.estimate] == pytest.approx([0.5 + logarithms] * 2, abs=0.005)


@pytest.mark.slow
def test_the_recipes_for_a_new_question_and_figure_work_in_a_copy_of_the_project(tmp_path, monkeypatch):
    copy_project(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "src"))
    monkeypatch.setenv("OPTRLSVI_PYTHON", "1")
    run_blocks("development.md", tmp_path, monkeypatch)
    (row,) = o.load_study("results/hope").questions.itertuples()
    assert (row.claim, row.verdict) == ("least", "consistent") and Path("optimism.png").exists()
