"""What each form of problem needs. A problem's `form` names one of these, and nothing else reads it."""

from optrlsvi.agents.base import Agent, runs_compiled
from optrlsvi.engine.forms import bandit, cube, listed
from optrlsvi.engine.forms.form import NO_TRACE, Form, Kernel
from optrlsvi.problems.problem import Problem

FORMS = {
    "listed": listed.FORM,
    "cube": cube.FORM,
    "bandit": bandit.FORM,
    # States turn up one at a time, and engine/interpreted.py steps through the problem's `world`.
    "open": Form(kernel=None, refusals={"trace": NO_TRACE}, runs_python=True),
}


def form_of(problem: Problem) -> Form:
    """Return the `Form` that says how the engine plays this kind of problem."""
    return FORMS[problem.form]


def kernel_of(problem: Problem) -> Kernel:
    """How the compiled loop plays a problem for which `uses_kernel` holds."""
    kernel = form_of(problem).kernel
    assert kernel is not None
    return kernel


def uses_kernel(problem: Problem, agent: Agent) -> bool:
    """Whether the run goes through the loop that compiles, or else through the agent's `learner`."""
    kernel = form_of(problem).kernel
    return kernel is not None and (kernel.searches or runs_compiled(agent))
