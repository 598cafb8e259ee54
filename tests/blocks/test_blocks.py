"""Weights, determinants, maxima over actions, noisy rewards, pooling, and LSVI-UCB++ on top of them."""

from dataclasses import dataclass

import literal_rivals
import numpy as np
import pytest

import optrlsvi as o
from optrlsvi import blocks, mdps
from optrlsvi.blocks.open_ended import OpenRows, OpenTask
from optrlsvi.blocks.rows import OneHotRows, Rows, Step
from optrlsvi.blocks.seen_rows import SeenRows
from optrlsvi.blocks.task import DenseTask, OneHotTask
from optrlsvi.engine.compiled import PYTHON_VARIABLE, prepare


def seen_rows(table):
    rows = SeenRows(table.shape[1])
    rows.append(table)
    return rows


DENSE = np.random.default_rng(0).random((6, 6))
FIRST_ROW = np.array([0, 2, 4, 6])
FORMS = {
    "dense": lambda: (DenseTask(DENSE[None], 2, 2, 3), Rows(1.0, None, np.zeros(6), DENSE, None), DENSE),
    "one-hot": lambda: (
        OneHotTask(np.tile(np.arange(3), (1, 6, 1)), 2, 2, 3),
        OneHotRows(1.0, None, np.zeros(6)),
        np.eye(6),
    ),
    "continuous": lambda: (
        OpenTask(6, 2, 2, np.random.default_rng(0)),
        OpenRows(1.0, seen_rows(DENSE), True),
        DENSE,
    ),
}


@pytest.fixture
def as_python(monkeypatch):
    monkeypatch.setenv(PYTHON_VARIABLE, "1")


@pytest.mark.parametrize("form", FORMS)
def test_weighted_blocks_match_the_normal_equations(form):
    (task, rows, features), rng = FORMS[form](), np.random.default_rng(1)
    task.first_row = FIRST_ROW
    ridge, second, gram, history, best = (
        task.ridge(0.5),
        task.ridge(2.0),
        task.gram(0.5),
        task.sums(),
        task.values(),
    )
    sigma, targets, potential, values, out = 0.5 * np.eye(6), np.zeros(6), 0.0, rng.random(3), np.zeros(6)
    for weight in [0.0, *rng.random(30) * 3]:
        row, successor, reward = rng.integers(6), rng.integers(3), rng.choice([0.25, 0.25, 1.0])
        phi = features[row]
        step, norm = Step(phi, reward, 0.0, 0.0, row, successor, successor), phi @ np.linalg.solve(sigma, phi)
        assert ridge.add(1, step, weight) == pytest.approx(norm)
        for block in (second, gram, history):
            block.add(1, step, weight)
        sigma, targets = (
            sigma + weight * np.outer(phi, phi),
            targets + weight * phi * (reward + values[successor]),
        )
        potential += min(1, weight * norm)
        ridge.squared_norms(1, rows, out)
        np.testing.assert_allclose(out, np.diag(features @ np.linalg.solve(sigma, features.T)))
    history.targets(1, values, out)
    ridge.solve(1, out)
    np.testing.assert_allclose(out, np.linalg.solve(sigma, targets))
    gram.times(1, targets, out)
    np.testing.assert_allclose(out, sigma @ targets)
    assert (ridge.log_det(1), task.counters[0]) == pytest.approx((np.linalg.slogdet(sigma)[1], potential))
    best.maximise(1, rows, np.array([1.0, 5, -3, -2, 7, 0]))
    assert best.after(0).tolist() == [5, -2, 7]


def test_a_history_may_skip_steps_on_continuous_states():
    history, out = OpenTask(2, 1, 2, np.random.default_rng(0)).sums(), np.zeros(2)
    history.add(0, Step(np.array([1.0, 2.0]), 0.0, None, None, None, 70.0, None))
    history.targets(0, np.arange(200.0), out)
    assert out.tolist() == [70, 140]


