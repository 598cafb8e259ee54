"""From runs to published numbers. The engine is replaced by a formula, so every answer is known by hand."""

import json
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import optrlsvi as o
from optrlsvi.analysis.registry import kinds
from optrlsvi.plots import draw
from optrlsvi.report.latex import write_ranking
from optrlsvi.study.planner import plan_study
from optrlsvi.tuning.contest import FIRST_TUNING_SEED

HARD = {"family": "hard", "d": 4, "horizon": 3, "gap": 0.5}
GAPS = [1, 0.1, 0.01]


def found(tables, claim, **where):
    rows = pd.concat([table for table in (tables.claims, tables.questions) if len(table)])
    rows = rows[(rows.claim == claim) & (rows[list(where)] == list(where.values())).all(axis=1)]
    assert len(rows) == 1, rows
    return rows.iloc[0]


def ranking_of(tables, folder):
    write_ranking(tables.summary, folder / "ranking.tex")
    return (folder / "ranking.tex").read_text()


def bowl(run, best=0.02):
    """Least at σ = `best` on the tuning seeds, and at σ = 8 on any other."""
    centre = best if run.seed >= FIRST_TUNING_SEED else 8
    return (1 + np.log(run.agent.sigma / centre) ** 2) * np.sqrt(run.k)


def tuned_study(tuning, agents=None, mdps=HARD, names="RLSVI", **evaluation):
    experiments = {
        "tuning": {"kind": "tuning", "agents": names, "mdps": mdps} | tuning,
        "final": {"tuned_by": "tuning", "agents": names, "mdps": mdps} | evaluation,
    }
    return {"episodes": 100, "seeds": 8, "agents": agents or {}, "experiments": experiments}


def test_a_study_evaluates_the_candidate_that_was_best_on_the_tuning_seeds(plant, run_study):
    plant(bowl)
    _, tables = run_study(tuned_study({}, {"RLSVI": {"sigma": [0.002, 0.02, 0.2, 8]}}))
    (row,) = tables.summary.itertuples()
    assert json.loads(row.settings) == {"sigma": 0.02} and row.regret == pytest.approx(
        10 * (1 + np.log(400) ** 2), rel=1e-5
    )
    assert found(tables, "tuned").verdict == "consistent"


def test_a_first_seed_moves_the_seeds_of_evaluation_and_of_tuning(plant, run_study):
    made = plant(bowl)
    run_study(tuned_study({"confirm": 2}, {"RLSVI": {"sigma": [0.02, 8]}}) | {"first_seed": 50})
    tuning = FIRST_TUNING_SEED + 50
    assert {run.seed for run in made} == {*range(50, 58), *range(tuning, tuning + 16)}


def test_a_shorter_leap_is_set_against_the_exponent_that_it_confirms(plant, run_study):
    plant(lambda run: run.worst * run.d ** (2 if run.seed else 2.8) * run.k**0.5)
    laws = {"kind": "stated", "agents": "RLSVI", "mdps": LAWS | {"d": [4, 8]}, "leap": 0.1, "seeds": 1}
    experiments = {"laws": laws, "finer": laws | {"uses": "laws", "leap": 0.03, "seeds": 8}}
    moved = found(run_study({"experiments": experiments})[1], "moved")
    assert moved.estimate == pytest.approx(np.log2((8**2.8 + 7 * 64) / (4**2.8 + 7 * 16)) - 2.8, rel=1e-4)


def test_a_search_leaves_its_grid_and_each_group_gets_its_own_choice(plant, run_study):
    made = plant(lambda run: bowl(run, 1e-3 * 10 ** (run.d - 4)))
    agents = {"RLSVI": {"ridge": 1}, "kin": {"like": "RLSVI", "clip": True}}
    content = tuned_study({"search": 16, "per": "d"}, agents, HARD | {"d": [4, 6]})
    content["experiments"]["final"]["agents"] = ["RLSVI", "kin"]
    done, tables = run_study(content)
    settings = [json.loads(text) for text in tables.summary.settings]
    assert [one["sigma"] for one in settings] == pytest.approx([1e-3, 1e-3, 0.1, 0.1], rel=0.1)
    assert [one.get("clip") for one in settings] == [None, True, None, True]
    assert sum(run.seed == FIRST_TUNING_SEED for run in made) <= 32
    assert done.notes == ""


