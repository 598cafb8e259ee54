"""Every path of the compiled loop against the literal transcription."""

import literal
import numpy as np
import pytest

import optrlsvi as o
from optrlsvi import mdps

EPISODES = 60
PATHS = {
    "factored": mdps.simplex(7, 3, 3, 3),
    "factored, wide": mdps.simplex(9, 2, 6, 2),
    "listed successors": o.misspecify(mdps.simplex(5, 3, 4, 3), 0.05),
    "merged rows": mdps.hard(5, 3, 0.5),
    "one-hot": mdps.riverswim(3, 3),
    "one-hot, staged": mdps.deep_sea(3),
}
AGENTS = {
    "opt": (o.OptRLSVI(0.5, 0.6), literal.opt_rlsvi(0.6)),
    "opt as printed": (o.OptRLSVI(0.5, 0.61, as_printed=True), literal.opt_rlsvi(0.61, as_printed=True)),
    "rlsvi": (o.RLSVI(0.5, ridge=0.3), literal.rlsvi()),
    "clipped": (o.RLSVI(2.0, clip=True), literal.rlsvi(clip=True)),
    "ucb": (o.LSVIUCB(3.5), literal.lsvi_ucb(3.5)),
    "ucb, stage cap": (o.LSVIUCB(1.0, ridge=2.0, stage_cap=True), literal.lsvi_ucb(1.0, stage_cap=True)),
    "ucb, no cap": (o.LSVIUCB(3.5, capped=False), literal.lsvi_ucb(3.5, capped=False)),
    "greedy": (o.EpsilonGreedy(0.2), literal.rlsvi()),
}


@pytest.mark.parametrize("path", PATHS)
@pytest.mark.parametrize("name", AGENTS)
def test_every_q_and_the_regret_match_the_transcription(path, name):
    mdp, (agent, rule) = PATHS[path], AGENTS[name]
    result = o.run(mdp, agent, EPISODES, seed=1, trace=True)
    trace = result.trace
    q, regimes = literal.replay(mdp, trace, rule, agent.ridge)
    np.testing.assert_allclose(trace.q, q, rtol=0, atol=1e-8)
    if name.startswith("opt"):
        assert regimes == {"linear", "between", "default"}
    if name != "greedy":
        played = np.take_along_axis(trace.q, trace.policy[..., None], axis=-1)[..., 0]
        assert np.array_equal(played, trace.q.max(axis=-1))

    regret = np.cumsum([mdp.optimal_value - literal.policy_value(mdp, policy) for policy in trace.policy])
    np.testing.assert_allclose(result.regret, regret[result.checkpoints - 1], atol=1e-9)
    rewards = mdp.rewards[np.arange(mdp.horizon), trace.states[:, :-1], trace.actions]
    np.testing.assert_allclose(result.reward, rewards.sum(axis=1).cumsum()[result.checkpoints - 1])


def test_cut_offs_that_change_with_the_episode():
    mdp = PATHS["factored"]
    agent = o.OptRLSVI.from_theory(mdp, EPISODES, noise_scale=0.01, cutoff_scale=0.001)
    trace = o.run(mdp, agent, EPISODES, trace=True).trace
    q, regimes = literal.replay(mdp, trace, literal.opt_rlsvi(agent.alpha_upper))
    np.testing.assert_allclose(trace.q, q, rtol=0, atol=1e-8)
    assert len(regimes) == 3


@pytest.mark.parametrize("path", PATHS)
def test_counters_match_a_count_from_the_trace(path):
    mdp = PATHS[path]
    result = o.run(mdp, o.OptRLSVI(1.5, 0.61), EPISODES, trace=True)
    trace, found = result.trace, {name: values[-1] for name, values in result.counters.items()}
    squared = np.zeros(trace.actions.shape)
    for k, t in np.ndindex(squared.shape):
        phi = mdp.features[t, trace.states[k, t], trace.actions[k, t]]
        squared[k, t] = phi @ np.linalg.solve(literal.design_matrix(mdp, trace, k, t, 1.0)[1], phi)
    shortfall = mdp.optimal_q[0].max(axis=-1) - trace.q[:, 0].max(axis=-1)
    errors = (np.abs(trace.q - mdp.optimal_q).max(axis=(2, 3)) / np.arange(mdp.horizon, 0, -1)).max(axis=1)
    assert found["potential"] == pytest.approx(np.minimum(squared, 1).sum())
    assert found["warm_up_steps"] == (squared > 0.305**2).sum()
    assert found["optimistic"] == (shortfall[np.arange(EPISODES), trace.states[:, 0]] <= 1e-12).sum()
    assert found["pessimism"] == pytest.approx((shortfall @ mdp.initial).sum())
    assert found["unbounded"] == (errors > 1 + 1e-12).sum()
    assert found["worst_q_error"] == pytest.approx(errors.max())


class InPython(o.LSVIUCB):
    def q_function(self, fit, rng):
        return super().q_function(fit, rng)


@pytest.mark.parametrize("path", PATHS)
def test_the_python_engine_matches_the_transcription(path):
    trace = o.run(PATHS[path], InPython(1.0), 30, trace=True).trace
    assert trace.noise is None
    np.testing.assert_allclose(
        trace.q, literal.replay(PATHS[path], trace, literal.lsvi_ucb(1.0))[0], atol=1e-8
    )
