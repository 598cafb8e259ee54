"""One seed gives one run: nothing that a user's agent keeps outside its state may reach the next run.

A record of what happened, such as a list that the agent only appends to, is no fault. So the agent is judged
by how a copy of it plays a few episodes.
"""

from collections.abc import Callable
from weakref import WeakKeyDictionary

from optrlsvi.agents.base import Agent, runs_compiled
from optrlsvi.checks.forking import in_a_copy
from optrlsvi.engine.diagnosis import place_of
from optrlsvi.engine.result import Result
from optrlsvi.files import digest

BRIEF_EPISODES = 3

# For each class of agent that has run, the brief plays that it gave once a run had left something behind.
_spoiled: WeakKeyDictionary[type, set[str]] = WeakKeyDictionary()


def _refusal(agent: Agent) -> ValueError:
    if runs_compiled(agent):
        method = "start"
        mend = "Make all that a run changes in start, with task.zeros, and draw only from task.random"
    elif hasattr(agent, "q_function"):
        method = "q_function"
        mend = "Set all that a run changes anew where fit.episode is 1, and draw only from rng"
    else:
        method = "learner"
        mend = "Keep all that a run changes in the learner, and draw only from rng"
    return ValueError(
        f"{place_of(type(agent), method)}: {type(agent).__name__} fails its trial: one seed gives two "
        f"results, as when runs share an attribute, a global or an array. {mend}"
    )


def isolated(
    agent: Agent, play: Callable[[], list[Result]], play_briefly: Callable[[], Result]
) -> list[Result]:
    """The results of `play`, unless one of its runs, or an earlier one, has changed how the agent plays.

    A brief play that fails, as when it overflows a full log, says nothing against the agent.
    """

    def behaviour() -> str:
        return digest([total.tolist() for total in play_briefly().totals().values()])

    is_first = type(agent) not in _spoiled
    spoiled = _spoiled.setdefault(type(agent), set())
    before, again = in_a_copy(lambda: (behaviour(), behaviour())) or (None, None)
    if before != again or before in spoiled:
        raise _refusal(agent)
    results = play()
    after = in_a_copy(behaviour) if before else None
    if after and after != before:
        spoiled.add(after)
        if len(results) > 1 or not is_first:  # the very first run is right, whatever it leaves behind
            raise _refusal(agent)
    return results
