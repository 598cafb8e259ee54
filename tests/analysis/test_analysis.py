"""Fits, intervals and verdicts, on curves whose truth is known."""

import numpy as np
import pytest
from planting import CHECKPOINTS as K
from planting import case, tables_of
from scipy import stats
from typesetting import compile_latex

from optrlsvi.analysis import applicability, bootstrap, fits, verdicts
from optrlsvi.analysis.growth import over_time
from optrlsvi.analysis.registry import kinds
from optrlsvi.plots import draw, save
from optrlsvi.replication import rules
from optrlsvi.report.latex import write_ranking, write_summary
from optrlsvi.tables.text import read_csv, write_csv
from optrlsvi.tuning.contest import Arena, Contest

GAPS = [1, 0.5, 0.25, 0.125, 0.0625, 0.03125, 0.015625]


def on_gaps(regret, d=4, horizon=4, **changes):
    """Three gaps, of which the middle one is the worst."""
    shares = {1: 0.5, 0.1: 1, 0.01: 0.5}
    return [case(regret * shares[gap], {"d": d, "horizon": horizon, "gap": gap}, **changes) for gap in shares]


def claims_of(cases):
    return tables_of("scaling", cases)["claims"].set_index("claim")


@pytest.mark.parametrize("truth", [0.3, 0.5, 1.0])
def test_intervals_cover_a_known_exponent(truth):
    rng, estimates = np.random.default_rng(0), []
    for trial in range(200):
        noise = np.exp(0.1 * rng.normal(size=(16, len(K))))
        estimates.append(
            bootstrap.summarise(over_time([case(3 * K**truth * noise, stream=str(trial))], 1)[0].slope)
        )
    value, low, high = np.array(estimates).T
    assert value.mean() == pytest.approx(truth, abs=0.003)
    assert 0.88 <= np.mean((low <= truth) & (truth <= high)) <= 0.99


def test_the_envelope_of_curves_that_saturate_is_a_square_root():
    """Regret min(gK, c/g) grows like √K only through the worst gap."""
    gaps = (2.0 ** -np.arange(0, 10, 0.25)).tolist()
    cases = [case(np.tile(np.minimum(gap * K, 100 / gap), (2, 1)), {"gap": gap}) for gap in gaps]
    (line,) = over_time(cases, 1)
    assert line.slope[0] == pytest.approx(0.5, abs=0.01)
    assert K[line.fitted][0] == 10**5
    assert not rules.gap_on_edge(cases) and rules.gap_on_edge(cases, 10)
    assert not applicability.not_worst_case(cases) and "below the grid" in applicability.not_worst_case(
        cases[:8]
    )


def test_the_worst_of_equal_gaps_has_an_interval_about_their_common_mean():
    seeds = np.array([[1.0], [3.0]] * 4) * K
    regret = over_time([case(seeds, {"gap": gap}) for gap in GAPS], 1)[0].y[:, 0]
    assert regret[0] == 2 and np.median(regret[1:]) == pytest.approx(2, rel=1e-3)


def test_an_agent_at_the_papers_rate_attains_it_in_play_and_raw():
    rng = np.random.default_rng(1)
    cases = []
    for d, horizon in [(3, 4), (4, 4), (6, 4), (8, 4), (4, 3), (4, 8), (4, 16)]:
        regret = (d - 2) ** 2 * (horizon - 1) ** 2.5 * np.sqrt(K) * rng.uniform(0.9, 1.1, (16, 1))
        cases += on_gaps(regret / 10, d, horizon)
    claims = claims_of(cases)
    for claim, truth in {"rate_T": 0.5, "rate_d": 2, "rate_H_fixed_K": 2.5, "rate_H_fixed_T": 2}.items():
        row = claims.loc[claim]
        assert row.ci_low - 1e-9 <= truth <= row.ci_high + 1e-9 and row.ci_high - row.ci_low < 0.25
        assert (row.predicted, row.verdict, row.attained) == (truth, "consistent", "yes")
    for claim in ("rate_d_raw", "rate_H_fixed_K_raw", "rate_H_fixed_T_raw"):
        assert claims.estimate[claim] == pytest.approx(claims.predicted[claim], abs=0.04)
    assert claims.estimate["rate_d_raw"] > 2.7


