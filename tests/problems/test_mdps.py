"""The solver, certificate and families, against outside libraries and closed forms."""

import gymnasium
import mdptoolbox.mdp
import numpy as np
import pytest
from bsuite.environments.deep_sea import DeepSea

import optrlsvi as o
from optrlsvi import mdps
from optrlsvi.analysis.fits import late_rate

LOW_RANK = [mdps.simplex(8, 3, 4, 4), mdps.hard(5, 4, 0.5), mdps.smooth(4, 3, states=12)]


def test_riverswims_known_value():
    assert mdps.riverswim().optimal_value == pytest.approx(3.3972639592, abs=1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_optimal_values_agree_with_pymdptoolbox(seed):
    rng = np.random.default_rng(seed)
    transitions, rewards = rng.multinomial(64, np.ones(6) / 6, (6, 3)) / 64, rng.random((6, 3))
    outside = mdptoolbox.mdp.FiniteHorizon(transitions.transpose(1, 0, 2), rewards, 1, 7)
    outside.run()
    ours = o.MDP(None, transitions, rewards, horizon=7).optimal_q.max(axis=2)
    np.testing.assert_allclose(ours, outside.V.T[:-1], atol=1e-12)


def test_hard_familys_value_in_closed_form():
    waits = 1 - 1.5 / 4
    assert mdps.hard(6, 4, 0.5).optimal_value == pytest.approx(sum(1 - waits**t for t in range(4)))


@pytest.mark.parametrize("base", LOW_RANK, ids=repr)
@pytest.mark.parametrize("mode", ["random", "adversarial"])
@pytest.mark.parametrize("epsilon", [0, 0.03])
def test_every_policys_q_is_linear_up_to_the_misspecification(base, mode, epsilon):
    mdp, rng = o.misspecify(base, epsilon, mode), np.random.default_rng(0)
    psi, theta = (np.broadcast_to(part, (mdp.horizon, *part.shape[1:])) for part in mdp.factors)
    largest = 0
    for policy in rng.integers(mdp.actions, size=(10, mdp.horizon, mdp.states)):
        q = mdps.policy_q(mdp, policy)
        played = np.take_along_axis(q, policy[..., None], axis=2)[..., 0]
        values = np.vstack([played[1:], np.zeros(mdp.states)])
        for t in range(mdp.horizon):
            error = np.abs(q[t] - mdp.features[t] @ (theta[t] + psi[t] @ values[t])).max()
            assert error <= (mdp.horizon - t) * epsilon + 1e-12
            largest = max(largest, error)
    assert largest >= epsilon * 0.99


@pytest.mark.parametrize("base", LOW_RANK, ids=repr)
@pytest.mark.parametrize("mode", ["random", "adversarial"])
@pytest.mark.parametrize("target", ["both", "rewards", "transitions"])
@pytest.mark.parametrize("epsilon", [1e-4, 0.3])
def test_misspecification_is_the_requested_size(base, mode, target, epsilon):
    mdp, twins = o.misspecify(base, epsilon, mode, target), 2 if mode == "adversarial" else 1
    moved = np.abs(mdp.transitions - np.repeat(base.transitions, twins, axis=2)).sum(axis=-1).max()
    shifted = np.abs(mdp.rewards - np.repeat(base.rewards, twins, axis=2)).max()
    assert moved == pytest.approx(epsilon * (target != "rewards"), abs=1e-12)
    assert shifted == pytest.approx(epsilon * (target != "transitions"), abs=1e-12)
    assert mdp.certificate.epsilon == pytest.approx(epsilon)
    assert mdp.transitions.min() >= 0 and np.allclose(mdp.transitions.sum(axis=-1), 1)


@pytest.mark.parametrize("agent", [o.OptRLSVI(1.0, 0.5), o.RLSVI(1.0), o.LSVIUCB(3.0)], ids=repr)
@pytest.mark.slow
def test_the_floor_of_aliased_rewards_is_half_h_epsilon(agent):
    """Clipped to [0, 1], twins differ by ε everywhere, and the agent picks the worse half the time."""
    mdp = o.misspecify(mdps.hard(3, 4, 0.9), 0.1, "adversarial", "rewards")
    runs = o.run_many(mdp, agent, 50_000, range(8))
    floor = late_rate(runs[0].checkpoints, np.mean([run.regret for run in runs], axis=0))
    assert floor == pytest.approx(4 * 0.1 / 2, rel=0.02)


def test_certificate_by_hand():
    # One feature cannot tell the two actions apart: the fit is their mean.
    transitions, rewards = np.array([[[1, 0], [0, 1]]] * 2), np.array([[0.2, 0.6]] * 2)
    found = o.MDP(np.full((2, 2, 1), 2.0), transitions, rewards, horizon=3, layout="SAS").certificate
    assert (found.reward_error, found.transition_error) == pytest.approx((0.2, 1.0))
    assert (found.l_phi, found.l_psi, found.l_r) == pytest.approx((2, 0.5, 0.2))
    assert found.coverage(3).startswith("not shown")


@pytest.mark.parametrize("mdp", LOW_RANK, ids=repr)
def test_a_fit_finds_the_low_rank_without_the_factors(mdp):
    assert o.MDP(mdp.features, mdp.transitions, mdp.rewards).certificate.epsilon < 1e-9
    assert np.linalg.matrix_rank(mdp.features[0].reshape(-1, mdp.d)) == mdp.d


def test_the_chain_has_a_linear_optimal_q_but_no_low_rank():
    mdp = mdps.chain(8)
    phi, q = mdp.features.reshape(-1, 10), mdp.optimal_q.ravel()
    np.testing.assert_allclose(phi @ np.linalg.lstsq(phi, q)[0], q, atol=1e-9)
    assert mdp.optimal_value == pytest.approx((7 / 8) ** 7)
    assert mdp.certificate.epsilon > 0.1


@pytest.mark.parametrize("instance", [0, 42])
def test_deep_sea_moves_and_pays_as_bsuite_does(instance):
    size, rng = 4, np.random.default_rng(0)
    mdp, env = mdps.deep_sea(size, instance), DeepSea(size, mapping_seed=instance, seed=0)
    full_rewards = 0
    for actions in rng.integers(2, size=(200, size)):
        step, state = env.reset(), 0
        for stage, action in enumerate(actions):
            assert step.observation[stage, state] == 1
            step, reward = env.step(action), mdp.rewards[stage, state, action]
            assert reward - 0.01 / size == pytest.approx(step.reward)
            full_rewards += reward > 1 - 1e-12
            state = mdp.transitions[stage, state, action].argmax()
        assert step.last()
    assert 0 < full_rewards == 200 - env.bsuite_info()["total_bad_episodes"]


@pytest.mark.parametrize(
    ("name", "span", "low"), [("FrozenLake", 1, 0), ("CliffWalking", 100, -100), ("Taxi", 30, -10)]
)
def test_toy_text_values_match_playing_the_environment(name, span, low):
    horizon, mdp = 30, o.from_gymnasium(name, 30)
    env = gymnasium.make(max(known for known in gymnasium.registry if known.startswith(f"{name}-")))
    returns = np.zeros(1500)
    for episode in range(len(returns)):
        state, _ = env.reset(seed=episode)
        for stage in range(horizon):
            state, reward, terminated, _, _ = env.step(int(mdp.optimal_q[stage, state].argmax()))
            returns[episode] += reward
            if terminated:
                break
    error = 4 * returns.std() / np.sqrt(len(returns)) + 1e-9
    assert span * mdp.optimal_value + low * horizon == pytest.approx(returns.mean(), abs=error)
    assert any("rescaled" in note for note in mdp.notes) == (span != 1)
