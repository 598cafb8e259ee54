"""The agent that runs is the one that the user wrote, and one run leaves nothing for the next."""

import itertools
import os
import random
import threading
from dataclasses import dataclass
from typing import NamedTuple

import gymnasium
import numpy as np
import pytest

import optrlsvi as o
from optrlsvi.checks import forking

BANDIT = o.MDP(None, np.ones((1, 3, 1)), [[0.0, 0.0, 1.0]], horizon=1)
CALLS = 0


def explores_first(count):
    """An agent that plays arm 0 until `count()` reaches 50, and then the best."""

    class Late(o.LinearAgent):
        def q_function(self, fit, rng):
            weights = np.eye(3)[0 if count(self, fit) < 50 else 2]
            return lambda features: features @ weights

    return Late()


def in_an_attribute(agent, fit):
    agent.calls = getattr(agent, "calls", 0) + 1
    return agent.calls


def in_the_class(agent, fit):
    type(agent).calls = getattr(type(agent), "calls", 0) + 1
    return type(agent).calls


def in_a_global(agent, fit):
    global CALLS
    CALLS += 1
    return CALLS


def in_a_default(agent, fit, seen=[]):  # noqa: B006
    seen.append(1)
    return len(seen)


@pytest.mark.parametrize("count", [in_an_attribute, in_the_class, in_a_global, in_a_default])
def test_state_that_passes_between_runs_is_refused_even_if_it_matters_late(count):
    agent = explores_first(count)
    assert o.run(BANDIT, agent, 30).regret[-1] == 30
    for _ in range(2):  # the second run is wrong, and so would be all after it
        with pytest.raises(ValueError, match="one seed gives two results, as when runs share an attribute"):
            o.run(BANDIT, agent, 30)
    assert count(agent, None) == 61  # the two runs counted, and none of the checks


def test_seeds_that_share_a_counter_or_an_unseeded_generator_are_refused():
    counter = itertools.count()
    with pytest.raises(ValueError, match="one seed gives two results"):
        o.run_many(BANDIT, explores_first(lambda agent, fit: next(counter)), 60, range(2))
    with pytest.raises(ValueError, match="one seed gives two results"):
        o.run(BANDIT, Noisy(lambda: np.random.default_rng().random(3)), 60)


def test_a_log_of_any_kind_holds_the_run_and_nothing_else(tmp_path, capfd):
    rows = np.zeros(20)
    place = itertools.count()
    with (tmp_path / "log").open("w", buffering=1) as file:

        def count(agent, fit):
            rows[next(place)] = fit.episode
            print(fit.episode, file=file)
            print(fit.episode)
            return 0

        o.run(BANDIT, explores_first(count), 20)
    written = "".join(f"{episode}\n" for episode in range(1, 21))
    assert rows.tolist() == [*range(1, 21)]
    assert (tmp_path / "log").read_text() == capfd.readouterr().out == written


def test_a_global_that_the_user_changes_between_runs_is_no_fault():
    chosen = [0]
    agent = explores_first(lambda agent, fit: chosen[0])
    assert o.run(BANDIT, agent, 10).regret[-1] == 10
    chosen[0] = 50
    assert o.run(BANDIT, agent, 10).regret[-1] == 0


def test_an_agent_that_deadlocks_in_a_copy_of_the_process_still_runs(monkeypatch):
    monkeypatch.setattr(forking, "PATIENCE_SECONDS", 0.2)
    monkeypatch.setattr(forking, "_can_fork", True)  # so that it is put back afterwards
    ours = os.getpid()
    agent = explores_first(lambda agent, fit: 50 if os.getpid() == ours else threading.Event().wait())
    assert o.run(BANDIT, agent, 10).regret[-1] == 0


def test_a_log_is_kept_once_and_state_that_is_set_anew_is_no_fault():
    log = []

    def count(agent, fit):
        log.append(fit.episode)
        agent.calls = 1 if fit.episode == 1 else agent.calls + 1
        return agent.calls

    assert [run.regret[-1] for run in o.run_many(BANDIT, explores_first(count), 60, range(2))] == [49, 49]
    assert log == [*range(1, 61)] * 2


@dataclass
class Noisy(o.LinearAgent):
    draw: object

    def q_function(self, fit, rng):
        weights = np.array(self.draw())
        return lambda features: features @ weights


