"""The one sweep: what it holds fixed, how it reduces, and what its intervals and columns say."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from planting import CHECKPOINTS as K
from planting import case, tables_of

from optrlsvi.analysis.measures import REGRET
from optrlsvi.analysis.reductions import reduced
from optrlsvi.runs.case import DESCRIBING
from optrlsvi.runs.reading import DERIVED
from optrlsvi.tables.text import COLUMNS

HARD = {"family": "hard", "d": 4, "horizon": 3, "gap": 0.5}


def ending_at(value, point=None, seeds=8, **changes):
    return case(np.outer(np.broadcast_to(value, seeds), np.sqrt(K / K[-1])), point, **changes)


def peaked(d, horizon, changes=None, **fields):
    """Regret (d − 2)·H², on three gaps of which the middle one is the worst."""
    point = {"d": d, "horizon": horizon} | (changes or {})
    shares = {1: 0.5, 0.1: 1, 0.01: 0.5}
    return [ending_at((d - 2) * horizon**2 * shares[gap], point | {"gap": gap}, **fields) for gap in shares]


def rows(cases, claim, kind="sweep", **options):
    tables = tables_of(kind, cases, **options)
    return pd.concat([tables["claims"], tables["questions"]]).query("claim == @claim")


@pytest.mark.parametrize("kind", ["law", "scaling", "sweep"])
@pytest.mark.parametrize("other", [{"horizon": 9}, {"actions": 6}, {"reward_noise": 0.1}, {"family": "lock"}])
def test_another_grid_never_enters_a_sweep(kind, other):
    cases = [one for d in (4, 6, 10) for one in peaked(d, 3)]
    stranger = [one for one in peaked(4, 9, {"horizon": 3} | other) if one.H != 3 or "horizon" not in other]
    name = "exponent" if kind == "sweep" else "rate_d"
    alone = rows(cases, name, kind, against=["d"]).estimate.item()
    assert rows(cases + stranger, name, kind, against=["d"]).estimate.dropna().tolist() == [alone]


@pytest.mark.parametrize("kind", ["law", "scaling"])
def test_a_sweep_on_which_both_sizes_move_gets_no_verdict_and_one_with_its_own_actions_says_so(kind):
    diagonal = rows([one for d in (4, 6, 10) for one in peaked(d, d)], "rate_d", kind).iloc[0]
    assert (diagonal.verdict, diagonal.note) == ("not tested", "horizon is not held fixed")
    path = rows([one for d in (4, 6, 10) for one in peaked(d, 3, {"actions": 4 * d})], "rate_d", kind).iloc[0]
    assert path.verdict == "consistent" and path.statement.endswith("with actions moving too")


def test_runs_of_different_lengths_share_no_curve_of_totals():
    cases = [one for d in (4, 6) for one in peaked(d, 3)] + peaked(10, 3, episodes=10**5)
    assert rows(cases, "exponent", against=["d"]).case.tolist() == ["episodes=1000000", "episodes=100000"]
    (statement,) = rows(cases, "exponent", against=["d"], measure=["late_regret"]).statement
    assert statement.endswith("with episodes moving too")


def test_cases_that_differ_in_more_than_their_instance_are_never_pooled():
    with pytest.raises(ValueError, match="differ in d"):
        reduced(REGRET, [ending_at(1), ending_at(1, {"d": 5})])


# The regret of each gap and instance, in which no two reductions agree.
GRID = {(1, 0): 2, (1, 1): 20, (0.5, 0): 12, (0.5, 1): 14}


@pytest.mark.parametrize(
    ("reduce", "expected", "over"),
    [
        ({}, [13], "instances"),
        ({"instance": "mean", "gap": "best"}, [11], "instances"),
        ({"gap": "mean"}, [12], "instances"),
        ({"gap": "at_largest"}, [11], "instances"),
        ({"gap": "apart"}, [11, 13], "instances"),
        ({"instance": "worst"}, [20], "seeds"),
        ({"instance": "best"}, [12], "seeds"),
        ({"instance": "best", "gap": "worst"}, [12], "seeds"),
        ({"instance": "worst", "gap": "best"}, [14], "seeds"),
        ({"gap": "best", "instance": "worst"}, [14], "seeds"),
        ({"instance": "apart"}, [12, 20], "seeds"),
    ],
)
def test_reductions_go_in_order_and_an_interval_says_what_it_is_over(reduce, expected, over):
    cases = [ending_at(value, {"gap": gap, "instance": one}) for (gap, one), value in GRID.items()]
    found = rows(cases, "last", against=["d"], reduce=reduce)
    assert found.estimate.tolist() == pytest.approx(expected) and set(found.interval_over) == {over}


def test_the_worst_of_a_gain_is_its_least():
    cases = [ending_at(1, {"gap": gap}, own_reward=gap * K) for gap in (1, 0.5)]
    assert rows(cases, "last", against=["d"], measure=["reward"]).estimate.item() == 0.5


def test_agents_on_the_same_instances_are_paired_whatever_their_order():
    def ratio_of(others):
        cases = [ending_at(3**one, {"instance": one}) for one in range(4)]
        cases += [ending_at(2 * 3 ** (one % 4), {"instance": one}, agent="B") for one in others]
        return tables_of("compare", cases)["summary"].iloc[1]

    paired, unpaired = ratio_of([2, 0, 3, 1]), ratio_of([4, 5, 6, 7])
    assert [paired.ratio_low, paired.ratio_high] == pytest.approx(
        [2, 2]
    ) and paired.interval_over == "instances"
    assert unpaired.ratio == pytest.approx(2) and unpaired.ratio_low < 1 and unpaired.ratio_high > 4


def test_intervals_stay_within_what_can_happen():
    cases = [
        case(
            np.tile(4 * share * K, (8, 1)),
            {"instance": share},
            own_reward=4 * share * K,
            optimistic=share * K,
            optimal_value=4.0,
        )
        for share in (0.1, 0.9)
    ]
    row = tables_of("compare", cases)["summary"].iloc[0]
    assert (row.ci_high, row.reward_high) == (4e6, 4) and row.ci_low > 0
    highs = [
        rows(cases, "last", against=["d"], measure=[name]).ci_high.item()
        for name in ("late_regret", "optimism")
    ]
    assert highs == [4, 1]


def test_a_summary_row_is_the_worst_gaps_in_any_order():
    cases = [
        ending_at(regret, {"gap": gap}, own_reward=gap * K) for gap, regret in ((1, 2), (0.5, 3), (0.1, 1))
    ]
    for order in (cases, cases[::-1]):
        row = tables_of("compare", order)["summary"].iloc[0]
        assert (row.regret, row.reward, row.gap, row.gaps) == (3, 0.5, 0.5, 3)


@pytest.mark.parametrize(
    ("question", "exponent"),
    [
        ({"against": "sigma", "mdps": HARD, "settings": {"RLSVI": {"sigma": [4, 8, 16]}}}, 1),
        ({"against": "multiple", "mdps": HARD, "multiples": [1, 3], "settings": {"RLSVI": {"sigma": 4}}}, 1),
        ({"against": "episode", "mdps": HARD}, 0.5),
        ({"against": "gap", "mdps": HARD | {"gap": [1, 0.5]}}, -1),
        ({"against": "d", "measure": "counter:mine", "mdps": HARD | {"d": [3, 6]}}, 3),
        ({"against": "d", "reduce": {"seed": "median"}, "mdps": HARD | {"d": [3, 6]}}, 2),
        (
            {
                "against": "d",
                "reduce": {"sigma": "best"},
                "settings": {"RLSVI": {"sigma": [0.1, 0.2, 0.4, 0.8]}},
            },
            1,
        ),
    ],
)
def test_a_config_names_a_new_question(question, exponent, plant, run_experiment):
    def formula(run):
        too_little = run.agent.sigma < 0.05 * run.d
        regret = (
            1e6
            if too_little
            else run.agent.sigma * run.d ** (2 * ("reduce" not in question or "seed" in question["reduce"]))
        )
        return {"regret": regret * np.sqrt(run.k) / run.point["gap"], "mine": run.d**3 * run.k}

    plant(formula)
    experiment = {
        "kind": "sweep",
        "agents": "RLSVI",
        "episodes": 100,
        "mdps": HARD | {"d": [4, 8]},
    } | question
    found = run_experiment(experiment)[1].questions.query("claim == 'exponent'")
    assert found.estimate.item() == pytest.approx(exponent)


def test_each_agent_may_have_an_axis_of_its_own(plant, run_experiment):
    plant(lambda run: np.sqrt(run.k) * (getattr(run.agent, "sigma", None) or run.agent.beta**2))
    settings = {"RLSVI": {"sigma": [1, 2]}, "LSVI-UCB": {"beta": [1, 3]}}
    experiment = {
        "kind": "sweep",
        "against": ["sigma", "beta"],
        "agents": list(settings),
        "settings": settings,
    }
    found = run_experiment(experiment | {"mdps": HARD})[1].questions.query("claim == 'exponent'")
    assert found.estimate.tolist() == [1, 2]


def test_a_config_names_the_smallest_safe_scale_as_the_preset_finds_it(plant, run_experiment):
    plant(
        lambda run: dict.fromkeys(
            ["regret", "pessimism"], run.k ** (1 if run.agent.sigma < run.H / 2 else 0.5)
        )
    )
    shared = {
        "agents": "RLSVI",
        "mdps": HARD | {"horizon": [2, 8]},
        "settings": {"RLSVI": {"sigma": [0.5, 1, 2, 4]}},
    }
    named = {
        "kind": "sweep",
        "measure": "locked_in",
        "reduce": {"sigma": "smallest_safe"},
        "against": "horizon",
    }
    found = run_experiment(shared | named)[1].questions.set_index("claim")
    assert found.estimate[["exponent", "first"]].tolist() == [1, 0.975]
    assert found.statement["exponent"] == "Exponent of horizon in smallest safe sigma"


def test_every_table_has_the_sizes_and_the_arguments_as_they_were_written(plant, run_study, tmp_path):
    plant(lambda run: run.k)
    (tmp_path / "mine.py").write_text("import optrlsvi as o\ndef make(**keys): return o.mdps.riverswim(2, 3)")
    mine = {"family": "mine.py:make", "seed": -7, "x": "=1+1", "agent": [[1, 2]], "rate": 0.1234567891}
    grids = [HARD | {"gap": 2**-9, "epsilon": 0, "actions": 4}, HARD | {"actions": "cube", "d": 5}, mine]
    experiments = {"one": {"agents": ["RLSVI", "Uniform"], "mdps": grids}}
    tables = run_study({"episodes": 3, "seeds": 2, "experiments": experiments})[1]
    for table in (tables.claims, tables.questions, tables.curves, tables.summary, tables.finals, tables.runs):
        first, cube, own = (
            table.query(row).iloc[0]
            for row in ("gap == 0.001953125", "d == 5", "S == 2 and d == 4 and family != 'hard'")
        )
        assert (first.d, first.H, first.epsilon, cube.epsilon, cube.actions) == (4, 3, 0, 0, "cube")
        written = [own.get(f"mdp_{key}", own.get(key)) for key in ("seed", "x", "agent", "rate")]
        assert written == [-7, "=1+1", "[1, 2]", 0.1234567891]


def test_the_docs_name_every_column():
    page = (Path(__file__).parents[2] / "docs" / "tables.md").read_text()
    names = set(DESCRIBING).union(DERIVED, *COLUMNS.values())
    assert {name for name in names if f"`{name}`" not in page} == set()


def bowl(best, grid, sign=1):
    """Cases whose regret is a parabola in log gap about `best`."""
    return [ending_at(50 + sign * np.log(gap / best) ** 2, {"gap": gap}) for gap in grid]


@pytest.mark.parametrize(("how", "sign"), [("best_at", 1), ("worst_at", -1)])
def test_a_reduction_finds_where_the_measure_peaks_and_says_nothing_beyond_its_grid(how, sign):
    grid = [0.01, 0.03, 0.2, 0.4, 1]
    assert reduced(REGRET, bowl(0.13, grid, sign), {"gap": how})[0] == pytest.approx(0.13)
    assert np.isnan(reduced(REGRET, bowl(0.9, grid, sign), {"gap": how})).all()


def test_the_best_scale_can_be_followed_along_a_run():
    def at(multiple):
        regret = np.sqrt(K) * (1 + np.log(multiple / K**0.2) ** 2)
        return case(np.tile(regret, (8, 1)), multiple=multiple)

    cases = [at(multiple) for multiple in (1.0, 4.0, 16.0, 64.0)]
    found = rows(cases, "exponent", against=["episode"], reduce={"multiple": "best_at"}).iloc[0]
    assert found.estimate == pytest.approx(0.2) and found.statement == "Exponent of episode in best multiple"


@pytest.mark.parametrize(
    ("power", "verdict", "attained"),
    [(1, "consistent", "no"), (2, "consistent", "yes"), (3, "inconsistent", "no")],
)
def test_warm_up_is_held_against_its_bound(power, verdict, attained):
    def at(horizon, length=1000):
        done = np.tile(np.minimum(K / length, 1), (8, 1))
        regret = (horizon - 1) ** power * done + np.maximum(K - length, 0)
        return case(regret, {"horizon": horizon}, warm_up_steps=0.5 * horizon * 4 / 0.3**2 * done)

    options = {"against": ["horizon"], "measure": ["warm_up_steps", "warm_up_regret"]}
    steps, regret = rows([at(4), at(16)], "rate", **options).itertuples()
    assert (steps.case, steps.estimate, steps.predicted) == ("warm_up_steps", pytest.approx(1), 1)
    assert (regret.estimate, regret.predicted) == (pytest.approx(power), 2)
    assert (regret.verdict, regret.attained) == (verdict, attained)
    shares = [0.95 * (horizon - 1) ** power / (horizon**2 * 4 / 0.3**2) for horizon in (4, 16)]
    assert rows([at(4), at(16)], "share_most", **options).estimate.tolist() == pytest.approx(
        [0.5, max(shares)]
    )
    assert set(rows([at(4), at(16, 6e5)], "rate", **options).note) == {
        "warm-up goes on in the run's second half"
    }


@pytest.mark.parametrize(("power", "verdict"), [(-2, "consistent"), (-1, "consistent"), (-3, "inconsistent")])
def test_a_bound_that_falls_is_broken_by_falling_faster(power, verdict):
    def at(alpha):
        own = {"settings": {"alpha_upper": alpha}, "varied": ["alpha_upper"], "alpha_lower": alpha / 2}
        return ending_at(1, warm_up_steps=alpha**power, **own)

    found = rows([at(0.1), at(0.2)], "rate", against=["alpha_upper"], measure=["warm_up_steps"])
    assert (found.predicted.item(), found.verdict.item()) == (-2, verdict)


@pytest.mark.parametrize(("scripts", "label"), [([1], "Mean regret"), ([1, 2], "Worst-case regret")])
def test_an_axis_says_when_it_shows_a_worst_case(scripts, label):
    cases = [ending_at(script, {"script": script}) for script in scripts]
    curves = tables_of("sweep", cases, against=["d"], reduce={"script": "worst"})["curves"]
    assert (curves.y_label.item(), curves.y.item()) == (label, scripts[-1])


def test_a_seed_that_still_explores_is_not_locked_in():
    overrating = np.repeat([1, 1, -1, -1, -1, -1, -1, -1], len(K)).reshape(8, -1)
    cases = [case(np.tile(K, (8, 1)), pessimism=overrating * K)]
    assert rows(cases, "last", against=["d"], measure=["locked_in"]).estimate.item() == 0.25


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"measure": ["regret", "regret"]}, "each name only once"),
        ({"measure": ["regret", "warmup_steps"]}, "did you mean 'warm_up_steps'"),
        ({"reduce": {"gap": "worst_at"}}, "give RLSVI three or more values of gap above 0"),
        (
            {"kind": "scorecard", "against": None, "reduce": {"gap": "best"}},
            "reduce.gap must be one of worst",
        ),
        ({"kind": "scorecard", "against": None, "reduce": {"scrip": "worst"}}, "reduce cannot name 'scrip'"),
    ],
)
def test_a_sweep_that_cannot_be_made_is_refused_before_it_runs(keys, words, run_experiment):
    experiment = {"kind": "sweep", "against": "d", "agents": "RLSVI", "mdps": HARD} | keys
    with pytest.raises(ValueError, match=words):
        run_experiment({key: value for key, value in experiment.items() if value})
