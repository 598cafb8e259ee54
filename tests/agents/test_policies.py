"""Agents with a `fill_policy`: what is played, what is charged, and what is handed back."""

import runpy
from dataclasses import dataclass
from typing import NamedTuple

import gymnasium
import literal
import literal_rivals
import numpy as np
import pytest
from scipy import special, stats
from users_agents import OPPO, Boltzmann, BoltzmannState, OwnLearner

import optrlsvi as o
from optrlsvi import mdps
from optrlsvi.blocks import Softmax
from optrlsvi.blocks.open_ended import OpenSoftmax
from optrlsvi.engine.compiled import PYTHON_VARIABLE

LOCK = mdps.lock(4, 3)  # all actions are alike in its absorbed state
PATHS = {"factored": mdps.simplex(5, 2, 3, 3), "identical actions": LOCK, "one-hot": mdps.riverswim(3, 4)}


@pytest.mark.parametrize("path", PATHS)
@pytest.mark.slow
def test_oppo_matches_its_transcription_and_is_charged_for_its_whole_policy(path):
    mdp, agent = PATHS[path], OPPO(0.7, 0.4, 0.5)
    result = o.run(mdp, agent, 60, seed=2, trace=True)
    q, policies = literal_rivals.oppo(mdp, result.trace, agent)
    np.testing.assert_allclose(result.trace.q, q, atol=1e-9)
    np.testing.assert_allclose(result.trace.probabilities, policies, atol=1e-9)
    assert policies[-1].max() > 0.9
    losses = [mdp.optimal_value - literal.stochastic_value(mdp, policy) for policy in policies]
    assert result.regret[-1] == pytest.approx(sum(losses))
    believed = (policies[:, 0] * q[:, 0]).sum(axis=2) @ mdp.initial
    assert result.counters["pessimism"][-1] == pytest.approx((mdp.optimal_value - believed).sum())


@pytest.mark.slow
def test_oppo_learns_only_by_its_steps_and_its_seeds_do_not_mix():
    together = o.run_many(LOCK, OPPO(), 3000, range(3))
    assert np.array_equal(together[2].regret, o.run(LOCK, OPPO(), 3000, 2).regret)
    assert together[0].regret[-1] != together[1].regret[-1] < 0.2 * 2250
    assert o.run(LOCK, OPPO(step_size=0), 3000).regret[-1] == pytest.approx(2250)  # uniform play, exactly


class Table(NamedTuple):
    weights: object
    spoilt_from: int
    spoilt: float
    episode: object
    handed: object

    def begin(self, k):
        self.episode[0] = k

    def fit(self, t, values):
        if t == 0:
            self.handed.add(values[1])

    def fill_q(self, t, rows, q):
        for row in rows.each():
            q[row] = 1.0 * row

    def fill_policy(self, t, rows, q, weights):
        first = 4 if self.spoilt == 0 else 7  # a whole state's rows, or one beside a good one
        for row in rows.each():
            weights[row] = (
                self.weights[row] if self.episode[0] < self.spoilt_from or row < first else self.spoilt
            )

    def observe(self, t, step):
        pass


@dataclass(frozen=True)
class Fixed(o.CompiledAgent):
    weights: tuple = (1.0, 0.0, 3.0, 4.0, 0.0, 0.0, 1.0, 3.0)
    spoilt_from: int = 10**9
    spoilt: float = 0.0
    dithering: float = 0.0

    def start(self, task):
        weights = task.full(self.weights, task.rows)  # which counts on S·A rows
        return Table(weights, self.spoilt_from, self.spoilt, np.zeros(1), task.counter("handed"))


