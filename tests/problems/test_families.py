"""The families that need exploration, against closed forms."""

import numpy as np
import pytest

import optrlsvi as o
from optrlsvi import mdps


@pytest.mark.parametrize(("d", "horizon", "actions"), [(3, 1, None), (4, 9, None), (7, 30, 8), (80, 3, 320)])
def test_the_lock_is_exact_and_random_play_earns_a_power_of_a_half(d, horizon, actions):
    mdp = mdps.lock(d, horizon, actions)
    assert (mdp.d, mdp.states, mdp.actions) == (d, 2, actions or 2 ** (d - 2))
    assert mdp.optimal_value == 1 and mdp.certificate.epsilon < 1e-12
    assert 1 - mdps.uniform_regret(mdp, np.array([1]))[0] == pytest.approx(2.0 ** (1 - horizon), rel=1e-6)


def test_fewer_actions_come_in_pairs_and_keep_the_best():
    mdp = mdps.hard(9, 12, 0.5, actions=10)
    guesses = {tuple(np.sign(row)) for row in mdp.features[0, 0, :, 1:-1]}
    assert len(guesses) == 10 and guesses == {tuple(-np.array(guess)) for guess in guesses}
    assert mdp.optimal_value == pytest.approx(mdps.hard(9, 12, 0.5).optimal_value)
    assert mdp.certificate.epsilon < 1e-12


@pytest.mark.parametrize(("d", "error", "length", "floor"), [(5, 0.1, 1, 0.1), (2, 0.05, 0.1, 0.25)])
def test_misleading_errors_add_up_to_the_predicted_floor(d, error, length, floor):
    mdp = mdps.misleading(d, error, length)
    assert mdp.certificate.epsilon == pytest.approx(error) and len(mdp.starts) == pytest.approx(
        100 / error**2, rel=0.01
    )
    script = len(mdp.starts)
    regret = o.run(mdp, o.RLSVI(0.1), script + 1000, checkpoints=[script]).regret
    assert regret.tolist() == pytest.approx([0, 1000 * floor])


def test_ties_trap_little_noise_and_not_much():
    mdp = mdps.ties(33)
    assert mdp.certificate.epsilon < 1e-12 and mdp.optimal_value == pytest.approx(0.6)
    assert len(mdp.starts) == 100 * 32 + 40 * 16
    lost = [
        np.median([run.regret[-1] for run in o.run_many(mdp, o.RLSVI(sigma), 5840)]) for sigma in (0.1, 0.5)
    ]
    assert lost[0] == pytest.approx(200) and lost[1] < 40


@pytest.mark.parametrize(
    ("make", "field"),
    [
        (lambda: mdps.lock(4, 3, actions=3), "actions"),
        (lambda: mdps.hard(4, 3, 0.5, actions=6), "actions"),
        (lambda: mdps.misleading(17, 0.3), "error"),
        (lambda: mdps.misleading(2, 1e-6), "over the limit"),
        (lambda: mdps.ties(8), "d must be odd"),
        (lambda: o.MDP(None, np.ones((1, 2, 1)), [[0, 1]], horizon=1, starts=[0, 1]), r"starts\[1\]"),
    ],
)
def test_bad_arguments_are_named(make, field):
    with pytest.raises(ValueError, match=field):
        make()


def test_a_script_survives_a_file_and_misspecification(tmp_path):
    mdp = mdps.ties(5)
    o.save_mdp(o.misspecify(mdp, 0.01), tmp_path / "m.npz")
    assert np.array_equal(o.load_mdp(tmp_path / "m.npz").starts, mdp.starts)


