"""Runs by leaps beside exact ones, and two rules for a leap's length that look right and are not."""

from typing import NamedTuple

import numpy as np

import optrlsvi as o
from optrlsvi import mdps
from optrlsvi.engine.leaps.loop import Leaps
from optrlsvi.engine.leaps.pace import squared_norms
from optrlsvi.engine.leaps.simulation import Leaping
from optrlsvi.engine.result import as_counts
from optrlsvi.engine.run import seed_sequence

ALLOWED = 0.03  # of the exact engine's mean, and of its spread


class Trial(NamedTuple):
    problem: object
    episodes: int
    sigma: float
    alpha_upper: float = 0.6

    def agents(self):
        return {
            "OPT-RLSVI": o.OptRLSVI(self.sigma, self.alpha_upper),
            "RLSVI": o.RLSVI(self.sigma),
            "LSVI-UCB": o.LSVIUCB(2 * self.sigma),
        }


# Each is as long as lets leaps hold many episodes, while exact runs stay affordable.
TRIALS = {
    "Hard, worst gap": lambda: Trial(mdps.hard(4, 3, 0.05), 100_000, 1.5),
    "Hard, gap 1": lambda: Trial(mdps.hard(4, 3, 1), 100_000, 10),
    "Lock": lambda: Trial(mdps.lock(4, 4), 50_000, 10, 0.05),
    "Cliff": lambda: Trial(mdps.cliff(4, 6), 50_000, 20, 0.02),
    "RiverSwim": lambda: Trial(mdps.riverswim(3, 6), 50_000, 10, 0.05),
    "Random MDP": lambda: Trial(mdps.simplex(6, 3, 3, 3), 100_000, 3),
    "Deceptive errors": lambda: Trial(mdps.misspecify(mdps.hard(4, 3, 0.1), 0.04, "deceptive"), 100_000, 1.5),
    "Cube": lambda: Trial(mdps.hard(10, 3, 0.2, actions="cube"), 50_000, 1.5),
    "Seeds lock in": lambda: Trial(mdps.hard(4, 3, 0.5), 10_000, 0.15, 1e6),
}


class ShareOfThePast(Leaping):
    """A leap is a share of the episodes so far. One rare bad draw is then held far too long."""

    def longest(self, played):
        return max(1, int(self.leap * played))


class CutByTheDraw(ShareOfThePast):
    """The same, cut short if the drawn policy would teach too much. The exploring draws are the ones cut."""

    def _make(self, leaps):
        first = Leaps._make(array[:1] for array in leaps)
        before = self.task.random.stream.copy()
        self._play(first._replace(lengths=np.zeros(1)))  # it plans, and plays nothing
        self.task.random.stream[:] = before
        first.lengths[0] = min(first.lengths[0], max(1, self.leap // self._drawn_gain()))
        self._play(first)
        return 1

    def _drawn_gain(self):
        mdp, crowd = self.mdp, self.crowd
        first_row = crowd.model.first_row[:-1].astype(int)
        state_of = np.repeat(np.arange(mdp.states), np.diff(crowd.model.first_row))
        action_of = np.arange(len(state_of)) - first_row[state_of]
        present, gain = mdp.initial, 1e-300
        for t in range(mdp.horizon):
            played = present[state_of] * crowd.chances[t]
            norms = squared_norms(mdp.features[t, state_of, action_of], crowd.visits[t])
            gain = max(gain, played @ np.minimum(norms, 1))
            present = played @ mdp.transitions[t, state_of, action_of]
        return gain


def exact(problem, agent, episodes, seeds):
    """Each seed's final regret."""
    runs = o.run_many(problem, agent, episodes, range(seeds), stream="exact", progress=False)
    return np.array([run.regret[-1] for run in runs])


def leaping(problem, agent, episodes, seeds, leap, rule=Leaping):
    """Each seed's final regret, and the mean number of episodes in a leap."""
    made, regrets, code = [], [], None

    class Counted(rule):
        def _make(self, leaps):
            made.append(super()._make(leaps))
            return made[-1]

    for seed in range(seeds):
        run = Counted(problem, agent, leap, 0.0, True, False, seed_sequence(seed))
        if code is None:
            run.compile(False)
        run.advance = code = code or run.advance
        regrets.append(run.run_by_leaps(as_counts([episodes]), lambda *_: None).regret[-1])
    return np.array(regrets), seeds * episodes / sum(made)


class Ratio(NamedTuple):
    value: float
    error: float  # the standard error, by a bootstrap over seeds

    @property
    def agrees(self):
        """Whether it is within 3% of 1, or within its noise. Among 70 ratios, that is three errors."""
        return abs(self.value - 1) <= max(ALLOWED, 3 * self.error)

    def __str__(self):
        return f"{self.value:.3f} ± {self.error:.3f}" + ("" if self.agrees else ", differs")


def ratio(statistic, ours, theirs):
    rng = np.random.default_rng(0)
    top, bottom = (statistic(rng.choice(one, (1000, len(one))), axis=1) for one in (ours, theirs))
    return Ratio(statistic(ours) / statistic(theirs), np.std(top / bottom))


def at_the_papers_constants(d, horizon, episodes, multiple=5.0, **options):
    """The hard MDP near its worst gap, OPT-RLSVI as the paper has it, and that agent's last σ."""
    sigma = o.PaperConstants.of(mdps.hard(d, horizon, 1e-6, **options), episodes).sigma(episodes)
    problem = mdps.hard(d, horizon, multiple * sigma * (d - 2) / episodes**0.5, **options)
    return problem, o.OptRLSVI.from_theory(problem, episodes), sigma
