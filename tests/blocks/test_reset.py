"""After `reset`, each form of each block is as new at that stage, and unchanged at the others."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pytest
from test_blocks import FORMS

import optrlsvi as o
from optrlsvi import blocks, mdps
from optrlsvi.blocks.cube import CubeRows
from optrlsvi.blocks.open_ended import OpenTabularTask
from optrlsvi.blocks.rows import OneHotRows, Rows, Step
from optrlsvi.blocks.task import CubeTask, FreshArmsTask
from optrlsvi.engine.compiled import PYTHON_VARIABLE

DENSE = FORMS["dense"]()[2]
CORNER = CubeRows(1.0, None, np.zeros(6), np.array([1.0, 1, -1, 1, -1, 0]))
EVERY_FORM = FORMS | {
    "fresh arms": lambda: (FreshArmsTask(6, 2, 2, 3), Rows(1.0, None, np.zeros(6), DENSE, None), DENSE),
    "cube": lambda: (CubeTask(6, 2, 2, 3), CORNER, CORNER.table),
    "one-hot environment": lambda: (OpenTabularTask(6, 2, 2), OneHotRows(1.0, None, np.zeros(6)), np.eye(6)),
}


@pytest.mark.parametrize("form", EVERY_FORM)
@pytest.mark.parametrize("asks_every", [1, 2, 5])
def test_blocks_match_the_normal_equations_of_the_steps_since_a_reset(form, asks_every):
    task, rows, features = EVERY_FORM[form]()
    ridge, gram, history = task.ridge(0.5), task.gram(0.5), task.sums()
    rng = np.random.default_rng(0)
    sigma, targets = np.array([0.5 * np.eye(6)] * 2), np.zeros((2, 6))
    values, out = rng.random(4)[: task.states or 3], np.zeros(6)
    for count in range(120):
        t, row, successor = rng.integers(2), rng.integers(6), rng.integers(3)
        step = Step(features[row], rng.random(), 0.0, 0.0, float(row), float(successor), float(successor))
        forgets = rng.random() < 0.2
        for block in (ridge, gram, history):
            block.reset(t) if forgets else block.add(t, step)
        sigma[t] = 0.5 * np.eye(6) if forgets else sigma[t] + np.outer(step.phi, step.phi)
        targets[t] = 0 if forgets else targets[t] + step.phi * (step.reward + values[successor])
        for t in range(2 * (count % asks_every == 0)):
            ridge.squared_norms(t, rows, out)
            np.testing.assert_allclose(out, np.diag(features @ np.linalg.solve(sigma[t], features.T)))
            assert ridge.log_det(t) == pytest.approx(np.linalg.slogdet(sigma[t])[1])
            gram.times(t, np.ones(6), out)
            np.testing.assert_allclose(out, sigma[t].sum(axis=1))
            history.targets(t, values, out)
            ridge.solve(t, out)
            np.testing.assert_allclose(out, np.linalg.solve(sigma[t], targets[t]), atol=1e-10)
            if hasattr(ridge, "deviations"):
                np.testing.assert_allclose(ridge.deviations[t] ** -2, np.diag(sigma[t]))


class Forgetting(NamedTuple):
    inner: tuple
    gram: blocks.Gram
    horizon: int

    def begin(self, k):
        if k == 41:
            for t in range(self.horizon):
                self.inner.Sigma.reset(t)
                self.inner.history.reset(t)
                self.gram.reset(t)

    def fit(self, t, values):
        self.inner.fit(t, values)

    def fill_q(self, t, rows, q):
        self.inner.fill_q(t, rows, q)

    def observe(self, t, step):
        self.inner.observe(t, step)


@dataclass
class Restarting(o.CompiledAgent):
    leaps = True  # which is untrue

    def start(self, task):
        return Forgetting(o.LSVIUCB(0.3, 0.5).start(task), task.gram(1.0), task.horizon)


PROBLEMS = {
    "dense": mdps.lock(4, 3),
    "one-hot": mdps.riverswim(3, 3),
    "cube": mdps.hard(5, 3, 0.5, actions="cube"),
    "fresh arms": mdps.linear_bandit(3, 19),
}


@pytest.mark.parametrize("form", PROBLEMS)
@pytest.mark.slow
def test_compiled_code_resets_as_python_does(form, monkeypatch):
    together = o.run_many(PROBLEMS[form], Restarting(), 80, range(3))[2]
    assert together.regret[-1] != o.run(PROBLEMS[form], o.LSVIUCB(0.3, 0.5), 80, seed=2).regret[-1]
    monkeypatch.setenv(PYTHON_VARIABLE, "1")
    np.testing.assert_equal(o.run(PROBLEMS[form], Restarting(), 80, seed=2).totals(), together.totals())


def test_on_continuous_states_an_agent_is_as_hopeful_after_a_reset_as_at_first():
    result = o.run(mdps.smooth(3, 3), Restarting(), 60, checkpoints=range(1, 61))
    errors = np.diff(result.counters["pessimism"], prepend=0)
    assert errors[40] == pytest.approx(errors[0]) and errors[39] != pytest.approx(errors[0])


def test_an_agent_that_resets_may_not_leap():
    with pytest.raises(ValueError, match="Restarting cannot leap: it resets a block"):
        o.run(PROBLEMS["dense"], Restarting(), 10**6, leap=0.1)
