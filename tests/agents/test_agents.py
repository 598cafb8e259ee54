"""Noise, the Q rule and the constants, against values worked out by hand."""

import math

import literal
import numpy as np
import pytest
from scipy import integrate, stats

import optrlsvi as o
from optrlsvi import mdps
from optrlsvi.agents import HalfDefault
from optrlsvi.replication.bounds import THOMPSON, derived_floor, potential_bound, printed_floor, regret_bound


@pytest.mark.parametrize("mdp", [mdps.simplex(5, 3, 3, 2), mdps.riverswim(2, 2)], ids=["dense", "one-hot"])
def test_noise_has_covariance_sigma_squared_over_the_design_matrix(mdp):
    sigma, ridge, episodes = 0.7, 0.5, 6000
    trace = o.run(mdp, o.OptRLSVI(sigma, 0.6, ridge), episodes, trace=True).trace
    whitened = []
    for stage in range(mdp.horizon):
        seen = mdp.features[stage, trace.states[:, stage], trace.actions[:, stage]]
        outer = seen[:, :, None] * seen[:, None, :]
        design = ridge * np.eye(mdp.d) + outer.cumsum(axis=0) - outer
        whitened.append(np.einsum("kij,ki->kj", np.linalg.cholesky(design), trace.noise[:, stage]) / sigma)
    whitened = np.hstack(whitened)  # side by side, so that stages must be independent too
    np.testing.assert_allclose(np.cov(whitened.T), np.eye(whitened.shape[1]), atol=0.07)
    np.testing.assert_allclose(whitened.mean(axis=0), 0, atol=0.05)


def test_python_agents_draw_the_same_noise():
    mdp, fits = mdps.simplex(5, 3, 3, 1), []

    class Recording(o.RLSVI):
        def q_function(self, fit, rng):
            fits.append(fit)
            return super().q_function(fit, rng)

    trace = o.run(mdp, Recording(), 20, trace=True).trace
    rng = np.random.default_rng(0)
    factor = np.linalg.cholesky(literal.design_matrix(mdp, trace, 19, 0, 1.0)[1])
    draws = np.array([fits[-1].draw_noise(rng) for _ in range(8000)]) @ factor
    np.testing.assert_allclose(np.cov(draws.T), np.eye(3), atol=0.06)


def q_at(norms, as_printed=False):
    """α_U = 0.6, a linear value of −2, and 3 steps left."""
    fit = o.StageFit(np.array([-2.0, 0]), np.diag([0, 1.0]), episode=1, stage=2, horizon=5)
    q = o.OptRLSVI(0, 0.6, as_printed=as_printed).q_function(fit, np.random.default_rng(0))
    return q(np.column_stack([np.ones(len(norms)), norms]))


def test_q_in_its_three_regimes():
    np.testing.assert_allclose(q_at([0.1, 0.36, 0.45, 9.0]), [-2, -1, 0.5, 3])


@pytest.mark.parametrize("cut_off", [0.3, 0.6])
def test_q_is_continuous_at_a_cut_off_and_definition_1_is_not(cut_off):
    around = [cut_off - 1e-9, cut_off + 1e-9]
    assert np.ptp(q_at(around)) < 1e-6
    assert np.ptp(q_at(around, as_printed=True)) == pytest.approx(5)


def test_constants_by_hand():
    # δ′ = 0.1/(16·3·100) = 1/48000. At k = 4 the logarithm's argument is 6·4·(2·5)·48000.
    constants = o.PaperConstants(d=2, horizon=3, episodes=100, l_phi=0.5, l_psi=2, l_r=5, epsilon=0.01)
    sqrt_beta = 6 * math.sqrt(math.log(11_520_000))
    sqrt_nu = sqrt_beta + 0.5 * (18 + 5) + 0.12 * math.sqrt(8)
    sqrt_gamma = sqrt_nu * math.sqrt(6 * math.log(96_000))
    assert constants.sqrt_beta(4) == pytest.approx(24.194, abs=1e-3)
    assert constants.sigma(4) == pytest.approx(math.sqrt(3) * sqrt_nu)
    assert constants.alpha_upper(4) == pytest.approx(1 / (4 * sqrt_gamma))
    assert constants.ucb_beta(0.5) == pytest.approx(3 * math.sqrt(math.log(12_000)))
    assert potential_bound(2, 3, 4, 0.5) == pytest.approx(12 * math.log(2))
    assert regret_bound(2, 3, 4, sigma=5, alpha_lower=0.5, epsilon=0.1) == pytest.approx(60 + 72 + 3.6)


def test_from_theory_scales_the_constants():
    mdp, k = mdps.hard(4, 3, 0.5), np.array([1.0, 50.0])
    constants = o.PaperConstants.of(mdp, 100)
    agent = o.OptRLSVI.from_theory(mdp, 100, noise_scale=0.1, cutoff_scale=0.01)
    np.testing.assert_allclose(agent.sigma(k), 0.1 * constants.sigma(k))
    np.testing.assert_allclose(agent.alpha_upper(k), 100 * constants.alpha_upper(k))
    np.testing.assert_allclose(o.RLSVI.from_theory(mdp, 100, noise_scale=0.1).sigma(k), agent.sigma(k))
    assert o.LSVIUCB.from_theory(mdp, 100, noise_scale=0.5).beta == pytest.approx(
        6 * math.sqrt(math.log(24_000))
    )


