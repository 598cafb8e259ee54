"""A finite MDP gives the same answers from its table in the compiled loop, and played as an environment."""

import gymnasium
import numpy as np
import pytest

import optrlsvi as o

HORIZON = 3
# Each outcome's chance, next state, reward in [0, 1], and whether it may end the episode.
TABLE = {
    0: {0: [(0.6, 0, 0.6, False), (0.4, 0, 0.2, True)], 1: [(0.8, 1, 0.1, False), (0.2, 0, 0.0, False)]},
    1: {0: [(0.5, 1, 1.0, False), (0.5, 1, 0.8, False)], 1: [(1.0, 0, 0.3, True)]},
}


class Tabled(gymnasium.Env):
    observation_space = action_space = gymnasium.spaces.Discrete(2)

    def __init__(self, low, high, ends):
        self.initial_state_distrib = [1.0, 0.0]
        self.P = {
            state: {
                action: [(p, s, low + (high - low) * r, end and ends) for p, s, r, end in outcomes]
                for action, outcomes in row.items()
            }
            for state, row in TABLE.items()
        }

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        self.state = 0
        return 0, {}

    def step(self, action):
        outcomes = self.P[self.state][action]
        _, self.state, reward, ended = outcomes[int(self.np_random.random() >= outcomes[0][0])]
        return self.state, reward, ended, False, {}


def both(span, ends, noise, limit=None):
    env = gymnasium.wrappers.TimeLimit(Tabled(*span, ends), limit or HORIZON)
    table = o.from_gymnasium(env, HORIZON)
    table.reward_noise = noise
    return table, o.Environment(env, None, HORIZON, span, reward_noise=noise)


