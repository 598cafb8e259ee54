"""Whole cubes, against the same MDPs with their actions listed."""

import runpy
from pathlib import Path

import numpy as np
import pytest

import optrlsvi as o
from benchmarks.local_search import found_and_listed
from optrlsvi import mdps
from optrlsvi.engine.compiled import PYTHON_VARIABLE

FAMILIES = {"hard": lambda **own: mdps.hard(7, 3, 0.5, **own), "lock": lambda **own: mdps.lock(6, 4, **own)}


@pytest.mark.parametrize("family", FAMILIES)
def test_values_and_the_certificate_are_those_of_the_listed_mdp(family):
    cube, listed = FAMILIES[family](actions="cube"), FAMILIES[family]()
    assert cube.optimal_value == pytest.approx(listed.optimal_value)
    assert cube.uniform_regret(np.array([10])) == pytest.approx(listed.uniform_regret(np.array([10])))
    for name in ("epsilon", "l_phi", "l_psi", "l_r"):
        assert getattr(cube.certificate, name) == pytest.approx(getattr(listed.certificate, name), abs=1e-12)


@pytest.mark.parametrize("family", FAMILIES)
def test_a_linear_q_is_maximised_exactly_and_its_regret_is_the_listed_mdps(family):
    played = found_and_listed(FAMILIES[family], o.RLSVI(1.0), 25, compiled=False)
    np.testing.assert_allclose(played.found, played.listed, atol=1e-9)
    assert played.regret == pytest.approx(played.listed_regret) and played.regret > 1


@pytest.mark.parametrize("d", [5, 6])
def test_norms_are_those_of_a_direct_solve_and_the_search_mostly_finds_the_maximum(d):
    played = found_and_listed(
        lambda **own: mdps.hard(d, 2, 0.5, **own), o.LSVIUCB(0.3, ridge=0.005), 60, compiled=False
    )
    np.testing.assert_allclose(played.found, played.at_corner, atol=1e-8)
    assert np.mean(played.found > played.listed - 1e-8) > 0.8


def test_seeds_do_not_mix_and_regret_is_like_the_listed_one(monkeypatch):
    agent, cube = o.LSVIUCB(2.0, ridge=0.01), FAMILIES["hard"](actions="cube")
    means = [
        np.mean([run.regret[-1] for run in o.run_many(mdp, agent, 2000, range(64))])
        for mdp in (cube, FAMILIES["hard"]())
    ]
    assert (
        means[0] == pytest.approx(means[1], rel=0.12)
        and means[0] < 0.4 * cube.uniform_regret(np.array([2000]))[0]
    )
    together = o.run_many(cube, agent, 30, range(3))[2]
    monkeypatch.setenv(PYTHON_VARIABLE, "1")
    alone = o.run(cube, agent, 30, 2)
    assert np.array_equal(alone.regret, together.regret)
    assert np.array_equal(alone.counters["pessimism"], together.counters["pessimism"])


def test_every_agent_on_features_learns_a_cube_and_the_rest_are_refused(monkeypatch):
    monkeypatch.setenv(PYTHON_VARIABLE, "1")
    examples, cube = Path(__file__).parents[2] / "examples", mdps.lock(4, 2, "cube")
    own = (
        runpy.run_path(examples / "lsvi_phe.py")["LSVIPHE"](0.2, 2),
        runpy.run_path(examples / "ensemble.py")["Ensemble"](0.2),
    )
    for agent in (
        *own,
        o.OptRLSVI(0.2),
        o.LSVIPHE(0.2, 2),
        o.LMCLSVI(0.2),
        o.UCMatrixRL(0.5),
        o.EpsilonGreedy(),
    ):
        assert o.run(cube, agent, 150).regret[-1] < 0.5 * 75, agent
    assert o.run(cube, o.Uniform(), 400).regret[-1] == pytest.approx(200, rel=0.12)
    for agent in (o.PSRL(), o.LSVIUCBPlusPlus()):
        with pytest.raises(ValueError, match=r"give .*a number as actions"):
            o.run(cube, agent, 1)
