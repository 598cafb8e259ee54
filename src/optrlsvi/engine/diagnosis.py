"""Turn numba's pages of errors into one line about the agent's own file."""

import inspect
import re
import traceback
from pathlib import Path
from typing import Any

import numba
import numpy as np

from optrlsvi.files import PACKAGE

_FOREIGN = (
    *(PACKAGE / part for part in ("blocks", "engine", "simd", "checks/forking.py")),
    *(Path(one.__path__[0]) for one in (numba, np)),
)
_PREAMBLE = re.compile(
    r"Failed in |No implementation of function Function\(<function|There are \d|- |Overload |With argument"
    r"|Rejected as|>>> |raised from|During:|Internal error|Enable logging"
)


def place_of(kind: type, method: str) -> str:
    """The file and line where a class defines this method."""
    code = getattr(inspect.unwrap(getattr(kind, method)), "__code__", None)
    return f"{Path(code.co_filename).name}, line {code.co_firstlineno}" if code else kind.__name__


def _is_own(file: Path) -> bool:
    return not any(file.resolve().is_relative_to(one) for one in _FOREIGN)


def is_the_problems(error: Exception) -> bool:
    """Return whether the error passed through a problem's code, as one in a user's arms or features does."""
    frames = traceback.extract_tb(error.__traceback__)
    return any(Path(frame.filename).is_relative_to(PACKAGE / "problems") for frame in frames)


def blame(agent: Any, error: Exception) -> str:
    """One line for an exception that the agent's code raised as Python."""
    frames = [one for one in traceback.extract_tb(error.__traceback__) if _is_own(Path(one.filename))]
    if not frames:
        return str(error)
    hint = ". Inputs are read-only: copy them into rows.work" if "read-only" in str(error) else ""
    if "NoneType" in str(error):
        hint = ". rows.rewards needs `knows_rewards = True`, and step.row and step.action need listed actions"
    if isinstance(error, ArithmeticError) or str(error).startswith(("math domain", "expected a ")):
        hint = ". Compiled code would go on with ∞ or NaN: keep the value in range, as with maximum(n, 1.0)"
    place = f"{Path(frames[-1].filename).name}, line {frames[-1].lineno}"
    return f"{place}: {type(agent).__name__} fails ({type(error).__name__}: {error}){hint}"


def check_state(agent: Any, state: Any) -> Any:
    """The state that `start` returned, if it has the methods that the loop calls."""
    for method in ("fit", "fill_q", "observe"):
        if not callable(getattr(state, method, None)):
            raise ValueError(
                f"{type(agent).__name__}.start returned a {type(state).__name__} with no {method}: "
                "return a NamedTuple with the methods fit, fill_q and observe"
            )
    return state


def explain(agent: Any, error: Exception, variable: str) -> str:
    """Return one line on why the agent does not compile, from the innermost of numba's nested reports."""
    text = re.sub(r"\x1b\[[0-9;]*m", "", str(error))
    places = re.findall(r'File "(.+?)", line (\d+)|at (\S.*?) \((\d+)\)$', text, re.MULTILINE)
    located = [(Path(file or other).absolute(), line or later) for file, line, other, later in places]
    own = [place for place in located if _is_own(place[0])]
    place = f"{own[0][0].name}, line {own[0][1]}" if own else place_of(type(agent), "start")
    lines = [one.strip().removeprefix("TypingError: ") for one in text.splitlines()]
    reason = next((one for one in lines if one and not _PREAMBLE.match(one)), "numba gave no reason")
    return (
        f"{place}: {type(agent).__name__} does not compile ({reason[:160].rstrip('.:')}). "
        f"To run it as Python, set `compiled = False` in its class, or {variable}=1 in the environment"
    )
