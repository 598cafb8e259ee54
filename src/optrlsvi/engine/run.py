"""Run an agent: check the arguments, derive the random streams, and pick the engine."""

import itertools
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from optrlsvi import checks
from optrlsvi.agents.base import Agent, is_ours
from optrlsvi.agents.inheritance import require_all_used
from optrlsvi.checks.limits import memory_limit_gb, require_memory
from optrlsvi.engine import cost
from optrlsvi.engine.compiled import as_python, prepare
from optrlsvi.engine.forms import form_of, uses_kernel
from optrlsvi.engine.interpreted import simulate
from optrlsvi.engine.isolation import BRIEF_EPISODES, isolated
from optrlsvi.engine.leaps.runs import play_by_leaps, require_leaps
from optrlsvi.engine.progress import Progress, following_leaps, progress_bar
from optrlsvi.engine.result import Result, checked_checkpoints, checked_leap
from optrlsvi.engine.simulation import Simulation
from optrlsvi.engine.trial import run_on_trial
from optrlsvi.problems.environment import Environment
from optrlsvi.problems.noise import BERNOULLI
from optrlsvi.problems.problem import Problem
from optrlsvi.problems.seeds import seed_sequence
from optrlsvi.simd.vector import LANES


def seeds_at_once(problem: Problem, agent: Agent, leap: float = 0.0) -> int:
    """The most seeds that run together."""
    is_alone = bool(leap) or form_of(problem).is_fresh(problem) or as_python(agent)
    return LANES if uses_kernel(problem, agent) and not is_alone else 1


def check_fit(problem: Problem, agent: Agent, episodes: int, leap: float = 0.0) -> None:
    """Refuse an agent that cannot play this problem, or a run that would not fit in memory."""
    name = type(agent).__name__
    outcomes = getattr(problem, "outcomes", None)
    require_all_used(agent)
    if leap:
        require_leaps(problem, agent, episodes, leap)
    if (
        problem.reward_noise == BERNOULLI
        and outcomes
        and not 0 <= min(outcomes.extremes) <= max(outcomes.extremes) <= 1
    ):
        raise ValueError(
            "reward_noise cannot be bernoulli, as some outcomes pay outside [0, 1]: give a number"
        )
    if agent.tabular:
        form_of(problem).require("tabular", agent)
    if agent.knows_rewards:
        form_of(problem).require("knows_rewards", agent)
    if agent.tabular and problem.states is None:
        raise ValueError(f"{name} is tabular, and needs finitely many states: give states")
    if agent.tabular and not uses_kernel(problem, agent) and not problem.one_hot:
        raise ValueError(f"{name} is tabular, and would ignore features: give None")
    if agent.knows_rewards and problem.measure == "reward":
        raise ValueError(
            f"{name} needs known rewards, and an environment has none: use a "
            "finite MDP, such as from_gymnasium gives"
        )
    require_memory(cost.run_bytes(problem, agent, episodes), f"a run of {episodes} episodes on {problem}")


def try_start(problem: Problem, agent: Agent) -> None:
    """Make the agent's state and play nothing, so that what it would refuse is refused before any work."""
    if not uses_kernel(problem, agent):
        agent.learner(problem.d, problem.actions, problem.horizon, np.random.default_rng(0))
        return
    started = Simulation(problem, agent, [seed_sequence(0)], width=1, compiled=False)
    require_memory(started.task.nbytes * seeds_at_once(problem, agent), "the agent's state")


def _play(
    problem: Problem,
    agent: Agent,
    seeds: list[np.random.SeedSequence],
    marks: np.ndarray,
    tick: Callable[[int], object],
    trace: bool,
    optimism_slack: float,
) -> list[Result]:
    """The seeds' runs, as many at a time as the agent's code allows."""
    results: list[Result] = []
    ready: Simulation | None = None
    while batch := seeds[len(results) : len(results) + seeds_at_once(problem, agent)]:
        if not uses_kernel(problem, agent):
            results.append(simulate(problem, agent, marks, batch[0], trace, tick, optimism_slack))
            continue
        ready = (
            ready.again(batch)
            if ready and ready.fits(batch)
            else prepare(problem, agent, batch, optimism_slack, trace)
        )
        on_trial = ready.is_compiled and not is_ours(getattr(agent, "start", None))
        results += run_on_trial(ready, marks, tick) if on_trial else ready.run(marks, tick)
    form_of(problem).require_repeating(problem, int(marks[-1]))
    return form_of(problem).finish(problem, seeds, results)