@pytest.mark.parametrize("draw", [lambda: np.random.rand(3), lambda: [random.random() for _ in range(3)]])  # noqa: NPY002
def test_a_numpy_agent_that_draws_from_a_global_generator_follows_its_seed(draw):
    before = random.getstate(), np.random.get_state()[1].tolist()  # noqa: NPY002
    first, again, other = (o.run(BANDIT, Noisy(draw), 50, seed).regret.tolist() for seed in (0, 0, 1))
    assert first == again != other
    assert before == (random.getstate(), np.random.get_state()[1].tolist())  # noqa: NPY002


class Tries(NamedTuple):
    tries: np.ndarray

    def fit(self, t, values): ...

    def observe(self, t, step):
        self.tries[int(step.row)] += 1

    def fill_q(self, t, rows, q):
        for row in rows.each():
            q[row] = 1.0 * row if self.tries[row] >= 50 else 9.0


def test_an_array_from_outside_start_is_refused_unless_start_clears_it():
    shared = np.zeros(3)

    @dataclass
    class ExploreFirst(o.CompiledAgent):
        clears: bool
        compiled = False

        def start(self, task):
            shared[:] *= not self.clears
            return Tries(shared)

    assert o.run(BANDIT, ExploreFirst(False), 300).regret[-1] == 100
    with pytest.raises(ValueError, match="Make all that a run changes in start"):
        o.run(BANDIT, ExploreFirst(False), 300)
    assert [run.regret[-1] for run in o.run_many(BANDIT, ExploreFirst(True), 300, range(2))] == [100, 100]


class Longest(NamedTuple):
    """Prefers the longest φ, and halves each φ that it sees."""

    def fit(self, t, values): ...

    def observe(self, t, step):
        step.phi[:] /= 2

    def fill_q(self, t, rows, q):
        for row in rows.each():
            q[row] = np.linalg.norm(rows.table[row]) if hasattr(rows, "table") else 0.0


class LongestFirst(o.CompiledAgent):
    compiled = False

    def start(self, task):
        return Longest()


def test_rows_are_not_taken_together_where_that_changes_their_values():
    lake = gymnasium.make("FrozenLake-v1", desc=["SG"], is_slippery=False)
    assert o.run_env(lake, LongestFirst(), lambda state, action: [1, action == 2], 1, 20).reward[-1] == 20


def test_a_change_to_one_hot_features_that_the_blocks_would_miss_is_refused():
    with pytest.raises(ValueError, match=r"this changes step\.phi"):
        o.run(BANDIT, LongestFirst(), 3)


def greedy(self, fit, rng):
    return lambda features: features @ fit.theta


@pytest.mark.parametrize("parent", [o.LSVIPHE, o.LMCLSVI, o.UCMatrixRL, o.UCBVI, o.Uniform])
def test_a_q_function_that_would_never_be_called_is_refused(parent):
    with pytest.raises(ValueError, match="q_function would never be called"):
        o.run(BANDIT, type("Mine", (parent,), {"q_function": greedy})(), 5)


def test_other_parts_of_a_subclass_that_would_be_lost_are_refused():
    both = type("Mine", (o.RLSVI,), {"q_function": greedy, "start": lambda self, task: None})
    with pytest.raises(ValueError, match="start would never be called"):
        o.run(BANDIT, both(), 5)
    with pytest.raises(ValueError, match=r"sigma = 9\.0 would be lost"):
        o.run(BANDIT, type("Mine", (o.RLSVI,), {"sigma": 9.0})(), 5)
    with pytest.raises(ValueError, match="tabular, and would ignore features"):
        o.run(
            o.mdps.hard(4, 3, 0.5),
            type("Mine", (o.LinearAgent,), {"q_function": greedy, "tabular": True})(),
            5,
        )


def test_a_subclass_of_opt_rlsvi_counts_its_warm_up():
    # With one arm, ‖φ‖² = 1/k in episode k, which exceeds α_L² = 0.3² eleven times.
    one_arm = o.MDP(None, np.ones((1, 1, 1)), [[0.5]], horizon=1)
    result = o.run(one_arm, type("Mine", (o.OptRLSVI,), {"q_function": greedy})(), 40)
    assert result.counters["warm_up_steps"][-1] == 11


def test_no_check_writes_to_an_array_that_lies_in_a_file(tmp_path):
    rows = [np.memmap(tmp_path / "log", float, "w+", shape=20)]

    def count(agent, fit):
        rows[0][fit.episode - 1] += 1
        return 0

    o.run(BANDIT, explores_first(count), 20)
    assert rows.pop().tolist() == [1] * 20


def test_no_check_replaces_a_file_that_the_run_wrote(tmp_path):
    def count(agent, fit):
        (tmp_path / "latest").write_text(str(fit.episode))
        return 0

    o.run(BANDIT, explores_first(count), 20)
    assert (tmp_path / "latest").read_text() == "20"