@pytest.mark.parametrize(("scale", "dithering"), [(1, 0), (4e307, 0), (5e-324, 0), (1, 0.5)])
def test_actions_are_played_in_proportion_and_identical_ones_keep_their_own_weights(scale, dithering):
    agent = Fixed(tuple(scale * np.array(Fixed.weights)), dithering=dithering)
    result = o.run(LOCK, agent, 4000, trace=True)
    chances = (1 - dithering) * np.array([[1, 0, 3, 4], [0, 0, 2, 6]]) / 8 + dithering / 4
    for state in range(2):
        counts = np.bincount(result.trace.actions[result.trace.states[:, :-1] == state], minlength=4)
        possible = chances[state] > 0
        assert not counts[~possible].any()
        assert stats.chisquare(counts[possible], counts.sum() * chances[state, possible]).pvalue > 0.001
    loss = LOCK.optimal_value - literal.stochastic_value(LOCK, [chances] * 3)
    np.testing.assert_allclose(result.regret, loss * result.checkpoints)
    assert result.counters["handed"][-1] == pytest.approx(4000 * (6 / 4 + 7 * 3 / 4))


@pytest.mark.parametrize(
    ("weight", "fault"),
    [
        (-1.0, r"weights\[7\] is negative"),
        (np.nan, r"weights\[7\] is unwritten or NaN"),
        (np.inf, r"weights\[7\] is infinite"),
        (0.0, "all of a state's weights are 0"),
    ],
)
def test_bad_weights_are_refused_in_the_trial_and_after_it(weight, fault):
    with pytest.raises(
        ValueError, match=rf"^test_policies.py, line \d+: after fill_policy at stage 2, {fault}"
    ):
        o.run(LOCK, Fixed(spoilt_from=2, spoilt=weight), 500)
    with pytest.raises(ValueError, match=r"^test_policies.py, line \d+: by episode 499, some weight was"):
        o.run(LOCK, Fixed(spoilt_from=400, spoilt=weight), 500)


AGENT = """from typing import NamedTuple
import optrlsvi as o
class State(NamedTuple):
    base: int
    def fit(self, t, values): pass
    def fill_q(self, t, rows, q):
        for row in rows.each(): q[row] = 0.0
    def fill_policy(self, t, rows, q, weights):
        for row in rows.each(): {}
    def observe(self, t, step): pass
class Mine(o.CompiledAgent):
    def start(self, task): return State(2)
"""


@pytest.mark.parametrize(
    ("line", "message", "python"),
    [
        ("weights[row] = self.base ** -row", "line 8: Mine fails its trial: it gives another policy", "0"),
        ("weights[row] = q[row] = 1.0", "line 9: Mine fails .*read-only", "0"),
        ("weights = q + 1", "unwritten or NaN", "1"),
    ],
)
def test_other_mistakes_in_fill_policy(line, message, python, tmp_path, monkeypatch):
    monkeypatch.setenv(PYTHON_VARIABLE, python)
    (tmp_path / "mine.py").write_text(AGENT.format(line))
    with pytest.raises(ValueError, match=message):
        o.run(PATHS["factored"], runpy.run_path(tmp_path / "mine.py")["Mine"](), 5)


def test_a_fill_policy_in_the_wrong_place_is_not_passed_over():
    class OnTheAgent(o.RLSVI):
        def fill_policy(self, t, rows, q, weights): ...

    class OnTheLearner(OwnLearner):
        def learner(self, *sizes):
            learner = super().learner(*sizes)
            learner.fill_policy = print
            return learner

    for agent in (OnTheAgent(), OnTheLearner()):
        with pytest.raises(ValueError, match="fill_policy would never be called"):
            o.run(LOCK, agent, 5)


@pytest.mark.parametrize("block", [Softmax, OpenSoftmax])
def test_softmax_works_state_by_state_at_any_height(block):
    logits = np.random.default_rng(0).normal(size=(3, 4)) + np.array([[0], [1e5], [-1e5]])
    out = np.zeros(12)
    block(4).fill(logits.ravel(), out)
    np.testing.assert_allclose(out, special.softmax(logits, axis=1).ravel())


def test_on_continuous_states_the_whole_policy_is_charged():
    mdp = mdps.smooth(3, 2)
    at_random = mdps.uniform_regret(mdp, [150])[0]
    assert o.run(mdp, Boltzmann(1e12), 150).regret[-1] == pytest.approx(at_random)
    assert o.run(mdp, Boltzmann(dithering=1.0), 150).regret[-1] == pytest.approx(at_random)
    assert o.run(mdp, Boltzmann(), 150).regret[-1] < 0.4 * at_random