@pytest.mark.parametrize("seeds", [2, 3, 5, 8, 16])
def test_intervals_cover_the_mean_of_skewed_values_and_the_worst_of_three(seeds):
    rng, truth = np.random.default_rng(seeds), np.exp(0.7**2 / 2)
    draws = [bootstrap.mean_draws(rng.lognormal(0, 0.7, (seeds, 3)), str(trial)) for trial in range(500)]
    for found, most in (
        ([one[:, 0] for one in draws], 0.98),
        ([bootstrap.largest(one.T) for one in draws], 1),
    ):
        _, low, high = bootstrap.summarise(np.array(found).T)
        assert 0.89 <= np.mean((low <= truth) & (truth <= high)) <= most


def test_an_interval_is_students_and_needs_enough_seeds():
    values = np.random.default_rng(0).normal(size=12)
    found = np.mean(
        [bootstrap.summarise(bootstrap.mean_draws(values, str(name))) for name in range(40)], axis=0
    )
    assert found[1:] == pytest.approx(stats.ttest_1samp(values, 0).confidence_interval(0.95), abs=0.01)
    assert np.isnan(bootstrap.summarise(bootstrap.mean_draws(values[:1], "x")).low)
    assert np.isnan(bootstrap.summarise(bootstrap.quantile_draws([values[:5]], "x")).low)
    assert np.isnan(bootstrap.summarise(bootstrap.quantile_draws([values], "x", 0.95)).low)
    draws = [
        [bootstrap.share_draws(np.arange(100) < hits, str(name)) for hits in (0, 30)] for name in range(40)
    ]
    shares = np.mean(bootstrap.summarise(np.transpose(draws)), axis=2).T
    assert shares[0] == pytest.approx((0, 0, stats.beta.ppf(0.975, 0.5, 100.5)), abs=1e-3)
    assert shares[1] == pytest.approx((0.3, *stats.beta.interval(0.95, 30.5, 70.5)), abs=2e-3)


def test_instances_widen_the_interval():
    cases = [case(np.tile(one * np.sqrt(K), (16, 1)), {"instance": one}) for one in (1, 2, 6)]
    value, low, high = bootstrap.summarise(over_time(cases, 1)[0].y[:, -1] / 1000)
    assert value == 3 and low < 1 and high > 6
    assert bootstrap.quantile_draws([np.array([1, 2, np.inf]), np.array([3.0, 4.0])], "x")[0] == 3


def test_readings_between_checkpoints():
    x = np.array([1, 10, 100])
    assert fits.value_at(x, x**2.0, 30) == pytest.approx(900)
    assert fits.first_reaching(x, np.array([[0, 1, 10], [0, 1, 2], [5, 5, 5]]), 4).tolist() == [40, np.inf, 1]
    assert fits.staying_above(x, np.array([[9, 1, 10], [9, 9, 1]]), 4).tolist() == [40, np.inf]
    assert fits.late_rate(x, np.array([5.0, 20, 200])) == 2


@pytest.mark.parametrize(
    ("low", "high", "expected"),
    [
        (0.47, 0.54, ("consistent", "yes")),
        (0.2, 0.3, ("consistent", "no")),
        (0.4, 0.5, ("consistent", "unclear")),
        (0.5, 0.6, ("inconclusive", "unclear")),
        (0.6, 0.7, ("inconsistent", "no")),
    ],
)
def test_a_bound_can_hold_without_being_attained(low, high, expected):
    bound = verdicts.at_most(0.5, 0.05)
    assert (verdicts.verdict(bound, low, high), verdicts.attained(bound, low, high)) == expected


@pytest.mark.slow
def test_controls_fail_the_rate_that_opt_rlsvi_meets(run_experiment):
    agents = {
        "sound": {"type": "opt_rlsvi", "sigma": 1.0},
        "never explores": {"type": "opt_rlsvi", "sigma": 0, "alpha_upper": 99},
        "greedy": {"type": "epsilon_greedy", "dithering": 0},
    }
    mdps = {"family": "hard", "d": 4, "horizon": 3, "gap": [*GAPS, 2**-7, 2**-8]}
    names = [*agents, "ε-greedy", "Uniform"]
    _, findings = run_experiment(
        {"kind": "scaling", "mdps": mdps, "agents": names, "episodes": 50_000, "seeds": 64}, agents
    )
    assert findings.claims.verdict.tolist() == ["consistent", *["inconsistent"] * 4]
    assert findings.claims.scope.tolist() == [*["outside the guarantee"] * 2, *["control"] * 3]


