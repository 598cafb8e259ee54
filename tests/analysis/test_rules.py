"""Each window, threshold and rule of the analysis, on runs that lie just to either side of it."""

import numpy as np
import pandas as pd
import pytest
from planting import CHECKPOINTS as K
from planting import case, tables_of

from optrlsvi.analysis import applicability, measures
from optrlsvi.analysis.fits import late_rate
from optrlsvi.analysis.registry import kinds
from optrlsvi.replication import rules
from optrlsvi.theory.rates import OPTIMISM


def seeds_of(curve, count=8):
    return np.tile(curve, (count, 1))


def found(kind, cases, claim, **options):
    tables = tables_of(kind, cases, **options)
    return pd.concat([tables["claims"], tables["questions"]]).query("claim == @claim")


def test_late_regret_is_that_of_the_second_half():
    half = K[np.abs(K - 5e5).argmin()]
    assert measures.LATE_REGRET.of(case(seeds_of(K**2.0)))[0] == pytest.approx(10**6 + half)


@pytest.mark.parametrize(
    ("measure", "curve", "just_below", "just_above"),
    [
        (measures.LOCKED_IN, lambda slope: K**slope, 0.74, 0.76),
        (measures.TRAPPED, lambda times: np.maximum(K - K[-2], 0) * times, 1.49, 1.51),
        (measures.STILL_LOSING, lambda times: 1e5 + times * K, 0.049, 0.051),
    ],
)
def test_when_a_seed_is_stuck(measure, curve, just_below, just_above):
    regret = np.array([curve(just_below), curve(just_above)])
    assert measure.of(case(regret, pessimism=regret)).tolist() == [False, True]


def test_a_safe_scale_is_the_first_for_lock_in_and_the_last_for_a_trap():
    scales = np.array([1, 2, 3, 4])
    shares = np.array([[0.1, 0, 0.5, 0]])
    assert measures.LOCKED_IN.safe_from(scales, shares) == [1.5]
    assert measures.TRAPPED.safe_from(scales, shares) == [3.5]


@pytest.mark.parametrize(
    ("rule", "passing", "failing"),
    [
        (
            applicability.few_seeds,
            [case(seeds_of(K, 8))],
            [case(seeds_of(K, 7)), case(seeds_of(K), {"gap": 1})],
        ),
        (
            applicability.few_seeds,
            [case(seeds_of(K, 4), {"instance": one}) for one in (0, 1)],
            [case(seeds_of(K, 4), {"gap": one}) for one in (1, 0.5)],
        ),
        (
            applicability.mostly_warm_up,
            [case(seeds_of(K), warm_up_steps=2 * K)],
            [case(seeds_of(K)), case(seeds_of(K), warm_up_steps=2.01 * K)],
        ),
        (applicability.too_short, case(K[None], episodes=4**7), case(K[None], episodes=4**7 - 1)),
        (
            lambda cases: rules.still_linear(cases, 1),
            [case(K[None] ** 0.74)],
            [case(K[None] ** 0.76)],
        ),
        (rules.no_guarantee, case(K[None], guaranteed=True), case(K[None])),
    ],
)
def test_where_a_rule_begins(rule, passing, failing):
    assert rule(passing) == "" != rule(failing)


@pytest.mark.parametrize(
    ("peak", "growth", "size"),
    [(0.01, "below the grid", "below the grid"), (0.1, "^$", "^$"), (1, "^$", "grid's edge")],
)
def test_the_worst_gap_must_lie_inside_the_grid(peak, growth, size):
    cases = [
        case(seeds_of(d * np.sqrt(K) * (1 + (gap == peak))), {"d": d, "gap": gap})
        for d in (4, 6)
        for gap in (1, 0.1, 0.01)
    ]
    assert found("scaling", cases, "rate_T").note.str.contains(growth).all()
    for kind in ("scaling", "law"):
        assert found(kind, cases, "rate_d").note.str.contains(size).tolist() == [True]


def test_at_fixed_steps_the_gaps_must_bracket_the_worst_where_each_run_is_read():
    shapes = {1: np.minimum(K, 2000) / 2.5, 0.1: np.sqrt(K), 0.01: np.sqrt(K) / 2}
    cases = [case(seeds_of(shapes[gap]), {"horizon": H, "gap": gap}) for H in (2, 11) for gap in shapes]
    assert found("scaling", cases, "rate_H_fixed_K").note.item() == ""
    assert "grid's edge" in found("scaling", cases, "rate_H_fixed_T").note.item()


def floors(points, **fields):
    return [
        case(seeds_of(point["epsilon"] * K), {"d": 4, "horizon": 2} | point, **fields) for point in points
    ]


