"""A user's mistake gets one line that points at it, and a correct agent passes."""

import runpy

import numpy as np
import pytest

import optrlsvi as o
from optrlsvi.engine.compiled import PYTHON_VARIABLE

AGENT = """import math
from typing import NamedTuple
import numba, numpy as np, optrlsvi as o
from optrlsvi.blocks import log, minimum, sqrt
OUTSIDE = np.zeros(2)
class State(NamedTuple):
    x: object
    shared: object
    base: object
    random: object
    def fit(self, t, values):
        self.x[t] = self.random.normal()
    def fill_q(self, t, rows, q):
        for r in rows.each():
            q[r] = {q}
    def observe(self, t, step):
        self.shared[t] += 1.0
class Mine(o.CompiledAgent):
    knows_rewards = True
    base, outside = 2.0, False
    def start(self, task):
        return State(task.zeros(2).copy(), OUTSIDE if self.outside else np.zeros(2), self.base, task.random)
"""
BANDIT = o.MDP(None, np.ones((1, 3, 1)), [[0.2, 0.5, 0.8]], horizon=2)


def mine(tmp_path, q, prelude=""):
    (tmp_path / "mine.py").write_text(AGENT.format(q=q) + prelude)
    return runpy.run_path(tmp_path / "mine.py")["Mine"]()


def regrets(agent, mdp=BANDIT, episodes=40):
    return [run.regret[-1] for run in o.run_many(mdp, agent, episodes, range(3))]


def refusal(*arguments):
    with pytest.raises(ValueError) as caught:
        regrets(*arguments)
    assert "\n" not in str(caught.value)
    return str(caught.value)


@pytest.mark.slow
def test_one_agent_with_and_without_shared_state_whole_numbers_and_a_late_index(tmp_path):
    agent = mine(
        tmp_path, "r * self.base ** -(t + 1) + self.x[t + (self.shared[t] > 99)] * r / (1.0 + self.shared[t])"
    )
    right, outside = regrets(agent), type(agent).start.__globals__["OUTSIDE"]
    assert max(right) < 5
    assert "index past the end" in refusal(agent, BANDIT, 200)
    agent.outside = True
    assert "line 21: Mine fails its trial: one seed gives two results" in refusal(agent) and not outside.any()
    agent.outside, agent.base = False, 2
    assert "line 13: Mine fails its trial" in refusal(agent) and "float() around base" in refusal(agent)


def test_a_traced_run_passes_the_trial_of_its_last_episode(tmp_path):
    assert o.run(BANDIT, mine(tmp_path, "1.0 * r"), 40, trace=True).trace.actions.min() == 2


def test_an_index_past_the_end_is_found_at_its_line(tmp_path):
    assert "mine.py, line 15: Mine fails (IndexError" in refusal(mine(tmp_path, "self.x[t + 1]"))


@pytest.mark.parametrize(
    ("q", "message"),
    [
        ("q[r]; q = rows.work", "line 13: after fill_q at stage 1, q[0] is unwritten"),
        ("min(sqrt(-1.0), 1.0)", "unwritten or NaN"),
        ("minimum(log(-1.0), 1.0)", "unwritten or NaN"),
        ("np.inf", "is infinite: use a large finite number"),
        ("np.random.random()", "no seed decides"),
        ("rows.rewards[r] = 0.0", "read-only"),
    ],
)
def test_python_watches_for_what_leaves_no_error(q, message, tmp_path, monkeypatch):
    monkeypatch.setenv(PYTHON_VARIABLE, "1")
    assert message in refusal(mine(tmp_path, q))


def test_a_global_generator_is_refused_before_compiling(tmp_path):
    assert "mine.py, line 15: this draws numbers" in refusal(mine(tmp_path, "np.random.random()"))


@pytest.mark.slow
def test_math_and_numpy_pass_on_a_large_problem_and_an_edited_helper_runs_as_edited(tmp_path):
    q, large = "weight(float(r % 2)) * math.exp(np.tanh(self.x[0] + 0.3 * t))", o.mdps.riverswim(300, 2)
    helper = "@numba.vectorize(['f8(f8)'])\ndef weight(r): return {} * r\n"
    found = [o.run(large, mine(tmp_path, q, helper.format(sign)), 10).regret[-1] for sign in (1, -1)]
    assert found == pytest.approx([0.1, 0])


def test_a_large_problem_with_random_rewards_gets_a_stand_in_with_them(tmp_path):
    river = o.mdps.riverswim(300, 2)
    large = o.MDP(None, river.transitions, np.random.default_rng(0).random((2, 300, 2, 300)))
    assert large.outcomes and np.isfinite(o.run(large, mine(tmp_path, "1.0 * r"), 3).regret[-1])


def test_a_division_by_0_leaves_the_trial_on_and_a_late_mistake_is_found(tmp_path):
    # Until episode 20 the exponent is not negative. A base of 0 then divides by 0, and discards the result.
    agent = mine(tmp_path, "min(1.0 / self.base, r * 2 ** (20 - int(self.shared[t])))")
    agent.base = 0.0
    assert regrets(agent, BANDIT, 15) == [0] * 3
    assert "another Q when compiled" in refusal(agent, BANDIT, 40)


def test_an_error_that_compiled_code_would_pass_over_is_refused_at_its_line(tmp_path):
    message = refusal(mine(tmp_path, "max(math.log(t), r)"))
    assert "mine.py, line 15: Mine fails (ValueError" in message and "keep the value in range" in message


def test_the_trial_plays_no_more_episodes_than_the_run(tmp_path):
    prelude = "SCHEDULE = np.arange(1.0, 6.0)\n"
    assert regrets(mine(tmp_path, "r * SCHEDULE[int(self.shared[t])]", prelude), BANDIT, 5) == [0] * 3


def test_an_overload_is_part_of_the_key_of_cached_code(tmp_path):
    prelude = """
def taste(r): return SIGN * r
@numba.extending.overload(taste)
def compiled_taste(r): return lambda r: {} * r
SIGN = 1.0
"""
    assert o.run(BANDIT, mine(tmp_path, "taste(r)", prelude.format(1.0)), 9).regret[-1] == 0
    with pytest.raises(ValueError, match="An @overload must do"):  # code from the cache would pass
        o.run(BANDIT, mine(tmp_path, "taste(r)", prelude.format(-1.0)), 9)


def test_shared_state_is_refused_as_python_too(tmp_path):
    agent = mine(tmp_path, "r / (1.0 + self.shared[t])")
    agent.outside, agent.compiled = True, False
    assert "runs share an attribute, a global or an array" in refusal(agent)


def test_the_trial_writes_nothing_into_a_compiled_agents_log(tmp_path):
    agent = mine(tmp_path, "1.0 * r")
    agent.outside = True
    o.run(BANDIT, agent, 40)
    assert type(agent).start.__globals__["OUTSIDE"].tolist() == [40, 40]
