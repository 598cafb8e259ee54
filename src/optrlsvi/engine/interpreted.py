"""The episode loop for any `Learner`, in any world."""

import itertools
import math
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, nullcontext
from typing import Any

import numpy as np

from optrlsvi.agents.base import Agent, Learner, runs_compiled
from optrlsvi.agents.inheritance import require_no_policy, require_nothing_lost
from optrlsvi.agents.learners import SURROUNDINGS, Decision, StateLearner, Surroundings
from optrlsvi.agents.tabular_learner import TabularLearner
from optrlsvi.engine import accounts
from optrlsvi.engine.result import Result, Trace
from optrlsvi.engine.watch import seeded_only
from optrlsvi.problems.model import MDP
from optrlsvi.problems.noise import observed
from optrlsvi.problems.playing import seeded_globals
from optrlsvi.problems.problem import Place, Problem, World
from optrlsvi.problems.seeds import child_of
from optrlsvi.problems.solver import backward_induction, policy_q

WATCHED_EPISODES = 3


def _decision(
    learner: Learner, stage: int, features: np.ndarray, allowed: np.ndarray | None = None
) -> Decision:
    if isinstance(learner, StateLearner):
        decision = learner.decide(stage, features, allowed)
    else:
        decision = Decision(np.asarray(learner.action_values(stage, features), dtype=np.float64))
    q = decision.q
    if q.shape != features.shape[:-1] or any(map(math.isnan, q.tolist() if q.ndim == 1 else [q.max()])):
        found = "NaN" if q.shape == features.shape[:-1] else f"shape {q.shape}"
        raise ValueError(
            f"agent gave {found} at stage {stage}: write every value, as "
            f"numbers of shape {features.shape[:-1]}"
        )
    return decision


def _dithered(chances: np.ndarray, dithering: float) -> np.ndarray:
    return (1 - dithering) * chances + dithering / chances.shape[-1]


def _choose(decision: Decision, dithering: float, rng: np.random.Generator) -> Any:
    """An action for each state: a draw from the policy, or else the best, with ties broken at random."""
    q, chances = decision
    if chances is not None:  # of several Poisson clocks, each rings first in proportion to its rate
        return (_dithered(chances, dithering) / rng.standard_exponential(q.shape)).argmax(axis=-1)
    if q.ndim == 1 and not dithering:  # the same choice, with fewer calls to NumPy
        return max(zip(q.tolist(), rng.random(len(q)).tolist(), itertools.count()))[2]
    candidates = q == q.max(axis=-1, keepdims=True)
    if dithering:
        candidates |= rng.random((*q.shape[:-1], 1)) < dithering
    return (candidates + rng.random(q.shape)).argmax(axis=-1)


def _action(learner: Learner, stage: int, place: Place, dithering: float, rng: np.random.Generator) -> int:
    assert place.features is not None
    decision = _decision(learner, stage, place.features, place.allowed)
    if place.allowed is None:
        return int(_choose(decision, dithering, rng))
    return int(place.allowed[_choose(decision.at(place.allowed), dithering, rng)])


def _everywhere(learner: Learner, model: MDP) -> Decision:
    """Return the learner's Q values and policy for all stages and states of the model."""
    q, chances = zip(*(_decision(learner, *stage) for stage in enumerate(model.features)), strict=True)
    return Decision(np.array(q), None if chances[0] is None else np.array(chances))


def _first_values(model: MDP, planned: Decision, policy: np.ndarray, dithering: float) -> np.ndarray:
    """V^π in each first state. A stochastic policy counts whole, and not by the actions drawn from it."""
    if planned.chances is None:
        return policy_q(model, policy)[0, np.arange(model.states), policy[0]]
    chances = _dithered(planned.chances, dithering)
    return (chances[0] * backward_induction(model, lambda t, q: (chances[t] * q).sum(axis=1))[0]).sum(axis=1)


@np.errstate(invalid="ignore")  # a learner may rule an action out with −∞
def _score(
    books: accounts.Accounts, model: MDP, episode: int, first: int, planned: Decision, played: np.ndarray
) -> None:
    """Add this episode's regret and errors to the totals.

    The episode starts in the state `first`, and `played` is its policy's true value in each state.
    """
    start = np.eye(1, model.states, first)[0] if model.is_chosen(episode) else model.initial
    optimal = model.optimal_q[0].max(axis=1)
    believed = planned.at(0).values()
    errors = np.abs(planned.q - model.optimal_q).max(axis=(1, 2)) / np.arange(model.horizon, 0, -1)
    best = start @ optimal
    books.add_plan(
        errors.max(), optimal[first] - believed[first], best - start @ believed, best - start @ played, 1.0
    )


@contextmanager
def _surroundings(problem: Problem, world: World) -> Iterator[None]:
    token = SURROUNDINGS.set(Surroundings(problem.lowest_reward, world.known_rewards, []))
    try:
        yield
    finally:
        SURROUNDINGS.reset(token)


