"""Build the problem that a point describes, and know it again by its content."""

import copy
import hashlib
from collections.abc import Callable, Collection, Iterable
from typing import Any, NamedTuple

import numpy as np

from optrlsvi import checks, mdps
from optrlsvi.catalogue import plugins
from optrlsvi.catalogue.names import essential, find
from optrlsvi.catalogue.points import MISSPECIFICATION, SOURCES, Point
from optrlsvi.catalogue.reads import named_files
from optrlsvi.engine.forms import form_of
from optrlsvi.files import digest
from optrlsvi.problems.environment import Environment
from optrlsvi.problems.noise import checked_noise
from optrlsvi.problems.problem import Problem
from optrlsvi.problems.traits import Traits

FAMILIES: dict[str, Callable[..., Problem]] = {
    name: getattr(mdps, name)
    for name in (
        *("hard", "lock", "cliff", "simplex", "smooth", "riverswim", "chain", "deep_sea"),
        *("misleading", "ties", "stopping", "skew", "lane", "ceiling", "linear_bandit"),
    )
}
# The defaults of the keys that change a problem after it is made.
_DEFAULTS = {"mode": "random", "target": "both", "draw": 0, "reward_noise": None}


def _maker(point: Point) -> tuple[str, Callable[..., Any]]:
    given = [key for key in SOURCES if key in point]
    if len(given) != 1:
        raise ValueError(
            f"needs exactly one of family, file and env, but has the keys {', '.join(point) or 'none'}"
        )
    (key,) = given
    readers: dict[str, Any] = {
        "file": mdps.load_mdp,
        "env": Environment if "features" in point else mdps.from_gymnasium,
    }
    return key, readers.get(key) or find(key, point[key], FAMILIES)


def takes(point: Point, key: str) -> bool:
    """Whether the point's source has a use for this argument."""
    if key in (*MISSPECIFICATION, "reward_noise") or (key == "features" and "env" in point):
        return True
    parameters = plugins.parameters(_maker(point)[1])
    return key in parameters or any(one.kind == one.VAR_KEYWORD for one in parameters.values())


def is_dropped(point: Point, key: str) -> bool:
    """Whether a config's null drops this argument. It does, unless the argument takes None as a value."""
    if point[key] is not None or key == "reward_noise":
        return False
    maker = _maker(point)[1]
    is_known = any(key in plugins.parameters(one) for one in (maker, *FAMILIES.values()))
    return (is_known or key in MISSPECIFICATION) and not plugins.takes_none(maker, key)


def users_code(point: Point) -> list[str]:
    """Each `file.py:name` whose code makes this problem or its features."""
    named = [point.get(key) for key in (("env", "features") if "env" in point else ("family",))]
    return [name for name in named if isinstance(name, str) and plugins.is_plugin(name)]


def require_no_clash(point: Point, reserved: Iterable[str], given: Collection[str]) -> None:
    """Refuse a family that needs, or is `given`, an argument whose name has another meaning here."""
    parameters = plugins.parameters(_maker(point)[1]) if "family" in point and users_code(point) else {}
    for name in parameters.keys() & set(reserved):
        if name in given or parameters[name].default is parameters[name].empty:
            raise ValueError(f"{name} is reserved, and would not reach the family: rename its argument")