LANES = {"label": "Lane", "family": "lane", "horizon": 2, "script": [1, 2]}


def by_script(run):
    """σ = 1 has the least geometric mean over the two scripts, and σ = 2 the least worst case."""
    return {1: (0.01, 0.9), 2: (0.3, 0.4), 3: (0.5, 0.5)}[run.agent.sigma][
        run.point["script"] - 1
    ] * run.uniform


@pytest.mark.parametrize(("worst", "sigma"), [({"reduce": {"script": "worst"}}, 2), ({}, 1)])
def test_a_tuning_can_be_against_the_worst_value_of_an_argument(worst, sigma, plant, run_study):
    plant(by_script)
    _, tables = run_study(tuned_study(worst, {"RLSVI": {"sigma": [1, 2, 3]}}, LANES))
    assert {json.loads(text)["sigma"] for text in tables.summary.settings} == {sigma}
    drawn = tables.curves.query("experiment == 'tuning' and role == 'measured'")
    assert drawn.x[drawn.y.idxmin()] == sigma


def test_a_scorecard_gives_the_worst_value_of_an_argument_one_column(plant, run_study):
    plant(by_script)
    worst = {"reduce": {"script": "worst"}}
    agents = {"RLSVI": {"sigma": [1, 2, 3]}}
    _, tables = run_study(tuned_study(worst | {"per": "family"}, agents, LANES, kind="scorecard", **worst))
    assert [found(tables, name, case="Lane").estimate for name in ("score", "score_shared")] == [0.4, 0.4]
    assert tables.summary.script.tolist() == [2, 2]


def test_whole_numbers_are_tuned_up_to_their_cost_and_edges_and_idle_settings_are_said(plant, run_study):
    made = plant(lambda run: run.k / getattr(run.agent, "steps", 1))
    agents = {"LMC-LSVI": {"sigma": 1, "ridge": 1}, "Tabular RLSVI": {}}
    done, tables = run_study(tuned_study({"search": 10, "max_cost": 8}, agents, names=[*agents, "Uniform"]))
    tried = {run.agent.steps for run in made if isinstance(run.agent, o.LMCLSVI)}
    assert all(type(one) is int for one in tried) and 24 <= max(tried) <= 32
    assert json.loads(tables.summary.settings[0])["steps"] == max(tried)
    for words in ("LMC-LSVI's steps is on the edge", "default_below was not tuned", "Uniform was not tuned"):
        assert words in done.notes


def test_no_verdict_rests_on_settings_tuned_for_another_size(plant, run_study):
    plant(lambda run: run.worst * np.sqrt(run.k) * run.agent.sigma)
    content = tuned_study({}, {"RLSVI": {"sigma": [1, 2]}}, HARD | {"gap": GAPS}, episodes=10**6)
    content["experiments"]["final"]["mdps"] = HARD | {"gap": GAPS, "d": [4, 5]}
    claims = run_study(content)[1].claims
    assert claims.verdict.tolist() == ["consistent", "not tested"] and "another size" in claims.note[1]


def test_compare_ranks_what_it_tuned_on_fresh_seeds_and_resumes(plant, optrlsvi):
    made = plant(lambda run: bowl(run) if hasattr(run.agent, "sigma") else 100 * run.k)
    command = "compare", "riverswim", "-a", "RLSVI,ridge=1", "--episodes", "100", "--budget", "16"
    status, out, _ = optrlsvi(*command)
    sigma = json.loads(Path("results/compare/tuning.json").read_text())["search"]["RLSVI,ridge=1"]["chosen"][
        "sigma"
    ]
    assert status == 0 and sigma == pytest.approx(0.02, rel=0.1) and f"sigma={sigma}" in out
    final = pd.read_csv("results/compare/regret.csv").query("episode == 100").regret.tolist()
    assert final == pytest.approx([10 * (1 + np.log(sigma / 8) ** 2), 10_000], rel=1e-5)
    assert out.index("\nRLSVI") < out.index("\nUniform") and "learn" not in out
    before = len(made)
    next(Path("results/compare/runs").glob("*/1000000-*.npz")).unlink()
    assert optrlsvi(*command)[1] == out and len(made) == before + 8