@pytest.mark.parametrize("slope", [0.5, 1.0])
@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (lambda regret: on_gaps(regret[:7]), "fewer than 8 seeds"),
        (lambda regret: on_gaps(regret)[:1], "at least 3 gaps"),
        (lambda regret: on_gaps(regret, certified_epsilon=0.1), "not exactly low rank"),
        (lambda regret: on_gaps(regret, d=40), "K < d⁴H³"),
        (lambda regret: on_gaps(regret, warm_up_steps=3.0 * K), "warm-up"),
        (lambda regret: on_gaps(regret, tuned_elsewhere=True), "another size"),
    ],
)
def test_a_claim_that_does_not_apply_is_not_tested_whichever_way_it_fell(make, reason, slope):
    regret = np.tile(K**slope, (16, 1))
    assert claims_of(on_gaps(regret)).verdict["rate_T"] == ("consistent" if slope == 0.5 else "inconsistent")
    row = claims_of(make(regret)).loc["rate_T"]
    assert (row.verdict, row.attained) == ("not tested", "") and reason in row.note


def test_a_linear_run_says_nothing_of_d_and_a_steep_one_fails():
    def verdict(power, slope):
        regrets = {d: np.tile((d - 2) ** power * K**slope, (16, 1)) for d in (4, 8)}
        return claims_of([one for d, regret in regrets.items() for one in on_gaps(regret, d)]).verdict[
            "rate_d"
        ]

    assert [verdict(1, 0.5), verdict(3, 0.5), verdict(1, 1)] == ["consistent", "inconsistent", "not tested"]


def test_a_full_grid_is_used_whole_and_other_scales_stay_apart():
    def cases(power, horizon, multiple=1.0):
        curves = {d: np.tile(d**power * np.sqrt(K), (16, 1)) for d in (4, 8)}
        return [
            one
            for d, curve in curves.items()
            for one in on_gaps(curve, d, horizon, multiple=multiple, idle_features=0)
        ]

    found = tables_of("scaling", cases(1, 4) + cases(2.5, 4, 2.0))
    assert found["claims"].set_index("claim").estimate["rate_d"] == pytest.approx(1)
    assert found["questions"].query("claim == 'exponent_d'").estimate.tolist() == pytest.approx([1, 2.5])
    assert claims_of(cases(1, 4) + cases(2, 8)).estimate["rate_d"] == pytest.approx(1.5)


def test_theorem_1_is_tested_only_where_uniform_play_breaks_it(run_experiment):
    agents = {"sound": {"type": "opt_rlsvi"}, "stuck": {"type": "opt_rlsvi", "sigma": 0, "alpha_upper": 99}}
    experiment = {
        "kind": "warm_up",
        "mdps": {"family": "hard", "d": 3, "horizon": 2, "gap": 1},
        "agents": list(agents),
    }
    verdicts_at = [
        run_experiment(experiment | {"episodes": k}, agents)[1]
        .claims.query("claim == 'theorem'")
        .verdict.tolist()
        for k in (50, 20_000)
    ]
    assert verdicts_at[0][0] == "not tested" and verdicts_at[1] == ["consistent", "inconsistent"]


def test_only_the_papers_own_constants_are_within_the_theorem(run_experiment):
    changes = [{}, {"delta": 0.2}, {"noise_scale": 0.5}, {"as_printed": True}]
    agents = {str(number): {"type": "opt_rlsvi", "theory": True} | one for number, one in enumerate(changes)}
    cases, _ = run_experiment(
        {"mdps": {"family": "riverswim"}, "agents": list(agents), "episodes": 5}, agents
    )
    assert [one.guaranteed for one in cases] == [True, False, False, False]


@pytest.mark.slow
def test_the_lock_tells_noise_from_dithering(run_experiment):
    lock = {"family": "lock", "d": 4, "horizon": [4, 8, 16]}
    _, findings = run_experiment(
        {"kind": "depth", "mdps": lock, "agents": ["RLSVI", "ε-greedy"], "episodes": 20_000}
    )
    assert findings.questions.query("claim == 'polynomial_H'").verdict.tolist() == [
        "consistent",
        "inconsistent",
    ]


def test_a_floor_that_does_not_shrink_with_epsilon_fails_and_a_greedy_agent_locks_in(run_experiment):
    def verdict(length):
        grids = [
            {"label": "m", "family": "misleading", "d": 2, "error": error, "length": length(error)}
            for error in (0.025, 0.05, 0.1)
        ]
        experiment = {
            "kind": "floor",
            "against": "error",
            "mdps": grids,
            "agents": "OPT-RLSVI",
            "episodes": 400_000,
        }
        return (
            run_experiment(experiment, {"OPT-RLSVI": {"sigma": 0.1}})[1]
            .claims.set_index("claim")
            .verdict["rate_epsilon"]
        )

    assert [verdict(lambda error: 1), verdict(lambda error: 2 * error)] == ["consistent", "inconsistent"]
    experiment = {"kind": "tails", "mdps": {"family": "hard", "d": 4, "horizon": 3, "gap": 0.5}, "seeds": 64}
    _, findings = run_experiment(
        experiment | {"agents": ["a", "b"]},
        {name: {"type": "rlsvi", "sigma": sigma} for name, sigma in (("a", 1.5), ("b", 0))},
    )
    assert findings.claims.verdict.tolist() == ["consistent", "inconsistent"]