def build_problem(point: Point) -> Problem:
    """The problem, with any noise and misspecification that the point adds."""
    key, maker = _maker(point)
    require_no_clash(point, ("epsilon", "mode", "target"), point)
    # A user's family keeps the keys that were free for it before they had a meaning here.
    own = {"draw", "reward_noise"} & set(plugins.parameters(maker))
    changes = {
        name: point[name] for name in (*MISSPECIFICATION, "reward_noise") if name in point and name not in own
    }
    arguments = {name: value for name, value in point.items() if name != key and name not in changes}
    if maker is Environment and point["features"] is not None:
        arguments["features"] = find("features", point["features"], {})
    leading = () if key == "family" else (point[key],)
    if key == "env" and point[key] in users_code(point):
        leading = (plugins.load(point[key]),)
    with plugins.blamed(*users_code(point)):
        problem = plugins.call(maker, leading, arguments)
    if not hasattr(problem, "form"):
        raise ValueError(f"family {point[key]} must return an optrlsvi.MDP, not {type(problem).__name__}")
    if "reward_noise" in changes:
        problem = copy.copy(problem)
        problem.reward_noise = checked_noise(changes.pop("reward_noise"))
    if "draw" in changes:
        changes["seed"] = checks.whole_number("draw", changes.pop("draw"), 0)
    return plugins.call(mdps.misspecify, (problem,), changes) if changes else problem


def traits_of(point: Point) -> Traits:
    """What the point's family says of itself."""
    return getattr(_maker(point)[1], "traits", Traits())


def essential_point(point: Point) -> Point:
    """The point without defaults, and without paths, which differ between machines."""
    found = essential(point, _DEFAULTS | plugins.defaults(_maker(point)[1]))
    if "env" in point and found.get("options") == {}:
        del found["options"]
    found |= {key: plugins.split(name)[1] for key, name in found.items() if name in users_code(point)}
    return found | {"file": None, "family": plugins.split(point.get("family", ""))[1]}


def _coarse(array: np.ndarray) -> np.ndarray:
    """The array to six digits of its largest entry. Odd offsets keep round numbers off every boundary."""
    scale = 2.0 ** np.ceil(np.log2(1.37 * max(array.max(), -array.min(), 1e-9)))
    return np.floor(array * (2**20 / scale) + 0.3183).astype(np.int32) + int(np.log2(scale)) % 64 * 2**22


def _content_digest(problem: Problem, exact: bool) -> str:
    """A digest of a problem, however it was made. Unless `exact`, a processor's rounding is ignored."""
    parts = {}
    for name, value in problem.contents().items():
        array = np.ascontiguousarray(value)
        hashed = hashlib.sha256()
        for piece in np.array_split(array.ravel(), array.size // 2**20 + 1):
            hashed.update((piece if exact or array.dtype.kind != "f" else _coarse(piece)).tobytes())
        parts[name] = [array.shape, hashed.hexdigest()]
    return digest(parts)


def identity(point: Point, problem: Problem) -> str:
    """A file is known by its content, and any other problem also by its arguments.

    Only our own families, whose arguments say it all, may differ in their last digits between processors.
    """
    content = _content_digest(problem, exact=point.get("family") not in FAMILIES)
    if "file" in point and "epsilon" not in point:
        return digest([content, problem.units])
    return digest([content, problem.units, essential_point(point), traits_of(point)])


class Subject(NamedTuple):
    """A problem as the store knows it: with the point that it came from, and its `identity`."""

    point: Point
    problem: Problem
    content: str

    @classmethod
    def of(cls, point: Point) -> "Subject":
        """Build the point's problem. A user's is built twice, and must come out the same."""
        problem = build_problem(point)
        content = identity(point, problem)
        if users_code(point) and getattr(problem, "repeatable", True):
            for reference in users_code(point):
                plugins.load_again(reference)
            problem = build_problem(point)
            if identity(point, problem) != content:
                name = plugins.split(users_code(point)[-1])[1]
                what = (
                    f"family {name} gives a new MDP"
                    if "family" in point
                    else f"env and features {name} differ"
                )
                raise ValueError(f"{what} at each call or each time its file is loaded: seed its generator")
        return cls(point, problem, content)

    @property
    def is_live(self) -> bool:
        """Whether others' Python takes part in play, so that no digest of the problem says it all."""
        return form_of(self.problem).runs_python and self.point.get("family") not in FAMILIES

    @property
    def named_files(self) -> list[str]:
        """The digests of the files that its arguments name, if it may read them in play."""
        return named_files(self.point.get("options", self.point)) if self.is_live else []
