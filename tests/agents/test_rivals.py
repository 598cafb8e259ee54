"""Each rival against a literal transcription, and in every kind of world."""

import gymnasium
import literal
import literal_rivals
import numpy as np
import pytest
from scipy import stats

import optrlsvi as o
from optrlsvi import mdps
from optrlsvi.blocks.task import Task
from optrlsvi.engine.compiled import prepare
from optrlsvi.engine.run import seed_sequence
from optrlsvi.simd.vector import LANES

SIMPLEX = mdps.simplex(5, 2, 3, 3)
PATHS = {
    "factored": SIMPLEX,
    "stationary": o.MDP(SIMPLEX.features[0], SIMPLEX.transitions[0], SIMPLEX.rewards),
    "merged rows": mdps.lock(4, 3),
    "one-hot": mdps.riverswim(3, 4),
}
RIVALS = {
    "lsvi_phe": o.LSVIPHE(1.0, 3, 0.5),
    "lmc_lsvi": o.LMCLSVI(1.0, 3, 0.5),
    "uc_matrix_rl": o.UCMatrixRL(2.0, 0.5),
    "tabular_rlsvi": o.TabularRLSVI(0.7, 2),
    "ucbvi": o.UCBVI(0.7),
    "psrl": o.PSRL(0.7, 2.0),
}


@pytest.mark.parametrize("path", PATHS)
@pytest.mark.parametrize("name", RIVALS)
@pytest.mark.slow
def test_every_q_and_the_regret_match_the_transcription(name, path):
    mdp, agent = PATHS[path], RIVALS[name]
    result = o.run(mdp, agent, 40, seed=2, trace=True)
    stage_q = getattr(literal_rivals, name)(mdp, result.trace, agent, literal_rivals.Stream(2))
    np.testing.assert_allclose(result.trace.q, literal_rivals.replay(mdp, result.trace, stage_q), atol=1e-8)
    losses = [mdp.optimal_value - literal.policy_value(mdp, policy) for policy in result.trace.policy]
    assert result.regret[-1] == pytest.approx(sum(losses))


@pytest.mark.parametrize("name", RIVALS)
@pytest.mark.slow
def test_a_rival_learns_and_its_seeds_do_not_mix(name):
    mdp = PATHS["merged rows"]
    together = o.run_many(mdp, RIVALS[name], 3000, range(3))
    assert (
        prepare(mdp, RIVALS[name], [seed_sequence(0)] * 2).task.width == LANES
    )  # as estimates of cost assume
    assert np.array_equal(together[2].regret, o.run(mdp, RIVALS[name], 3000, 2).regret)
    assert 0 < together[0].regret[-1] < 0.2 * 3000 * 0.75


def test_pooled_psrl_plans_each_episode_in_one_drawn_mdp():
    mdp, agent, stream = PATHS["one-hot"], o.PSRL(0.7, 2.0, pooled=True), literal_rivals.Stream(2)
    trace, counts = o.run(mdp, agent, 15, seed=2, trace=True).trace, np.zeros((3, 2, 3))
    for states, actions, q in zip(trace.states, trace.actions, trace.q, strict=True):
        n = counts.sum(axis=2)
        rewards = (0.5 + n * mdp.rewards[0]) / (n + 1) + 0.7 * stream.normals(6).reshape(3, 2) / np.sqrt(
            n + 1
        )
        gammas = np.reshape([stream.gamma(2.0 / 3 + count) for count in counts.flat], counts.shape)
        values = np.zeros(3)
        for stage in reversed(range(mdp.horizon)):
            np.testing.assert_allclose(q[stage], rewards + gammas @ values / gammas.sum(axis=2), atol=1e-9)
            values = q[stage].max(axis=1)
        np.add.at(counts, (states[:-1], actions, states[1:]), 1)


def test_uniform_play_loses_what_the_solver_says():
    mdp = mdps.lock(4, 3)
    assert mdps.uniform_regret(mdp, np.array([1000]))[0] == pytest.approx(750)
    assert np.mean([run.regret[-1] for run in o.run_many(mdp, o.Uniform(), 1000)]) == pytest.approx(
        750, abs=10
    )


@pytest.mark.parametrize("shape", [0.05, 1.0, 7.5])
def test_gamma_draws(shape):
    task = Task(1, 1, 1, 1)
    task.seed([np.random.SeedSequence(0)])
    with np.errstate(over="ignore"):
        assert stats.kstest([task.random.gamma(shape) for _ in range(1500)], "gamma", (shape,)).pvalue > 0.001


@pytest.mark.parametrize("agent", [o.LSVIPHE(0.2), o.LMCLSVI(0.2), o.UCMatrixRL(0.3)], ids=repr)
def test_linear_rivals_learn_on_continuous_states(agent):
    mdp = mdps.smooth(3, 2)
    at_random = mdps.uniform_regret(mdp.quadrature, np.array([200]))[0]
    assert o.run(mdp, agent, 200).regret[-1] < 0.3 * at_random


@pytest.mark.parametrize("agent", [o.TabularRLSVI(), o.UCBVI(0.1), o.PSRL(), o.LMCLSVI(0.3)], ids=repr)
def test_rivals_learn_an_environment(agent):
    env = gymnasium.make("FrozenLake-v1", desc=["SG"], is_slippery=False)
    assert o.run_env(env, agent, None, 1, 150).reward[-1] > 100  # random play earns 37


def test_an_agent_is_refused_a_world_that_lacks_what_it_needs():
    with pytest.raises(ValueError, match="finitely many states"):
        o.run(mdps.smooth(3, 2), o.UCBVI(), 5)
    with pytest.raises(ValueError, match="known rewards"):
        o.run_env(gymnasium.make("FrozenLake-v1"), o.UCMatrixRL(), None, 3, 5)
