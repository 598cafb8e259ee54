"""A study or a command that leaps says so everywhere, and keeps its runs apart from exact ones."""

import pandas as pd
import pytest
from matplotlib.text import Text

import optrlsvi as o
from optrlsvi import plots
from optrlsvi.engine import progress
from optrlsvi.engine.compiled import PYTHON_VARIABLE
from optrlsvi.engine.leaps import outlook

GRID = {"family": "hard", "d": 3, "horizon": 2}
AGENTS = {"RLSVI": {"sigma": 100}}


@pytest.fixture(autouse=True)
def in_python(monkeypatch):
    monkeypatch.setenv(PYTHON_VARIABLE, "1")


def words_in(figure):
    return " ".join(" ".join(text.get_text().split()) for text in figure.findobj(Text))


def test_no_stored_run_stands_in_for_one_at_another_leap(run_study):
    def new_runs(leap):
        experiments = {"one": {"agents": "RLSVI", "mdps": GRID | {"gap": 0.5}}}
        return run_study({"episodes": 50, "seeds": 2, "leap": leap, "experiments": experiments})[0].new_runs

    assert [new_runs(leap) for leap in (1, None, 0.5, 1, 0)] == [2, 2, 2, 0, 0]


def test_tables_and_figures_name_the_runs_that_leapt(run_study, tmp_path):
    grids = [
        GRID | {"gap": 1e-9, "label": "Long", "episodes": 1e22},
        GRID | {"gap": 1, "label": "Short", "leap": 0},
    ]
    experiment = {"agents": "RLSVI", "episodes": 50, "mdps": grids}
    _, study = run_study({"agents": AGENTS, "seeds": 2, "leap": 1, "experiments": {"one": experiment}})
    for table in (study.summary, study.finals, study.runs, study.curves.query("agent == 'RLSVI'")):
        assert set(zip(table.mdp, table.leap, strict=True)) == {("Long", 1), ("Short", 0)}
    assert study.runs.episode.max() == study.summary.episodes.max() == 1e22
    assert "Approximated by leaps of 1: Long." in words_in(plots.draw(study.curves, "regret"))
    assert "leaps" not in words_in(plots.draw(study.curves.query("mdp == 'Short'"), "regret"))
    for name in ("summary", "ranking"):
        assert "by leaps of 1" in (tmp_path / "tables" / f"{name}.tex").read_text()


def test_a_sweep_may_go_along_the_length_of_the_run(run_study):
    grids = [GRID | {"episodes": 10**power, "gap": 300 / 10 ** (power / 2)} for power in (8, 14, 20)]
    experiment = {"kind": "sweep", "against": "episodes", "agents": "RLSVI", "mdps": grids}
    _, study = run_study({"agents": AGENTS, "seeds": 2, "leap": 1, "experiments": {"one": experiment}})
    (row,) = study.questions.query("claim == 'exponent'").itertuples()
    assert row.estimate == pytest.approx(0.5, abs=0.05) and row.leap == 1
    assert study.summary.episodes.tolist() == [1e8, 1e14, 1e20]


def test_a_tuning_may_leap(run_study):
    common = {"agents": "RLSVI", "mdps": GRID | {"gap": 1e-3}}
    experiments = {
        "tuning": common | {"kind": "tuning", "confirm": 1},
        "tuned": common | {"tuned_by": "tuning"},
    }
    agents = {"RLSVI": {"sigma": [1e6, 100]}}
    _, study = run_study(
        {"agents": agents, "episodes": 1e11, "seeds": 2, "leap": 1, "experiments": experiments}
    )
    assert study.summary.query("experiment == 'tuned'").settings.item() == '{"sigma": 100}'


def test_a_candidate_whose_leaps_stall_stops_the_tuning_and_does_not_lose(run_study, monkeypatch):
    monkeypatch.setattr(outlook, "LEAST_PATIENCE", 500)
    tuning = {"kind": "tuning", "confirm": 1, "agents": "RLSVI", "mdps": GRID | {"gap": 1e-3}}
    config = {"agents": {"RLSVI": {"sigma": [1e8, 3]}}, "episodes": 1e20, "seeds": 2, "leap": 1}
    with pytest.raises(ValueError, match="at sigma=3, leaps have stopped growing"):
        run_study(config | {"experiments": {"tuning": tuning}})


def test_a_label_names_its_leap_once(run_study, tmp_path):
    grids = [GRID | {"gap": 1, "leap": leap} for leap in (0, 0.5)]
    run_study({"episodes": 50, "seeds": 2, "experiments": {"one": {"agents": "RLSVI", "mdps": grids}}})
    assert (tmp_path / "tables" / "summary.tex").read_text().count("leap") == 1


def test_the_command_gives_the_librarys_run_and_says_that_it_leapt(optrlsvi):
    words = ["hard,d=3,horizon=2,gap=1e-8", "-a", "RLSVI,sigma=100", "--episodes", "1e20", "--seeds", "1"]
    status, printed, _ = optrlsvi("run", *words, "--leap", "1")
    last = pd.read_csv("results/run/regret.csv").iloc[-1]
    ours = o.run(o.mdps.hard(3, 2, 1e-8), o.RLSVI(100), 1e20, leap=1).regret[-1]
    assert not status and "by leaps of 1" in printed
    assert (last.episode, last.leap, last.regret) == (1e20, 1, pytest.approx(ours, rel=1e-5))
    assert "lower it, or give leap" in optrlsvi("run", *words)[2]


def test_slow_leaps_speak_up_where_no_bar_is_shown(monkeypatch, capsys):
    for seconds, speaks in ((30, False), (1e-9, True)):
        monkeypatch.setattr(progress, "QUIET_SECONDS", seconds)
        with progress.SlowLeaps("RLSVI on Hard") as lines:
            o.run(o.mdps.hard(3, 2, 1e-3), o.RLSVI(100), 1e6, leap=1, progress=lines)
        said = capsys.readouterr().err
        assert ("RLSVI on Hard: 00:00 so far, leaping, at episode 1.0e+06 of 1.0e+06\n" in said) == speaks
        assert "\r" not in said and bool(said) == speaks
