"""One trial in place of many guards: a user's agent plays a few episodes as Python before it runs at speed.

Python notices a wrong index, an unwritten Q and a write to an input. What else can go wrong, such as foreign
randomness or arithmetic on whole numbers, makes compiled code differ from it. Since that may first show late,
Python plays the run's last episode too. Each play is made in a copy of the process, and so leaves no trace.
"""

import functools
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

import numpy as np

from optrlsvi.agents.base import Agent
from optrlsvi.checks.forking import in_a_copy_or_here
from optrlsvi.engine.cost import PYTHON_SLOWDOWN, compiled_episode_seconds
from optrlsvi.engine.diagnosis import blame, is_the_problems, place_of
from optrlsvi.engine.forms import kernel_of
from optrlsvi.engine.kernel.loop import TraceBuffer
from optrlsvi.engine.result import Result
from optrlsvi.engine.simulation import Simulation
from optrlsvi.simd.operations import fma
from optrlsvi.simd.reach import Reach
from optrlsvi.simd.vector import by_lane

SECONDS = 0.1  # for each seed that is played as Python
LAST_EPISODE_SECONDS = 2.0
FEWEST_EPISODES = 3
MOST_EPISODES = 12
TOLERANCE = 1e-6  # NumPy's and `math`'s functions round differently when compiled

Found = TypeVar("Found")

_passed: set[Any] = set()


def _python_seconds(problem: Any, agent: Agent) -> float:
    return PYTHON_SLOWDOWN * compiled_episode_seconds(problem, agent)


def _episodes(problem: Any, agent: Agent) -> int:
    return min(int(SECONDS / _python_seconds(problem, agent)), MOST_EPISODES)


def are_close(ours: np.ndarray, theirs: np.ndarray, equal_nan: bool = False) -> bool:
    """Whether two arrays differ by no more than rounding."""
    return np.allclose(ours, theirs, TOLERANCE, TOLERANCE, equal_nan)


def _difference(python: TraceBuffer, compiled: TraceBuffer, lane: int) -> str:
    """The method whose results first differ in the order of planning, or else "".

    A tie that rounding broke the other way ends the comparison.
    """
    for episode, policy in enumerate(python.policy):
        for t in reversed(range(len(policy))):
            ours = python.q[episode, t, :, 0]
            theirs = compiled.q[episode, t, :, lane]
            if not are_close(ours, theirs):
                return "fill_q"
            if not are_close(
                python.probabilities[episode, t, :, 0], compiled.probabilities[episode, t, :, lane]
            ):
                return "fill_policy" if np.array_equal(ours, theirs) else ""
        if not np.array_equal(policy[..., 0], compiled.policy[episode, ..., lane]):
            break
    return ""


def _mismatch(ready: Simulation, method: str = "fill_q") -> ValueError:
    whole = [name for name, value in ready.state._asdict().items() if type(value) is int]
    hint = f"Write float() around {' and '.join(whole)} unless it is a count. " if whole else ""
    hint += "An @overload must do what its Python function does. " if Reach.of_extensions() else ""
    result = "Q" if method == "fill_q" else "policy"
    return ValueError(
        f"{place_of(type(ready.state), method)}: {type(ready.agent).__name__} fails its trial: it gives "
        f"another {result} when compiled, where whole numbers overflow and 2 ** -1 is 0. {hint}"
        f"Draw only from task.random, and never in {method}"
    )


@contextmanager
def _blaming(agent: Agent) -> Iterator[None]:
    """A failure becomes one line about the agent's file, unless it is the problem's own."""
    try:
        yield
    except Exception as error:
        if is_the_problems(error):
            raise
        raise ValueError(blame(agent, error)) from error


def _try(problem: Any, ready: Simulation, episodes: int) -> None:
    width = ready.task.width
    seeds = [np.random.SeedSequence(seed) for seed in range(min(width, 2))]

    def as_python(seed: np.random.SeedSequence) -> TraceBuffer:
        python = Simulation(problem, ready.agent, [seed], width=1, trace=True, compiled=False)
        return python.play(min(episodes, python.burst))

    def as_compiled() -> TraceBuffer:
        fast = Simulation(problem, ready.agent, seeds, width=width, trace=True)
        fast.advance = ready.advance
        return fast.play(min(episodes, fast.burst))

    fma(0.0, 0.0, 0.0)  # Python's form of it compiles at its first call, which no copy should repeat
    played = [in_a_copy_or_here(functools.partial(as_python, seed)) for seed in seeds]
    compiled = in_a_copy_or_here(as_compiled)
    for lane, one in enumerate(played):
        if method := _difference(one, compiled, lane):
            raise _mismatch(ready, method)


