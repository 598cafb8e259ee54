"""`Bandit`, against sums by hand, `LinearBandit`'s runs, and mabwiser on real data."""

import itertools
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from mabwiser.mab import MAB, LearningPolicy
from users_agents import InNumPy, OwnLearner

import optrlsvi as o
from examples.ensemble import Ensemble
from examples.wine import wine
from optrlsvi import mdps
from optrlsvi.checks import forking
from optrlsvi.engine import arms as arm_tables

THOMPSON = o.RLSVI(0.1, 0.1)
UCB = o.LSVIUCB(0.3, 0.1, capped=False)
AGENTS = [THOMPSON, UCB, Ensemble(0.3, 4, 0.1), InNumPy(0.1), OwnLearner()]
each_agent = pytest.mark.parametrize("agent", AGENTS, ids=lambda one: type(one).__name__)


def rotating(rng, k):
    arms = rng.uniform(-0.7, 0.7, (5, 2))
    return arms, np.tanh(3 * arms @ [np.cos(k / 9), np.sin(k / 9)])


@each_agent
def test_three_rounds_by_hand_and_no_call_for_a_fourth(agent):
    means = np.array([[0.0, 0.5, 1.0], [-1.0, -0.25, -0.25], [0.5, 0.5, -0.25]])
    bandit = o.Bandit(lambda rng, k: (np.eye(3), means[k - 1]))
    result = o.run(bandit, agent, 3, trace=True, checkpoints=[1, 2])
    played = means[range(3), result.trace.actions[:, 0]]
    assert result.regret.tolist() == np.cumsum([1, -0.25, 0.5] - played).tolist()
    assert result.reward.tolist() == played.cumsum().tolist()
    assert result.counters["uniform_regret"].tolist() == [0.5, 0.75, 1.0]
    assert mdps.uniform_regret(bandit, [[0, 1], [3, 2]]).tolist() == [[0, 0.5], [1.0, 0.75]]


@each_agent
def test_uniform_plays_regret_is_that_of_the_runs_own_rounds_in_any_bursts(agent, monkeypatch):
    bandit = o.Bandit(rotating, 0.1)
    whole = o.run_many(bandit, agent, 50, range(2))
    monkeypatch.setattr(arm_tables, "MOST_ROUNDS", 7)
    for seed, run in enumerate(whole):
        traced = o.run(bandit, agent, 50, seed, trace=True)
        means = traced.trace.means
        at_random = np.cumsum(means.max(axis=1) - means.mean(axis=1))[run.checkpoints - 1]
        np.testing.assert_allclose(run.counters["uniform_regret"], at_random)
        np.testing.assert_equal(traced.totals(), run.totals())
    first, second = (run.counters["uniform_regret"] for run in whole)
    assert np.array_equal(mdps.uniform_regret(bandit, run.checkpoints), first) and first[-1] != second[-1]


@each_agent
def test_a_linear_bandit_is_the_special_case(agent):
    linear = mdps.linear_bandit(5, 19)

    def rounds(rng, k):
        arms = linear.arms(rng)
        return arms, arms @ linear.theta

    expected = o.run(linear, agent, 60, seed=3).totals()
    for function in (rounds, linear.rounds):
        np.testing.assert_equal(o.run(o.Bandit(function, 0.1), agent, 60, seed=3).totals(), expected)
    assert isinstance(linear, o.Bandit)


@pytest.mark.parametrize("forks", [True, False])
def test_a_function_may_remember_what_it_starts_afresh_in_round_one(forks, monkeypatch):
    place = np.zeros(1)

    def walk(rng, k):
        place[:] = place * (k > 1) + rng.choice([-0.01, 0.01])
        return np.eye(2), [0, place[0]]

    if not forks:
        monkeypatch.setattr(forking, "in_a_copy", lambda work, may_write: None)
    result = o.run(o.Bandit(walk), Ensemble(0.3, 4, 0.1), 33 + forks, trace=True)
    means = result.trace.means
    np.testing.assert_allclose(np.abs(np.diff(means[:, 1], prepend=0)), 0.01)
    assert result.counters["uniform_regret"][-1] == pytest.approx(np.abs(means[:, 1]).sum() / 2)


def test_frames_flags_and_lists_give_the_run_of_clean_arrays():
    clean = o.Bandit(lambda rng, k: (np.eye(2), np.array([k % 2, 1.0 - k % 2])))
    plain = o.Bandit(lambda rng, k: [pd.DataFrame([[1, 0], [0, 1]]), pd.Series([k % 2 == 1, k % 2 == 0])])
    np.testing.assert_equal(*(o.run(one, UCB, 20).totals() for one in (clean, plain)))


def test_a_series_of_means_is_matched_to_a_frames_rows_by_label():
    frame = pd.DataFrame({"x": [1, 0], "y": [0, 1], "paid": [0.75, 0.25]}, index=["a", "b"])
    bandit = o.Bandit(lambda rng, k: (frame[["x", "y"]], frame.paid.sort_values()))
    assert o.run(bandit, UCB, 1, trace=True).trace.means.tolist() == [[0.75, 0.25]]


def in_round_1500(arms=((1, 0), (0, 1)), means=(0, 1)):
    return lambda rng, k: (arms, means) if k >= 1500 else (np.eye(2), np.zeros(2))


def counting():
    calls = itertools.count()
    return lambda rng, k: (np.eye(2), [0, next(calls) > 500])


