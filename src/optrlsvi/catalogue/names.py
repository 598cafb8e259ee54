"""Find a built-in or a user's thing by name, and give its arguments one spelling."""

import json
import re
from typing import Any

from optrlsvi.catalogue import plugins
from optrlsvi.checks import suggestion


def _bare(name: str) -> str:
    return re.sub(r"[-_ ]", "", name.lower()).replace("ε", "epsilon").replace("+", "plus")


def canonical(name: Any, known: Any) -> Any:
    """The known name that differs from this one only in case and separators, or else this one."""
    return next((one for one in known if isinstance(name, str) and _bare(one) == _bare(name)), name)


def find(key: str, name: Any, built_in: dict[str, Any]) -> Any:
    """What `name` stands for. `key` is where it was given, for the error."""
    if isinstance(name, str) and plugins.is_plugin(name):
        return plugins.load(name)
    if not isinstance(name, str) or name not in built_in:
        mend = suggestion(name, built_in) if built_in else "write it as in mine.py:features"
        raise ValueError(f"{key} {name!r} is neither built in nor a `file.py:name`: {mend}")
    return built_in[name]


def essential(given: dict[str, Any], defaults: dict[str, Any]) -> dict[str, Any]:
    """The arguments in one spelling: 4 becomes 4.0, and a default that is written out is left out."""
    plain = {key: value for key, value in defaults.items() if isinstance(value, int | float | str | None)}
    plain |= {
        key: json.loads(json.dumps(value, default=repr))
        for key, value in defaults.items()
        if isinstance(value, tuple | list | dict)
    }
    changed = {key: value for key, value in given.items() if key not in plain or plain[key] != value}
    return {key: float(value) if type(value) is int else value for key, value in changed.items()}
