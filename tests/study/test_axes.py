"""Checkpoints that are evenly spaced or listed, and curves of cumulative reward and of regret ÷ K."""

import numpy as np
import pytest
from matplotlib.text import Text

import optrlsvi as o
from optrlsvi import plots
from optrlsvi.study.planner import plan_study

# One state and one action that pays 5, and one that pays 3: uniform play earns 4, and loses 1.
ARMS = o.MDP(None, np.ones((1, 2, 1)), [[1.0, 0.5]], horizon=1, reward_range=(1, 5))
LOCK = {"mdps": {"family": "lock", "d": 4, "horizon": 3}, "agents": "RLSVI", "episodes": 100, "seeds": 2}
PLAYED = {"env": "FrozenLake", "features": None, "horizon": 3}


def planned(**keys):
    return plan_study({"name": "s", "experiments": {"one": LOCK | keys}}).cases("one")


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"checkpoints": 4}, [25, 50, 75, 100]),
        ({"checkpoints": 3, "checkpoints_per_decade": 2}, [34, 67, 100]),
        ({"checkpoints": 500, "episodes": 3}, [1, 2, 3]),
        ({"checkpoints": 1}, [100]),
        ({"checkpoints": [30, 1e1, 30]}, [10, 30, 100]),
        ({"checkpoints": {"from": 40, "to": 100, "by": 40}}, [40, 80, 100]),
        ({"checkpoints": 2, "reported": {"Theirs": {"episodes": 7, "regret": 1}}}, [7, 50, 100]),
        ({"checkpoints": 2, "episodes": 1e20, "leap": 0.3, "agents": "Uniform"}, [5e19, 1e20]),
    ],
)
def test_the_table_has_the_checkpoints_that_were_asked_for(keys, expected, run_experiment):
    (case,), tables = run_experiment(LOCK | keys)
    assert case.checkpoints.tolist() == tables.curves.query("role == 'measured'").x.tolist() == expected
    assert set(tables.curves.x_scale) == {"linear" if isinstance(keys["checkpoints"], int) else "log"}


@pytest.mark.parametrize("keys", [{}, {"kind": "sweep", "against": "episode"}], ids=["compare", "sweep"])
def test_reward_adds_up_in_the_problems_units_and_regret_is_divided_by_episodes(
    keys, run_experiment, tmp_path
):
    o.save_mdp(ARMS, tmp_path / "arms.npz")
    measures = ["total_reward", "average_regret", "regret"]
    experiment = {"mdps": {"file": "arms.npz"}, "agents": "Uniform", "episodes": 1000, "checkpoints": 4}
    _, tables = run_experiment(experiment | keys | {"measure": measures})
    reward, average, regret = (tables.curves.query(f"y_name == '{name}'") for name in measures)
    episodes = regret.x.to_numpy()
    np.testing.assert_allclose(reward.y, 4 * episodes, rtol=0.02)
    np.testing.assert_allclose(reward.y, 5 * episodes - 4 * regret.y.to_numpy(), rtol=1e-4)
    for column in ("y", "ci_low", "ci_high"):
        np.testing.assert_allclose(average[column], regret[column] / episodes, rtol=1e-4)
    assert (reward.ci_low < reward.y).all() and (reward.y < reward.ci_high).all()
    assert set(average.y_label) == {"Mean regret ÷ K, with rewards rescaled"}
    assert tables.curves.panel.nunique() == 3


def test_no_exponent_is_called_a_slope_on_linear_axes(run_experiment):
    curves = run_experiment(LOCK | {"checkpoints": 10})[1].curves
    for scale, is_shown in (("linear", False), ("log", True)):
        figure = plots.draw(curves, "regret", x_scale=scale, y_scale=scale)
        assert any("slope" in text.get_text() for text in figure.findobj(Text)) == is_shown


def test_an_environment_shows_its_cumulative_reward_alone(run_experiment):
    _, tables = run_experiment(LOCK | {"mdps": PLAYED, "measure": "total_reward", "checkpoints": 2})
    assert tables.curves.y_name.tolist() == ["total_reward"] * 2


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"checkpoints": [50, 101]}, "goes up to episode 101"),
        *(({"checkpoints": bad}, "checkpoints cannot be") for bad in (0, [], [2.5], True, "even", 10**9)),
        ({"checkpoints": 5, "kind": "scaling"}, "checkpoints does not apply"),
        ({"checkpoints": 5, "kind": "sweep", "against": "d", "measure": "locked_in"}, "log-spaced"),
        ({"measure": "late_regret"}, "no value along a run"),
        ({"measure": "average_regret", "mdps": PLAYED}, "needs a model"),
    ],
)
def test_what_cannot_be_shown_is_refused(keys, words):
    with pytest.raises(ValueError, match=words):
        planned(**keys)