@pytest.mark.parametrize(
    ("mdp", "d", "best", "lost_at_random"),
    [
        (mdps.skew(7), 2, 7, 7 / 4),
        (mdps.lane(9, 0), 5, 1, 1 / 4),
        (mdps.lane(1, 0), 5, 1, 1 / 4),
        (mdps.ceiling(11, 6), 11, 6, 0.1),
        (mdps.ceiling(2, 1, scattered_is_better=False), 2, 1, 0.1),
        (mdps.cliff(5, 3), 5, 1.5, 1.5 - (1 / 4 + 1 / 16 + 1 / 64) / 2),
    ],
    ids=repr,
)
def test_the_families_that_try_the_default_are_exactly_low_rank(mdp, d, best, lost_at_random):
    fitted = o.MDP(mdp.features, mdp.transitions, mdp.rewards, layout="SAS").certificate
    assert max(mdp.certificate.epsilon, fitted.epsilon) < 1e-12 and mdp.certificate.l_phi < 1 + 1e-12
    assert (mdp.d, mdp.optimal_value) == (d, pytest.approx(best))
    assert mdps.uniform_regret(mdp, [1])[0] == pytest.approx(lost_at_random)


def lost(mdp, agent, episodes=2000):
    return np.mean([run.regret[-1] for run in o.run_many(mdp, agent, episodes, range(100, 116))])


OURS = o.OptRLSVI(1, ridge=0.01)
DEFAULT_OFF = o.OptRLSVI(1, alpha_upper=1e6, ridge=0.01)
CLIPPED = o.RLSVI(1, ridge=0.01, clip=True)


def test_errors_compound_without_the_default():
    errors = [o.run(mdps.skew(32), agent, 500).counters["worst_q_error"][-1] for agent in (OURS, DEFAULT_OFF)]
    assert errors[0] < 1.5 and errors[1] > 1000


def test_the_lane_needs_its_script_and_an_agent_without_the_default():
    lane = mdps.lane(20, 3)
    assert mdps.uniform_regret(lane, [3, 7]).tolist() == pytest.approx([0, 1])
    assert lost(lane, DEFAULT_OFF) > 10 * max(lost(lane, OURS), lost(mdps.lane(20, 0), DEFAULT_OFF))


def test_the_ceiling_needs_clipping_and_the_scattered_side():
    ceiling = mdps.ceiling(17, 6)
    assert lost(ceiling, CLIPPED) > 3 * max(lost(ceiling, OURS), lost(mdps.ceiling(17, 6, False), CLIPPED))


def test_warm_up_on_the_cliff_costs_what_a_count_of_falls_says():
    # A fall has Q = (1 − ρ)·0 + ρ·B, and is tried until that is below B/2: while ‖φ‖ = (1 + n)^−½ > 1.5α_L.
    falls = (1.5 * 0.05) ** -2
    costs = (6 - 2) * falls * sum(range(1, 9)) / 2
    assert lost(mdps.cliff(6, 8), o.OptRLSVI(0, 0.1), 20_000) == pytest.approx(costs, rel=0.05)


def test_rungs_halve_the_gap_and_a_gap_shrinks_the_simplex():
    plain, laddered = (np.ptp(mdps.hard(4, 5, 0.8, rungs=n).transitions[:, 0, :, 1], axis=1) for n in (1, 3))
    assert laddered / plain == pytest.approx([1, 1 / 2, 1 / 4, 1, 1 / 2])
    whole, shrunk = (mdps.simplex(5, 3, 4, 2, gap=gap) for gap in (1, 0.25))
    for name in ("rewards", "transitions"):
        differences = [np.diff(getattr(mdp, name), axis=2) for mdp in (whole, shrunk)]
        np.testing.assert_allclose(differences[1], differences[0] / 4, atol=1e-12)


class GreedyInPython(o.EpsilonGreedy):
    def q_function(self, fit, rng):
        return super().q_function(fit, rng)


@pytest.mark.parametrize(
    ("kind", "actions", "episodes"),
    [(o.EpsilonGreedy, 2, 20_000), (o.EpsilonGreedy, "cube", 20_000), (GreedyInPython, 2, 1000)],
)
def test_decaying_dithering_loses_the_sum_of_its_rates(kind, actions, episodes):
    mdp = mdps.lock(3, 2, actions)
    expected = np.sum(np.arange(1, episodes + 1) ** (-1 / 3)) / 2
    assert lost(mdp, kind(1.0, decaying=True), episodes) == pytest.approx(expected, rel=0.1)