def test_a_float_whose_default_is_written_1_is_tuned(plant, optrlsvi):
    plant(lambda run: run.k * (1 + np.log(getattr(run.agent, "width", 9) / 0.3) ** 2))
    source = (
        "import dataclasses, optrlsvi as o\n@dataclasses.dataclass(frozen=True)\nclass "
        "Mine(o.Uniform):\n    width: float = 1\n"
    )
    Path("mine.py").write_text(source)
    optrlsvi("compare", "riverswim", "-a", "mine.py:Mine", "--episodes", "10", "--budget", "14")
    chosen = json.loads(Path("results/compare/tuning.json").read_text())["search"]["mine.py:Mine"]["chosen"]
    assert chosen == {"width": pytest.approx(0.3, rel=0.1)}


def test_the_summary_its_interval_and_its_tables(plant, run_study, tmp_path):
    noise = 1 + 0.05 * stats.norm.ppf((np.arange(64) + 0.5) / 64)
    plant(
        lambda run: {
            "regret": run.k * noise[run.seed] * (3 if isinstance(run.agent, o.RLSVI) else 1),
            "seed": 2 * run.k,
            "mine": run.k,
        }
    )
    river = {"family": "riverswim", "horizon": 40}  # it pays enough for such regrets
    experiment = {"agents": ["RLSVI", "LSVI-UCB"], "mdps": river, "episodes": 100, "seeds": 64}
    _, tables = run_study({"experiments": {"one": experiment}})
    first, second = tables.summary.itertuples()
    assert (first.regret, second.regret, second.ratio, second.ratio_to) == (
        300,
        100,
        pytest.approx(1 / 3),
        "RLSVI",
    )
    low, high = stats.ttest_1samp(100 * noise, 0).confidence_interval(0.95)
    assert second.ci_high - second.ci_low == pytest.approx(
        high - low, rel=0.09
    )  # a 90% interval is 16% shorter
    assert tables.finals.query("agent == 'LSVI-UCB'").regret.tolist() == pytest.approx(100 * noise, rel=1e-5)
    ranking = ranking_of(tables, tmp_path)
    assert r"\textbf{100}" in ranking and r"\textbf{300}" not in ranking
    assert tables.runs.query("episode == 100")[["mine", "counter_seed"]].mean().tolist() == [100, 200]


def test_an_environment_is_tuned_and_ranked_by_its_reward(plant, run_study, tmp_path):
    plant(
        lambda run: {
            "regret": np.nan * run.k,
            "reward": run.k / (1 + abs(getattr(run.agent, "sigma", 5) - 2)),
        }
    )
    lake = {"env": "FrozenLake-v1", "features": None, "horizon": 1}
    content = tuned_study({}, {"RLSVI": {"sigma": [2, 3, 4]}}, lake)
    content["experiments"]["final"]["agents"] = ["RLSVI", "Uniform"]
    done, tables = run_study(content)
    assert (
        tables.summary.reward.tolist()
        == [
            1,
            0.25,
        ]
        and "sigma is on the edge of what was tried, at 2." in done.notes
    )
    assert r"\textbf{1.00}" in ranking_of(tables, tmp_path)


SCORE = """episodes: 1000
seeds: 8
experiments:
  tuning:
    kind: tuning
    search: 12
    per: family
    mdps: &all
      - {label: Lock, family: lock, d: 3, horizon: 2}
      - {label: Ties, family: ties, d: 3}
      - {label: Misleading, family: misleading, d: 2, error: 0.5}
  scorecard: {kind: scorecard, tuned_by: tuning, mdps: *all}
"""


def test_score_blames_a_trap_only_where_the_search_found_its_best(plant, optrlsvi):
    def share(run):
        sigma = run.agent.sigma
        best = {"lock": 0.6 + np.log(sigma / 0.5) ** 2, "ties": 0.1 + np.log(sigma / 0.001) ** 2 / 1000}
        return best.get(run.point["family"], 0.9 + sigma / 100)

    plant(lambda run: run.uniform * share(run))
    Path("small.yaml").write_text(SCORE)
    out = optrlsvi("score", "RLSVI,ridge=1", "--config", "small.yaml")[1]
    assert "regret): Lock.\n" in out and "as much on Misleading, but" in out and "as much on Ties" not in out


