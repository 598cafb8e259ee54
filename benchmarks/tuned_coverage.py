"""How often the interval that a default `compare` prints holds the mean regret of its choice."""

import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

import optrlsvi as o
from optrlsvi.analysis.bootstrap import mean_draws, summarise
from optrlsvi.analysis.rare import Sample
from optrlsvi.catalogue.agents import AgentSpec
from optrlsvi.catalogue.problems import Subject
from optrlsvi.cli.compare import BUDGET, tune
from optrlsvi.engine.cost import Run
from optrlsvi.runs.runner import lone_case
from optrlsvi.tuning.choices import ALL_GROUPS
from optrlsvi.tuning.driver import Search
from optrlsvi.tuning.effort import FEWEST_SEEDS, ample_seeds
from optrlsvi.tuning.grids import MAX_COST

EPISODES = 10_000
TRIALS = 400
TRUTH = 8  # times as many seeds as `compare` evaluates on
AGENTS = {"OPT-RLSVI": "opt_rlsvi", "RLSVI": "rlsvi", "LSVI-UCB": "lsvi_ucb"}


def fixed_arms(arms, d, noise, instance):
    """Arms on the unit sphere."""
    drawn = np.random.default_rng(instance).standard_normal((arms, d))
    return o.LinearBandit(np.eye(d)[0], drawn / np.linalg.norm(drawn, axis=1, keepdims=True), noise)


def coins(arms):
    """Independent arms that pay 0 or 1."""
    return o.LinearBandit(np.linspace(0.3, 0.7, arms), np.eye(arms), "bernoulli")


POINTS = {
    "hard": {"family": "hard", "d": 4, "horizon": 4, "gap": 0.4, "instance": 23},
    "lock": {"family": "lock", "d": 4, "horizon": 6, "instance": 23},
    "cliff": {"family": "cliff", "d": 5, "horizon": 4, "reward_noise": 0.5},
    "simplex": {"family": "simplex", "states": 6, "actions": 3, "d": 3, "horizon": 4, "instance": 23},
    "smooth": {"family": "smooth", "d": 3, "horizon": 3, "states": 8, "instance": 23},
    "riverswim": {"family": "riverswim"},
    "chain": {"family": "chain", "size": 7, "d": 5, "instance": 23},
    "deep_sea": {"family": "deep_sea", "size": 7, "instance": 23},
    "misleading": {"family": "misleading", "d": 2, "error": 0.2, "length": 0.5, "decoy": True},
    "ties": {"family": "ties", "d": 9, "decoy": True},
    "stopping": {"family": "stopping", "d": 7},
    "skew": {"family": "skew", "horizon": 7},
    "lane": {"family": "lane", "horizon": 5, "script": 16},
    "ceiling": {"family": "ceiling", "d": 7, "horizon": 5},
    "linear_bandit": {"family": "linear_bandit", "d": 4, "arms": 5, "instance": 23},
    "10 fixed arms": {"family": f"{__file__}:fixed_arms", "arms": 10, "d": 5, "noise": 0.3, "instance": 23},
    "6 coins": {"family": f"{__file__}:coins", "arms": 6},
}


class Outcome(NamedTuple):
    seeds: int
    coverage: float
    width: float  # the median of the interval's upper end ÷ the true mean
    plain_coverage: float  # of the same choice on 16 seeds, with no allowance for rare ones
    seconds: float
    regret: float


def outcome(agent_type, point):
    """Tune once, and then draw many evaluations from a large pool of fresh seeds."""
    spec = AgentSpec(agent_type, False, {})
    subject = Subject.of(point)
    problem = subject.problem
    seeds = ample_seeds([Run(problem, spec.build(problem, EPISODES), EPISODES)])
    began = time.process_time()
    with tempfile.TemporaryDirectory() as folder:
        case = lone_case(subject, agent_type, spec, EPISODES, seeds)
        choice = tune(subject, case, Search(BUDGET, True, MAX_COST), Path(folder)).choices[ALL_GROUPS]
    tuned = time.process_time()
    agent = spec.changed(choice.chosen).build(problem, EPISODES)
    last = np.array([EPISODES])
    runs = o.run_many(problem, agent, EPISODES, range(TRUTH * seeds), checkpoints=last, progress=False)
    seconds = tuned - began + (time.process_time() - tuned) / TRUTH
    pool = np.array([run.regret for run in runs])
    known = (
        problem.uniform_regret(last),
        problem.horizon * last,
        EPISODES * problem.optimal_value,
        agent_type,
        *choice.lock_in[ALL_GROUPS],
    )
    rng = np.random.default_rng(0)

    def intervals(count, allows):
        ends = []
        for trial in map(str, range(TRIALS)):
            regrets = rng.choice(pool, count)
            draws = mean_draws(regrets, trial)
            ends.append(summarise(Sample(regrets, *known).allowed_for(draws, trial) if allows else draws)[1:])
        low, high = np.squeeze(ends).T
        return np.mean((low - 1e-9 <= pool.mean()) & (pool.mean() <= high + 1e-9)), high

    coverage, high = intervals(seeds, True)
    width = np.median(high) / max(pool.mean(), 1e-9)
    return Outcome(seeds, coverage, width, intervals(FEWEST_SEEDS, False)[0], seconds, pool.mean())
