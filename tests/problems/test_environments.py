"""An environment's runs repeat, share nothing, and follow its rules."""

import itertools
import random
import re
from types import SimpleNamespace
from typing import ClassVar

import gymnasium
import numpy as np
import pytest
from gymnasium import spaces, wrappers
from scipy import sparse

import optrlsvi as o


class Coin(gymnasium.Env):
    """Every action pays 1 where `draw` gives less than ½."""

    observation_space, action_space = spaces.Discrete(1), spaces.Discrete(2)

    def __init__(self, draw):
        self.draw, self.rng, self.legacy = draw, np.random.default_rng(0), random.Random(0)

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        return 0, {}

    def step(self, action):
        return 0, float(self.draw(self) < 0.5), False, False, {}


class LosesTheSeed(gymnasium.Wrapper):
    def reset(self, *, seed=None, options=None):
        return self.env.reset()


def totals(problem, seeds=range(4), agent=None, episodes=60):
    return [run.reward.tolist() for run in o.run_many(problem, agent or o.Uniform(), episodes, seeds)]


@pytest.mark.parametrize(
    "env",
    [
        Coin(lambda env: env.rng.random()),
        Coin(lambda env: env.legacy.random()),
        Coin(lambda env: env.action_space.sample()),
        Coin(lambda env: np.random.random()),  # noqa: NPY002
        Coin(lambda env: random.random()),
        LosesTheSeed(Coin(lambda env: env.np_random.random())),
    ],
)
def test_a_seed_decides_the_luck_wherever_it_is_drawn(env):
    problem = o.Environment(env, None, 1)
    found = totals(problem)
    assert found[::-1] == totals(problem, range(3, -1, -1))
    assert len(set(map(tuple, found))) == 4


@pytest.mark.parametrize(
    "make",
    [
        lambda: (Coin(lambda env: np.random.default_rng().random()), None),
        lambda: (Coin(lambda env, rng=np.random.default_rng(0): rng.random()), None),  # noqa: B008
        lambda: (Coin(lambda env: 0), lambda state, action, calls=itertools.count(): [next(calls)]),  # noqa: B008
    ],
)
def test_what_cannot_repeat_is_refused_unless_the_user_says_so(make):
    with pytest.raises(ValueError, match=r"two results for one seed.*repeatable=False"):
        o.Environment(*make(), 1)
    assert len(totals(o.Environment(*make(), 1, repeatable=False))) == 4


def test_a_leak_that_first_shows_after_a_run_is_refused_before_the_next():
    steps = itertools.count()
    problem = o.Environment(Coin(lambda env: next(steps) > 1000), None, 1)
    with pytest.raises(ValueError, match="two results for one seed"):
        totals(problem, range(2), episodes=1000)


def normalised():
    return wrappers.NormalizeObservation(gymnasium.make("CartPole-v1"))


def test_wrappers_start_each_run_anew_and_features_read_the_innermost_object():
    env = normalised()

    def features(observation, action):
        return [1.0, (2 * action - 1) * env.unwrapped.state[3], observation[2]]

    def by_hand(seed):
        """A new environment, with no check or copy."""
        nonlocal env
        env = normalised()
        return totals(o.Environment(env, features, 20, repeatable=False), [seed], o.RLSVI(0.3, 0.1), 15)[0]

    together = totals(o.Environment(env, features, 20), range(3), o.RLSVI(0.3, 0.1), 15)
    assert not env.obs_rms.mean.any()
    assert together == list(map(by_hand, range(3)))


def test_what_remembers_and_cannot_be_copied_runs_from_a_function():
    def make(scale=1.0):
        steps = itertools.count()
        return wrappers.TransformReward(Coin(lambda env: 0), lambda reward: scale * (next(steps) < 50))

    with pytest.raises(ValueError, match="give a function that makes it"):
        o.Environment(make(), None, 1)
    assert [total[-1] for total in totals(o.Environment(make, None, 1, options={"scale": 0.5}))] == [25] * 4
    with pytest.raises(ValueError, match="must return a Gymnasium environment"):
        o.Environment(lambda: None, None, 1)


def test_a_function_may_hand_in_the_callers_generator_which_stays_as_it_is():
    rng = np.random.default_rng(5)

    def make():
        env = Coin(lambda env: env.rng.random())
        env.rng = rng
        return env

    assert len(set(map(tuple, totals(o.Environment(make, None, 1))))) == 4
    assert rng.random() == np.random.default_rng(5).random()


