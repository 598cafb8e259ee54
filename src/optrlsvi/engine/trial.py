"""One trial in place of many guards: a user's agent plays a few episodes as Python before it runs at speed.

Python notices a wrong index, an unwritten Q and a write to an input. What else can go wrong, such as foreign
randomness, an array shared between runs or arithmetic on whole numbers, makes compiled code differ from it.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from optrlsvi.agents.base import Agent
from optrlsvi.engine.cost import PYTHON_SLOWDOWN, compiled_episode_seconds
from optrlsvi.engine.diagnosis import blame, place_of
from optrlsvi.engine.kernel.loop import TraceBuffer
from optrlsvi.engine.simulation import Simulation
from optrlsvi.problems.families.hard import hard
from optrlsvi.problems.families.riverswim import riverswim
from optrlsvi.problems.model import MDP

SECONDS = 0.1  # for each seed that is played as Python
FEWEST_EPISODES, MOST_EPISODES = 3, 12
TOLERANCE = 1e-6  # NumPy's and `math`'s functions round differently when compiled

_passed: set[Any] = set()


def _episodes(problem: Any, agent: Agent) -> int:
    return min(int(SECONDS / (PYTHON_SLOWDOWN * compiled_episode_seconds(problem, agent))), MOST_EPISODES)


def _stand_in(problem: Any) -> Any:
    """A small problem that compiles to the same machine code."""
    if problem.form == "cube":
        return hard(5, 3, 0.5, actions="cube")
    river = riverswim(3, 4)
    features = None if problem.one_hot else np.random.default_rng(0).random((3, 2, 5)) / 2
    return MDP(features, river.transitions, river.rewards, layout="SAS")


def _arrays(value: Any, name: str = "") -> Iterator[tuple[str, np.ndarray]]:
    if isinstance(value, np.ndarray):
        yield name, value
    elif isinstance(value, tuple):
        for field, item in zip(getattr(value, "_fields", [name] * len(value)), value, strict=True):
            yield from _arrays(item, name or field)


def _differ(python: TraceBuffer, compiled: TraceBuffer, lane: int) -> bool:
    """Compare Q in the order of planning, up to a tie that rounding broke the other way."""
    for episode, policy in enumerate(python.policy):
        if not np.allclose(python.q[episode, ..., 0], compiled.q[episode, ..., lane], TOLERANCE, TOLERANCE):
            return True
        if not np.array_equal(policy[..., 0], compiled.policy[episode, ..., lane]):
            break
    return False


def _reason(state: Any, changed: list[str]) -> str:
    if changed:
        return (
            f"{changed[0]} is made outside start, so seeds and runs share "
            "it: make it in start, with task.zeros"
        )
    whole = [name for name, value in state._asdict().items() if type(value) is int]
    hint = (
        f"Write float() around {' and '.join(whole)} unless it is a count, as compiled 2 ** -1 is 0. "
        if whole
        else ""
    )
    return f"it gives another Q when compiled. {hint}Draw only from task.random, and never in fill_q"


def _try(problem: Any, ready: Simulation, episodes: int) -> None:
    agent, width = ready.agent, ready.task.width
    seeds = [np.random.SeedSequence(seed) for seed in range(min(width, 2))]
    pythons = [Simulation(problem, agent, [seed], width=1, trace=True, compiled=False) for seed in seeds]
    fast = Simulation(problem, agent, seeds, width=width, trace=True, compiled=ready.is_compiled)
    fast.advance, episodes = ready.advance, min(episodes, fast.burst)
    shared = [
        (name, array, array.copy())
        for (name, array), (_, other) in zip(_arrays(pythons[0].state), _arrays(fast.state), strict=False)
        if array.flags.writeable and np.may_share_memory(array, other)
    ]
    if not shared and not ready.is_compiled:
        return  # the run itself is watched, and only sharing could go unseen there
    try:
        played = [python.first_episodes(episodes) for python in pythons]
        compiled = fast.first_episodes(episodes)
        if any(_differ(one, compiled, lane) for lane, one in enumerate(played)):
            changed = [name for name, array, before in shared if array.tobytes() != before.tobytes()]
            place = place_of(type(agent), "start") if changed else place_of(type(fast.state), "fill_q")
            raise ValueError(
                f"{place}: {type(agent).__name__} fails its trial: {_reason(fast.state, changed)}"
            )
    finally:
        for _, array, before in shared:
            array[...] = before


def _is_strictness(error: Exception) -> bool:
    """Python raises where compiled arithmetic gives ∞ or NaN, which a correct agent may then discard."""
    return isinstance(error, ArithmeticError) or str(error).startswith(("math domain", "expected a "))


def require_trial(ready: Simulation) -> None:
    """Raise a ValueError that points at the user's line, unless the compiled agent does what its source
    says.
    """
    problem, agent = ready.mdp, ready.agent
    # Other real numbers as settings need no other trial, but flags and counts may lead down other branches.
    settings = [value for value in getattr(agent, "__dict__", {}).values() if isinstance(value, int | str)]
    key = ready.advance, type(agent), repr((problem, settings))
    if key in _passed:
        return
    # A problem too large for Python is tried only if its stand-in fails, which may be the stand-in's fault.
    small = _episodes(problem, agent) >= FEWEST_EPISODES
    for tried in [problem] if small or not ready.is_compiled else [_stand_in(problem), problem]:
        try:
            _try(tried, ready, max(_episodes(tried, agent), 2))
            break
        except Exception as error:
            if _is_strictness(error):
                break
            if tried is problem:
                raise ValueError(blame(agent, error)) from error
    if ready.is_compiled:
        _passed.add(key)


def first_failure(problem: Any, agent: Agent) -> str | None:
    """What Python says of an agent that does not compile, if that is clearer than the compiler's report."""
    tried = problem if _episodes(problem, agent) else _stand_in(problem)
    try:
        Simulation(
            tried, agent, [np.random.SeedSequence(0)], width=1, trace=True, compiled=False
        ).first_episodes(1)
    except (TypeError, ValueError) as error:
        return blame(agent, error)
    except Exception:
        return None
    return None
