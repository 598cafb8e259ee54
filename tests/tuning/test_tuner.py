"""The tuner, on losses whose best settings are known, and in studies."""

import json
import math
import re
from pathlib import Path

import numpy as np
import pytest

import optrlsvi as o
from optrlsvi.study.planner import plan_study
from optrlsvi.tuning.contest import Arena, Contest
from optrlsvi.tuning.grids import Space, squared_length
from optrlsvi.tuning.race import Race
from optrlsvi.tuning.search import search

DEFAULTS = {"first": 0.5, "second": 1.0, "third": 2.0}


def anything(settings):
    return True


def bowl(best, weights):
    """A loss of 1 at `best`, which each decade away multiplies by about 1 + its weight."""
    return lambda settings: math.prod(
        1 + weight * math.log10(value / ideal) ** 2
        for value, ideal, weight in zip(settings.values(), best, weights, strict=True)
    )


@pytest.mark.parametrize("budget", [16, 20, 24, 28])
@pytest.mark.parametrize("axis", range(3))
@pytest.mark.parametrize("factor", [0.03, 20])
def test_whichever_setting_matters_a_search_comes_within_twice_the_best(budget, axis, factor):
    matters = np.arange(3) == axis
    loss = bowl(np.where(matters, factor, 0.5) * list(DEFAULTS.values()), np.where(matters, 20, 0.5))
    tried = search(Space(DEFAULTS, anything), budget, lambda settings, multiple: loss(settings))
    assert len({str(settings) for settings, _ in tried}) == budget and tried[0][0] == DEFAULTS
    assert min(found for _, found in tried) < 2 < loss(DEFAULTS) / 10


def test_the_search_leaves_its_first_box_for_a_distant_optimum():
    def regret(settings, multiple):
        return np.log(settings["sigma"] / 1e-4) ** 2 + np.log(settings["ridge"] / 1e-3) ** 2

    tried = search(Space({"sigma": 0.5, "ridge": 1.0}, anything), 30, regret)
    assert len(tried) == 30 and min(score for _, score in tried[:9]) > 10 > 1 > min(
        score for _, score in tried
    )


@pytest.mark.parametrize("budget", [2, 3, 7, 10])
def test_any_budget_varies_every_setting_within_its_limits(budget):
    space = Space(
        {"chance": 0.5, "ridge": 1.0, "steps": 2}, lambda settings: settings["chance"] <= 1, max_cost=8
    )
    for adapts in (False, True):
        tried = [
            settings
            for settings, _ in search(space, budget, lambda one, _: 1 / one["steps"] / one["chance"], adapts)
        ]
        assert len(tried) == budget and all(len({one[name] for one in tried}) > 1 for name in space.names)
        assert all(
            one["chance"] <= 1 and one["steps"] in range(1, 17) and type(one["steps"]) is int for one in tried
        )


def test_a_ridge_is_relative_to_the_features():
    mdp = o.mdps.simplex(5, 2, 3, 2)
    small = o.MDP(mdp.features / 1000, mdp.transitions, mdp.rewards)
    plain, scaled = (
        [one["ridge"] for one in Space({"ridge": 1.0}, anything, 16, squared_length([problem])).design(5)]
        for problem in (mdp, small)
    )
    assert scaled[1:] == pytest.approx(np.array(plain[1:]) / 1e6)


def test_a_race_exposes_a_lucky_leader_and_spares_the_hopeless():
    asked = []

    def loss(settings, multiple):
        asked.append((settings["name"], multiple))
        return {"lucky": 1 if multiple < 4 else 50, "sound": 2, "hopeless": 9}[settings["name"]]

    candidates = [{"name": name} for name in ("hopeless", "lucky", "sound")]
    assert Race(loss, candidates).leader(8) == 2
    assert asked[3:] == [("lucky", 2), ("lucky", 4), ("sound", 2), ("sound", 4), ("sound", 8)]
    assert Race(loss, candidates).leader(1) == 1


def test_of_candidates_that_are_alike_the_one_that_explores_most_wins():
    # 0.8 seems alike to the leader until it has more seeds.
    losses = {0.1: 10, 0.2: 10.5, 0.4: 11.5, 0.8: 11.9, 1.6: 12.5}

    def race():
        return Race(
            lambda one, multiple: losses[one["sigma"]] + (one["sigma"] == 0.8 and multiple > 2),
            [{"sigma": sigma} for sigma in losses],
        )

    assert [race().winner(8, lambda one, noise=noise: noise) for noise in (0, 0.1, 5)] == [0, 1, 2]
    assert [race().winner(8, lambda one: 5, most_loss=11), race().winner(1, lambda one: 5)] == [1, 0]


