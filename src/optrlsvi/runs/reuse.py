"""Whether the stored runs of a user's code still serve.

What can be digested is digested: the files that Python read for that code, and a compiled agent's code and
first state. Python that takes part in play may depend on anything, so it is judged by playing a stored seed.
"""

import functools
import hashlib
import re
import uuid
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from optrlsvi.agents import Agent
from optrlsvi.catalogue import plugins
from optrlsvi.catalogue.agents import AgentSpec
from optrlsvi.catalogue.problems import Subject, users_code
from optrlsvi.catalogue.reads import named_files
from optrlsvi.engine.compiled import as_python
from optrlsvi.engine.forms import uses_kernel
from optrlsvi.engine.result import Result
from optrlsvi.engine.simulation import Simulation
from optrlsvi.files import digest
from optrlsvi.problems.problem import Problem
from optrlsvi.problems.seeds import seed_sequence
from optrlsvi.runs import store
from optrlsvi.simd.reach import Reach


def _numbers_in(state: Any) -> Any:
    if isinstance(state, tuple):
        return list(map(_numbers_in, state))
    return hashlib.sha256(state.tobytes()).hexdigest() if isinstance(state, np.ndarray) else repr(state)


def _compiled_digest(problem: Problem, agent: Agent, checkpoints: np.ndarray) -> str:
    """A digest of what decides a compiled agent's runs: its code and constants, its state, its schedules."""
    started = Simulation(problem, agent, [seed_sequence(0)], width=1, compiled=False)
    code = [*Reach(type(started.state).fit, (started.state,)).description, *Reach.of_extensions()]
    episodes = checkpoints.astype(float)
    numbers = started.state, started.task.schedules_at(episodes), agent.dithering_in(episodes)
    # A user's module is named after its path, which may change.
    return digest([re.sub(rf"{plugins.MODULE_PREFIX}\w+", "", repr(code)), _numbers_in(numbers)])


class UsersCode:
    """The users' code that takes part in one agent's runs on one problem. There may be none."""

    def __init__(self, subject: Subject, spec: AgentSpec, agent: Agent, checkpoints: np.ndarray) -> None:
        problem = subject.problem
        references = users_code(subject.point) if subject.is_live else []
        self.digests = subject.named_files  # for the runs' key
        self._is_live = subject.is_live
        if plugins.is_plugin(spec.type):
            references.append(spec.type)
            self.digests += named_files(spec.all_settings())
            if uses_kernel(problem, agent) and not as_python(agent):
                self.digests.append(_compiled_digest(problem, agent, checkpoints))
            else:
                self._is_live = True
        self._reads = list(map(plugins.reads_of, references))
        self._repeats = getattr(problem, "repeatable", True)
        # Runs that were made together saw the same code, so one of them can vouch for the rest.
        self._sitting = uuid.uuid4().hex if self._is_live else ""

    def inputs(self) -> dict[str, Any]:
        """What to store with new runs."""
        if not self._reads and not self._is_live:
            return {}
        return {"read": [reads.states for reads in self._reads], "sitting": self._sitting}

    def reusable(self, folder: Path, seeds: Sequence[int], play: Callable[[int], Result]) -> dict[int, str]:
        """The file of each seed whose stored run still serves. `play` makes a seed's run anew."""
        played = functools.cache(play)
        verdicts: dict[str, bool] = {}

        def repeats(file: store.StoredFile) -> bool:
            stored = store.load_runs(folder, file.seeds[:1], files=[file.name])
            totals = store.totals_of(played(file.seeds[0]))
            return all(
                name in stored and np.array_equal(stored[name][0], total, equal_nan=True)
                for name, total in totals.items()
            )

        found: dict[int, str] = {}
        for file in store.stored_files(folder, seeds) if self._repeats else ():
            read = zip(self._reads, file.inputs.get("read", ()), strict=False)
            if found.keys() >= set(file.seeds) or not all(one.are_unchanged(states) for one, states in read):
                continue
            sitting = file.inputs.get("sitting", "")
            if sitting not in verdicts:
                verdicts[sitting] = not self._is_live or repeats(file)
            if verdicts[sitting]:
                found |= dict.fromkeys(file.seeds, file.name)
        return found
