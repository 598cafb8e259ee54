"""A user's agent: every route gives one result, mistakes get one line, and the cache is never stale."""

import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import optrlsvi as o
from optrlsvi import mdps
from optrlsvi.engine.compiled import PYTHON_VARIABLE, prepare
from optrlsvi.engine.run import seed_sequence
from optrlsvi.files import PACKAGE

Ensemble = runpy.run_path(Path(__file__).parents[2] / "examples" / "ensemble.py")["Ensemble"]
MDP = mdps.hard(4, 3, 0.5)
AGENT = """from typing import NamedTuple
import numpy as np
import optrlsvi as o

FAVOURITE = 0

def worth(row):
    return 1.0 if row == FAVOURITE else 0.0

class State(NamedTuple):
    seen: object
    def fit(self, t, values):
        pass
    def fill_q(self, t, rows, q):
        for row in rows.each():
            q[row] = worth(row)
    def observe(self, t, step):
        self.seen.add(step.reward)

class Mine(o.CompiledAgent):
    def start(self, task):
        return State(task.counter("seen"))
"""
BANDIT = o.MDP(None, np.ones((1, 2, 1)), [[0.25, 1.0]], horizon=1)
PLAY = """
if __name__ == "__main__":
    bandit = o.MDP(None, np.ones((1, 2, 1)), [[0.25, 1.0]], horizon=1)
    from optrlsvi.simd.cache import dispatchers
    regret, (one,) = o.run(bandit, Mine(), 4).regret[-1], dispatchers.values()
    print(regret, one.overloads[one.signatures[0]].metadata is not None)
"""


def mine(tmp_path, old="", new=""):
    (tmp_path / "mine.py").write_text(AGENT.replace(old, new) if old else AGENT)
    return runpy.run_path(tmp_path / "mine.py")["Mine"]()


@pytest.mark.parametrize("agent", [o.OptRLSVI(), o.LSVIUCB(), Ensemble()], ids=repr)
def test_lanes_a_lone_seed_and_plain_python_agree_bit_for_bit(agent, monkeypatch):
    runs = [o.run_many(MDP, agent, 40, range(3))[1], o.run(MDP, agent, 40, 1)]
    assert len(prepare(MDP, agent, [seed_sequence(0), seed_sequence(1)]).seeds) == 2
    monkeypatch.setenv(PYTHON_VARIABLE, "1")
    for other in (runs[1], o.run(MDP, agent, 40, 1)):
        assert np.array_equal(other.regret, runs[0].regret)
        assert all(np.array_equal(other.counters[name], found) for name, found in runs[0].counters.items())


def test_the_same_source_runs_on_continuous_states():
    assert (
        o.run(mdps.smooth(3, 2), Ensemble(0.2), 200).regret[-1]
        < 0.3 * o.run(mdps.smooth(3, 2), o.Uniform(), 200).regret[-1]
    )


@pytest.mark.parametrize(
    "paid", ["step.reward if step.reward > 0.1 else 0.0", "np.full(2, step.reward).mean()"]
)
@pytest.mark.slow
def test_an_agent_that_branches_or_allocates_runs_a_seed_at_a_time(paid, tmp_path):
    results = o.run_many(BANDIT, mine(tmp_path, "add(step.reward)", f"add({paid})"), 8, range(3))
    assert [(run.regret[-1], run.counters["seen"][-1]) for run in results] == [(6, 2)] * 3


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("        pass", "        values.frobnicate()", r"mine\.py, line 13: .*frobnicate.*compiled = False"),
        ("add(step.reward)", "add(step.reward + np.random.randn())", "mine.py, line 18: .*task.random"),
        ('task.counter("seen")', "{}", "seen is a dict.*compiled = False"),
        ("def fit", "def plan", "no fit"),
        ("q[row] = worth(row)", "q[row] = np.nan if row else 1.0", "NaN"),
    ],
)
def test_a_mistake_gets_one_short_line(old, new, message, tmp_path):
    with pytest.raises(ValueError, match=message) as caught:
        o.run(BANDIT, mine(tmp_path, old, new), 3)
    assert "\n" not in str(caught.value) and len(str(caught.value)) < 400


@pytest.mark.slow
def test_a_constant_changed_in_a_running_process_is_noticed(tmp_path):
    agent = mine(tmp_path)
    assert o.run(BANDIT, agent, 4).regret[-1] == 3
    type(agent).start.__globals__["FAVOURITE"] = 1
    assert o.run(BANDIT, agent, 4).regret[-1] == 0


@pytest.mark.slow
def test_the_cache_serves_a_new_process_and_survives_edits_and_damage(tmp_path):
    def play(source):
        (tmp_path / "mine.py").write_text(source + PLAY)
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return subprocess.check_output(
            [sys.executable, tmp_path / "mine.py"], env=environment, text=True
        ).split()

    assert [play(AGENT), play(AGENT)] == [["3.0", "True"], ["3.0", "False"]]  # compiled, then loaded
    (code,) = (tmp_path / "cache").rglob("*.nbc")
    code.write_bytes(code.read_bytes()[:2000] + bytes(2000) + code.read_bytes()[4000:])
    assert play(AGENT) == ["3.0", "True"]
    assert play(AGENT.replace("FAVOURITE = 0", "FAVOURITE = 1")) == ["0.0", "True"]


@pytest.mark.slow
def test_with_nowhere_to_write_nothing_is_cached(tmp_path):
    shutil.copytree(PACKAGE, tmp_path / "optrlsvi", ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "mine.py").write_text(AGENT + PLAY)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "mine.py" / "cache")}
    assert subprocess.check_output([sys.executable, tmp_path / "mine.py"], env=environment).startswith(b"3.0")
    assert not list(tmp_path.rglob("*.nb[ic]"))


class InNumPy(o.LSVIUCB):
    def q_function(self, fit, rng):
        return super().q_function(fit, rng)


@pytest.mark.parametrize("agent", [o.LSVIUCB(), InNumPy()], ids=["compiled", "learner"])
def test_regret_is_charged_at_the_scripted_state(agent):
    # In state 0 one action loses ½ and in state 1 it loses ⅛; equal features keep every choice a coin toss.
    mdp = o.MDP(
        np.ones((3, 2, 1)),
        np.full((3, 2, 3), 1 / 3),
        [[0.5, 0], [0, 0.125], [1, 1]],
        [0, 0, 1],
        horizon=1,
        starts=[0, 1] * 20,
    )
    result = o.run(mdp, agent, 45, trace=True, checkpoints=range(1, 46))
    assert result.trace.states[:, 0].tolist() == [0, 1] * 20 + [2] * 5
    lost = np.array([[0, 0.5], [0.125, 0], [0, 0]])[result.trace.states[:, 0], result.trace.actions[:, 0]]
    np.testing.assert_allclose(result.regret, lost.cumsum())
    assert lost.sum() > 2 and result.counters["full_rewards"][-1] == 5
    mdp.reward_noise = 2.0
    assert o.run(mdp, agent, 45).counters["full_rewards"][-1] == 5
