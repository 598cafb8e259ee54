"""Linear bandits, against a bandit loop that is written out here."""

import itertools
from pathlib import Path

import literal_rivals
import numpy as np
import pandas as pd
import pytest
from scipy import special
from users_agents import Boltzmann, InNumPy, OwnLearner

import optrlsvi as o
from optrlsvi import mdps
from optrlsvi.analysis.measures import REWARD
from optrlsvi.engine import arms as arm_tables
from optrlsvi.engine.compiled import PYTHON_VARIABLE
from optrlsvi.study.config_files import read_config

FRESH = mdps.linear_bandit(5, 19, reward_noise=None)  # more arms than lanes, and no multiple of them
FIXED = o.LinearBandit(FRESH.theta, FRESH.arms(np.random.default_rng(3)))
NOISY = mdps.linear_bandit(5, 19)
THOMPSON = o.RLSVI(0.1, 0.1)
UCB = o.LSVIUCB(0.3, 0.1, capped=False)


def fits(bandit, trace, ridge):
    """Each round's arms, θ̂ and Σ, from the whole history."""
    played = trace.arms[np.arange(len(trace.arms)), trace.actions[:, 0]]
    for k, arms in enumerate(trace.arms):
        sigma = ridge * np.eye(bandit.d) + played[:k].T @ played[:k]
        yield arms, np.linalg.solve(sigma, played[:k].T @ played[:k] @ bandit.theta), sigma


def regret_of(bandit, trace):
    means = trace.arms @ bandit.theta
    chances = np.eye(bandit.actions)[trace.actions[:, 0]]
    chances = chances if trace.probabilities is None else trace.probabilities[:, 0, 0]
    return (means.max(axis=1) - (chances * means).sum(axis=1)).sum()


@pytest.mark.parametrize("bandit", [FRESH, FIXED], ids=repr)
@pytest.mark.parametrize("agent", [THOMPSON, UCB], ids=["LinTS", "LinUCB"])
def test_thompson_sampling_and_linucb_are_the_textbooks(bandit, agent):
    result = o.run(bandit, agent, 80, seed=2, trace=True)
    stream = literal_rivals.Stream(2)
    for k, (arms, theta, sigma) in enumerate(fits(bandit, result.trace, 0.1)):
        if agent is THOMPSON:
            q = arms @ (theta + 0.1 * np.linalg.solve(np.linalg.cholesky(sigma).T, stream.normals(5)))
        else:
            q = arms @ theta + 0.3 * np.sqrt(np.diag(arms @ np.linalg.inv(sigma) @ arms.T))
        np.testing.assert_allclose(result.trace.q[k, 0, 0], q, atol=1e-9)
        assert result.trace.actions[k, 0] == q.argmax()
    assert result.regret[-1] == pytest.approx(regret_of(bandit, result.trace))
    assert len(np.unique(result.trace.arms, axis=0)) == (80 if bandit is FRESH else 1)


def test_a_stochastic_policy_is_charged_whole():
    result = o.run(FRESH, Boltzmann(), 60, trace=True)
    expected = [special.softmax(arms @ theta / 0.05) for arms, theta, _ in fits(FRESH, result.trace, 0.1)]
    np.testing.assert_allclose(result.trace.probabilities[:, 0, 0], expected, atol=1e-9)
    assert result.regret[-1] == pytest.approx(regret_of(FRESH, result.trace))


@pytest.mark.parametrize(
    "agent", [InNumPy(0.1), OwnLearner(), o.EpsilonGreedy(0.5)], ids=lambda one: type(one).__name__
)
def test_every_agent_meets_a_seeds_arms_and_pays_for_its_choice(agent):
    result = o.run(FRESH, agent, 60, seed=4, trace=True)
    assert result.regret[-1] == pytest.approx(regret_of(FRESH, result.trace))
    paid = result.trace.arms[np.arange(60), result.trace.actions[:, 0]] @ FRESH.theta
    assert result.reward[-1] == pytest.approx(paid.sum()) and paid.min() < 0
    assert np.array_equal(result.trace.arms, o.run(FRESH, THOMPSON, 60, seed=4, trace=True).trace.arms)


@pytest.mark.parametrize(
    ("bandit", "agent"),
    [(NOISY, THOMPSON), (NOISY, UCB), (o.LinearBandit(FIXED.theta, FIXED.arms, 0.1), UCB)],
    ids=["LinTS", "LinUCB", "fixed arms"],
)
def test_a_seed_has_one_run_alone_with_others_in_any_bursts_and_as_python(bandit, agent, monkeypatch):
    together = o.run_many(bandit, agent, 100, range(19))
    assert len({run.reward[-1] for run in together}) == 19
    monkeypatch.setattr(arm_tables, "MOST_ROUNDS", 7)
    alone = o.run(bandit, agent, 100, seed=17)
    monkeypatch.setenv(PYTHON_VARIABLE, "1")
    for other in (alone, o.run(bandit, agent, 100, seed=17)):
        assert np.array_equal(other.regret, together[17].regret)
        assert np.array_equal(other.reward, together[17].reward)