def test_one_setting_for_all_weighs_problems_by_uniform_play(plant, run_study):
    # The lock's loss is far smaller, and still decides: its shares differ the more.
    shares = {("lock", 1): 0.9, ("lock", 2): 0.1, ("riverswim", 1): 0.2, ("riverswim", 2): 0.3}
    plant(lambda run: run.uniform * shares[run.point["family"], run.agent.sigma])
    mdps = [
        {"label": "l", "family": "lock", "d": 3, "horizon": 2},
        {"label": "r", "family": "riverswim", "horizon": 300},
    ]
    _, tables = run_study(
        tuned_study({"per": "family"}, {"RLSVI": {"sigma": [1, 2]}}, mdps, kind="scorecard")
    )
    assert [found(tables, name, case="r").estimate for name in ("score", "score_shared")] == [0.2, 0.3]


def test_compare_says_which_orders_are_within_noise(plant, optrlsvi):
    levels = {o.RLSVI: 1, o.OptRLSVI: 1.01, o.LSVIUCB: 3, o.Uniform: 100}
    plant(lambda run: run.k * levels[type(run.agent)] * (1 + 0.2 * (run.seed % 2)))
    out = optrlsvi("compare", "riverswim", "--episodes", "10", "--budget", "2")[1]
    assert [line for line in out.splitlines() if "noise" in line] == [
        "The order of RLSVI and OPT-RLSVI is within noise."
    ]


def test_agents_are_set_against_the_first_one_or_against_lsvi_ucb(plant, run_experiment):
    plant(lambda run: run.k**0.5 * (run.d - 2) ** (1 if isinstance(run.agent, o.LSVIUCB) else 3))
    experiment = {"agents": ["LSVI-UCB", "RLSVI"], "mdps": HARD | {"d": [3, 6]}, "episodes": 100}
    assert found(run_experiment(experiment | {"kind": "scaling"})[1], "price_d").estimate == 2
    assert found(run_experiment(experiment | {"kind": "sweep", "against": "d"})[1], "ratio").estimate == 16


def test_multiples_multiply(plant, run_experiment):
    made = plant(lambda run: run.agent.sigma * run.k)
    _, tables = run_experiment(
        {"kind": "tails", "agents": "a", "mdps": HARD, "multiples": [1, 4], "episodes": 10},
        {"a": {"type": "rlsvi", "sigma": 0.5}},
    )
    assert {run.agent.sigma for run in made} == {0.5, 2} and tables.summary.regret.tolist() == [5, 20]


def law(run):
    sigma = run.agent.sigma(run.k[-1:]) * 1.1 if callable(run.agent.sigma) else run.agent.sigma
    return run.worst * 0.5 * sigma * (run.d - 2) ** 1.3 * (run.H - 1) * np.sqrt(run.k)


def learns_at(episode, run):
    return run.uniform * np.minimum(1, episode / run.k)


def theorem(run, told=0.0):
    """Theorem 1's three terms, written out from the paper's appendix. `told` is the agent's ε."""
    found = o.mdps.hard(run.d, run.H, run.point["gap"]).certificate
    k, d, horizon = run.k, run.d, run.H
    delta = 0.1 / (16 * horizon * k[-1])
    beta = horizon * d * np.log(horizon * d * k * found.l_psi / delta) ** 0.5
    nu = (beta + 3 * horizon * found.l_psi + 1 + 4 * told * horizon * (d * k) ** 0.5) ** 2
    gamma = d * horizon * nu * np.log(d / delta)
    return (horizon * nu * k) ** 0.5 * d * horizon + horizon**2 * d * 64 * gamma + told * horizon**2 * k


def four_laws(run):
    """LSVI-UCB loses d^0.25·√H times less, and random play 0.1 in every episode."""
    if isinstance(run.agent, o.Uniform):
        return 0.1 * run.k
    price = run.d**0.25 * run.H**0.5 if isinstance(run.agent, o.LSVIUCB) else 1
    epsilon = run.point.get("epsilon", 0)
    loss = 1e7 * epsilon**2 if run.point["gap"] == 1 else 60 * epsilon * run.worst
    regret = run.worst * run.d**2.1 * run.H**2.5 * run.k**0.5 / price + loss * run.k
    return {"regret": regret, "warm_up_steps": run.k * run.H * (0.9 if epsilon > 2e-4 else 1e-3)}