def _run(
    problem: Problem,
    agent: Agent,
    episodes: int,
    seeds: list[np.random.SeedSequence],
    checkpoints: ArrayLike | None,
    progress: Progress,
    leap: float | None,
    trace: bool = False,
    optimism_slack: float = 0.0,
) -> list[Result]:
    if not hasattr(problem, "form"):
        raise ValueError(
            f"mdp must be an MDP, not {type(problem).__name__}; environments "
            "go to run_env, or into an Environment"
        )
    if not isinstance(agent, Agent):
        raise ValueError(f"agent must be an instance of an Agent, such as OptRLSVI(), not {agent!r}")
    leap = checked_leap(leap)
    marks = checked_checkpoints(episodes, checkpoints, leap)
    episodes = int(marks[-1])
    check_fit(problem, agent, episodes, leap)
    form_of(problem).require_repeating(problem, episodes)  # or else the agent would be blamed
    if trace and leap:
        raise ValueError("trace records every episode, and leaps play none: leave out one of them")
    if trace:
        form_of(problem).require("trace", agent)
        require_memory(cost.trace_bytes(problem, episodes), f"a trace of {episodes} episodes")

    def play_briefly() -> Result:
        brief = np.array([min(episodes, BRIEF_EPISODES)])
        if not uses_kernel(problem, agent):
            return simulate(problem, agent, brief, seed_sequence(0), False, lambda done: None)
        return prepare(problem, agent, pair).run(brief, lambda done: None)[0]

    pair = [seed_sequence(0)] * min(len(seeds), seeds_at_once(problem, agent, leap), 2)
    with progress_bar(episodes * len(seeds), progress, bool(leap)) as bar:
        play = partial(_play, problem, agent, seeds, marks, bar.update, trace, optimism_slack)
        if leap and seeds:
            show = following_leaps(bar, episodes)
            play = partial(play_by_leaps, problem, agent, seeds, marks, leap, optimism_slack, show)
        if is_ours(type(agent)) or not seeds or not getattr(problem, "repeatable", True):
            return play()
        if uses_kernel(problem, agent) and not as_python(agent):
            prepare(problem, agent, pair)  # so that no copy has to compile it
        return isolated(agent, play, play_briefly)


def run(
    mdp: Problem,
    agent: Agent,
    episodes: int = 10_000,
    seed: int = 0,
    trace: bool = False,
    *,
    stream: str = "",
    checkpoints: ArrayLike | None = None,
    progress: Progress = None,
    leap: float | None = None,
) -> Result:
    """Play one agent on one problem for one seed, with exact regret where the problem has a model.

    Args:
        mdp: Any `Problem`, such as an `MDP`, a `Bandit` or an `Environment`.
        agent: An instance of an agent, such as `OptRLSVI()`. It starts with no data.
        episodes: The number of episodes K to play.
        seed: A whole number of at least 0, which decides all of the run's randomness.
        trace: Whether to record every episode in `Result.trace`. It changes no result, and needs an `MDP` or
            a `Bandit`.
        stream: A name that is mixed into the seed. Runs with one seed and different names are independent.
        checkpoints: The episode numbers at which totals are recorded. By default there are ten to a decade,
            evenly spaced on a log scale. The last episode is always added.
        progress: True shows a progress bar, and False none. None shows one on a terminal after two seconds.
            Text shows a bar with that label, and a `tqdm` bar is advanced from where it stands.
        leap: None or 0 plays every episode. A number up to 1, such as 0.03, holds each policy for many
            episodes. A smaller one is slower and more exact. K may then reach 10²⁴. See docs/leaps.md.

    Returns:
        A `Result`, with the regret, reward and counters up to each checkpoint.
    """
    return _run(
        mdp, agent, episodes, [seed_sequence(seed, stream)], checkpoints, progress, leap, bool(trace)
    )[0]


