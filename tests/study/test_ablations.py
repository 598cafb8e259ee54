"""Around a tuning's choice, a list for a setting that it left alone is an axis."""

import json

import pytest

from optrlsvi.report.figure_table import one_page_table, points_of
from optrlsvi.study.planner import plan_study

SHARED = {"agents": "RLSVI", "mdps": {"family": "lock", "d": 4, "horizon": 3}, "episodes": 200, "seeds": 4}
TUNINGS = {
    "lists": {"settings": {"RLSVI": {"sigma": [3, 0.3, 0.003]}}},
    "search": {"search": 4, "settings": {"RLSVI": {"ridge": 1}}},
    "budget": {"budget": 4, "settings": {"RLSVI": {"ridge": 1}}},
}


def config(tuning, settings, **keys):
    sweep = {"kind": "sweep", "against": "ridge", "tuned_by": "tuning", "settings": {"RLSVI": settings}}
    experiments = {"tuning": SHARED | {"kind": "tuning", "confirm": 1} | tuning, "one": SHARED | sweep | keys}
    return {"name": "s", "experiments": experiments}


@pytest.mark.parametrize("way", TUNINGS)
def test_each_value_gets_the_runs_of_an_agent_written_out_by_hand(way, run_study, tmp_path):
    done, tables = run_study(config(TUNINGS[way], {"ridge": [0.1, 1, 10]}))
    (chosen,) = json.loads((tmp_path / "tuning/tuning.json").read_text())["search"]["RLSVI"][
        "chosen"
    ].values()
    assert [case.settings for case in done.cases("one")] == [
        {"sigma": chosen, "ridge": ridge} for ridge in (0.1, 1, 10)
    ]
    line = tables.curves.query("experiment == 'one' and role == 'measured'")
    assert line.x.tolist() == [0.1, 1, 10] and line.y.nunique() == 3
    assert tables.summary.variant.tolist() == ["ridge=0.1", "ridge=1", "ridge=10"]
    by_hand = {
        "kind": "sweep",
        "against": "ridge",
        "settings": {"RLSVI": {"sigma": chosen, "ridge": [0.1, 1, 10]}},
    }
    done, tables = run_study({"experiments": {"one": SHARED | by_hand}})
    assert done.new_runs == 0 and tables.curves.query("role == 'measured'").y.tolist() == line.y.tolist()


def test_crossed_lists_multiples_and_a_choice_for_each_size_go_together(run_study):
    mdps = {"mdps": {"family": "lock", "d": 4, "horizon": [2, 3]}}
    settings = {"ridge": [0.1, 1], "clip": [False, True]}
    keys = {"against": "episode", "crossed": True, "multiples": [1, 2], **mdps}
    done, tables = run_study(config(TUNINGS["lists"] | mdps | {"per": "horizon"}, settings, **keys))
    cases = done.cases("one")
    assert len({(one.H, one.multiple, one.settings["ridge"], one.settings["clip"]) for one in cases}) == 16
    assert len({(one.H, one.settings["sigma"] / one.multiple) for one in cases}) == 2
    assert tables.curves.query("experiment == 'one' and role == 'measured'").series.nunique() == 16


def test_an_agent_that_is_like_the_tuned_one_or_is_not_tuned_may_be_swept():
    content = config(TUNINGS["lists"], {}, agents=["Varied", "LSVI-UCB"])
    agents = {"Varied": {"like": "RLSVI", "ridge": [1, 2]}, "LSVI-UCB": {"ridge": [3, 4]}}
    cases = plan_study(content | {"agents": agents}).cases("one")
    assert [(case.candidate, case.settings["ridge"]) for case in cases] == [
        (None, 1),
        (None, 2),
        (0, 3),
        (0, 4),
    ]


@pytest.mark.parametrize(
    ("tuning", "settings", "keys", "words"),
    [
        ({"search": 4}, {"ridge": [1, 2]}, {}, "The tuning decides ridge"),
        (TUNINGS["lists"], {"sigma": [1, 2]}, {"against": "sigma"}, "The tuning decides sigma"),
        (TUNINGS["search"], {"clip": [True, False]}, {"against": "clip"}, "use against: episode"),
        (TUNINGS["search"], {"ridge": [1, 2]}, {"agents": ["RLSVI", "LSVI-UCB"]}, "give that agent values"),
        (TUNINGS["search"], {"ridge": [1, 1]}, {}, "ridge lists a value twice"),
        (TUNINGS["search"], {"ridge": []}, {}, "at least one"),
        (TUNINGS["search"], {"ridge": [1, -1]}, {}, "ridge must be"),
        (TUNINGS["search"], {"ridge": [1, 2, 3], "clip": [True, False]}, {}, "or be crossed"),
    ],
)
def test_what_cannot_be_swept_is_refused_before_any_run(tuning, settings, keys, words):
    with pytest.raises(ValueError, match=words):
        plan_study(config(tuning, settings, **keys))


def test_an_environment_is_tuned_and_ablated_by_its_reward(run_study):
    played = {
        "mdps": {"env": "FrozenLake", "features": None, "horizon": 8, "options": {"desc": ["SG"]}},
        "episodes": 9,
    }
    content = config(TUNINGS["lists"] | played, {"ridge": [0.1, 1]}, **played)
    with pytest.raises(ValueError, match="measure regret needs a model"):
        plan_study(content)
    content["experiments"]["one"]["measure"] = "total_reward"
    done, tables = run_study(content)
    rewards = [case["own_reward"][:, -1].mean() for case in done.cases("one")]
    assert (
        tables.curves.query("y_name == 'total_reward'").y.tolist() == pytest.approx(rewards)
        and min(rewards) > 0
    )


@pytest.mark.parametrize("against", ["ridge", "episode"])
def test_an_exported_table_ranks_within_each_problem_and_has_no_empty_cell(against, run_study):
    mdps = {"mdps": {"family": "lock", "d": 4, "horizon": [2, 6]}}
    content = config(TUNINGS["lists"] | mdps, {"ridge": [0.1, 1]}, against=against, **mdps)
    content["experiments"]["one"]["agents"] = ["RLSVI", "Twin"]
    tables = run_study(content | {"agents": {"Twin": {"like": "RLSVI", "sigma": 30}}})[1]
    table = one_page_table(points_of([tables.curves.query("experiment == 'one'")]), tables.summary)
    assert table.count("textbf") == {"ridge": 4, "episode": 2}[against] and " --" not in table
