"""Play a Gymnasium environment so that the run's seed decides all of its randomness."""

import copy
import random
import re
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from typing import Any

import numpy as np

from optrlsvi.problems.readers.registry import is_made, make_env

_SPACES = ("action_space", "observation_space")


def _seed_for(seed: int, name: str) -> int:
    return int(np.random.SeedSequence([seed, zlib.crc32(name.encode())]).generate_state(1)[0])


def _seed_globals(seed: int) -> None:
    np.random.seed(_seed_for(seed, "numpy.random"))  # noqa: NPY002
    random.seed(_seed_for(seed, "random"))


@contextmanager
def seeded_globals(seed: int) -> Iterator[None]:
    """Seed NumPy's and Python's global generators, and afterwards hand them back as they were."""
    numpys = np.random.get_state()  # noqa: NPY002
    pythons = random.getstate()
    _seed_globals(seed)
    try:
        yield
    finally:
        np.random.set_state(numpys)  # noqa: NPY002
        random.setstate(pythons)


def layers_of(env: Any) -> list[Any]:
    """The wrappers from the outside in, and then the environment itself."""
    import gymnasium  # slow to import, and most runs never need it

    layers = [env]
    while isinstance(layers[-1], gymnasium.Wrapper):
        layers.append(layers[-1].env)
    return layers


def _is_generator(name: str, value: Any) -> bool:
    """Return whether this attribute is a random generator that `seed_all` does not already seed."""
    import gymnasium

    kinds = np.random.Generator | np.random.RandomState | random.Random | gymnasium.Space
    return isinstance(value, kinds) and name.lstrip("_") not in ("np_random", *_SPACES)


def seeded_copy(parts: Any, seed: int, shared: Iterable[Any] = ()) -> Any:
    """Return a deep copy of all but what is `shared`, with every generator in it seeded from `seed`.

    Otherwise each run would start those generators in the same state, and all seeds would draw alike.
    """
    copies: dict[Any, Any] = {id(one): one for one in shared}
    copied = copy.deepcopy(parts, copies)
    holders = [one for one in copies.values() if isinstance(one, dict)]
    names = {id(value): str(name) for holder in holders for name, value in holder.items()}
    namesakes: Counter[str] = Counter()
    for generator in copies.values():
        name = names.get(id(generator), "")
        if not _is_generator(name, generator):
            continue
        namesakes[name] += 1
        own = _seed_for(seed, f"{name} {namesakes[name]}")
        if isinstance(generator, np.random.Generator):
            generator.bit_generator.state = type(generator.bit_generator)(own).state
        else:
            generator.seed(own)
    return copied


@contextmanager
def opened(env: Any, options: dict[str, Any], seed: int) -> Iterator[Any]:
    """The environment if it is made already, or else one from its name or function, which is then closed."""
    with seeded_globals(seed):
        if is_made(env):
            yield env
            return
        with closing(make_env(env, options)) as made:
            for attributes in map(vars, layers_of(made)):  # copies, as a generator may be the caller's own
                attributes |= seeded_copy(
                    {name: one for name, one in attributes.items() if _is_generator(name, one)}, seed
                )
            yield made


@contextmanager
def unseen(env: Any) -> Iterator[None]:
    """Keep the environment from opening a window while it is only being checked."""
    innermost = layers_of(env)[-1]
    if getattr(innermost, "render_mode", None) != "human":
        yield
        return
    innermost.render_mode = None
    try:
        yield
    finally:
        innermost.render_mode = "human"


def reset(env: Any, **seed: int) -> tuple[Any, dict[str, Any]]:
    """The environment's answer to `reset`, if it has Gymnasium's form."""
    try:
        answer = env.reset(**seed)
    except TypeError as error:
        if not re.search("keyword argument '(seed|options)'", str(error)):
            raise
        raise ValueError("env's reset must take the keywords seed and options, as in Gymnasium") from None
    if not (isinstance(answer, tuple) and len(answer) == 2 and isinstance(answer[1], dict)):
        raise ValueError("env's reset must return (observation, info), with info a dict, as in Gymnasium")
    return answer


def step(env: Any, action: Any) -> tuple[Any, Any, bool, bool, dict[str, Any]]:
    """The environment's answer to `step`, if it has Gymnasium's form."""
    answer = env.step(action)
    if len(answer) != 5 or not isinstance(answer[4], dict):
        raise ValueError(
            "env's step must return (observation, reward, terminated, truncated, info), as in Gymnasium"
        )
    return answer


def seed_all(env: Any, seed: int) -> None:
    """Seed the environment and its spaces, as Gymnasium provides for, and the global generators."""
    layers = layers_of(env)
    layers[-1].np_random = np.random.default_rng(seed)
    for name in _SPACES:
        if (space := getattr(layers[-1], name, None)) is not None:
            space.seed(_seed_for(seed, f"{name} 1"))
    _seed_globals(seed)  # making the environment may have seeded them with a constant
    reset(env, seed=seed)
    if len(layers) > 1 and layers[-1].np_random_seed != seed:  # a wrapper has not handed the seed on
        reset(layers[-1], seed=seed)


def allowed_actions(info: dict[str, Any], actions: int) -> np.ndarray | None:
    """The positions that `info["action_mask"]` allows, or None if it allows them all."""
    if (mask := info.get("action_mask")) is None:
        return None
    mask = np.asarray(mask)
    if mask.shape != (actions,) or np.count_nonzero(mask != mask.astype(bool)):
        raise ValueError(
            f"env's action_mask must hold a 0 or a 1 for each of {actions} actions, not {mask.tolist()}"
        )
    return None if mask.all() else np.flatnonzero(mask)