def run_many(
    mdp: Problem,
    agent: Agent,
    episodes: int = 10_000,
    seeds: Iterable[int] = range(16),
    *,
    stream: str = "",
    checkpoints: ArrayLike | None = None,
    progress: Progress = None,
    optimism_slack: float = 0.0,
    leap: float | None = None,
) -> list[Result]:
    """Play one agent on one problem for many seeds, with 8 or 16 of them running together where possible.

    Args:
        mdp: Any `Problem`, such as an `MDP`, a `Bandit` or an `Environment`.
        agent: An instance of an agent, such as `OptRLSVI()`. Each run starts with no data.
        episodes: The number of episodes K in each run.
        seeds: The seeds themselves, such as `range(16)`, and not their number.
        stream: A name that is mixed into each seed. Runs with one seed and different names are independent.
        checkpoints: The episode numbers at which totals are recorded. By default there are ten to a decade,
            evenly spaced on a log scale. The last episode is always added.
        progress: True shows a progress bar, and False none. None shows one on a terminal after two seconds.
            Text shows a bar with that label, and a `tqdm` bar is advanced from where it stands.
        optimism_slack: How far the agent's value of the first state may lie below V* in an episode that the
            counter `nearly_optimistic` counts. It changes nothing else.
        leap: None or 0 plays every episode. A number up to 1, such as 0.03, holds each policy for many
            episodes. A smaller one is slower and more exact. K may then reach 10²⁴. See docs/leaps.md.

    Returns:
        A `Result` for each seed, in order. Each is what `run` gives for that seed, bit for bit.
    """
    if not isinstance(seeds, Iterable):
        raise ValueError(f"seeds must list the seeds, as range(16) does, not {seeds!r}")
    most = int(memory_limit_gb() * 1e9 / cost.result_bytes(1, 1)) + 1
    chosen = seeds[:most] if isinstance(seeds, range) else list(itertools.islice(seeds, most))
    size = cost.result_bytes(len(chosen), len(checked_checkpoints(episodes, checkpoints, checked_leap(leap))))
    require_memory(size, f"keeping the results of {len(chosen):,} of the seeds")
    sequences = [seed_sequence(seed, stream) for seed in chosen]
    slack = checks.number("optimism_slack", optimism_slack)
    return _run(mdp, agent, episodes, sequences, checkpoints, progress, leap, optimism_slack=slack)


def run_env(
    env: Any,
    agent: Agent,
    features: Callable[[Any, int], ArrayLike] | None,
    horizon: int,
    episodes: int = 1000,
    seed: int = 0,
    *,
    reward_range: tuple[float, float] = (0.0, 1.0),
    checkpoints: ArrayLike | None = None,
    progress: Progress = None,
    repeatable: bool = True,
) -> Result:
    """Play one agent in a Gymnasium environment. This is `run` on an `Environment` of these arguments.

    Args:
        env: A Gymnasium environment with discrete actions: its registered name, a function that makes it, or
            the environment itself.
        agent: An instance of an agent, such as `OptRLSVI()`. It starts with no data.
        features: A function of (observation, action) that returns a vector of d numbers. With None, features
            are one-hot in a discrete observation and the action.
        horizon: The number of stages H in an episode.
        episodes: The number of episodes K to play.
        seed: A whole number of at least 0, which decides the agent's and the environment's randomness.
        reward_range: The lowest and the highest reward of a step, by which rewards are mapped into [0, 1].
        checkpoints: The episode numbers at which totals are recorded. By default there are ten to a decade,
            evenly spaced on a log scale. The last episode is always added.
        progress: True shows a progress bar, and False none. None shows one on a terminal after two seconds.
            Text shows a bar with that label, and a `tqdm` bar is advanced from where it stands.
        repeatable: Whether to refuse an environment that gives two results for one seed.

    Returns:
        A `Result` whose `reward` is in rescaled units. Its `regret` is NaN, since no model is known.
    """
    problem = Environment(env, features, horizon, reward_range, repeatable=repeatable)
    return run(problem, agent, episodes, seed, checkpoints=checkpoints, progress=progress)