@pytest.mark.slow
def test_a_function_serves_in_a_config_and_on_the_command_line(run_study, optrlsvi, tmp_path):
    (tmp_path / "lake.py").write_text(
        "import gymnasium\n"
        "def make(): return gymnasium.make('FrozenLake-v1', desc=['SG'], is_slippery=False)\n"
    )
    (tmp_path / "phi.py").write_text("def phi(state, action): return [action == 2]\n")
    played = {"env": "lake.py:make", "features": "phi.py:phi", "horizon": 1}
    experiment = {
        "agents": "LSVI-UCB",
        "mdps": [played, {"env": "lake.py:make", "horizon": 1, "label": "table"}],
    }
    done, tables = run_study({"episodes": 20, "seeds": 2, "experiments": {"e": experiment}})
    assert tables.summary.reward[0] == 1 and done.cases("e")[1].optimal_value == 1
    assert str(tmp_path) not in tables.summary.to_csv()
    words = "--features", "phi.py:phi", "--horizon", "1", "-a", "LSVI-UCB", "--episodes", "20", "--seeds", "2"
    status, out, _ = optrlsvi("run", "lake.py:make", *words)
    assert status == 0 and re.search(r"LSVI-UCB +1 ", out)


def test_an_object_is_played_as_it_is_and_the_callers_records_hold_the_runs():
    rewards = []
    env = wrappers.TransformReward(
        Coin(lambda env: env.np_random.random()), lambda paid: rewards.append(paid) or paid
    )
    first, second = totals(o.Environment(env, None, 1), range(2))
    assert len(rewards) == 120 and [sum(rewards[:60]), sum(rewards[60:])] == [first[-1], second[-1]]


def test_a_check_keeps_the_place_in_a_file_that_the_environment_reads(tmp_path):
    (tmp_path / "luck").write_bytes(bytes([0] * 30 + [1] * 1000))
    with (tmp_path / "luck").open("rb", buffering=0) as file:
        problem = o.Environment(Coin(lambda env: file.read(1)[0]), None, 1, repeatable=False)
        assert totals(problem, [0])[0][-1] == 30


def test_an_environment_is_checked_through_its_wrappers_and_by_its_features():
    class Masked(gymnasium.Wrapper):
        """It alone knows the mask, and its observations are objects without a repr."""

        observation_space = spaces.Space()

        def reset(self, **options):
            self.env.reset(**options)
            return object(), {"action_mask": np.array([1, 1, 0])}

        def step(self, action):
            return object(), *self.env.step(action)[1:4], {"action_mask": np.array([1, 1, 0])}

    bare = Detour()
    bare.reset = lambda reset=bare.reset, **options: (reset(**options)[0], {})
    problem = o.Environment(Masked(bare), lambda seen, action: np.eye(3)[action], 1)
    assert 0 < totals(problem, [0])[0][-1] < 30


def test_a_horizon_over_the_limit_and_the_old_reset_are_refused():
    with pytest.raises(ValueError, match="over the limit of 100,000 stages"):
        o.Environment(Detour(), None, 5_000_000)
    old = Detour()
    old.reset = lambda: 0
    with pytest.raises(ValueError, match="reset must take the keywords seed"):
        o.Environment(old, None, 1)


def test_features_that_are_an_object_start_each_run_anew():
    class Centred:
        total = 0.0

        def __call__(self, observation, action):
            self.total += observation[2]
            return [1.0, action * (observation[2] - self.total / 100)]

    problem = o.Environment("CartPole-v1", Centred(), 20)
    assert totals(problem, [0, 1], o.RLSVI(), 10)[1] == totals(problem, [1], o.RLSVI(), 10)[0]


def test_what_we_make_is_closed_also_after_a_failure(monkeypatch):
    class Counted(gymnasium.envs.toy_text.FrozenLakeEnv):
        open: ClassVar = set()

        def __init__(self):
            super().__init__(desc=["SG"])
            self.open.add(self)

        def close(self):
            self.open.remove(self)

    class Failing(o.LinearAgent):
        def q_function(self, fit, rng):
            raise RuntimeError

    monkeypatch.setitem(
        gymnasium.registry, "Counted-v0", gymnasium.envs.registration.EnvSpec("Counted-v0", Counted)
    )
    problem = o.Environment("Counted-v0", None, 2)
    totals(problem)
    o.from_gymnasium("Counted-v0", 2)
    with pytest.raises(RuntimeError):
        o.run(problem, Failing(), 2)
    assert not Counted.open
    totals(o.Environment(theirs := Counted(), None, 2))
    assert Counted.open == {theirs}


@pytest.mark.parametrize(
    "form", [list, tuple, sparse.coo_array, sparse.csr_matrix, lambda row: sparse.csc_matrix(row[:, None])]
)
def test_features_in_any_form_give_one_run(form):
    def row(observation, action):
        return np.array([1.0, 0.0, (2 * action - 1) * float(observation[3])])

    other = o.Environment("CartPole-v1", lambda *pair: form(row(*pair)), 15)
    assert other.d == 3
    assert totals(other, [0], o.RLSVI(), 8) == totals(
        o.Environment("CartPole-v1", row, 15), [0], o.RLSVI(), 8
    )