def rewards(problem, agent, seeds, episodes):
    """Each seed's reward per episode in the first and the second half, as a share of the range."""
    runs = o.run_many(problem, agent, episodes, range(seeds), checkpoints=[episodes // 2])
    return np.diff([run.reward for run in runs], prepend=0) / (episodes // 2)


def assert_alike(first, second):
    error = np.sqrt(first.var(axis=0, ddof=1) / len(first) + second.var(axis=0, ddof=1) / len(second))
    assert (np.abs(first.mean(axis=0) - second.mean(axis=0)) < 4 * error).all()


AGENTS = [
    o.OptRLSVI(0.5),
    o.RLSVI(0.7, 0.1),
    o.LSVIUCB(1.0, 0.1),
    o.EpsilonGreedy(0.3),
    o.LSVIPHE(0.5, ridge=0.1),
    o.LMCLSVI(1.0, steps=16),
    o.TabularRLSVI(1.0),
    o.TabularRLSVI(1.0, pooled=True),
    o.UCBVI(0.5),
    o.UCBVI(0.5, pooled=True),
    o.PSRL(),
    o.PSRL(pooled=True),
]


@pytest.mark.parametrize("limit", [None, 2])
@pytest.mark.parametrize("noise", [None, "bernoulli", 0.3])
@pytest.mark.parametrize(("span", "ends"), [((0, 1), False), ((-3, 1), True), ((-2, 0), True)])
@pytest.mark.slow
def test_random_play_earns_what_the_solver_says(span, ends, noise, limit):
    table, played = both(span, ends, noise, limit)
    expected = table.optimal_value - o.mdps.uniform_regret(table, [1])[0]
    assert table.units == played.units == span
    for problem in (table, played):
        found = rewards(problem, o.Uniform(), 8, 200).ravel()
        assert found.mean() == pytest.approx(expected, abs=4 * found.std() / 4)


@pytest.mark.parametrize("agent", AGENTS, ids=repr)
@pytest.mark.parametrize(("span", "noise"), [((-1, 1), "bernoulli"), ((0, 5), 0.2)])
@pytest.mark.slow
def test_every_agent_comes_to_earn_the_same_with_early_ends(agent, span, noise):
    # The table adds a state for the end, which an agent must learn too, so only the second halves compare.
    table, played = both(span, True, noise)
    late = [rewards(problem, agent, seeds, 400)[:, 1] for problem, seeds in ((table, 32), (played, 2))]
    assert np.median(late[1]) == pytest.approx(np.median(late[0]), abs=0.15)
    at_random = table.optimal_value - o.mdps.uniform_regret(table, [1])[0]
    assert late[1].mean() > at_random + 0.2


@pytest.mark.parametrize("agent", [AGENTS[0], AGENTS[2], AGENTS[7]], ids=repr)
@pytest.mark.slow
def test_without_early_ends_the_whole_learning_curve_is_the_same(agent):
    table, played = both((-1, 1), False, None)
    assert_alike(rewards(table, agent, 256, 20), rewards(played, agent, 48, 20))


@pytest.mark.parametrize(
    ("steps", "span", "best"),
    [
        # Each action's next state, reward and end. State 1 is met only at the last stage, which is no end.
        ([[(0, 0.5, False), (1, 0.3, False)], [(1, 0.6, False)] * 2], (0, 1), 1.0),
        # Ending at once costs less than going on, since the steps after the end cost nothing.
        ([[(0, -0.5, True), (0, -0.3, False)]] * 2, (-1, 0), -0.5),
    ],
)
def test_a_pooled_agent_finds_the_best_policy_in_both(steps, span, best):
    env = Tabled(0, 1, True)
    env.P = {s: {a: [(1.0, *step)] for a, step in enumerate(row)} for s, row in enumerate(steps)}
    for problem in (o.from_gymnasium(env, 2), o.Environment(env, None, 2, span)):
        late = rewards(problem, o.UCBVI(0.1, pooled=True), 2, 600)[:, 1]
        assert problem.units.original(late, 2) == pytest.approx(best, abs=0.01)


def test_both_refuse_to_pool_across_a_time_limit():
    for problem in both((0, 1), True, None, limit=2):
        with pytest.raises(ValueError, match="pooled needs the same"):
            o.run(problem, o.UCBVI(pooled=True), 20)


class Recorder(o.Agent):
    """Plays at random, and keeps each step's reward with its next state."""

    def __init__(self):
        self.seen = []

    def learner(self, d, actions, horizon, rng):
        return self

    def plan(self, episode): ...

    def action_values(self, stage, features):
        return np.zeros(features.shape[:-1])

    def observe(self, stage, phi, reward, successor, name=None):
        self.seen.append((name, reward))


def test_a_step_pays_the_reward_of_its_own_outcome_also_from_a_file(tmp_path):
    paid = np.broadcast_to([0.0, 0.25, 1.0], (3, 1, 3))
    o.save_mdp(o.MDP(None, np.full((3, 1, 3), 1 / 3), paid, horizon=2), tmp_path / "m.npz")
    mdp, agent = o.load_mdp(tmp_path / "m.npz"), Recorder()
    assert np.load(tmp_path / "m.npz")["format_version"] == 4 and mdp.optimal_value == pytest.approx(2.5 / 3)
    o.run(mdp, agent, 30)
    assert set(agent.seen) == {(0, 0.0), (1, 0.25), (2, 1.0)}
    result = o.run(mdp, o.Uniform(), 30, trace=True)
    assert result.reward[-1] == paid[0, 0][result.trace.states[:, 1:]].sum()


def test_outcomes_that_share_a_next_state_are_drawn_by_their_chances():
    outcomes = o.mdps.Outcomes([[[0.1, 0.0, 0.9]]], [[[0, 0, 0]]], [[[1.0, 0.5, 0.0]]])
    slots = o.MDP(None, np.ones((1, 1, 1)), [[0.1]], horizon=1, outcomes=outcomes)
    runs = o.run_many(slots, o.Uniform(), 1000)
    assert all(run.reward[-1] == run.counters["full_rewards"][-1] for run in runs)
    assert np.mean([run.reward[-1] for run in runs]) == pytest.approx(100, abs=10)
    assert runs[3].reward[-1] == o.run(slots, o.Uniform(), 1000, seed=3).reward[-1]
    with pytest.raises(ValueError, match="outcomes do not add up"):
        o.MDP(None, np.ones((1, 1, 1)), [[0.2]], horizon=1, outcomes=outcomes)


@pytest.mark.parametrize("mode", ["random", "adversarial", "deceptive"])
def test_misspecifying_keeps_the_rewards_random(mode):
    lake = o.from_gymnasium("FrozenLake", 3, {"desc": ["SG"]})
    low, high = o.misspecify(lake, 0.02, mode).outcomes.extremes
    assert 0 <= low < 0.05 and 0.9 < high <= 1  # so that Bernoulli noise can still be added


def test_public_names_take_what_the_library_hands_out():
    cube, listed = o.mdps.hard(4, 3, 0.5, actions="cube"), o.mdps.hard(4, 3, 0.5)
    assert o.mdps.uniform_regret(cube, [10]) == pytest.approx(o.mdps.uniform_regret(listed, [10]))
    with pytest.raises(ValueError, match="needs listed states and actions"):
        o.mdps.policy_value(cube, np.zeros((3, 2), int))
    for mdp in (listed, o.from_gymnasium("FrozenLake", 9)):
        parts = {
            "factors": mdp.factors,
            "outcomes": mdp.outcomes,
            "starts": mdp.starts,
            "reward_range": mdp.units,
        }
        again = o.MDP(mdp.features, mdp.transitions, mdp.rewards, mdp.initial, **parts)
        assert again.optimal_value == mdp.optimal_value
