"""Import paths of earlier releases, each of which leads to the module's present place."""

import sys
from importlib import import_module

_PROBLEMS = {
    "problems": "arrays certificate layouts misspecification model process rescaling smooth solver traits",
    "problems.families": "chain deep_sea hard hypercube lock misleading riverswim simplex ties",
    "problems.readers": "matlab storage toy_text wrappers",
}
MOVED = {
    "optrlsvi.mdps": {
        name: f"optrlsvi.{folder}.{name}" for folder, names in _PROBLEMS.items() for name in names.split()
    },
    "optrlsvi.agents": {"constants": "optrlsvi.constants", "rules": "optrlsvi.compat.rules"},
}


def keep_old_paths(package: str) -> None:
    """Let the modules that have left `package` still be imported from it."""
    for name, place in MOVED[package].items():
        module = sys.modules[f"{package}.{name}"] = import_module(place)
        vars(sys.modules[package]).setdefault(name, module)  # `mdps.hard` stays the function