def test_different_mdps_are_never_averaged_and_labels_tell_the_truth(run_experiment, tmp_path):
    for name, size in (("easy", "d, 3"), ("tough", "d, 12")):
        (tmp_path / f"{name}.py").write_text(
            f"import optrlsvi as o\ndef make(d): return o.mdps.riverswim({size})\n"
        )
    base = {"agents": "RLSVI", "episodes": 50, "seeds": 2}
    grids = [{"family": f"{name}.py:make", "d": 3} for name in ("easy", "tough")]
    assert run_experiment(base | {"mdps": grids})[1].curves.panel.nunique() == 2
    hard = {"family": "hard", "d": 3, "horizon": 2, "gap": 1, "epsilon": [0, 0.3]}
    claims = run_experiment(base | {"kind": "scaling", "mdps": hard})[1].claims
    assert claims.case.tolist() == ["epsilon=0, d=3, H=2", "epsilon=0.3, d=3, H=2"]
    curves = run_experiment(base | {"kind": "scaling", "mdps": grids[0] | {"d": [2, 3]}})[1].curves
    sizes = curves.query("figure == 'd' and H == 3")
    sizes = sizes[sizes.panel != "Local slope"]
    assert (
        sizes.d.tolist() == [4, 6]
        and sizes.mdp_d.tolist() == [2, 3]
        and set(sizes.y_label) == {"Mean regret"}
    )


def test_the_tuning_objective_by_hand():
    # The worst gap's mean is 4 on the first MDP and 9 on the second.
    arenas = [Arena(label, gap, 1, 1.0) for label, gap in (("a", "1"), ("a", "1"), ("a", "0.5"), ("b", ""))]
    contest = Contest(arenas, lambda number, settings, arena, seeds: [(3.0, 5.0, 1.0, 9.0)[arena]], 1)
    assert contest.objective({}, 1) == pytest.approx(6)


SMALL = {
    "compare": {"family": "riverswim", "states": 3, "horizon": 1},
    "scaling": {"family": "hard", "d": 3, "horizon": 2, "gap": 1},
    "typical": {
        "family": "simplex",
        "states": 3,
        "actions": 2,
        "d": [1, 2],
        "horizon": 2,
        "instance": [0, 1],
    },
    "warm_up": {"family": "hard", "d": [3, 4], "horizon": 2, "gap": 1},
    "proof": {"family": "riverswim"},
    "misspecification": {"family": "hard", "d": 3, "horizon": [2, 3], "gap": 0.5, "epsilon": 0.1},
    "default_value": {"family": "chain", "size": 4},
    "chain": {"family": "chain", "size": [4, 5]},
    "deep_sea": {"family": "deep_sea", "size": [3, 12]},
    "depth": {"family": "lock", "d": [3, 4], "horizon": [1, 4]},
    "floor": {"family": "misleading", "d": [2, 3], "error": 0.5},
    "sweep": {"family": "lock", "d": [3, 4], "horizon": [2, 3]},
    "terms": {"family": "hard", "d": 3, "horizon": 3, "gap": 1, "rungs": 2, "epsilon": [0, 0.1]},
    "stated": {"family": "hard", "d": [3, 4, 5], "horizon": 2, "gap": [1, 0.5]},
    "late_start": {"family": "cliff", "d": [3, 4], "horizon": 2},
    "simplified": {"family": "cliff", "d": 3, "horizon": [2, 3], "epsilon": 0.01},
    "agreement": [{"label": label, "family": "cliff", "d": [3, 4], "horizon": 2} for label in "ab"],
    "blow_ups": {"family": "skew", "horizon": [2, 3]},
    "safe_scale": {"family": "ties", "d": [3, 5]},
    "settings_map": {"family": "hard", "d": 3, "horizon": 2, "gap": [1, 0.5]},
    "scorecard": {"family": "riverswim", "states": [2, 3]},
    "law": {"family": "hard", "d": [3, 4], "horizon": 2, "gap": 1},
    "lock_in": {"family": "hard", "d": [3, 4], "horizon": [2, 3], "gap": 1},
    "tails": {"family": "hard", "d": 3, "horizon": 2, "gap": [1, 0.5]},
    "states": {"family": "smooth", "d": 2, "horizon": 2, "states": [5, None]},
}