class Detour(gymnasium.Env):
    """Action 0 pays 0.5 and ends. Action 1 leads to a state that pays only 0.1. Action 2 is forbidden."""

    observation_space, action_space = spaces.Discrete(2), spaces.Discrete(3)

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        self.state = 0
        return 0, {"action_mask": np.array([1, 1, 0], np.int8)}

    def step(self, action):
        assert action != 2
        if self.state == 0 and action == 1:
            self.state = 1
            return 1, 0.0, False, False, {"action_mask": [True, True, False]}
        return 0, 0.5 if self.state == 0 else 0.1, True, False, {}


@pytest.mark.parametrize(
    "agent", [o.LSVIUCB(0.5), o.UCBVI(0.3), o.UCBVI(0.3, True), o.OptRLSVI(0.2)], ids=repr
)
def test_a_forbidden_action_is_neither_played_nor_valued(agent):
    # An optimist who counted on the untried, forbidden action would take the detour for good.
    reward = o.run(o.Environment(Detour(), None, 2), agent, 200, checkpoints=[100]).reward
    assert reward[1] - reward[0] > 47


def test_random_play_is_uniform_over_the_allowed_actions():
    for agent in (o.Uniform(), o.EpsilonGreedy(1.0)):
        assert o.run(o.Environment(Detour(), None, 2), agent, 1500).reward[-1] / 1500 == pytest.approx(
            0.3, abs=0.02
        )


@pytest.mark.parametrize(
    ("method", "answer", "message"),
    [
        ("reset", np.zeros((2, 3)), "reset must return"),
        ("reset", (5, {}), "outside its observation_space"),
        ("reset", (0, {"action_mask": [1]}), "action_mask must hold"),
        ("reset", (0, {"action_mask": [0, 0]}), "allows no action"),
        ("step", (0, 0.0, False, {}), "step must return"),
    ],
)
def test_an_answer_outside_the_api_gets_one_line(method, answer, message):
    env = Coin(lambda env: 0)
    setattr(env, method, lambda *arguments, **options: answer)
    with pytest.raises(ValueError, match=message):
        o.Environment(env, None, 1)


def test_a_tabular_agent_keeps_no_table_of_all_arrivals(monkeypatch):
    monkeypatch.setenv("OPTRLSVI_MEMORY_LIMIT_GB", "0.1")  # such a table would take 0.24 GB
    taxi = o.Environment("Taxi", None, 20, reward_range=(-10, 20))
    assert taxi.units.original(o.run(taxi, o.UCBVI(), 1).reward[-1], 20) == pytest.approx(-20)


class Fork(gymnasium.Env):
    """Action 1 leads to state 2, which pays. Action 0 leads to state 1, where action 1 is forbidden."""

    observation_space = gymnasium.spaces.Discrete(3)
    action_space = gymnasium.spaces.Discrete(2)

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        self.state = 0
        return 0, {}

    def step(self, action):
        reward = float(self.state == 2)
        self.state = self.state or 1 + int(action)
        return self.state, reward, False, False, {"action_mask": np.array([1, self.state != 1], np.int8)}


def test_a_learner_that_hands_its_calls_to_a_tabular_one_keeps_the_masks():
    class Delegating(o.Agent):
        tabular = True

        def learner(self, *sizes):
            inner = o.UCBVI(0.1).learner(*sizes)
            return SimpleNamespace(plan=inner.plan, action_values=inner.action_values, observe=inner.observe)

    direct, handed_on = (o.run_env(Fork(), one, None, 2, 200) for one in (o.UCBVI(0.1), Delegating()))
    assert handed_on.reward[-1] == direct.reward[-1] > 190


class Mine(gymnasium.Env):
    """Take 0.6 and go home, or enter the mine, where digging pays 1 whenever `may_dig(env)`."""

    observation_space = spaces.Discrete(3)
    action_space = spaces.Discrete(2)

    def __init__(self, may_dig):
        self.may_dig = may_dig

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        self.place = self.steps = 0
        return 0, {}

    def step(self, action):
        reward = float(self.place == 1 and action == 1)
        if self.place == 0:
            reward, self.place = ((0.6, 2), (0.0, 1))[action]
        self.steps += 1
        return self.place, reward, False, False, {"action_mask": np.array([1, self.may_dig(self)], np.int8)}


@pytest.mark.parametrize("agent", [o.TabularRLSVI(0.3), o.UCBVI(0.1, pooled=True)], ids=repr)
@pytest.mark.parametrize(
    ("may_dig", "best"),
    [
        (lambda env: env.steps == 1, 1.0),
        (lambda env: env.np_random.random() < 0.4, 1.2),
        (lambda env: env.np_random.random() < 0.05, 0.6),  # the mine pays 0.15, so going home is better
    ],
)
def test_a_tabular_agent_values_the_masks_of_each_stage_as_often_as_they_come(agent, may_dig, best):
    reward = o.run(o.Environment(Mine(may_dig), None, 4), agent, 1000, checkpoints=[500]).reward
    assert (reward[1] - reward[0]) / 500 == pytest.approx(best, abs=0.1)