@pytest.mark.parametrize("noise", [0.3, "bernoulli"])
def test_fixed_arms_with_unit_rewards_give_the_runs_of_the_mdp_with_one_state(noise):
    arms, theta = np.random.default_rng(0).dirichlet(np.ones(3), 6), np.array([0.1, 0.5, 0.9])
    mdp = o.MDP(arms[None], np.ones((1, 6, 1)), (arms @ theta)[None], horizon=1, reward_noise=noise)
    ours, theirs = (
        o.run(one, o.RLSVI(2, clip=True), 300) for one in (o.LinearBandit(theta, arms, noise), mdp)
    )
    np.testing.assert_allclose([ours.regret, ours.reward], [theirs.regret, theirs.reward], atol=1e-12)
    for name, total in theirs.counters.items():
        np.testing.assert_allclose(ours.counters[name], total, atol=1e-9, err_msg=name)


class ClippedInNumPy(o.RLSVI):
    def q_function(self, fit, rng):
        return super().q_function(fit, rng)


@pytest.mark.parametrize(
    "agent",
    [o.RLSVI(0.2, clip=True), ClippedInNumPy(0.2, clip=True), o.LSVIPHE(0.2), o.LMCLSVI(0.2), InNumPy(0.2)],
    ids=lambda one: type(one).__name__,
)
def test_agents_that_clip_still_learn_where_every_mean_is_negative(agent):
    bandit = o.LinearBandit([-0.9, -0.5, -0.3], np.eye(3))
    assert bandit.uniform_regret(np.array([300])) == pytest.approx(80)
    assert o.run(bandit, agent, 300).regret[-1] < 15


def test_estimates_for_fresh_arms():
    bandit = o.LinearBandit([[1]], lambda rng: rng.uniform(-1, 1, (3, 1)).astype(np.float32).tolist())
    assert bandit.optimal_value == pytest.approx(0.5, abs=0.02)  # the largest of three uniform draws
    assert mdps.uniform_regret(bandit, [10, 1000]) == pytest.approx([5, 500], rel=0.04)
    assert bandit.certificate.l_phi == pytest.approx(1, abs=0.01)
    assert "not covered" in bandit.certificate.coverage(1)


def test_a_function_may_refill_one_array():
    reused = np.zeros((19, 5))

    def arms(rng):
        reused[:] = FRESH.arms(rng)
        return reused

    ours, theirs = (o.run_many(one, UCB, 30, range(2)) for one in (o.LinearBandit(FRESH.theta, arms), FRESH))
    assert np.array_equal(ours[0].regret, theirs[0].regret)


def rarely(arms):
    return lambda rng: arms if rng.random() < 0.01 else np.eye(2)


def after(calls):
    count = itertools.count()
    return lambda rng: np.eye(2) * (next(count) < calls)


def in_turn():
    turns = itertools.cycle([np.eye(2), -np.eye(2)])
    return lambda rng: next(turns)


@pytest.mark.parametrize(
    ("theta", "arms", "noise", "message"),
    [
        (np.eye(2), np.eye(2), None, "theta has shape"),
        ([np.nan, 0], np.eye(2), None, r"theta\[0\] is nan"),
        ([1, 0], np.ones((2, 3)), None, r"arms has shape \(2, 3\), but theta gives d = 2"),
        ([1, 0], 7, None, "arms has shape"),
        ([1, 0], lambda rng: None, None, "arms holds object"),
        ([1, 0], lambda: np.eye(2), None, "arms must be a function of one argument"),
        ([2, 0], np.eye(2), None, "mean reward of 2, outside"),
        ([1, 0], rarely(-3 * np.eye(2)), None, "mean reward of -3, outside"),
        ([1, 0], rarely([[0, np.inf], [0, 0]]), None, r"arms\[0, 1\] is inf"),
        ([1, 0], rarely(np.ones((1, 2))), None, r"always have the shape \(2, 2\), not \(1, 2\)"),
        ([1, 0], rarely(-np.eye(2)), "bernoulli", "cannot be bernoulli"),
        ([1, 0], np.eye(2), -1, "reward_noise must be"),
        ([1, 0], lambda rng: np.random.default_rng().random((2, 2)), None, "two results for one seed"),
        ([1, 0], in_turn(), None, "two results for one seed"),
        ([1, 0], after(500), None, "two results for one seed"),
    ],
)
def test_bad_bandits_are_refused_in_a_line(theta, arms, noise, message):
    with pytest.raises(ValueError, match=message) as caught:
        o.run(o.LinearBandit(theta, arms, noise), THOMPSON, 1000)
    assert "\n" not in str(caught.value)