@pytest.mark.parametrize("kind", SMALL)
@pytest.mark.parametrize(("seeds", "episodes"), [(1, 1), (3, 60)], ids=["least", "few"])
@pytest.mark.slow
def test_every_kind_copes_with_a_sparse_grid(kind, seeds, episodes, run_experiment, tmp_path):
    name = r"_$\oops$ <b>"  # matplotlib would hide it, or fail on it as mathematics
    experiment = {"kind": kind, "mdps": SMALL[kind], "agents": name, "episodes": episodes, "seeds": seeds}
    experiment |= {"against": "d"} if "against" in kinds()[kind].options else {}
    ridges = {"ridge": [0.1, 1]} if kind == "blow_ups" else {}
    _, findings = run_experiment(experiment, {name: {"type": "opt_rlsvi"} | ridges})
    assert {*findings.claims.verdict, *findings.questions.verdict} <= {"not tested"}  # too few seeds
    assert set(findings.curves.figure) <= set(kinds()[kind].plots)
    for figure in kinds()[kind].plots if seeds > 1 or kind in ("scaling", "depth", "scorecard") else ():
        save(draw(findings.curves, figure), tmp_path / "figure.png")
        assert (tmp_path / "figure.png").read_bytes().startswith(b"\x89PNG")


def summary_of(*agents):
    return tables_of("compare", [case(np.sqrt(K)[None], agent=agent) for agent in agents])["summary"]


def test_names_reach_latex_as_text(tmp_path):
    table = summary_of("τ_1, ε ≤ ½ × √T", r"[a] 50% & $x^2$ #1 {\input} ~<b>|", "*é²", "σ₁ ≈ 0.5")
    write_summary(table, tmp_path / "summary.tex")
    write_ranking(table, tmp_path / "ranking.tex")
    text = (tmp_path / "summary.tex").read_text()
    assert text.isascii() and r"\tau" in text and r"50\% \& \$x" in text and r"\input" not in text
    document = r"\documentclass{article}\begin{document}\input{summary}\input{ranking}\end{document}"
    compile_latex(document, tmp_path)


def test_a_study_of_tunings_alone_has_latex_with_no_table(tmp_path):
    write_csv(summary_of("a").iloc[:0], tmp_path / "summary.csv")
    for write in (write_summary, write_ranking):
        write(read_csv(tmp_path / "summary.csv"), tmp_path / "empty.tex")
        assert "tabular" not in (tmp_path / "empty.tex").read_text()


def test_a_long_latex_table_is_split_into_pages_and_keeps_every_row(tmp_path):
    write_summary(summary_of(*(f"agent {number}" for number in range(45))), tmp_path / "summary.tex")
    tabulars = (tmp_path / "summary.tex").read_text().split(r"\begin{tabular}")[1:]
    assert [one.count("agent ") for one in tabulars] == [12, 12, 12, 9]


@pytest.mark.parametrize(
    ("share", "agent_type", "is_widened"),
    [(1.0, "rlsvi", True), (0.5, "rlsvi", False), (1.0, "uniform", False)],
)
def test_where_all_seeds_are_stuck_the_interval_allows_for_a_lucky_one(share, agent_type, is_widened):
    stuck = case(np.tile(share * K, (16, 1)), agent_type=agent_type)
    row = tables_of("compare", [stuck])["summary"].iloc[0]
    # Jeffreys's distribution for a count of 0 has its 97.5% point at 2.51.
    assert row.ci_low / row.regret == pytest.approx(1 - 2.51 / 16 * is_widened, abs=0.02 * is_widened)
    assert row.ci_high == row.regret


def test_reported_regrets_are_judged_in_the_problems_own_units_and_drawn_in_the_figures():
    tenfold = case(np.tile(np.sqrt(K), (8, 1)), unit_high=10.0)
    reported = {
        "right": {"episodes": [100], "regret": [100]},
        "rescaled": {"episodes": [100], "regret": [10]},
    }
    tables = tables_of("compare", [tenfold], reported=reported)
    assert tables["questions"].query("claim == 'reported'").verdict.tolist() == ["consistent", "inconsistent"]
    assert tables["curves"].query("series == 'right'").y.item() == 10