@pytest.mark.parametrize(
    "agent", [THOMPSON, Ensemble(0.3, 4, 0.1), OwnLearner()], ids=["ours", "yours", "NumPy"]
)
@pytest.mark.parametrize(
    ("rounds", "noise", "message"),
    [
        (
            in_round_1500(means=(0, -1.5)),
            None,
            r"bandit's round 1500: arm 1 has a mean reward of -1.5, outside",
        ),
        (in_round_1500(means=(0, np.nan)), None, r"round 1500: means\[1\] is nan"),
        (in_round_1500(means=(-0.5, 0)), "bernoulli", "round 1500: arm 0 .* cannot be bernoulli"),
        (in_round_1500(means=0.5), None, r"round 1500: means must always have the shape \(2,\), not \(\)"),
        (in_round_1500(means=("a", "b")), None, "round 1500: means holds"),
        (in_round_1500(arms=[[0, 0], [np.inf, 0]]), None, r"round 1500: arms\[1, 0\] is inf"),
        (in_round_1500(arms=[[1, 0]]), None, r"round 1500: arms must always have the shape \(2, 2\)"),
        (lambda rng, k: np.eye(2), None, "must return two things"),
        (lambda rng, k: (np.zeros(2), np.eye(2)), None, r"arms of shape \(2,\) and means"),
        (lambda rng: None, None, "rounds must be a function of two arguments"),
        (np.eye(2), None, "rounds must be a function of two arguments"),
        (lambda rng, k: (np.eye(2), np.random.default_rng().random(2)), None, "two results for one seed"),
        (lambda rng, k: (np.eye(2), np.random.default_rng().random(2) * (k > 1)), None, "two results"),
        (counting, None, "two results for one seed"),
    ],
)
def test_a_bad_round_is_refused_in_a_line_that_names_no_agent(rounds, noise, message, agent):
    with pytest.raises(ValueError, match=message) as caught:
        o.run(o.Bandit(counting() if rounds is counting else rounds, noise), agent, 1600)
    assert "\n" not in str(caught.value) and type(agent).__name__ not in str(caught.value)


FAMILY = """import numpy as np, optrlsvi as o
def mine(gap=1.0):
    return o.Bandit(lambda rng, k: (np.eye(2), [0, {}]), reward_noise=0.1)
"""


@pytest.mark.parametrize(
    ("mean", "words"), [("k / 150", "round 151: arm 1"), ("[0.5][k // 99]", "in the bandit's round 99. If")]
)
def test_a_tuning_stops_at_the_bandits_fault_and_blames_no_candidate(mean, words, optrlsvi):
    Path("mine.py").write_text(FAMILY.format(mean))
    status, _, error = optrlsvi(
        "compare", "mine.py:mine", "-a", "RLSVI", "--episodes", "200", "--budget", "4"
    )
    assert status and words in error and "Bandit(" in error and "RLSVI" not in error


def test_the_commands_claim_nothing_of_it(optrlsvi):
    Path("mine.py").write_text(FAMILY.format("rng.random()"))
    status, printed, _ = optrlsvi("run", "mine.py:mine", "-a", "RLSVI", "--episodes", "200")
    assert not status and "not covered: it has no certificate" in printed
    assert not any(words in printed for words in ("nan", "V*", "no model", "epsilon"))
    assert "must have a certificate" in optrlsvi("run", "mine.py:mine", "-a", "RLSVI,theory=true")[2]


def test_a_score_divides_by_the_same_rounds_and_no_rate_is_judged(run_study, tmp_path):
    # Arm 1 is the better by a margin that is large in a few rounds, so a sample would miss the total.
    (tmp_path / "mine.py").write_text(FAMILY.format("gap * rng.random() ** 30"))
    shared = {"mdps": {"family": "mine.py:mine", "gap": [0.25, 0.5, 1.0]}, "agents": "RLSVI", "episodes": 99}
    sweep = {"kind": "sweep", "measure": "score", "against": "gap", "reduce": {}}
    done, tables = run_study({"experiments": {"curve": shared, "score": shared | sweep}})
    case = done.cases("score")[0]
    at_random = case["uniform_regret"][:, -1]
    assert len(set(at_random)) == case.seeds
    point = tables.curves.query("y_name == 'score' and x == 0.25 and role == 'measured'").y.item()
    assert point == pytest.approx(case["regret"][:, -1].sum() / at_random.sum(), rel=1e-4)
    assert set(tables.claims.verdict) == {"not tested"} and "nothing certifies" in tables.claims.to_string()


def test_linucb_chooses_as_mabwiser_does_on_wine():
    result = o.run(wine(), o.LSVIUCB(0.5, ridge=1, capped=False), 300, trace=True)
    trace = result.trace
    contexts = trace.arms[:, 0, :14]
    theirs = MAB([0, 1, 2], LearningPolicy.LinUCB(alpha=0.5, l2_lambda=1.0))
    agreed = 0
    for k, arm in enumerate(trace.actions[:, 0].tolist()):
        if k:
            bounds = np.array(list(theirs.predict_expectations(contexts[k : k + 1]).values()))
            np.testing.assert_allclose(trace.q[k, 0, 0], bounds, atol=1e-9)
            agreed += theirs.predict(contexts[k : k + 1]) == arm
        theirs.partial_fit([arm], [trace.means[k, arm]], contexts[k : k + 1])
    assert agreed >= 298  # two arms that are both untried tie, and each library breaks that in its own way
    assert result.regret[-1] == 300 - result.reward[-1] < 30
    assert result.counters["uniform_regret"][-1] == pytest.approx(200)