FAMILY = """import numpy as np, optrlsvi as o
def signs():
    return o.LinearBandit([1.0], lambda rng: np.array([[1.0], [-1.0]]) * ({} if rng.random() < 0.002 else 1))
"""


def test_a_study_reuses_runs_until_the_arms_are_edited_and_cuts_no_interval_off(run_study, tmp_path):
    study = {"experiments": {"one": {"mdps": {"family": "mine.py:signs"}, "agents": "Uniform", "seeds": 8}}}
    (tmp_path / "mine.py").write_text(FAMILY.format(0.5))
    assert [run_study(study)[0].new_runs for _ in range(2)] == [8, 0]
    (tmp_path / "mine.py").write_text(FAMILY.format(0.25))  # which the first rounds do not show
    done, tables = run_study(study)
    assert done.new_runs == 8
    # Uniform play loses 1 a round and earns 0, which are the limits where rewards lie in [0, 1].
    early = tables.curves.query("y <= x").iloc[0]
    assert early.ci_high > early.x
    assert REWARD.limits(done.cases("one")[0]) == (-1, 1)
    row = tables.summary.iloc[0]
    assert row.reward_low < 0 < row.reward_high and row.ci_low < 10_000 < row.ci_high


def test_the_command_cuts_no_interval_off(optrlsvi):
    Path("mine.py").write_text(FAMILY.format(0.5))
    assert not optrlsvi("run", "mine.py:signs", "-a", "Uniform", "--episodes", "30")[0]
    assert len(pd.read_csv("results/run/regret.csv").query("regret <= episode < ci_high"))


def test_compare_tunes_on_a_bandit_and_resumes(optrlsvi):
    call = "compare", "linear_bandit,d=3,arms=4", "-a", "RLSVI", "--episodes", "200", "--budget", "4"
    status, printed, _ = optrlsvi(*call)
    stored = {path: path.stat().st_mtime_ns for path in Path("results/compare/runs").rglob("*.npz")}
    assert not status and "not covered" in printed and "did not learn" not in printed
    rows = {
        line.split()[0]: line.split() for line in printed.splitlines() if line.startswith(("RLSVI", "Uni"))
    }
    at_random = mdps.linear_bandit(3, 4).uniform_regret(np.array([200]))[0]
    assert float(rows["Uniform"][1]) == pytest.approx(at_random, rel=0.06)
    assert optrlsvi(*call)[1] == printed
    assert stored == {path: path.stat().st_mtime_ns for path in Path("results/compare/runs").rglob("*.npz")}


@pytest.mark.slow
def test_the_shipped_config_meets_hamidi_and_bayatis_first_points_and_more_noise_does_not(run_study):
    config = read_config(Path(__file__).parents[2] / "examples/hamidi_bayati.yaml") | {"episodes": 1000}
    experiment = config["experiments"]["thompson"]
    with pytest.raises(ValueError, match="goes up to episode 10000"):
        run_study(config)
    (reported,) = experiment["reported"].values()
    del reported["episodes"][2], reported["regret"][2]
    config["agents"]["Inflated"] = {"like": "LinTS", "sigma": 0.05}
    experiment["agents"] = ["LinTS", "Inflated"]
    tables = run_study(config)[1]
    verdicts = tables.questions.query("claim == 'reported'").groupby("agent").verdict.agg(list)
    assert verdicts["LinTS"] == ["consistent"] * 2 and verdicts["Inflated"][1] == "inconsistent"
    assert tables.curves.query("role == 'published'").y.tolist() == [2.14, 3.85]


def test_a_data_frame_of_numbers_and_flags_serves_as_arms():
    items = pd.get_dummies(pd.DataFrame({"price": [0.2, 0.5], "genre": ["folk", "jazz"]}))
    assert o.LinearBandit([-0.3, 0.4, 0.6], items).optimal_value == pytest.approx(0.45)
    labelled = pd.Series({"genre_jazz": 0.6, "price": -0.3, "genre_folk": 0.4})
    assert o.LinearBandit(labelled, items).theta.tolist() == [-0.3, 0.4, 0.6]
    with pytest.raises(ValueError, match="arms holds object values"):
        o.LinearBandit([0.1, 0.1], pd.DataFrame({"price": [0.2, 0.5], "genre": ["1", "2"]}))
