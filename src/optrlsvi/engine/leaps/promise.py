"""Try an agent's promise that its state depends on the past only through counted steps.

One copy plays some episodes, and is shown each step several times over. Another makes no plans, and is shown
the same steps by counts, in reverse. Both then go through two more episodes alike, which overwrite any
scratch space, and must end in one state.
"""

import inspect
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from optrlsvi.agents.base import Agent, is_ours
from optrlsvi.blocks.ridge import DiagonalRidge, Ridge
from optrlsvi.blocks.rows import Step
from optrlsvi.blocks.task import Counter
from optrlsvi.checks.forking import in_a_copy_or_here
from optrlsvi.engine.diagnosis import place_of
from optrlsvi.engine.simulation import Simulation
from optrlsvi.engine.trial import are_close, copy_first_lane, tried_on_a_small_problem

# Gaussian noise with mean 0 and variance 1: on four single steps, and as a leap would show those steps.
SINGLE = np.array([-1.0, -1.0, 0.0, 2.0]) / np.sqrt(1.5)
PAIRED = np.array([-1.0, 1.0])
BOOKKEEPING = {Counter: ("cell",), Ridge: ("steps", "potential"), DiagonalRidge: ("potential",)}

Steps = list[tuple[int, Step]]


def _arrays(value: Any, name: str = "") -> Iterator[tuple[str, np.ndarray]]:
    """Each array of a state, with the state's field that holds it."""
    if isinstance(value, np.ndarray):
        yield name, value
    elif isinstance(value, tuple):
        for field, inner in zip(getattr(value, "_fields", [name] * len(value)), value, strict=True):
            if field not in BOOKKEEPING.get(type(value), ()):
                yield from _arrays(inner, name or field)


def _resets(value: Any) -> bool:
    """Whether a user's method in this state calls a `reset` that is not its own."""
    if not isinstance(value, tuple):
        return False
    methods = {} if is_ours(type(value)) else dict(inspect.getmembers(type(value), inspect.isfunction))
    calls = any("reset" in method.__code__.co_names for method in methods.values())
    return (calls and "reset" not in methods) or any(map(_resets, value))


def _differing(first: Simulation, second: Simulation) -> list[str]:
    pairs = zip(_arrays(first.state), _arrays(second.state), strict=True)
    names = [name for (name, ours), (_, theirs) in pairs if not are_close(ours, theirs, equal_nan=True)]
    return list(dict.fromkeys(names))


class _Trial:
    def __init__(self, problem: Any, agent: Agent, deviation: float) -> None:
        self.start = partial(Simulation, problem, agent, [np.random.SeedSequence(0)], width=1, compiled=False)
        self.deviation = deviation

    def show(self, run: Simulation, t: int, step: Step, noises: np.ndarray, count: float) -> None:
        for noise in self.deviation * noises:
            run.state.observe(t, step._replace(phi=step.phi.copy(), reward=step.reward + noise, count=count))

    def played_singly(self, episodes: int) -> tuple[Simulation, Steps]:
        run = self.start()
        steps = []

        def observe(t: int, step: Step) -> None:
            steps.append((t, step._replace(phi=step.phi.copy())))
            self.show(run, t, step, SINGLE, 1.0)

        run.driven.observe = observe
        run.play(episodes)
        return run, steps

    def shown_by_counts(self, steps: Steps) -> Simulation:
        run = self.start()
        for t, step in reversed(steps):
            self.show(run, t, step, PAIRED, len(SINGLE) / len(PAIRED))
        run.task.counters[:] = 0  # as the loop of leaps leaves them
        return run

    def finish(self, run: Simulation, steps: Steps) -> None:
        """Plan two more episodes, and whatever they choose, show the first episode's steps."""
        run.driven.observe = lambda t, step: self.show(run, *steps[t], np.zeros(1), 1.0)
        run.play(2, first=len(steps) // run.mdp.horizon + 1)

    def counted(self, steps: Steps, count: float) -> np.ndarray:
        """What the agent adds to its counters for the first of the steps, at this count."""
        run = self.start()
        self.show(run, *steps[0], np.zeros(1), count)
        return run.task.counters


@np.errstate(all="ignore")  # as in any run: the random streams wrap around
def _try(agent: Agent, deviation: float, problem: Any, episodes: int) -> bool:
    trial = _Trial(problem, agent, deviation)
    single, steps = trial.played_singly(episodes)
    counted = trial.shown_by_counts(steps)
    relabelled = [(t, step._replace(state=0.0, action=0.0, row=0.0)) for t, step in steps]
    by_row = bool(_differing(counted, trial.shown_by_counts(relabelled)))

    copy_first_lane((single.world, single.task.random), (counted.world, counted.task.random))
    trial.finish(single, steps)
    trial.finish(counted, steps)
    names = _differing(single, counted) or ["Q"] * (not are_close(single.world.q, counted.world.q))
    broken = f"{place_of(type(single.state), 'observe')}: {type(agent).__name__} cannot leap"
    if _resets(single.state):  # which may first happen long after this trial
        raise ValueError(f"{broken}: it resets a block, so the order of its steps matters. Leave out leap")
    if names:
        raise ValueError(
            f"{broken}: its field `{names[0]}` depends on more than the counted steps. Multiply what you "
            "add to your own arrays by step.count, keep nothing from one plan to the next, and use only the "
            "sums of noisy rewards and of their squares. Or else leave out leap"
        )
    if not are_close(trial.counted(steps, 1.0), trial.counted(steps, 2.0)):
        raise ValueError(f"{broken}: a counter applies step.count itself, so leave that out of what you add")
    return by_row


def require_promise(problem: Any, agent: Agent) -> bool:
    """Raise a ValueError if the agent breaks its promise. Returns whether it learns row by row.

    Such an agent keeps something by a step's state, action or row, and not only by its features.
    """
    deviation = problem.reward_noise if isinstance(problem.reward_noise, float | int) else 0.0

    def attempt(tried: Any, episodes: int) -> bool:
        return in_a_copy_or_here(partial(_try, agent, deviation, tried, episodes))

    return tried_on_a_small_problem(problem, agent, attempt)