PAPERS = {"agents": "formula", "leap": 0.1, "episodes": 10**22, "checkpoints_per_decade": 3}
LAWS = HARD | {"gap": GAPS}
CUBE = HARD | {"actions": "cube", "gap": GAPS}
SCALES = {"a": {"sigma": [0.5, 1, 2, 4, 8]}}
# For each kind: the experiment, the planted runs, and what must come out, as (claim, case or None, estimate).
PLANTED = {
    "compare": (
        {"mdps": HARD | {"gap": GAPS}, "decades": 2},
        lambda run: run.worst * np.maximum(run.k**0.5, run.k / 10**2.5),
        [("rate_T", None, pytest.approx(0.75, abs=1e-3))],
    ),
    "scaling": (
        {"mdps": HARD | {"gap": GAPS, "d": [4, 8], "horizon": [2, 4]}},
        lambda run: run.worst * (run.d - 2) ** 1.5 * (run.H - 1) ** 2 * run.k**0.5,
        [
            ("rate_d", None, 1.5),
            ("slope_d", None, 1.5),
            ("rate_H_fixed_K", None, 2),
            ("rate_H_fixed_T", None, 1.5),
            ("lower_least", None, 1),
        ],
    ),
    "law": (
        {
            "mdps": [
                CUBE | {"label": "d", "d": [4, 6, 10, 18], "multiples": [1, 2]},
                CUBE | {"label": "H", "horizon": [5, 9], "multiples": 8},
                CUBE | {"label": "held out", "d": 7, "horizon": 7, "agents": "formula"},
            ],
            "settings": {"formula": {"noise_scale": 0.01}},  # so that its regret is a possible one
        },
        law,
        [
            *((name, "d", 1.3) for name in ("rate_d", "rate_d_small", "rate_d_large", "rate_d_other_scale")),
            *(
                ("rate_H", "H", 1),
                ("rate_scale", "d", 1),
                ("law_scale", None, 1),
                ("law_d", None, 1.3),
                ("law_H", None, 1),
            ),
            *(("law_K", None, 0.5), ("predicted_most", None, 1.1), ("collapse", "σ·d·H·√K", 8**0.3)),
        ],
    ),
    "misspecification": (
        {"mdps": HARD | {"gap": GAPS, "epsilon": [0, 0.005, 0.01, 0.02], "mode": "deceptive"}},
        lambda run: run.worst * (np.sqrt(run.k) + 3 * run.point["epsilon"] * run.k),
        [
            ("rate_epsilon", None, 1),
            ("exponent_epsilon", None, 1),
            ("floor_per_epsilon", None, 3),
            ("crossover", None, pytest.approx(-2, abs=0.02)),
        ],
    ),
    "floor": (
        {"against": "epsilon", "mdps": HARD | {"epsilon": [0.005, 0.01, 0.02], "draw": [0, 1]}},
        lambda run: run.point["epsilon"] ** 2 * (1 + 2 * run.point["draw"]) * run.k,
        [
            ("rate_epsilon", None, 2),
            ("last", None, 8e-4),
            ("worst_draw_last", None, 12e-4),
            ("floor", None, 8e-4 / (0.72 * 12**0.5 * (1 + 0.72 * 12**0.5))),
        ],
    ),
    "sweep": (
        {"against": "d", "mdps": HARD | {"d": [3, 6]}},
        lambda run: run.d**3 * run.k / 1e6,
        [("exponent", None, 3), ("first", None, 27), ("last", None, 216)],
    ),
    "depth": (
        {"mdps": {"family": "lock", "d": 4, "horizon": [3, 30]}},
        lambda run: learns_at(100 * (run.H / 3) ** 2, run),
        [("exponent_H", None, pytest.approx(2, abs=0.01)), ("largest_H", None, 30)],
    ),
    "tails": (
        {"mdps": HARD, "seeds": 80},
        lambda run: run.uniform if run.seed < 20 else np.minimum(run.uniform, run.uniform[-1] / 1000),
        [("locked_in", None, 0.25), ("tail", None, 1000)],
    ),
    "safe_scale": (
        {"mdps": {"family": "ties", "d": [3, 5]}, "settings": SCALES},
        lambda run: run.uniform * (2 if run.agent.sigma < run.d - 1 else 0),
        [("safe", "d=3", 1.75), ("safe", "d=5", 3.5), ("safe_d", None, np.log(2) / np.log(5 / 3))],
    ),
    "lock_in": (
        {"mdps": HARD | {"horizon": [2, 8]}, "settings": SCALES},
        lambda run: dict.fromkeys(
            ["regret", "pessimism"], run.k ** (1 if run.agent.sigma < run.H / 2 else 0.5)
        ),
        [("safe", "H=2", 0.975), ("safe_H", None, 1)],
    ),
    "settings_map": (
        {"mdps": HARD | {"label": "m"}, "settings": SCALES},
        lambda run: (1 + abs(run.agent.sigma - 2)) * run.k / 1e6,
        [("best", None, 1), ("first", None, 2.5)],
    ),
    "scorecard": (
        {
            "mdps": [
                HARD | {"label": "h", "d": [3, 4, 5]},
                {"label": "trap", "family": "lock", "d": 3, "horizon": 2},
            ]
        },
        lambda run: run.uniform * {3: 0.1, 4: 0.2, 5: 50}[run.d] * (9 if run.H == 2 else 1),
        [("score", "Median", 0.2), ("score", "trap", 0.9), ("score_shared", "h, d=5", 50)],
    ),
    "states": (
        {"mdps": {"family": "smooth", "d": 2, "horizon": 2, "states": [4, 16, None]}},
        lambda run: (run.point["states"] or 64) ** 0.5 * run.k,
        [("rate_S", None, 0.5), ("continuous", None, 2)],
    ),
    "typical": (
        {"mdps": HARD | {"d": [3, 6]}},
        lambda run: run.d**1.2 * run.k**0.4,
        [("rate_d", None, 1.2), ("rate_T", None, 0.4)],
    ),
    "chain": (
        {"mdps": {"family": "chain", "size": [5, 25], "d": 3}},
        lambda run: {"full_rewards": run.k / run.H},
        [("chain", "N=25", 250), ("chain_N", None, 1)],
    ),
    "deep_sea": (
        {"mdps": {"family": "deep_sea", "size": [3, 6]}},
        lambda run: {"full_rewards": run.k**2 / (100 * run.H**3)},
        [("deep_sea", None, 2160), ("deep_sea_N", None, 3)],
    ),
    "default_value": (
        {"mdps": HARD, "agents": ["a", "RLSVI"]},
        lambda run: run.k * (1 if isinstance(run.agent, o.OptRLSVI) else 4),
        [("default_gain", None, 4)],
    ),
    "stated": (
        PAPERS
        | {
            "agents": ["formula", "LSVI-UCB", "Uniform"],
            "mdps": [
                *(LAWS | {"label": "T", "episodes": 10**power} for power in (16, 20, 24)),
                LAWS | {"label": "d", "d": [4, 6, 8]},
                *(LAWS | {"label": "T fixed", "horizon": H, "episodes": 8 * 10**22 // H} for H in (2, 4, 8)),
                LAWS | {"label": "K fixed", "horizon": [2, 4], "agents": "formula"},
                LAWS | {"label": "ε", "epsilon": [1e-7, 1e-6, 2e-5, 4e-5, 3e-4], "agents": "formula"},
            ],
        },
        four_laws,
        [
            *(("rate_T", "T", 0.5), ("rate_d", "d", 2.1), ("rate_d_large", "d", 2.1)),
            *(("rate_H", "T fixed", 2), ("rate_H", "K fixed", 2.5)),
            *(("price_d", "d", 0.25), ("price_H", "T fixed", 0.5), ("price_H_large", "T fixed", 0.5)),
            *(
                ("rate_epsilon", "ε", pytest.approx(1, abs=1e-3)),
                ("per_epsilon", "ε", pytest.approx(60, rel=1e-3)),
            ),
            *(("rate_epsilon_warm_up", "ε", 2), ("random_from", "ε", 3e-4)),
        ],
    ),
    "terms": (
        PAPERS
        | {"mdps": [HARD | {"label": "m", "epsilon": 1e-8, "episodes": 10**n} for n in range(12, 25, 2)]},
        lambda run: 0.25 * theorem(run, told=1e-8),
        [(f"share_{term}", "m", 0.25) for term in ("warm_up", "noise", "epsilon")],
    ),
    "late_start": (
        PAPERS
        | {
            "mdps": [
                {"label": "d", "family": "cliff", "d": [4, 8], "horizon": 2},
                {"label": "H", "family": "cliff", "d": 4, "horizon": [2, 4]},
            ]
        },
        lambda run: {
            "regret": np.minimum(run.uniform, 7e4 * run.d**4 * run.H**5),
            "warm_up_steps": np.minimum(run.k, 1e9),
        },
        [("rate_d", "d", 4), ("rate_H", "H", 5), ("simplified_d_most", "d", 7e4)],
    ),
    "simplified": (
        PAPERS
        | {
            "mdps": [
                {"label": "H", "family": "cliff", "d": 4, "horizon": H, "epsilon": 1e-6 / H**2.5}
                for H in (2, 8)
            ]
        },
        lambda run: 0.01 * run.k,
        [
            ("printed_H", "H", 0.5),
            ("derived_H", "H", pytest.approx(0, abs=1e-6)),
            ("derived_H_most", "H", 0.01 / 8e-6),
        ],
    ),
    "agreement": (
        {
            "mdps": [
                HARD | {"label": "listed", "d": [4, 5]},
                HARD | {"label": "cube", "d": [4, 5], "actions": "cube"},
            ]
        },
        lambda run: run.k**0.5 * (run.d / 4 if "actions" in run.point else 1),
        [("least", "cube", 1), ("most", "cube", 1.25)],
    ),
    "blow_ups": (
        {
            "agents": ["a", "RLSVI"],
            "settings": {name: {"ridge": [0.001, 0.01, 1]} for name in ("a", "RLSVI")},
            "mdps": HARD | {"instance": [0, 1]},
        },
        lambda run: {
            "regret": run.k**0.5
            * (1 + isinstance(run.agent, o.RLSVI) * run.point["instance"] * run.agent.ridge),
            "worst_q_error": 0 * run.k + 20 / run.agent.ridge,
        },
        [("cost_least", None, 1.0005), ("cost_most", None, 1.005), ("cost_worst_instance", None, 1.01)],
    ),
    "proof": (
        {"mdps": HARD},
        lambda run: {
            "optimistic": 0.3 * run.k,
            "nearly_optimistic": 0.6 * run.k,
            "worst_q_error": 0.7 + 0 * run.k,
        },
        [("optimism", None, 0.3), ("near_optimism", None, 0.6), ("bounded_q", None, 0.7)],
    ),
    "warm_up": (
        {"mdps": HARD},
        # Theorem 1 at σ = 1 and α_L = 0.3 is 12√k + 400.
        lambda run: {"regret": 0.25 * (12 * run.k**0.5 + 400), "warm_up_steps": 3 * np.minimum(run.k, 500)},
        [("theorem", None, 0.25), ("warm_up_length", None, 500)],
    ),
}


def test_every_kind_is_planted():
    assert set(kinds()) == {*PLANTED, "tuning"}


@pytest.mark.parametrize("kind", PLANTED)
def test_a_kind_recovers_what_was_planted(kind, plant, run_experiment):
    experiment, formula, expected = PLANTED[kind]
    plant(formula)
    agents = {"a": {"type": "opt_rlsvi", "sigma": 1}, "formula": {"type": "opt_rlsvi", "theory": True}}
    _, tables = run_experiment(
        {"kind": kind, "agents": "a", "episodes": 10**6, "seeds": 8} | experiment, agents
    )
    for claim, case, estimate in expected:
        exact = pytest.approx(estimate, rel=1e-4) if isinstance(estimate, int | float) else estimate
        where = ({"case": case} if case else {}) | ({"agent": "formula"} if kind == "stated" else {})
        assert found(tables, claim, **where).estimate == exact, claim
    if kind == "stated":
        verdicts = [
            found(tables, claim, case="T", agent=agent).verdict
            for agent in ("formula", "Uniform")
            for claim in ("rate_T", "theorem_most")
        ]
        assert verdicts == ["consistent", "consistent", "not tested", "inconsistent"]
        assert found(tables, "closed_form_most", case="T").verdict == "inconsistent"
    if kind == "terms":
        # By hand, the first two terms are about 1.55e10 and 2450√K. Where ε takes over, it doubles the bound.
        noise, error = (found(tables, f"leads_{term}").estimate for term in ("noise", "epsilon"))
        assert noise == pytest.approx((1.55e10 / 2450) ** 2, rel=0.1)
        run = SimpleNamespace(k=np.array([error]), d=4, H=3, point=HARD)
        assert theorem(run, told=1e-8) / theorem(run) == pytest.approx(2, rel=0.03)
    if kind == "late_start":
        # Random play on the cliff loses 1 − 1/6 − 1/18 of an episode's 1, at d = 4 and H = 2.
        learns, below = (
            found(tables, claim, case="d, d=4, H=2") for claim in ("learns_from", "bound_below_random")
        )
        assert learns.estimate == pytest.approx(7e4 * 4**4 * 2**5 / (7 / 9), rel=1)
        run = SimpleNamespace(k=np.array([below.estimate]), d=4, H=2, point=HARD)
        assert theorem(run)[0] / below.estimate == pytest.approx(7 / 9, rel=0.1)
    if kind == "simplified":
        assert [found(tables, claim).verdict for claim in ("printed_H", "derived_H")] == [
            "inconsistent",
            "consistent",
        ]
    if kind == "agreement":
        assert [found(tables, claim).verdict for claim in ("least", "most")] == ["consistent", "inconsistent"]
    if kind == "law":
        verdicts = [found(tables, claim).verdict for claim in ("rate_d", "rate_H", "law_d", "predicted_most")]
        assert verdicts == ["inconsistent", "consistent", "inconsistent", "consistent"]
        figure = draw(
            tables.curves[tables.curves.panel.str.startswith("H =")],
            "d",
            width=3.25,
            font_size=8,
            y_scale="linear",
        )
        legend = figure.axes[0].get_legend().get_texts()[0]
        assert (legend.get_text(), legend.get_fontsize()) == ("1.30", pytest.approx(7.1, abs=0.1))
        assert (figure.get_figwidth(), figure.axes[0].get_yscale()) == (3.25, "linear")


def test_a_panel_of_a_figure_that_its_kind_lacks_is_refused(plant, run_study, monkeypatch):
    plant(lambda run: run.k)
    compare = kinds()["compare"]
    monkeypatch.setitem(kinds(), "compare", compare._replace(plots={"regrets": compare.plots["regret"]}))
    with pytest.raises(ValueError, match="must be one of regrets, not 'regret'"):
        run_study({"episodes": 10, "seeds": 2, "experiments": {"e": {"agents": "RLSVI", "mdps": HARD}}})


@pytest.mark.parametrize(
    ("kind", "mdps", "words"),
    [
        ("stated", HARD | {"d": [3, 4], "horizon": [2, 3]}, "horizon varies beside d"),
        ("stated", HARD, "nothing varies"),
        ("late_start", HARD | {"d": [3, 4], "horizon": [2, 3]}, "horizon varies beside d"),
        (
            "terms",
            [HARD | {"d": [3, 4], "episodes": length} for length in (10, 20)],
            "d varies beside episodes",
        ),
        ("simplified", HARD | {"d": [3, 4]}, "an epsilon above 0"),
        (
            "agreement",
            [HARD | {"label": "a"}, HARD | {"label": "b", "episodes": 9}],
            "a has nothing to agree",
        ),
        ("blow_ups", HARD, "list several for OPT-RLSVI"),
    ],
)
def test_a_grid_that_a_kind_cannot_read_is_refused_before_any_run(kind, mdps, words):
    with pytest.raises(ValueError, match=f"experiments.one: .*{words}"):
        plan_study({"name": "s", "experiments": {"one": {"kind": kind, "agents": "OPT-RLSVI", "mdps": mdps}}})


def test_an_exponent_on_a_single_gap_gets_no_verdict(plant, run_experiment):
    plant(lambda run: run.k / 2)
    grids = [HARD | {"gap": 1, "episodes": length} for length in (10, 100)]
    _, tables = run_experiment({"kind": "stated", "agents": ["RLSVI", "Uniform"], "mdps": grids, "seeds": 8})
    assert tables.claims.verdict.tolist() == ["not tested", "inconsistent"]
