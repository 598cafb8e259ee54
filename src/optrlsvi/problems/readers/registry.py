"""Make a Gymnasium environment from its name, or by a function."""

import warnings
from typing import Any


def is_made(env: Any) -> bool:
    """Whether `env` is an environment itself, and not a name, a class or a function that makes one."""
    return not isinstance(env, str | type) and (hasattr(env, "step") or not callable(env))


def make_env(env: Any, options: dict[str, Any]) -> Any:
    """What the function `env` makes from these options, or else the registered environment of that name."""
    import gymnasium  # slow to import, and most runs never need it

    if not isinstance(env, str):
        made = env(**options)
        if not isinstance(made, gymnasium.Env):
            raise ValueError(f"env must return a Gymnasium environment, not {type(made).__name__}")
        return made
    name = env
    # A name like "module:Env" would make Gymnasium import the module.
    if name not in {text for spec in gymnasium.registry.values() for text in (spec.id, spec.name)}:
        stem = name.split("-")[0].lower()
        close = [known for known in gymnasium.registry if known.lower().split("-")[0] == stem]
        raise ValueError(
            f"env {name!r} is not registered: try {', '.join(close) or 'FrozenLake, CliffWalking or Taxi'}"
        )
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", message=".*Using the latest versioned environment")
            # Gymnasium's checker answers an old API with a traceback. We check each reset and step ourselves.
            return gymnasium.make(name, **{"disable_env_checker": True} | options)
    except (gymnasium.error.Error, TypeError, KeyError, AssertionError) as error:
        raise ValueError(f"env {name!r} cannot be made with options {options}: {error}") from None


def check_options(env: Any, options: Any) -> None:
    """Refuse `options` that are no dictionary, or that come with an environment which is made already."""
    if options is not None and not isinstance(options, dict):
        raise ValueError(f"options must hold keys and values, not {options!r}")
    if options and is_made(env):
        raise ValueError(
            "options cannot change an environment that is made already: give its name, or a function"
        )