class Drifting(BoltzmannState):
    def fill_policy(self, t, rows, q, weights):
        self.theta[t, 0] += 0.01
        BoltzmannState.fill_policy(self, t, rows, q, weights)


def test_a_policy_that_moves_with_each_call_is_refused_where_calls_repeat():
    class Mine(Boltzmann):
        def start(self, task):
            return Drifting(*super().start(task))

    with pytest.raises(ValueError, match="Drifting gives two policies for one state"):
        o.run(mdps.smooth(3, 2), Mine(), 5)


class Masked(gymnasium.Env):
    """From state 0 to state 1, where action 1 is forbidden and action 2 pays."""

    observation_space = gymnasium.spaces.Discrete(2)
    action_space = gymnasium.spaces.Discrete(3)

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        self.state = 0
        return 0, {}

    def step(self, action):
        assert (self.state, action) != (1, 1)
        reward, self.state = float((self.state, action) == (1, 2)), 1
        return 1, reward, False, False, {"action_mask": np.array([1, 0, 1], np.int8)}


class ByAction(NamedTuple):
    handed: object
    by_action: object
    adds_up: bool

    def fit(self, t, values):
        if t == 0 and len(values):
            self.handed.add(values[min(1, len(values) - 1)])

    def fill_q(self, t, rows, q):
        rows.dot(self.by_action, q)

    def fill_policy(self, t, rows, q, weights):
        largest = 0.0
        for row in rows.each():
            largest = np.maximum(largest, q[row]) if self.adds_up else 3.0
        for row in rows.each():
            weights[row] = q[row] / largest

    def observe(self, t, step):
        pass


@pytest.mark.parametrize(("tabular", "adds_up"), [(False, False), (False, True), (True, False)])
def test_in_an_environment_a_forbidden_action_gets_no_weight(tabular, adds_up):
    class Mine(o.CompiledAgent):
        def start(self, task):
            return ByAction(task.counter("handed"), task.full([1, 2, 3] * 2, 6), adds_up)

    Mine.tabular = tabular
    result = o.run_env(Masked(), Mine(), None, 2, 600, checkpoints=[100])
    assert np.diff(result.counters["handed"]) == pytest.approx(500 * (1 / 4 + 3 * 3 / 4))
    assert stats.binomtest(int(result.reward[-1]), 600, 3 / 4).pvalue > 0.001


class Tempted(NamedTuple):
    """Its logits are 0, 30 and 2,000, and a share of its play is uniform."""

    softmax: object
    logits: object
    share: float

    def fit(self, t, values):
        pass

    def fill_q(self, t, rows, q):
        rows.dot(self.logits, q)

    def fill_policy(self, t, rows, q, weights):
        self.softmax.fill(q, weights)
        for row in rows.each():
            weights[row] = (1 - self.share) * weights[row] + self.share / 2

    def observe(self, t, step):
        pass


class Counter(gymnasium.Env):
    """Only action 1 pays. Action 2 is on offer with the chance `offered`."""

    observation_space = gymnasium.spaces.Discrete(1)
    action_space = gymnasium.spaces.Discrete(3)

    def __init__(self, offered):
        self.offered = offered

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        return 0, {"action_mask": np.array([1, 1, self.np_random.random() < self.offered], np.int8)}

    def step(self, action):
        return 0, float(action == 1), False, False, self.reset()[1]


@pytest.mark.parametrize("tabular", [False, True])
@pytest.mark.parametrize(("offered", "share", "paid"), [(0, 0, 1), (0, 0.2, 0.9), (0.5, 0, 0.5)])
@pytest.mark.slow
def test_a_softmax_weighs_the_allowed_actions_however_high_anothers_logit_is(tabular, offered, share, paid):
    class Mine(o.CompiledAgent):
        def start(self, task):
            return Tempted(task.softmax(), task.full([0, 30, 2000], 3), share)

    Mine.tabular = tabular
    reward = o.run_env(Counter(offered), Mine(), None, 2, 1000).reward[-1]
    assert reward / 2000 == pytest.approx(paid, abs=0.03)