def test_lsvi_ucb_widens_its_bonus_only_if_it_is_told_epsilon():
    mdp = mdps.misspecify(mdps.hard(4, 3, 0.5), 0.01)
    untold = o.LSVIUCB.from_theory(mdp, 100).beta
    told = o.LSVIUCB.from_theory(mdp, 100, epsilon=None).beta
    assert untold == pytest.approx(12 * math.sqrt(math.log(24_000)))
    np.testing.assert_allclose(told(np.array([1.0, 25.0])) - untold, [0.06, 0.3])


@pytest.mark.parametrize("compiled", [True, False])
def test_loose_clipping_keeps_q_within_the_range_of_the_papers_lemma(compiled):
    class InNumPy(o.RLSVI):
        def q_function(self, fit, rng):
            return super().q_function(fit, rng)

    mdp = mdps.simplex(4, 3, 3, 3)
    trace = o.run(mdp, (o.RLSVI if compiled else InNumPy)(5, 0.1, "loose"), 30, trace=True).trace
    assert [(trace.q[:, t].min(), trace.q[:, t].max()) for t in (1, 2)] == [(-2, 4), (-1, 2)]
    if compiled:
        np.testing.assert_allclose(
            trace.q, literal.replay(mdp, trace, literal.rlsvi("loose"), 0.1)[0], atol=1e-9
        )


@pytest.mark.parametrize("use", ["acting", "targets"])
def test_half_a_default_acts_on_one_rule_and_regresses_on_the_other(use):
    mdp = mdps.simplex(4, 3, 3, 3)
    trace = o.run(mdp, HalfDefault(1, 0.6, 0.5, use), 40, trace=True).trace
    rules = [literal.opt_rlsvi(0.6), literal.rlsvi()]
    acting, targets = rules if use == "acting" else rules[::-1]
    np.testing.assert_allclose(trace.q, literal.replay(mdp, trace, acting, 0.5, targets)[0], atol=1e-9)
    assert not np.allclose(trace.q, literal.replay(mdp, trace, acting, 0.5)[0])


def test_the_term_in_epsilon_that_is_derived_again_has_the_powers_that_the_definitions_give():
    def warm_up(d, horizon):
        """For one episode, once ε rules α_L, and without the logarithm."""
        constants = o.PaperConstants(d, horizon, 10**24, epsilon=1e-3)
        term = horizon**2 * d * (2 / constants.alpha_upper(1e24)) ** 2
        return term / 1e24 / math.log(d / constants.delta_prime)

    for size in ((100, 100), (1000, 100), (100, 1000)):
        assert warm_up(*size) / derived_floor(*size, 1e-3) == pytest.approx(1024, rel=1e-3)
        assert derived_floor(*size, 1e-3) / printed_floor(*size, 1e-3) == pytest.approx(
            math.prod(size), rel=0.01
        )


def test_the_constant_of_the_closed_form_solves_thompsons_equation():
    """In x rounds, in units in which the gap is σ, the worse arm is pulled N times."""

    def rate(x, pulls):
        return stats.norm.cdf(-np.sqrt(pulls * (x - pulls) / x))

    x = np.geomspace(1e-6, 100, 2000)
    (pulls,) = integrate.solve_ivp(rate, x[[0, -1]], [x[0] / 2], t_eval=x, rtol=1e-8, atol=1e-12).y
    assert (pulls / np.sqrt(x)).max() == pytest.approx(THOMPSON, abs=1e-3)


def test_ties_are_broken_uniformly():
    mdp = mdps.simplex(2, 4, 2, 2)
    policy = o.run(mdp, o.OptRLSVI.from_theory(mdp, 2000), 2000, trace=True).trace.policy
    np.testing.assert_allclose(np.bincount(policy.ravel()) / policy.size, 0.25, atol=0.02)


@pytest.mark.parametrize(
    ("make", "field"),
    [
        (lambda: o.OptRLSVI(sigma=-1), "sigma"),
        (lambda: o.OptRLSVI(alpha_upper=0), "alpha_upper"),
        (lambda: o.RLSVI(ridge=0), "ridge"),
        (lambda: o.RLSVI(clip="tight"), "clip must be true, false or loose"),
        (lambda: HalfDefault(default_in="both"), "default_in"),
        (lambda: o.run(mdps.hard(4, 2, 1, actions="cube"), HalfDefault(), 1), "list"),
        (lambda: o.LSVIUCB(beta=math.nan), "beta"),
        (lambda: o.EpsilonGreedy(1.5), "dithering"),
        (lambda: o.OptRLSVI.from_theory(mdps.riverswim(), 10, delta=0), "delta"),
        (lambda: o.run(mdps.riverswim(), o.RLSVI(), episodes=0), "episodes"),
        (lambda: o.run(mdps.riverswim(), o.RLSVI(), seed=-1), "seed"),
        (lambda: o.run(mdps.riverswim(), o.RLSVI), "agent"),
    ],
)
def test_bad_arguments_are_named(make, field):
    with pytest.raises(ValueError, match=field):
        make()
