"""What we simulate is what the environment does."""

import re

import gymnasium
import numpy as np
import pytest
from gymnasium import spaces, wrappers
from gymnasium.envs.toy_text import FrozenLakeEnv

import optrlsvi as o


def lake(*rows, **options):
    return gymnasium.make("FrozenLake-v1", desc=rows or ["SG"], is_slippery=False, **options)


def by_action(observation, action):
    return np.eye(4)[action]


@pytest.mark.parametrize("agent", [o.OptRLSVI(), o.LSVIUCB()], ids=repr)
def test_a_time_limit_below_the_horizon_teaches_no_stalling(agent):
    reward = o.run_env(lake(max_episode_steps=3), agent, by_action, 10, 1000, checkpoints=[500]).reward
    assert reward[1] - reward[0] > 450


def test_steps_after_a_truncation_pay_the_environments_zero():
    env = gymnasium.make("MountainCar-v0", max_episode_steps=3)
    result = o.run_env(env, o.RLSVI(), lambda observation, action: observation, 10, 5, reward_range=(-1, 0))
    assert result.reward[-1] == 5 * 7


def test_a_refilled_array_gives_what_fresh_ones_do():
    buffer = np.zeros(4)

    def refill(observation, action):
        buffer[:] = by_action(observation, action)
        return buffer

    totals = [
        o.run_env(lake(), o.OptRLSVI(0.5), features, 1, 200).reward[-1] for features in (refill, by_action)
    ]
    assert totals[0] == totals[1] > 180


def test_the_table_agrees_with_rollouts_past_the_time_limit():
    mdp, env, won = o.from_gymnasium("FrozenLake", 200), gymnasium.make("FrozenLake-v1"), 0
    policy = mdp.optimal_q.argmax(axis=2)
    for seed in range(1000):
        state, stage, over = env.reset(seed=seed)[0], 0, False
        while not over:
            state, reward, terminated, truncated, _ = env.step(policy[stage, state])
            stage, over, won = stage + 1, terminated or truncated, won + reward
    assert mdp.optimal_value == pytest.approx(0.744, abs=0.001)
    assert mdp.optimal_value == pytest.approx(won / 1000, abs=0.04)


def test_wrappers_that_fit_in_a_table_are_applied():
    halved = wrappers.TransformReward(wrappers.RecordEpisodeStatistics(lake()), lambda reward: reward / 2)
    assert o.from_gymnasium(wrappers.FlattenObservation(halved), 1).optimal_value == 0.5
    two_actions = wrappers.TransformAction(lake(), lambda action: [2, 0][action], spaces.Discrete(2))
    assert o.from_gymnasium(two_actions, 1).rewards[0, 0].tolist() == [1, 0]


class Doubled(FrozenLakeEnv):
    def step(self, action):
        state, reward, *rest = super().step(action)
        return state, 2 * reward, *rest


@pytest.mark.parametrize(
    ("make", "options", "message"),
    [
        (lambda: wrappers.NormalizeReward(lake()), None, "NormalizeReward"),
        (lambda: wrappers.StickyAction(lake(), 0.25), None, "StickyAction"),
        (lambda: wrappers.TransformObservation(lake(), lambda state: 0, None), None, "look alike"),
        (lambda: Doubled(desc=["SG"]), None, "not in its transition table"),
        (lake, {"is_slippery": True}, "options cannot change"),
        (lambda: "FrozenLake", {"map_name": None}, "a new MDP each time"),
    ],
)
def test_what_a_table_cannot_hold_is_refused(make, options, message):
    with pytest.raises(ValueError, match=message):
        o.from_gymnasium(make(), 5, options)


class NearGoal(FrozenLakeEnv):
    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        self.s = 14
        return self.s, {}


class Sticky(FrozenLakeEnv):
    def step(self, action):
        return (int(self.s), 0.0, False, False, {}) if self.np_random.random() < 0.2 else super().step(action)


class Broken(FrozenLakeEnv):
    def step(self, action):
        return self.absent


@pytest.mark.parametrize(
    ("env", "message"),
    [
        (NearGoal(), "reset is not in its initial"),
        (Sticky(desc=["SG"]), "with probability"),
        (Broken(), "cannot be checked"),
    ],
)
def test_a_table_that_play_contradicts_or_cannot_confirm_is_refused(env, message):
    with pytest.raises(ValueError, match=message):
        o.from_gymnasium(env, 2)