def _key(ready: Simulation, episodes: int) -> tuple[Any, ...]:
    # Other real numbers as settings need no other trial, but 0, flags and counts may take other branches.
    settings = [
        value if isinstance(value, int | str) else value == 0
        for value in getattr(ready.agent, "__dict__", {}).values()
        if isinstance(value, int | str | float)
    ]
    return ready.advance, type(ready.agent), repr((ready.mdp, settings)), episodes


def tried_on_a_small_problem(problem: Any, agent: Agent, attempt: Callable[[Any, int], Found]) -> Found:
    """What `attempt` returns for a problem that Python can play, and for a number of episodes that suits it.

    A problem too large for Python is tried only if its stand-in fails, which may be the stand-in's fault.
    """
    if _episodes(problem, agent) < FEWEST_EPISODES:
        stand_in = kernel_of(problem).stand_in(problem)
        with suppress(Exception):
            return attempt(stand_in, max(_episodes(stand_in, agent), 2))
    with _blaming(agent):
        return attempt(problem, max(_episodes(problem, agent), 2))


def require_trial(ready: Simulation, episodes: int = MOST_EPISODES) -> None:
    """Raise a ValueError at the user's line, unless a compiled run begins as its source says."""
    key = _key(ready, min(episodes, MOST_EPISODES))
    if key not in _passed:
        tried_on_a_small_problem(
            ready.mdp, ready.agent, lambda tried, most: _try(tried, ready, min(most, episodes))
        )
        _passed.add(key)


def copy_first_lane(source: Any, target: Any) -> None:
    """Copy the first seed's numbers in every array of `source` to the same array of `target`."""
    if isinstance(target, tuple):
        for theirs, ours in zip(source, target, strict=True):
            copy_first_lane(theirs, ours)
    elif isinstance(target, np.ndarray) and target.flags.writeable and target is not source:
        target[...] = by_lane(source)[..., 0]


def _last_q(ready: Simulation, episode: int) -> np.ndarray:
    """The first stage's Q, when Python plays this episode from where the first lane stands."""
    traced = len(ready.buffer.q) > 0  # so that the two states have the same arrays
    python = Simulation(ready.mdp, ready.agent, ready.seeds[:1], width=1, trace=traced, compiled=False)
    copy_first_lane(ready.state, python.state)
    if ready.fresh_arms and python.fresh_arms:
        python.fresh_arms.copy_round(ready.fresh_arms)
        python.fresh_arms = None  # so that no round is drawn twice
    with _blaming(ready.agent):
        python.play(1, first=episode)
    return python.world.q


def run_on_trial(ready: Simulation, checkpoints: np.ndarray, tick: Callable[[int], object]) -> list[Result]:
    """Run a compiled simulation, with its first and its last episodes checked against Python."""
    episodes = int(checkpoints[-1])
    require_trial(ready, episodes)
    key = _key(ready, episodes)
    expected = []
    # Where the rows shown depend on a search, rounding may lead that elsewhere.
    if (
        key in _passed
        or kernel_of(ready.mdp).searches
        or _python_seconds(ready.mdp, ready.agent) > LAST_EPISODE_SECONDS
    ):
        return ready.run(checkpoints, tick)
    last_q = functools.partial(_last_q, ready, episodes)
    results = ready.run(checkpoints, tick, lambda: expected.append(in_a_copy_or_here(last_q)))
    if not are_close(expected[0], by_lane(ready.world.q)[..., 0]):
        raise _mismatch(ready)
    _passed.add(key)
    return results


def first_failure(problem: Any, agent: Agent) -> str | None:
    """What Python says of an agent that does not compile, if that is clearer than the compiler's report."""
    tried = problem if _episodes(problem, agent) else kernel_of(problem).stand_in(problem)
    try:
        Simulation(tried, agent, [np.random.SeedSequence(0)], width=1, trace=True, compiled=False).play(1)
    except (TypeError, ValueError) as error:
        return blame(agent, error)
    except Exception:
        return None
    return None
