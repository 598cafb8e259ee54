"""The parts of a leap against known answers, and all that is refused. No agent is compiled here."""

from dataclasses import dataclass
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
import pytest
from scipy import stats
from users_agents import OPPO, Boltzmann, Ensemble, InNumPy

import optrlsvi as o
from optrlsvi import mdps
from optrlsvi.engine.compiled import PYTHON_VARIABLE
from optrlsvi.engine.leaps.counts import share_out, split
from optrlsvi.engine.leaps.messenger import Messenger
from optrlsvi.engine.leaps.outlook import Outlook
from optrlsvi.engine.leaps.pace import squared_norms
from optrlsvi.engine.leaps.promise import require_promise

HARD = mdps.hard(3, 2, 0.5)


@pytest.fixture(autouse=True)
def in_python(monkeypatch):
    monkeypatch.setenv(PYTHON_VARIABLE, "1")


@pytest.fixture
def random():
    rng = np.random.default_rng(0)
    return SimpleNamespace(uniform=rng.random, normal=rng.standard_normal, gamma=rng.standard_gamma)


@pytest.mark.parametrize(
    ("count", "chance"), [(1, 0.3), (7, 0.5), (100, 0.02), (127, 0.5), (1000, 0.1), (1e9, 0.4), (1e22, 3e-22)]
)
def test_a_split_is_binomial(count, chance, random):
    drawn = np.array([split(random, float(count), chance, 1 - chance)[0] for _ in range(8000)])
    law = stats.poisson(count * chance) if count > 1e18 else stats.binom(int(count), chance)
    points = np.unique(drawn)
    distance = np.abs(np.sort(drawn).searchsorted(points, "right") / len(drawn) - law.cdf(points)).max()
    assert distance < 0.02  # Kolmogorov's bound at 99.5%


def test_a_multinomial_keeps_its_count_and_its_rarest_outcome(random):
    out = np.zeros(4)
    draws = []
    for _ in range(3000):
        share_out(random, 1e20, np.array([2.0, 0.0, 6.0, 8e-20]), out)
        draws.append(out.copy())
    assert np.sum(draws, axis=1) == pytest.approx(1e20, rel=1e-15)
    assert np.mean(draws, axis=0) == pytest.approx([2.5e19, 0, 7.5e19, 1], rel=0.06)
    assert np.var(draws, axis=0) == pytest.approx([1.875e19, 0, 1.875e19, 1], rel=0.12)


@pytest.mark.parametrize("count", [1.0, 2.0, 5.0, 1e6])
def test_gaussian_noise_has_the_sum_and_the_squares_of_single_steps(count, random):
    messenger = Messenger(None, False, 0.5, random, None, None)
    rewards, counts = np.moveaxis([messenger.observed(0.2, count) for _ in range(3000)], 1, 0)
    noise = (rewards - 0.2) / 0.5
    assert (counts.sum(axis=1) == count).all()
    assert stats.kstest((counts * noise).sum(axis=1), stats.norm(0, count**0.5).cdf).pvalue > 0.001
    assert stats.kstest((counts * noise**2).sum(axis=1), stats.chi2(count).cdf).pvalue > 0.001


def test_norms_stay_right_where_counts_are_far_apart():
    rotated = np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3)))[0]
    visits = np.array([1e22, 1e11, 4])
    assert squared_norms(rotated, visits) * visits == pytest.approx(1, rel=1e-4)


def follow(length_after, episodes):
    outlook = Outlook(4, 4, episodes, 0.03)
    played = 0
    while played < episodes:
        length = length_after(played)
        played += 32 * length
        outlook.add(32, played)
    return outlook