class Walk(gymnasium.Env):
    observation_space, action_space = spaces.Discrete(2), spaces.Discrete(2)

    def __init__(self):
        self.P = {
            state: {action: [(1.0, 0, float(state * action), True)] for action in range(2)}
            for state in range(2)
        }
        self.isd = np.array([0.0, 1.0])


def test_an_environment_that_cannot_be_played_is_its_table():
    table = o.from_gymnasium(Walk(), 2)
    assert table.optimal_value == 1 and "its table alone defines it" in " ".join(table.notes)


WINDING = ["SFFFFF", "HHHHHF", "FFFFFF", "FHHHHH", "FFFFFG"]  # random play drowns long before the goal


@pytest.mark.parametrize(("state", "action"), [(28, 2), (24, 1)], ids=["on the best path", "off it"])
def test_one_distant_step_that_leaves_the_table_is_found(state, action):
    class Bonus(FrozenLakeEnv):
        def step(self, taken):
            extra = (self.s, taken) == (state, action)
            observation, reward, *rest = super().step(taken)
            return observation, reward + extra, *rest

    with pytest.raises(ValueError, match=f"step from state {state} is not in its transition table"):
        o.from_gymnasium(Bonus(desc=WINDING, is_slippery=False), 20)
    # Ten steps do not reach it.
    assert o.from_gymnasium(Bonus(desc=WINDING, is_slippery=False), 10).optimal_value == 0


def test_a_table_is_refused_if_a_mask_forbids_anything_unless_that_is_taxis_advice():
    class Barred(FrozenLakeEnv):
        def reset(self, **arguments):
            return super().reset(**arguments)[0], {"action_mask": self.mask}

    env = Barred(desc=["SG"], is_slippery=False)
    env.mask = np.array([1, 1, 1, 1])
    assert o.from_gymnasium(env, 1).optimal_value == 1
    for env.mask in ([0, 1, 1, 1], [1, 1, 0, 1]):
        with pytest.raises(ValueError, match="action_mask forbids"):
            o.from_gymnasium(env, 1)
    assert "every action is offered" in o.from_gymnasium("Taxi", 2).notes[-1]


def test_the_probe_leaves_no_trace_in_a_wrapper_that_learns():
    env = wrappers.NormalizeObservation(gymnasium.make("CartPole-v1"))
    o.Environment(env, lambda observation, action: observation, 5)
    assert not env.obs_rms.mean.any()


@pytest.mark.slow
def test_an_environment_is_a_problem_like_any_other(run_study, optrlsvi, tmp_path):
    by_name = o.Environment("FrozenLake-v1", by_action, 2, options={"desc": ["SG"], "is_slippery": False})
    assert isinstance(by_name, o.Problem) and by_name.measure == "reward"
    assert (
        o.run_many(by_name, o.RLSVI(), 30, [1, 5])[1].reward[-1]
        == o.run_env(lake(), o.RLSVI(), by_action, 2, 30, 5).reward[-1]
    )

    tables = []
    for folder in (tmp_path / "here", tmp_path / "there"):
        folder.mkdir()
        (folder / "mine.py").write_text(
            "def features(observation, action):\n    return observation * action\n"
        )
        car = {
            "env": "MountainCar-v0",
            "features": f"{folder}/mine.py:features",
            "horizon": 3,
            "reward_range": [-1, 0],
        }
        tuning = {"kind": "tuning", "search": 2, "per": "features", "agents": "RLSVI", "mdps": car}
        experiments = {
            "tuning": tuning,
            "final": {"tuned_by": "tuning", "agents": ["RLSVI", "Uniform"], "mdps": car},
        }
        done, study = run_study({"episodes": 5, "seeds": 2, "experiments": experiments}, folder)
        tables.append(
            [path.read_bytes() for path in sorted(folder.glob("tables/*.*"))] + study.runs.point.tolist()
        )
    assert tables[0] == tables[1] and list(done.users_code()) == ["mine.py"]
    assert set(study.summary.reward) == set(study.curves.query("experiment == 'final'").y) == {-3}
    assert (study.runs.own_reward == -3 * study.runs.episode).all()

    flags = (
        "--features",
        "here/mine.py:features",
        "--horizon",
        "3",
        "--episodes",
        "5",
        "--budget",
        "2",
        "-a",
        "RLSVI",
    )
    status, out, _ = optrlsvi("compare", "MountainCar-v0, reward_range = [-1, 0]", *flags)
    assert (
        status == 0
        and re.search(r"\nUniform +-3 ", out)
        and (tmp_path / "results/compare/reward.png").exists()
    )