def _admit_new_learners(problem: Problem, agent: Agent, played: Learner) -> bool:
    """Check our learners that the agent has made since the last call. Returns whether any warms up."""
    made = SURROUNDINGS.get().learners
    warms_up = False
    while made:
        maker, learner = made.pop()
        require_nothing_lost(problem, agent, played, maker, learner)
        if maker.knows_rewards and learner.known_rewards is None:
            raise ValueError(
                f"{type(agent).__name__} needs known rewards, and its learner is shown none here: "
                "make it a CompiledAgent"
            )
        warms_up |= maker.warm_up_cutoff() is not None
    return warms_up


def _pools(learner: Learner, world: World) -> bool:
    """Whether the learner may keep one model for all stages. It then values the end of an episode itself."""
    if not (isinstance(learner, TabularLearner) and learner.task.may_pool):
        return False
    learner.idle_reward = world.idle_reward
    return True


def simulate(
    problem: Problem,
    agent: Agent,
    checkpoints: np.ndarray,
    seed: np.random.SeedSequence,
    trace: bool,
    tick: Callable[[int], object],
    optimism_slack: float = 0.0,
) -> Result:
    """One seed's run. Regret is NaN unless the problem's world has a model."""
    world_rng, rng, noise_rng, global_rng = (np.random.default_rng(child_of(seed, n)) for n in range(4))
    with (
        seeded_globals(int(global_rng.integers(2**31))),
        closing(problem.world(world_rng)) as world,
        _surroundings(problem, world),
    ):
        return _play(
            problem, world, agent, checkpoints, (*rng.spawn(2), noise_rng), trace, tick, optimism_slack
        )


def _play(
    problem: Problem,
    world: World,
    agent: Agent,
    checkpoints: np.ndarray,
    generators: tuple[np.random.Generator, ...],
    trace: bool,
    tick: Callable[[int], object],
    optimism_slack: float,
) -> Result:
    agent_rng, choice_rng, noise_rng = generators
    learner = agent.learner(problem.d, problem.actions, problem.horizon, agent_rng)
    require_no_policy(learner)
    warms_up = _admit_new_learners(problem, agent, learner) or agent.warm_up_cutoff() is not None
    horizon = problem.horizon
    pools = _pools(learner, world)
    task = learner.task if isinstance(learner, StateLearner) else None
    books = accounts.Accounts([0.0] * len(accounts.NAMES), optimism_slack, accounts.ROUNDING)
    history: list[np.ndarray] = []
    uniform_regret = []
    traced = []
    for episode in range(1, int(checkpoints[-1]) + 1):
        watched = episode <= WATCHED_EPISODES and runs_compiled(agent)
        with seeded_only(agent, "start") if watched else nullcontext():
            learner.plan(episode)
        warms_up |= _admit_new_learners(problem, agent, learner)
        place = world.reset(episode)
        dithering = float(agent.dithering_in(np.array([float(episode)]))[0])
        steps: list[tuple[Any, ...]] = []
        actions = []
        if model := world.model:
            planned = _everywhere(learner, model)
            policy = _choose(planned, dithering, choice_rng)
            played = _first_values(model, planned, policy, dithering)
            _score(books, model, episode, place.model_state, planned, played)

        names = [place.name]
        observed_return = 0.0
        for stage in range(horizon):
            assert place.features is not None
            if world.is_model:  # the very policy whose regret was counted
                action = int(policy[stage][place.name])
            else:
                action = _action(learner, stage, place, dithering, choice_rng)
            phi = place.features[action].copy()  # the agent may write to it
            paid, place = world.step(stage, place, action)
            reward = observed(paid, problem.reward_noise, noise_rng)
            # The steps after an early end pay too. Leaving them out would change the best policy.
            idle = world.idle_reward * (horizon - 1 - stage) if place.features is None else 0.0
            if pools and place.timed_out:
                raise ValueError(
                    f"pooled needs the same process at every stage, but env's time limit ends episodes after "
                    f"{stage + 1} steps: set pooled to false, or shorten horizon"
                )
            successor = place.features if pools or stage + 1 < horizon else None
            step = stage, phi, reward if pools else reward + idle, successor, place.name
            steps.append((*step, place.allowed) if task else step)
            books.add_reward(reward + idle, paid + idle, 1.0)
            observed_return += reward + idle
            names.append(place.name)
            actions.append(action)
            if place.features is None:
                break
        world.end(observed_return)
        with seeded_only(agent, "start") if watched else nullcontext():
            for taken in steps:
                learner.observe(*taken)

        if trace:
            traced.append((names, actions, planned.q, policy))
        if episode == checkpoints[len(history)]:
            history.append(np.append(books.totals, task.counters if task else []))
            if world.uniform_regret is not None:
                uniform_regret.append(world.uniform_regret)
        tick(1)

    own_names = task.counter_names if task else []
    totals, own = np.split(np.array(history), [len(accounts.NAMES)], axis=1)
    found = accounts.named(totals, own, own_names, warms_up, uniform_regret)
    regrets = found.pop("regret")
    rewards = found.pop("reward")
    if not model:
        return Result(checkpoints, regrets * np.nan, rewards, {name: found[name] for name in own_names})
    if not trace:
        return Result(checkpoints, regrets, rewards, found)
    states, moves, values, policies = map(np.array, zip(*traced, strict=True))
    return Result(checkpoints, regrets, rewards, found, Trace(states, moves, None, values, policies))
