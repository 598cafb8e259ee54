"""The Python loop: continuous states, Gymnasium environments and users' agents."""

import runpy
from pathlib import Path

import gymnasium
import literal
import numpy as np
import pytest

import optrlsvi as o
from optrlsvi import mdps

LSVIPHE = runpy.run_path(Path(__file__).parents[2] / "examples" / "lsvi_phe.py")["LSVIPHE"]


class AsEnvironment(gymnasium.Env):
    """A finite MDP that shows its stage and state as real numbers, so that no two steps can be merged."""

    def __init__(self, mdp):
        self.mdp, self.action_space = mdp, gymnasium.spaces.Discrete(mdp.actions)
        self.observation_space = gymnasium.spaces.Box(0, np.inf, (2,))

    def reset(self, seed=None):
        super().reset(seed=seed)
        self.place = 0, self.np_random.choice(self.mdp.states, p=self.mdp.initial)
        return np.array(self.place, float), {}

    def step(self, action):
        reward, row = self.mdp.rewards[self.place][action], self.mdp.transitions[self.place][action]
        self.place = self.place[0] + 1, self.np_random.choice(self.mdp.states, p=row)
        return np.array(self.place, float), reward, False, False, {}

    def features(self, observation, action):
        return self.mdp.features[min(int(observation[0]), self.mdp.horizon - 1), int(observation[1]), action]


@pytest.mark.parametrize("agent", [o.OptRLSVI(0.0, 0.6), o.RLSVI(0.0), o.LSVIUCB(2.0)], ids=repr)
def test_the_two_engines_give_the_same_q_on_the_same_steps(agent):
    mdp = mdps.simplex(6, 3, 4, 3)
    trace = o.run(mdp, agent, 80, trace=True).trace
    learner = agent.learner(mdp.d, mdp.actions, mdp.horizon, np.random.default_rng(0))
    for episode, (states, actions) in enumerate(zip(trace.states, trace.actions, strict=True)):
        learner.plan(episode + 1)
        q = [learner.action_values(stage, mdp.features[stage]) for stage in range(mdp.horizon)]
        np.testing.assert_allclose(q, trace.q[episode], atol=1e-9)
        for stage, action in enumerate(actions):
            successor = mdp.features[stage + 1, states[stage + 1]] if stage + 1 < mdp.horizon else None
            pair = stage, states[stage], action
            learner.observe(stage, mdp.features[pair], mdp.rewards[pair], successor)


@pytest.mark.parametrize("agent", [o.OptRLSVI(), o.RLSVI(), o.LSVIUCB(2.0)], ids=repr)
@pytest.mark.slow
def test_an_environment_earns_what_the_finite_engine_does(agent):
    mdp = mdps.simplex(4, 3, 3, 2)
    env = AsEnvironment(mdp)
    played = [o.run_env(env, agent, env.features, 2, 150, seed).reward[-1] for seed in range(12)]
    finite = [result.reward[-1] for result in o.run_many(mdp, agent, 150, range(400))]
    at_random = np.mean([result.reward[-1] for result in o.run_many(mdp, o.EpsilonGreedy(1.0), 150)])
    error = 3.5 * np.std(finite) / np.sqrt(len(played))
    assert np.mean(played) == pytest.approx(np.mean(finite), abs=error)
    assert np.mean(played) > at_random + error


def test_quadrature_agrees_with_a_finer_one_and_with_sampled_rewards():
    mdp = mdps.smooth(4, 3)
    assert mdp.optimal_value == pytest.approx(mdp.discretised(20_000).optimal_value, abs=1e-4)
    assert mdp.certificate.epsilon < 1e-12
    result = o.run(mdp, o.RLSVI(), 600)
    assert result.reward[-1] == pytest.approx(600 * mdp.optimal_value - result.regret[-1], rel=0.02)


def test_a_reward_outside_the_range_is_refused():
    with pytest.raises(ValueError, match="reward_range"):
        o.run_env(gymnasium.make("MountainCar-v0"), o.RLSVI(), lambda observation, action: observation, 5, 2)


def test_lsvi_phe_without_noise_is_clipped_value_iteration():
    mdp = mdps.simplex(5, 3, 3, 3)
    trace = o.run(mdp, LSVIPHE(sigma=0.0), 30, trace=True).trace
    np.testing.assert_allclose(trace.q, literal.replay(mdp, trace, literal.rlsvi(clip=True))[0], atol=1e-9)


def test_lsvi_phe_matches_regressions_on_a_perturbed_history():
    rng = np.random.default_rng(0)
    seen, targets, phi = rng.random((6, 2)), 3 + rng.random(6), np.array([[1.0, 0.5]])
    inverse = np.linalg.inv(seen.T @ seen + np.eye(2))
    perturbed = (targets + 0.5 * rng.normal(size=(4000, 4, 6))) @ seen + 0.5 * rng.normal(size=(4000, 4, 2))
    expected = (perturbed @ inverse @ phi[0]).max(axis=1)
    fit = o.StageFit(inverse @ seen.T @ targets, np.linalg.cholesky(inverse), 7, 0, 50)
    found = [LSVIPHE(0.5, 4).q_function(fit, rng)(phi)[0] for _ in range(4000)]
    assert (np.mean(found), np.std(found)) == pytest.approx((expected.mean(), expected.std()), abs=0.02)
