"""An agent that hands on another's learner or state plays as that one does, or is refused."""

from types import SimpleNamespace

import numpy as np
import pytest
from users_agents import Boltzmann

import optrlsvi as o

NEGATIVE = o.LinearBandit([-0.9, -0.2, -0.6], np.eye(3), reward_noise=0.1)
RIVER = o.mdps.riverswim(3, 3)


def handing_on(inner, wraps=False, **attributes):
    """An agent whose learner is the inner agent's, or one that only forwards to that."""

    def learner(self, *sizes):
        made = inner.learner(*sizes)
        return (
            SimpleNamespace(plan=made.plan, action_values=made.action_values, observe=made.observe)
            if wraps
            else made
        )

    return type("Mine", (o.Agent,), {"learner": learner} | attributes)()


@pytest.mark.parametrize("wraps", [False, True])
@pytest.mark.parametrize("inner", [o.LSVIPHE(0.1), o.LMCLSVI(0.1), o.RLSVI(0.1, clip=True)], ids=repr)
def test_a_clip_follows_the_problem(inner, wraps):
    assert o.run(NEGATIVE, handing_on(inner, wraps), 300).regret[-1] < 10  # a clip at 0 would lose 110


def test_a_learner_that_is_made_in_the_middle_of_a_run_is_told_as_much():
    class Late(o.Agent):
        def learner(self, *sizes):
            outer = SimpleNamespace()

            def plan(episode):
                if episode == 1:
                    made = self.inner.learner(*sizes)
                    vars(outer).update(made=made, action_values=made.action_values, observe=made.observe)
                outer.made.plan(episode)

            outer.plan = plan
            return outer

    agent = Late()
    agent.inner = o.LSVIPHE(0.1)
    assert o.run(NEGATIVE, agent, 300).regret[-1] < 10
    agent.inner = o.EpsilonGreedy()
    with pytest.raises(ValueError, match="dithering would be lost"):
        o.run(NEGATIVE, agent, 3)


def test_dithering_is_stated_again_or_refused():
    class WithItsState(o.CompiledAgent):
        compiled = False

        def start(self, task):
            return o.EpsilonGreedy(1.0).start(task)

    for agent in (
        handing_on(o.EpsilonGreedy(1.0)),
        handing_on(o.EpsilonGreedy(1.0), wraps=True),
        WithItsState(),
    ):
        with pytest.raises(ValueError, match=r"write `dithering = 1` in"):
            o.run(NEGATIVE, agent, 3)
        agent.dithering = 1.0
        assert o.run(NEGATIVE, agent, 300).regret[-1] == pytest.approx(110, abs=15)


def test_a_policy_is_kept_when_handed_on_and_refused_when_wrapped():
    flat = Boltzmann(1e9)
    assert o.run(NEGATIVE, handing_on(flat), 30).regret[-1] == pytest.approx(11)
    with pytest.raises(ValueError, match="stochastic policy would be lost"):
        o.run(NEGATIVE, handing_on(flat, wraps=True), 30)


@pytest.mark.parametrize(
    ("problem", "agent", "message"),
    [
        (o.mdps.hard(4, 3, 0.5), handing_on(o.UCBVI()), "tabular, and would ignore features"),
        (o.mdps.smooth(3, 2), handing_on(o.UCMatrixRL()), "write `knows_rewards = True`"),
        (RIVER, handing_on(o.UCBVI(pooled=True), wraps=True), "pooling would be lost"),
        (RIVER, handing_on(o.UCBVI(pooled=True)), "pooling would be lost"),
        (RIVER, handing_on(o.EpsilonGreedy(0.5, decaying=True), dithering=0.5), "make Mine a subclass"),
    ],
)
def test_whatever_else_would_be_lost_is_refused(problem, agent, message):
    with pytest.raises(ValueError, match=message):
        o.run(problem, agent, 3)


def test_a_wrapped_learners_warm_up_is_unknown_and_not_0():
    steps = [
        o.run(RIVER, handing_on(o.OptRLSVI(), wraps), 5).counters["warm_up_steps"][-1]
        for wraps in (False, True)
    ]
    assert steps[0] == 15 and np.isnan(steps[1])
