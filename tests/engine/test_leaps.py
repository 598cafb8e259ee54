"""Runs by leaps against exact runs and closed forms. The benchmark has the whole table."""

from dataclasses import dataclass

import numpy as np
import pytest
from users_agents import Boltzmann

import optrlsvi as o
from benchmarks import leaps
from optrlsvi import mdps
from optrlsvi.engine.compiled import PYTHON_VARIABLE
from optrlsvi.files import PROJECT
from optrlsvi.replication.bounds import closed_form

pytestmark = pytest.mark.slow


def totals(problem, agent, episodes, seeds, leap=None):
    runs = o.run_many(problem, agent, episodes, range(seeds), leap=leap)
    return {name: np.array([run.totals()[name][-1] for run in runs]) for name in runs[0].totals()}


def assert_agreement(problem, agent, episodes, names=("regret",), seeds=32, leap=0.03):
    ours, theirs = totals(problem, agent, episodes, seeds, leap), totals(problem, agent, episodes, 4 * seeds)
    for name in names:
        assert (found := leaps.ratio(np.mean, ours[name], theirs[name])).agrees, (name, str(found))
    return ours, theirs


@pytest.mark.parametrize("name", ["Hard, worst gap", "Hard, gap 1", "Deceptive errors", "Cube"])
def test_regret_its_spread_and_the_counters_are_those_of_exact_runs(name):
    trial = leaps.TRIALS[name]()
    names = ("regret", "reward", "warm_up_steps", "optimistic", "potential", "worst_q_error", "pessimism")
    agent = trial.agents()["OPT-RLSVI"]
    ours, theirs = assert_agreement(trial.problem, agent, trial.episodes // 3, names, leap=0.01)
    if name != "Hard, gap 1":  # whose seeds differ by less than leaps add, as the next test shows
        assert leaps.ratio(np.std, ours["regret"], theirs["regret"]).agrees


def test_the_spread_that_leaps_add_falls_like_the_root_of_leap():
    run = mdps.hard(4, 3, 1), o.OptRLSVI(1000), 10**9
    regrets = [totals(*run, 96, leap)["regret"] for leap in (0.16, 0.01)]
    coarse, fine = (one.std() / one.mean() for one in regrets)
    assert fine < 0.02 and coarse / fine == pytest.approx(4, rel=0.3)


def with_noise(mdp, noise, initial=None):
    initial = mdp.initial if initial is None else initial
    return o.MDP(mdp.features, mdp.transitions, mdp.rewards, initial, reward_noise=noise, layout="SAS")


@dataclass(frozen=True)
class LeapingBoltzmann(Boltzmann):
    leaps = True


RANDOM = mdps.simplex(4, 3, 3, 2)
ARMS = [[1, 0], [0, 1], [0.6, 0.8]]
CASES = {
    "Gaussian noise that outweighs σ": (with_noise(RANDOM, 3.0), o.RLSVI(2)),
    "Bernoulli noise and random starts": (with_noise(RANDOM, "bernoulli", [0.1, 0.2, 0, 0.7]), o.RLSVI(2)),
    "random rewards": (o.from_gymnasium("FrozenLake", 7), o.RLSVI(20)),
    "fixed arms": (o.LinearBandit([0.5, 0.3], ARMS, reward_noise=1.0), o.RLSVI(3)),
    "a schedule": (RANDOM, o.RLSVI(lambda k: k**0.25)),
    "decaying dithering": (RANDOM, o.EpsilonGreedy(1.0, decaying=True)),
    "a stochastic policy": (RANDOM, LeapingBoltzmann()),
    "counts in tables": (with_noise(RANDOM, 0.5), o.PSRL(5)),
}


@pytest.mark.parametrize("name", CASES)
def test_each_kind_of_problem_and_agent(name):
    assert_agreement(*CASES[name], 20_000, ("regret", "reward"))


def test_the_wrong_rules_fail_where_ours_passes():
    run = mdps.hard(4, 3, 1), o.OptRLSVI(3), 100_000
    theirs = leaps.exact(*run, 96)
    agrees = [
        leaps.ratio(np.mean, leaps.leaping(*run, seeds, 0.03, rule)[0], theirs).agrees
        for rule, seeds in ((leaps.Leaping, 48), (leaps.ShareOfThePast, 192), (leaps.CutByTheDraw, 24))
    ]
    assert agrees == [True, False, False]


def test_it_meets_the_published_exact_run_at_the_papers_constants():
    row = o.load_study(PROJECT / "figures").summary.query("mdp == 'Exact'").iloc[0]
    problem = mdps.simplex(2, 2, 2, 2, instance=int(row.instance))
    found = totals(problem, o.OptRLSVI.from_theory(problem, row.episodes), row.episodes, 16, 0.01)
    assert found["regret"].mean() == pytest.approx(row.regret, rel=0.01)


@pytest.mark.parametrize("episodes", [1e20, 1e24])
@pytest.mark.parametrize("actions", [None, "cube"])
def test_the_worst_case_meets_the_closed_form(episodes, actions):
    """The form is for the worst gap of each stage, and one gap for all stages loses a few percent."""
    problem, agent, sigma = leaps.at_the_papers_constants(4, 4, episodes, actions=actions)
    regret = totals(problem, agent, episodes, 16, 0.03)["regret"].mean()
    assert regret == pytest.approx(closed_form(4, 4, sigma, episodes), rel=0.1)


def test_nothing_is_lost_to_rounding_at_the_smallest_gap_and_the_longest_run():
    """With σ/(gap·√K) held fixed, regret ÷ (gap·K) depends neither on the scale nor on the basis."""
    shares = []
    for episodes, gap, columns in ((1e12, 1e-3, None), (1e24, 1e-9, None), (1e24, 1e-9, 4), (1e24, 1e-9, 6)):
        problem = mdps.hard(4, 3, gap)
        if columns:  # six leave Σ without data in two slanted directions
            basis = np.linalg.qr(np.random.default_rng(0).normal(size=(columns, 4)))[0].T
            problem = o.MDP(
                problem.features @ basis, problem.transitions, problem.rewards, problem.initial, layout="SAS"
            )
        found = totals(problem, o.RLSVI(100), episodes, 24, 0.03)
        shares.append(found["regret"].mean() / (gap * episodes))
    assert shares == pytest.approx([shares[0]] * 4, rel=0.08)


def test_python_and_compiled_code_give_one_run(monkeypatch):
    run = with_noise(RANDOM, 0.5), o.RLSVI(100), 10**7
    fast = o.run_many(*run, seeds=[0, 3], leap=0.5)[1]
    monkeypatch.setenv(PYTHON_VARIABLE, "1")
    assert o.run(*run, seed=3, leap=0.5).regret == pytest.approx(fast.regret, rel=1e-9)


def test_a_run_that_could_not_end_is_stopped():
    with pytest.raises(ValueError, match="leaps have stopped growing"):
        o.run(mdps.hard(4, 3, 1), o.OptRLSVI(), 1e20, leap=0.03)
