"""What the first release gave and stored. The files in released/ were written by it."""

import json
from pathlib import Path

import numpy as np
import pytest

import optrlsvi as o
from optrlsvi.plots import draw
from optrlsvi.runs.store import load_runs
from optrlsvi.study.planner import plan_configs

RELEASED = Path(__file__).parents[1] / "released"
# Features are dyadic, so that no BLAS or processor rounds them its own way.
FEATURES = np.random.default_rng(0).multinomial(16, [1 / 3] * 3, (3, 5, 2)) / 16
PSI = np.random.default_rng(1).multinomial(32, [0.2] * 5, (3, 3)) / 32
MDPS = {
    "dense": o.MDP(FEATURES, FEATURES @ PSI[:, None], FEATURES @ [1, 0.5, 0]),
    "one-hot": o.mdps.riverswim(4, 5),
    "continuous": o.mdps.smooth(3, 2),
}
AGENTS = {
    "opt": o.OptRLSVI(0.5),
    "rlsvi": o.RLSVI(1.0, clip=True),
    "ucb": o.LSVIUCB(2.0),
    "greedy": o.EpsilonGreedy(),
}
CASES = [f"{agent} on {mdp}" for agent in AGENTS for mdp in MDPS]


def outcome(agent, mdp):
    result = o.run(MDPS[mdp], AGENTS[agent], 60 if mdp == "continuous" else 5000, seed=3)
    return {
        name: found[-1]
        for name, found in ({"regret": result.regret, "reward": result.reward} | result.counters).items()
    }


@pytest.mark.parametrize("case", CASES)
def test_a_seed_gives_the_run_that_it_gave(case):
    stored, found = json.loads((RELEASED / "runs.json").read_text()), outcome(*case.split(" on "))
    # Rounding breaks one tie of the continuous MDP, so there the release itself gave two results.
    released = [
        pytest.approx(one, rel=1e-9) for name, one in stored.items() if name.partition(",")[0] == case
    ]
    assert {name: found[name] for name in stored[case]} in released


def test_a_study_of_format_version_1_opens_whole():
    study = o.load_study(RELEASED / "study")
    assert study.claims.claim.tolist() == ["rate_T"] and study.runs.groupby("seed").size().tolist() == [5, 5]
    final = study.runs.query("episode == 5").regret.mean()
    assert study.curves.y.iloc[-1] == pytest.approx(final, rel=1e-5)
    assert load_runs(RELEASED / "study/runs" / study.runs.run[0], [0, 1])["regret"][:, -1].mean() == final
    assert o.load_mdp(next(RELEASED.glob("study/mdps/*.npz"))).optimal_value == study.runs.optimal_value[0]
    assert len(draw(study.curves, "regret").axes) == 1


def test_the_released_default_config_still_plans():
    assert len(plan_configs([RELEASED / "default.yaml"]).batches) == 16