@pytest.mark.parametrize("asks_for_table_at", [0, 20, None])
def test_seen_rows_are_the_matrix_that_was_appended(asks_for_table_at):
    rng = np.random.default_rng(0)
    rows, table = SeenRows(9), np.zeros((0, 9))
    for step in range(40):
        own = rng.integers(3, size=3) - 1.0  # with zeros at its ends, within, or throughout
        blocks_alike = np.kron(np.eye(3), own)
        nearly_alike = blocks_alike + np.eye(3, 9, 2)[::-1]
        added = [blocks_alike, nearly_alike, rng.normal(size=(2, 9)), np.eye(9)[[4, 4, 8]]][rng.integers(4)]
        if step == asks_for_table_at:
            assert np.array_equal(rows.table(), table)
        rows.append(added)
        table = np.vstack([table, added])
        vector, weights = rng.normal(size=9), rng.normal(size=len(table) - 1)
        np.testing.assert_allclose(rows.dot(vector.tolist()), table @ vector, atol=1e-12)
        np.testing.assert_allclose(rows.combination(weights), weights @ table[:-1], atol=1e-12)
        assert np.array_equal(rows.since(step), table[step:])
    with pytest.raises(ValueError, match="9"):
        rows.dot(np.ones(8))


def test_a_fit_that_an_agent_keeps_does_not_change():
    class Keeps(o.LinearAgent):
        def q_function(self, fit, rng):
            kept.append((fit, fit.root.copy()))
            return lambda phi: phi @ fit.theta

    kept = []
    o.run(o.mdps.smooth(3, 2), Keeps(), 4)
    assert all(np.array_equal(fit.root, root) for fit, root in kept)


def test_log_and_shapes_behave_as_numpys():
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(
            [blocks.log(x) for x in (-1.0, 0.0, 2.0, np.inf)], np.log([-1, 0, 2, np.inf])
        )
    assert OpenTask(2, 3, 2, np.random.default_rng(0)).zeros((3, 2)).shape == (3, 2)


@pytest.mark.parametrize("mdp", [mdps.simplex(4, 2, 3, 3), mdps.riverswim(3, 3)], ids=["dense", "one-hot"])
def test_lsvi_ucb_plus_plus_matches_its_transcription(mdp, as_python):
    agent = o.LSVIUCBPlusPlus(0.3, 0.5, 2.0)
    result = o.run(mdp, agent, 120, trace=True)
    q, switches = literal_rivals.lsvi_ucb_plus_plus(mdp, result.trace, agent)
    np.testing.assert_allclose(result.trace.q, q, atol=1e-8)
    assert 3 < result.counters["switches"][-1] == switches < 60


@pytest.mark.parametrize("make", [o.PSRL, o.UCBVI, o.TabularRLSVI])
def test_a_pooled_agent_reads_every_stages_steps(make, as_python):
    simulation = prepare(mdps.riverswim(3, 4), make(pooled=True), [np.random.SeedSequence(0)], trace=True)
    (result,) = simulation.run(np.array([10]), int)
    rows = 2 * result.trace.states[:, :-1] + result.trace.actions
    assert simulation.state.counts.visits.tolist() == [
        np.bincount(rows.ravel(), minlength=6).tolist(),
        *[[0] * 6] * 3,
    ]
    with pytest.raises(ValueError, match="pooled needs"):
        o.run(mdps.lock(3, 3), make(pooled=True), 1)


def test_pooled_ucbvi_by_hand(as_python):
    # One state, and one action that pays ½. After an episode of 2 steps, n = 2 at both stages.
    q = (
        o.run(o.MDP(None, [[[1]]], [[0.5]], horizon=2), o.UCBVI(0, pooled=True), 2, trace=True)
        .trace.q[1]
        .ravel()
    )
    assert q.tolist() == [0.5 + 1 + 2 / 2, 0.5 + 1 / 2]


@dataclass(frozen=True)
class InNumPy(o.LinearAgent):
    def q_function(self, fit, rng):
        return lambda features: features @ fit.theta