def test_leaps_that_stop_growing_stop_the_run_only_if_it_could_not_end():
    def stalling(played):
        return min(max(1, played // 200), 10**6)

    assert follow(lambda played: max(1, played // 200), 10**24).leaps < 20_000
    assert follow(stalling, 10**12).leaps > 10**6
    with pytest.raises(
        ValueError, match=r"^leaps have stopped growing: the first 131,072 reached episode 1e\+11,"
    ):
        follow(stalling, 10**20)


SCRIPTED = mdps.lane(3, 5)


@pytest.mark.parametrize(
    ("problem", "agent", "options", "reason"),
    [
        (SCRIPTED, o.RLSVI(), {}, "script or an adversary"),
        (mdps.stopping(2), o.RLSVI(), {}, "script or an adversary"),
        (mdps.linear_bandit(3, 4), o.RLSVI(), {}, "each round offers new arms"),
        (mdps.smooth(3, 2), o.RLSVI(), {}, "cannot be listed"),
        (HARD, InNumPy(), {}, "runs in NumPy"),
        (HARD, Ensemble(), {}, "write `leaps = True`"),
        (HARD, o.LMCLSVI(), {}, "keeps more of the past"),
        (HARD, o.RLSVI(), {"trace": True}, "trace records every episode"),
        (HARD, o.RLSVI(), {"leap": 2}, "leap must be"),
        (HARD, o.RLSVI(), {"leap": float("nan")}, "leap must be"),
        (HARD, o.RLSVI(), {"leap": 1e-9, "episodes": 1e20}, "raise it"),
        (HARD, o.RLSVI(), {"episodes": 1e25}, "episodes must be"),
        (HARD, o.RLSVI(), {"leap": None, "episodes": 1e20}, "lower it, or give leap"),
    ],
)
def test_what_cannot_leap_is_refused_in_a_line(problem, agent, options, reason):
    with pytest.raises(ValueError, match=rf"^[^\n]*{reason}[^\n]*$"):
        o.run(problem, agent, **{"episodes": 1000, "leap": 0.1} | options)


class Tally(NamedTuple):
    inner: tuple
    own: object
    counter: object
    flaw: str

    def fit(self, t, values):
        self.inner.fit(t, values)
        if self.flaw == "counts its plans":
            self.own[1] += 1.0

    def fill_q(self, t, rows, q):
        self.inner.fill_q(t, rows, q)

    def observe(self, t, step):
        self.inner.observe(t, step)
        if self.flaw == "forgets":
            self.own[0] *= 0.9**step.count
        reward = step.reward**3 if self.flaw == "cubes its rewards" else step.reward**2
        place = int(step.row) if self.flaw == "by row" else 0
        self.own[place] += reward * (1.0 if self.flaw == "ignores the count" else step.count)
        self.counter.add(step.count if self.flaw == "counts twice" else 1.0)


@dataclass
class Tallying(o.CompiledAgent):
    flaw: str = ""

    leaps = True

    def start(self, task):
        return Tally(o.RLSVI(1e5).start(task), task.zeros(task.rows), task.counter("steps"), self.flaw)


NOISY = o.MDP(HARD.features, HARD.transitions, HARD.rewards, HARD.initial, reward_noise=0.5, layout="SAS")


@pytest.mark.parametrize("flaw", ["ignores the count", "counts its plans", "forgets", "cubes its rewards"])
def test_a_broken_promise_is_found(flaw):
    with pytest.raises(
        ValueError, match=r"test_leap_parts.py.*its field `own` depends on more than the counted steps"
    ):
        o.run(NOISY, Tallying(flaw), 100, leap=0.1)


def test_a_counter_is_multiplied_once():
    assert o.run(NOISY, Tallying(), 1e9, leap=1).counters["steps"][-1] == pytest.approx(2e9, rel=1e-12)
    with pytest.raises(ValueError, match=r"a counter applies step\.count itself"):
        o.run(NOISY, Tallying("counts twice"), 100, leap=0.1)


@pytest.mark.parametrize("agent", [Ensemble(), OPPO(), o.LMCLSVI(), o.LSVIUCBPlusPlus(0.1)])
def test_real_agents_that_keep_more_than_counts_fail_the_trial(agent):
    with pytest.raises(ValueError, match="depends on more than the counted steps"):
        require_promise(mdps.simplex(3, 2, 2, 2), agent)


@pytest.mark.parametrize(
    "agent",
    [
        *(o.OptRLSVI(), o.RLSVI(), o.LSVIUCB(), o.EpsilonGreedy(), o.LSVIPHE(), o.Uniform(), o.UCMatrixRL()),
        *(o.TabularRLSVI(), o.UCBVI(), o.PSRL(), Boltzmann()),
    ],
    ids=lambda agent: type(agent).__name__,
)
def test_agents_that_keep_only_counts_pass_the_trial(agent):
    assert require_promise(NOISY, agent) == agent.tabular


def test_an_agent_that_keeps_numbers_by_row_is_paced_by_rows():
    assert require_promise(NOISY, Tallying("by row")) and not require_promise(NOISY, Tallying())


def test_checkpoints_never_change_a_run():
    plain, marked = (
        o.run(HARD, o.RLSVI(1e3), 1e6, leap=0.5, checkpoints=marks) for marks in (None, [7, 1e5])
    )
    assert marked.checkpoints.tolist() == [7, 10**5, 10**6] and marked.leap == 0.5
    assert marked.regret[1:].tolist() == plain.regret[np.isin(plain.checkpoints, [1e5, 1e6])].tolist()


@pytest.mark.parametrize("gap", [1, 1e-9])
@pytest.mark.parametrize("actions", [None, "cube"])
def test_uniform_play_loses_what_it_must(gap, actions):
    problem = mdps.hard(3, 3, gap, actions=actions)
    result = o.run(problem, o.Uniform(), 1e24, leap=1 if actions is None else 0.3)
    tolerance = 0.25 if actions else 1e-6  # on a cube each leap draws one corner
    assert result.regret[-1] == pytest.approx(mdps.uniform_regret(problem, [1e24])[0], rel=tolerance)