def test_a_search_is_not_drawn_to_settings_that_are_good_only_on_few_seeds():
    def loss(settings, multiple):
        return 100 if settings["sigma"] < 0.5 and multiple > 1 else settings["sigma"]

    def best(confirm):
        tried = search(Space({"sigma": 1.5, "ridge": 1.0}, anything), 20, loss, confirm=confirm)
        return min(loss(settings, 8) for settings, _ in tried)

    assert best(8) < 0.75 < 1 < best(1)


def test_a_lock_in_is_as_large_as_that_of_any_candidate_that_looked_as_good():
    # Of 8 seeds, one of `rash` locks in, and all of `idle` lose much.
    seeds = {"sound": [4.0, 6.0] * 4, "rash": [3.0] * 7 + [405.0], "idle": [900.0] * 8}
    contest = Contest([Arena("", "", 8, 1000.0)], lambda number, one, arena, some: seeds[one["name"]], 1)
    assert [contest.objective({"name": name}, 1) for name in seeds] == pytest.approx([5, 53.25, 900])
    assert contest.lock_in({"name": "sound"}) == (0.4, 8)
    assert contest.noise({"name": "sound"}) == pytest.approx(2 * (1 / 8**0.5 + 400 / 8) / 5)


def test_seeds_follow_from_cost_unless_they_are_given():
    def seeds(episodes, **top):
        shared = {"agents": "RLSVI", "episodes": episodes, "mdps": {"family": "riverswim"}}
        experiments = {
            "t": {"kind": "tuning", "search": 4} | shared,
            "e": {"tuned_by": "t"} | shared,
            "u": shared,
        }
        study = plan_study({"name": "s", "experiments": experiments} | top)
        return study.runs("e"), study.runs("u")

    assert [seeds(20), seeds(2000), seeds(10**6), seeds(2000, seeds=5)] == [
        (16, 16),
        (256, 16),
        (16, 16),
        (5, 5),
    ]


def test_a_tuned_interval_holds_a_mean_that_is_made_of_rare_seeds(plant, run_study):
    def regret(run):
        # At σ = 1, a seed in 50 locks in, but none of those that are evaluated. At σ = 0.1, one in 4 does.
        is_locked = run.seed % (4 if run.agent.sigma == 0.1 else 50) == 49 % (
            4 if run.agent.sigma == 0.1 else 50
        )
        return run.uniform if is_locked else run.agent.sigma * np.sqrt(run.k)

    plant(regret)
    shared = {"agents": "RLSVI", "mdps": {"family": "riverswim"}}
    experiments = {"t": {"kind": "tuning", "confirm": 2} | shared, "e": {"tuned_by": "t"} | shared}
    content = {
        "episodes": 10_000,
        "seeds": 16,
        "agents": {"RLSVI": {"sigma": [0.1, 1]}},
        "experiments": experiments,
    }
    row = run_study(content)[1].summary.iloc[0]
    lock_in = o.mdps.uniform_regret(o.mdps.riverswim(), [10_000])[0] - 100
    assert row.ci_low == row.regret == 100 and 100 + 0.02 * lock_in < row.ci_high
    # Jeffreys's upper end for a count of 0 is 2.51, here among 16 seeds. From 1,000 draws it errs by 7%.
    assert row.ci_high == pytest.approx(100 + 2.51 * lock_in / 16, rel=0.15)


@pytest.mark.slow
def test_a_default_compare_holds_the_mean_of_its_choice_on_a_bandit(optrlsvi, tmp_path):
    arms = np.random.default_rng(1).standard_normal((10, 5))
    arms /= np.linalg.norm(arms, axis=1, keepdims=True)
    (tmp_path / "b.py").write_text(
        f"import optrlsvi as o\ndef make(): return o.LinearBandit({[1, 0, 0, 0, 0]}, {arms.tolist()}, 0.3)"
    )
    out = optrlsvi("compare", "b.py:make", "-a", "RLSVI", "--episodes", "1000", "--budget", "16")[1]
    low, high, seeds = map(float, re.search(r"RLSVI .*\[(.*), (.*)\] +\S+ +(\d+)", out).groups())
    chosen = json.loads(Path("results/compare/tuning.json").read_text())["settings"]["RLSVI"][""]
    runs = o.run_many(
        o.LinearBandit(np.eye(5)[0], arms, 0.3), o.RLSVI(**chosen), 1000, range(4096), stream="truth"
    )
    assert seeds == 512 and low < np.mean([run.regret[-1] for run in runs]) < high < 2 * low


# It earns 1 at scales from 0.02 to 1, and diverges above 2, as at its default.
AGENT = """
from dataclasses import dataclass
import numpy as np
import optrlsvi as o

@dataclass(frozen=True)
class Mine(o.LinearAgent):
    scale: float = 2.5
    other: float = 1.0

    def q_function(self, fit, rng):
        theta = np.eye(2)[int(0.02 < self.scale < 1)] * (np.nan if self.scale > 2 else 1)
        return lambda features: features @ theta
"""


