"""Runs inside rlberry's environment: MDP.npz HORIZON EPISODES. Prints the CPU seconds of one fit."""

import logging
import sys
import time

import numpy as np
from rlberry.envs.finite_mdp import FiniteMDP
from rlberry_scool.agents.linear import LSVIUCBAgent

logging.disable(logging.INFO)
arrays = dict(np.load(sys.argv[1]))


class Features:
    shape = arrays["features"].shape[-1:]

    def map(self, observation, action):
        return arrays["features"][observation, action]


env = FiniteMDP(arrays["rewards"], arrays["transitions"])
agent = LSVIUCBAgent(env, horizon=int(sys.argv[2]), feature_map_fn=lambda env: Features(), gamma=1.0)
began = time.process_time()
agent.fit(budget=int(sys.argv[3]))
print(time.process_time() - began)