@pytest.mark.parametrize(
    ("cases", "claim", "note"),
    [
        (floors([{"epsilon": one} for one in (0.01, 0.02, 0.05)]), "rate_epsilon", ""),
        (floors([{"epsilon": one} for one in (0.01, 0.02, 0.051)]), "rate_epsilon", "fewer than 3 values"),
        (
            floors([{"epsilon": one} for one in (0.01, 0.02, 0.05)], rate=OPTIMISM),
            "rate_epsilon",
            "OPT-RLSVI's",
        ),
        (
            floors([{"epsilon": one, "d": round(400 * one)} for one in (0.01, 0.02, 0.05)]),
            "rate_epsilon",
            "d is not",
        ),
        (floors([{"epsilon": 0.01}, {"epsilon": 0.05}], uniform_regret=0.66 * K), "floor", ""),
        (
            floors([{"epsilon": 0.01}, {"epsilon": 0.05}], uniform_regret=0.65 * K),
            "floor",
            "even uniform play",
        ),
    ],
)
def test_when_the_floor_is_judged(cases, claim, note):
    (said,) = found("floor", cases, claim, against=["epsilon"]).note
    assert note in said and bool(note) == bool(said)


def test_a_floor_is_net_of_the_same_mdps_without_errors_and_of_no_others():
    def late(epsilon, d, actions):
        return case(
            seeds_of((epsilon * d + 1e-3 * actions) * K), {"d": d, "epsilon": epsilon, "actions": actions}
        )

    cases = [late(epsilon, d, actions) for actions in (2, 50) for epsilon in (0, 0.01) for d in (3, 4, 6)]
    assert found("floor", cases, "rate_floor_d", against=["d"]).estimate.tolist() == pytest.approx([1, 1])


def test_which_kinds_need_one_length_and_which_run_every_candidate():
    def having(flag):
        return " ".join(sorted(name for name, kind in kinds().items() if getattr(kind, flag)))

    assert having("one_length") == "misspecification scaling states tuning typical"
    assert having("every_candidate") == "blow_ups lock_in safe_scale settings_map sweep terms tuning"
    assert having("by_label") == "agreement floor late_start law simplified stated sweep terms"
    assert having("without_model") == "compare sweep tuning"
    assert (having("tunes"), having("both_choices")) == ("tuning", "scorecard")


def on_sizes(sizes, **fields):
    return [case(seeds_of(d * H * np.sqrt(K)), {"d": d, "horizon": H}, **fields) for d, H in sizes]


def test_a_lone_size_makes_no_sweep():
    cases = on_sizes([(4, 3), (6, 3), (4, 5), (4, 2), (4, 9), (3, 3)])
    assert found("typical", cases, "rate_d").H.tolist() == [3]
    assert found("states", on_sizes([(4, 3)]), "exponent_d").empty
    assert found("states", on_sizes([(4, 3), (6, 3)]), "exponent_d").estimate.tolist() == pytest.approx([1])
    assert tables_of("depth", cases)["curves"].panel[0] == "d=4, H=5"


def test_the_steepest_exponent_is_over_a_doubling():
    def learning_at(episode, horizon):
        return case(seeds_of(np.minimum(K, episode)), {"horizon": horizon})

    cases = [learning_at(100, 4), learning_at(10**4, 6), learning_at(10**4, 8)]
    assert found("depth", cases, "polynomial_H").estimate.item() == pytest.approx(np.log2(100), abs=0.01)
    assert np.isnan(found("depth", cases[:2], "polynomial_H").estimate.item())


def test_the_floor_against_h_is_at_the_largest_epsilon_that_all_horizons_have():
    points = [(H, epsilon) for H in (2, 3, 4) for epsilon in (0.01, 0.02)] + [(2, 0.04), (3, 0.04)]
    cases = [
        case(seeds_of(epsilon * H ** (100 * epsilon) * K / 9), {"horizon": H, "epsilon": epsilon})
        for H, epsilon in points
    ]
    curves = tables_of("misspecification", cases)["curves"].query("panel == 'Against H, ε=0.02'")
    assert curves.slope.tolist() == pytest.approx([2, 2, 2])


def test_two_candidates_make_a_tuning_with_no_inside():
    cases = [
        case(
            seeds_of(sigma * K),
            settings={"sigma": sigma},
            varied=["sigma"],
            candidate=sigma,
            chosen=sigma == 1,
        )
        for sigma in (1, 2)
    ]
    assert found("tuning", cases, "tuned")[["estimate", "note"]].values.tolist() == [
        [1, "this grid has no inside"]
    ]


def test_the_late_half_of_a_single_episode_is_all_of_it():
    assert late_rate(np.array([1]), np.array([3.0])) == 3


def test_typical_mdps_meet_the_hard_ones_of_their_own_horizon_only():
    used = [case(seeds_of(H * np.sqrt(K)), {"horizon": H}) for H in (3, 2, 4)]
    assert found("typical", on_sizes([(4, 3)]), "typical", used=used).estimate.item() == pytest.approx(4)


@pytest.mark.parametrize(("share", "verdict"), [(0.99, "not tested"), (1.01, "consistent")])
def test_theorem_1_is_a_test_once_uniform_play_breaks_it(share, verdict):
    bound = 16 * np.sqrt(K) + 64 / 0.3**2
    cases = [case(seeds_of(bound / 2), uniform_regret=share * bound)]
    assert found("warm_up", cases, "theorem")[["estimate", "verdict"]].values.tolist() == [[0.5, verdict]]