@pytest.fixture
def arms(tmp_path):
    (tmp_path / "mine.py").write_text(AGENT)
    np.savez(tmp_path / "arms.npz", P=np.ones((1, 2, 1)), R=[[0.0, 1.0]], H=1)
    return {"file": "arms.npz"}


@pytest.mark.parametrize(
    ("way", "listed"),
    [({"search": 8}, {}), ({"budget": 8}, {}), ({}, {"scale": [9, 1, 0.1], "other": [1, 2, 3]})],
)
def test_a_candidate_that_diverges_loses_and_the_choice_is_handed_on_by_its_settings(
    way, listed, arms, run_study, tmp_path
):
    experiments = {
        "tuning": {"kind": "tuning", "agents": "mine", "mdps": arms} | way,
        "final": {"tuned_by": "tuning", "agents": "mine", "mdps": arms, "settings": {"mine": {"other": 7}}},
    }
    agents = {"mine": {"type": "mine.py:Mine"} | listed}
    _, tables = run_study({"episodes": 3, "seeds": 2, "agents": agents, "experiments": experiments})
    record = json.loads((tmp_path / "tuning/tuning.json").read_text())["search"]["mine"]
    failed = [one["scale"] > 2 for one in record["tried"]]
    assert (
        any(failed)
        and failed == [one["regret"] is None for one in record["tried"]]
        and "NaN" in record["failures"][0]
    )
    assert json.loads(tables.summary.settings[0]) == {"scale": record["chosen"]["scale"], "other": 7}
    assert tables.summary.regret[0] == 0
    seeds = tables.runs_of("tuning").groupby("candidate").seed.nunique()
    assert seeds.max() == 16 and seeds.min() == 2


def test_an_agent_may_leave_a_tuning_and_take_its_file_along(arms, run_study, tmp_path):
    tuning = {"kind": "tuning", "search": 4, "agents": ["mine", "Uniform"], "mdps": arms}
    study = {"episodes": 3, "seeds": 1, "experiments": {"tuning": tuning}}
    run_study(study | {"agents": {"mine": {"type": "mine.py:Mine"}}})
    (tmp_path / "mine.py").unlink()
    tuning["agents"] = "Uniform"
    assert set(run_study(study)[1].runs.agent) == {"Uniform"}


def test_a_study_refuses_candidates_that_its_tuning_does_not_try(arms, run_study):
    final = {"tuned_by": "tuning", "agents": "RLSVI", "mdps": arms, "settings": {"RLSVI": {"sigma": [5, 6]}}}
    experiments = {"tuning": {"kind": "tuning", "agents": "RLSVI", "mdps": arms}, "final": final}
    with pytest.raises(ValueError, match="lists candidates for sigma, but none is chosen"):
        run_study({"agents": {"RLSVI": {"sigma": [1, 2]}}, "experiments": experiments})


def test_compare_goes_on_past_a_failure_unless_every_candidate_fails(arms, optrlsvi):
    words = "compare", "arms.npz", "--episodes", "3", "--seeds", "2", "--budget", "6", "-a"
    status, out, _ = optrlsvi(*words, "mine.py:Mine")
    chosen = json.loads(Path("results/compare/tuning.json").read_text())["search"]["mine.py:Mine"]["chosen"]
    assert status == 0 and "of its settings, which lost" in out and 0.02 < chosen["scale"] < 1
    status, _, err = optrlsvi(*words, "mine.py:Mine,scale=3")
    assert status == 1 and "gave NaN" in err


def test_no_family_is_tuned_worse_than_the_one_setting_for_all(run_study, tmp_path):
    families = [{"family": "hard", "d": 4, "horizon": 3, "gap": 1}, {"family": "lock", "d": 4, "horizon": 5}]
    shared = {"agents": "RLSVI", "mdps": families}
    experiments = {
        "tuning": {"kind": "tuning", "search": 5, "per": "family", "confirm": 8} | shared,
        "scorecard": {"kind": "scorecard", "tuned_by": "tuning"} | shared,
    }
    _, tables = run_study({"episodes": 300, "seeds": 2, "experiments": experiments})
    record = json.loads((tmp_path / "tuning/tuning.json").read_text())["search"]["RLSVI"]
    finals = tables.runs_of("tuning").query("episode == 300")
    for group, mdp in zip(record["groups"].values(), finals.mdp.unique(), strict=True):
        own, for_all = (
            finals[(finals.mdp == mdp) & (finals.settings.map(json.loads) == chosen)].regret
            for chosen in (group["chosen"], record["chosen"])
        )
        assert len(own) == len(for_all) == 16 and own.mean() <= for_all.mean()
