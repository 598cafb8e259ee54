"""The command line."""

import json
import re
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import optrlsvi as o

EXAMPLES = Path(__file__).parents[2] / "examples"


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
    assert status == 0 and f"{expected[-1]:.6g}" in out and not err
    assert "sigma=0.3, ridge=1.0" in out and "optrlsvi compare" in out
    assert table.agent.nunique() == 2 and Path("results/run/regret.png").exists()


def test_compare_tunes_with_equal_budgets_and_reports_the_environments_units(optrlsvi):
    lake = "FrozenLake,options={desc: [SFG], is_slippery: false, reward_schedule: [10, 0, -1]}"
    status, out, _ = optrlsvi(
        "compare",
        lake,
        "--horizon",
        "4",
        "--episodes",
        "500",
        "--budget",
        "9",
        "-a",
        "RLSVI",
        "-a",
        "LSVI-UCB,ridge=1",
    )
    search = json.loads(Path("results/compare/tuning.json").read_text())["search"]
    assert status == 0 and [len(one["tried"]) for one in search.values()] == [9, 9]
    assert [set(one["chosen"]) for one in search.values()] == [{"sigma", "ridge"}, {"beta"}]
    assert "the best policy earns 9." in out and "learn" not in out
    table = pd.read_csv("results/compare/regret.csv")
    assert list(table) == ["agent", "episode", "regret", "ci_low", "ci_high"] and "Uniform" in set(
        table.agent
    )


def test_compare_says_when_nobody_learned(optrlsvi):
    assert (
        "Nobody learned" in optrlsvi("compare", "lock,d=4,horizon=30", "--episodes", "20", "--budget", "2")[1]
    )


def test_score_draws_an_agent_among_the_published_ones(optrlsvi):
    Path("small.yaml").write_text(
        """name: small
episodes: 2000
seeds: 8
experiments:
  tuning: {kind: tuning, search: 12, per: family, mdps: &all [{label: Lock, family: lock, d: 4, horizon: 16}]}
  scorecard: {kind: scorecard, tuned_by: tuning, mdps: *all}
"""
    )
    status, out, _ = optrlsvi("score", "epsilon_greedy", "--config", "small.yaml")
    table = pd.read_csv("results/score-epsilon_greedy/scorecard.csv")
    assert (
        status == 0
        and re.search(r"regret\): Lock\.|as much on Lock, but a setting there is on an edge", out)
        and {"epsilon_greedy", "OPT-RLSVI", "PSRL"} <= set(table.agent)
    )
    assert [path.name for path in Path("results/score-epsilon_greedy/tuning").iterdir()] == ["tuning.json"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["check", "absent.npz"], "absent.npz: cannot be read"),
        (["check", "rivreswim"], "did you mean 'riverswim'"),
        (["check", "FrozenLake"], "horizon is missing"),
        (["check", "hard,d=40,horizon=4,gap=1"], "GB, over the limit"),
        (["run", "riverswim", "--episodes", "lots"], "episodes must be"),
        (["run", "riverswim", "--episodes", "1e19"], "episodes must be"),
        (["run", "riverswim", "--agent", "RLSVI,sigma=-1"], "sigma must be"),
        (["run", "riverswim", "--episodes", "10.000"], "write 10000 or 10"),
        (["compare", "riverswim", "--output", f"{__file__}/out"], "cannot be written"),
        (["score", "absent.py:Agent"], "no file 'absent.py'"),
        (["replicate", "out", "--config", "absent.yaml"], "absent.yaml: cannot be read"),
    ],
)
def test_bad_input_gets_one_line(arguments, message, optrlsvi):
    status, _, err = optrlsvi(*arguments)
    assert status == 1 and message in err and err.count("\n") == 1
    assert not list(Path().iterdir())


def test_run_reports_the_problems_own_units_and_too_few_seeds(optrlsvi):
    out = optrlsvi(
        "run", "CliffWalking", "--horizon", "15", "--episodes", "5", "--seeds", "3", "-a", "RLSVI"
    )[1]
    assert float(re.search(r"\nRLSVI.*\] +(\S+)", out)[1]) <= -15
    assert "earns -13." in out and "multiply it by 100" in out and "fewer than 8 seeds" in out


@pytest.mark.parametrize("theirs", ["plan/study.json", "tuning.json", "owner.json"])
@pytest.mark.parametrize("command", [("score", "RLSVI"), ("run", "riverswim")])
def test_no_command_writes_into_anothers_folder(command, theirs, optrlsvi):
    Path("out/plan").mkdir(parents=True)
    Path("out", theirs).write_text('{"owner": ["score", "Other"]}')
    status, _, err = optrlsvi(*command, "--output", "out")
    assert status == 1 and "holds the results of" in err and len(list(Path("out").rglob("*.*"))) == 1


def test_score_needs_a_scorecard_before_it_runs_anything(optrlsvi):
    Path("c.yaml").write_text("experiments: {e: {mdps: {family: riverswim}}}")
    assert "no experiment of kind scorecard" in optrlsvi("score", "RLSVI", "--config", "c.yaml")[2]
    assert not Path("results").exists()


@pytest.fixture
def handed_on(optrlsvi, monkeypatch):
    """The words that `replicate` gives to Snakemake, after its own."""
    commands = []
    monkeypatch.setattr("os.execve", lambda program, command, environment: commands.append(command))
    Path("c.yaml").write_text("experiments: {e: {agents: Uniform, mdps: {family: riverswim}}}")

    def words(*given):
        optrlsvi("replicate", "out", "--config", "c.yaml", *given)
        return " ".join(commands[-1][commands[-1].index("--directory") + 2 :])

    return words


def test_replicate_passes_on_the_cores_the_separator_and_the_sites_profile(handed_on, monkeypatch):
    assert [handed_on(), handed_on("-c", "1"), handed_on("-j1", "e")] == ["--cores all", "--cores 1", "-j1 e"]
    monkeypatch.setenv("SNAKEMAKE_PROFILE", "site")
    words = handed_on("--slurm", "--default-resources", "a=b", "--", "e")
    assert re.fullmatch("--default-resources a=b --cores all --profile site --profile .*slurm -- e", words)


def test_a_console_without_greek_letters_gets_stand_ins(optrlsvi):
    sys.stdout.reconfigure(encoding="latin-1")
    assert "epsilon ?" in optrlsvi("check", "riverswim")[1]