@pytest.mark.parametrize(("noise", "deviation"), [("bernoulli", 0.4), (0.7, 0.7)])
@pytest.mark.parametrize("agent", [o.RLSVI(), InNumPy()], ids=["compiled", "learner"])
def test_noisy_rewards_have_their_mean_and_spread(noise, deviation, agent, tmp_path):
    o.save_mdp(o.MDP(None, [[[1]]], [[0.2]], horizon=1, reward_noise=noise), tmp_path / "noisy.npz")
    paid = np.diff(
        o.run_many(o.load_mdp(tmp_path / "noisy.npz"), agent, 1500, range(2), checkpoints=range(1, 1501))[
            1
        ].reward
    )
    assert (paid.mean(), paid.std()) == pytest.approx((0.2, deviation), abs=0.05)


def test_noise_moves_no_other_draw_and_one_hot_sums_keep_every_reward(as_python):
    river = mdps.riverswim(3, 4)
    noisy = o.MDP(None, river.transitions, river.rewards, reward_noise=1.0)
    clean, other = (o.run(mdp, o.Uniform(), 30, trace=True) for mdp in (river, noisy))
    assert np.array_equal(clean.trace.states, other.trace.states) and clean.reward[-1] != other.reward[-1]
    coin = o.run(
        o.MDP(None, [[[1]]], [[0.5]], horizon=1, reward_noise="bernoulli"),
        o.RLSVI(0),
        41,
        trace=True,
        checkpoints=[40],
    )
    assert coin.trace.q[-1].item() == pytest.approx(coin.reward[0] / 41)


def test_deceptive_errors_by_hand_and_a_config_varies_the_draw(run_experiment):
    bandit = o.MDP(None, np.ones((1, 5, 1)), [[0.1, 0.3, 0.5, 0.7, 0.9]], horizon=1)
    assert o.misspecify(bandit, 0.05, "deceptive").rewards.ravel() == pytest.approx(
        [0.15, 0.35, 0.5, 0.65, 0.95]
    )
    hard = mdps.hard(5, 3, 0.5)
    wrong = o.misspecify(hard, 0.02, "deceptive")
    assert wrong.certificate.epsilon == pytest.approx(0.02)
    assert np.array_equal(
        wrong.transitions[:, 1], hard.transitions[:, 1]
    )  # all actions are alike once it has won
    grid = {"family": "riverswim", "epsilon": 0.1, "draw": [0, 1], "reward_noise": 0.1}
    (first, second), _ = run_experiment({"mdps": grid, "agents": "RLSVI", "episodes": 2, "seeds": 2})
    assert first.label == second.label and first["uniform_regret"][0, -1] != second["uniform_regret"][0, -1]


@pytest.mark.parametrize(("states", "value"), [(3, 5.7245640812), (4, 5.6603914303), (5, 5.6013494583)])
def test_the_solver_on_the_riverswim_of_ayoub_et_al(states, value):
    transitions, rewards = np.zeros((states, 2, states)), np.zeros((states, 2))
    transitions[np.arange(states), 0, np.maximum(np.arange(states) - 1, 0)] = 1
    for state in range(1, states - 1):
        transitions[state, 1, state - 1 : state + 2] = 0.1, 0.6, 0.3
    transitions[0, 1, :2], transitions[-1, 1, -2:] = (0.3, 0.7), (0.1, 0.9)
    rewards[0, 0], rewards[-1, 1] = 0.05, 1
    assert o.MDP(None, transitions, rewards, horizon=4 * states).optimal_value == pytest.approx(
        value, abs=1e-9
    )


@pytest.mark.parametrize("mdp", [mdps.misleading(3, 0.5, decoy=True), mdps.ties(5, decoy=True)], ids=repr)
def test_a_decoy_is_as_long_as_the_best_action_and_is_the_worst(mdp):
    state = mdp.initial.argmax()
    q, lengths = mdp.optimal_q[0, state], np.linalg.norm(mdp.features[0, state], axis=1)
    assert lengths[q.argmax()] == lengths[q.argmin()] == lengths.max() and q.max() > q.min()


@pytest.mark.parametrize("x", [-np.inf, -800, -740, -708.5, -1, 0, 701, 709.7, 710, np.inf, np.nan])
def test_exp_and_log_reach_as_far_as_numpys(x):
    with np.errstate(all="ignore"):
        power = np.exp(x)
        np.testing.assert_allclose([o.blocks.exp(x), o.blocks.log(power)], [power, np.log(power)], rtol=1e-12)
