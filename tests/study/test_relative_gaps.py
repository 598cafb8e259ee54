"""A relative gap is a multiple of the agent's own σ·d/√K."""

import pytest

import optrlsvi as o
from optrlsvi.report.captions import problems_in
from optrlsvi.study.planner import plan_study

GRID = {"family": "hard", "d": 6, "horizon": 3, "gap": {"relative": [1, 5]}}
AGENTS = {"RLSVI": {"sigma": 2}, "LSVI-UCB": {"beta": 10}, "formula": {"type": "opt_rlsvi", "theory": True}}


def planned(agents, grid=GRID, episodes=10**6, **keys):
    experiments = {"one": {"agents": agents, "mdps": grid, "episodes": episodes} | keys}
    return plan_study({"name": "s", "leap": 0.1, "agents": AGENTS, "experiments": experiments})


def gaps(*arguments, **keys):
    return [(case.agent, case.gap) for case in planned(*arguments, **keys).cases("one")]


def test_each_agent_gets_the_gaps_of_its_own_scale_and_the_features_in_play():
    assert sorted(gaps(["RLSVI", "LSVI-UCB", "Uniform"])) == [
        ("LSVI-UCB", 0.04),
        ("LSVI-UCB", 0.2),
        ("RLSVI", 0.008),
        ("RLSVI", 0.04),
        ("Uniform", 1),
    ]


def test_a_formula_gives_its_last_scale():
    sigma = o.PaperConstants.of(o.mdps.hard(6, 3, 1e-7), 10**20).sigma(1e20)
    assert [gap for _, gap in gaps("formula", episodes=10**20)] == pytest.approx(
        [4e-10 * sigma, 2e-9 * sigma], rel=5e-3
    )


def test_gaps_end_at_1_and_may_stand_beside_plain_ones():
    grid = GRID | {"gap": [{"relative": {"from": 1, "to": 8, "times": 2}}, 1, 0.01]}
    assert [gap for _, gap in gaps("RLSVI", grid, episodes=400)] == [0.4, 0.8, 1, 0.01]


def test_a_caption_says_what_the_gaps_count():
    (line,) = problems_in(planned("RLSVI").config, "one")
    assert "gap = 1, 5 times (the agent's scale × the features in play ÷ √K)" in line


@pytest.mark.parametrize(
    ("arguments", "keys", "words"),
    [
        (["ε-greedy"], {}, "needs an agent whose sigma or beta is above 0"),
        (["OPT-RLSVI"], {"kind": "tuning", "budget": 4}, "give plain gaps in a tuning"),
        (["RLSVI", GRID | {"gap": {"relativ": 1}}], {}, "or {relative: "),
        (["RLSVI", GRID | {"gap": {"relative": [1, -1]}}], {}, "gap.relative must be"),
        (["RLSVI", GRID | {"family": "cliff"}], {}, "gap"),
    ],
)
def test_what_cannot_have_a_relative_gap_is_refused(arguments, keys, words):
    with pytest.raises(ValueError, match=words):
        planned(*arguments, **keys)
