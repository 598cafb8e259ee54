"""The command line."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import optrlsvi as o
from optrlsvi.cli import main

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.fixture
def optrlsvi(monkeypatch, capsys, tmp_path):
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["optrlsvi", *arguments])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    return call


def test_check_shows_the_certificate(optrlsvi):
    o.save_mdp(o.misspecify(o.mdps.hard(4, 3, 0.5), 0.02), "my mdp,d=1.npz")
    status, out, _ = optrlsvi("check", "my mdp,d=1.npz")
    assert status == 0 and "0.02 (rewards 0.02, transitions 0.02)" in out and "with a linear term" in out
    assert "multiply regret by 100" in optrlsvi("check", "CliffWalking", "--horizon", "20")[1]


def test_run_reports_what_the_library_gives(optrlsvi):
    agents = ["--agent", "RLSVI,sigma=0.3", "--agent", f"{EXAMPLES}/lsvi_phe.py:LSVIPHE,samples=2"]
    status, out, err = optrlsvi("run", "riverswim,horizon=6", *agents, "--episodes", "1e2", "--seeds", "2")
    expected = np.mean(
        [run.regret for run in o.run_many(o.mdps.riverswim(6, 6), o.RLSVI(0.3), 100, range(2))], axis=0
    )
    table = pd.read_csv("results/run/regret.csv")
    np.testing.assert_allclose(table[table.agent == "RLSVI,sigma=0.3"].regret, expected, rtol=1e-5)
    assert status == 0 and f"{expected[-1]:.6g}" in out and "100%" in err
    assert table.agent.nunique() == 2 and Path("results/run/regret.png").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["check", "absent.npz"], "absent.npz: cannot be read"),
        (["check", "rivreswim"], "did you mean 'riverswim'"),
        (["check", "FrozenLake"], "horizon is missing"),
        (["check", "hard,d=40,horizon=4,gap=1"], "GB, over the limit"),
        (["run", "riverswim", "--episodes", "lots"], "episodes must be"),
        (["run", "riverswim", "--agent", "RLSVI,sigma=-1"], "sigma must be"),
        (["replicate", "out", "--config", "absent.yaml"], "absent.yaml: cannot be read"),
    ],
)
def test_bad_input_gets_one_line(arguments, message, optrlsvi):
    status, _, err = optrlsvi(*arguments)
    assert status == 1 and message in err and err.count("\n") == 1
    assert not list(Path().iterdir())
