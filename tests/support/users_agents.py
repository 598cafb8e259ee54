"""Agents as users would write them, for the tests of stochastic policies and bandits."""

import runpy
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

import optrlsvi as o

EXAMPLES = Path(__file__).parents[2] / "examples"
OPPO = runpy.run_path(EXAMPLES / "oppo.py")["OPPO"]
Ensemble = runpy.run_path(EXAMPLES / "ensemble.py")["Ensemble"]
InNumPy = runpy.run_path(EXAMPLES / "lsvi_phe.py")["LSVIPHE"]


class BoltzmannState(NamedTuple):
    Sigma: object
    history: object
    softmax: object
    theta: object
    temperature: float

    def fit(self, t, values):
        self.history.targets(t, values, self.theta[t])
        self.Sigma.solve(t, self.theta[t])

    def fill_q(self, t, rows, q):
        rows.dot(self.theta[t], q)

    def fill_policy(self, t, rows, q, weights):
        for row in rows.each():
            rows.work[row] = q[row] / self.temperature
        self.softmax.fill(rows.work, weights)

    def observe(self, t, step):
        self.history.add(t, step)
        self.Sigma.add(t, step)


@dataclass(frozen=True)
class Boltzmann(o.CompiledAgent):
    temperature: float = 0.05
    ridge: float = 0.1
    dithering: float = 0.0

    def start(self, task):
        theta = task.zeros(task.horizon, task.d)
        return BoltzmannState(task.ridge(self.ridge), task.sums(), task.softmax(), theta, self.temperature)


class OwnLearner(o.Agent):
    """Follows the leader of a ridge regression on the returns, after some random episodes."""

    def learner(self, d, actions, horizon, rng):
        sigma, targets = np.tile(0.1 * np.eye(d), (horizon, 1, 1)), np.zeros((horizon, d))

        class Learner:
            def plan(self, episode):
                self.taken = np.zeros((horizon, d))
                self.theta = np.linalg.solve(sigma, targets[..., None])[..., 0] * (episode > 20)

            def action_values(self, stage, features):
                return features @ self.theta[stage]

            def observe(self, stage, phi, reward, successor, name=None):
                sigma[stage] += np.outer(phi, phi)
                self.taken[stage] = phi
                targets[:] += reward * self.taken

        return Learner()
