"""Where a case lies among the others, and the one check that all else is held fixed."""

import math
from collections.abc import Collection, Iterable, Sequence
from typing import Any

from optrlsvi.catalogue.points import REPLICATES, as_pairs
from optrlsvi.runs.case import Case, group

# However these vary, cases that differ in one are never joined, unless it is the very axis.
_NEVER_MOVING = (
    *("agent", "family", "env", "epsilon", "mode", "target", "reward_noise"),
    *("multiple", "shared", "episodes", "leap", *REPLICATES),
)


def setting_key(case: Case, setting: str) -> str:
    """An agent's setting as a coordinate. The problem may have an argument of the same name."""
    return f"agent_{setting}" if setting in case.point else setting


def scale_key(case: Case) -> str:
    """The coordinate of the agent's exploration scale."""
    return setting_key(case, case.scale or "multiple")


def coordinates(case: Case, axes: Collection[str] = ()) -> dict[str, Any]:
    """All that a config can vary. Along a size, d and H count even if no argument names them."""
    own = {"agent": case.agent, "multiple": case.multiple, "shared": case.shared, "episodes": case.episodes}
    own["leap"] = case.leap or 0  # as a config writes it
    sizes = {"d": case.d, "horizon": case.H, "states": case.S}
    written = {
        f"mdp_{key}" if key in own or sizes.get(key, value) != value else key: value
        for key, value in case.point.items()
    }
    if sizes.keys() & axes:
        written |= {"d": case.d, "horizon": case.H}
    if "states" in axes:
        written["states"] = case.S or math.inf
    settings = [key for key in case.settings if key in case.varied or setting_key(case, key) in axes]
    return written | own | {setting_key(case, key): case.settings[key] for key in settings}


def by_value(cases: Iterable[Case], key: str) -> dict[Any, list[Case]]:
    """The cases at each value of a coordinate. A value that is no number is given as text."""
    return group(cases, lambda case: _comparable(coordinates(case, [key]).get(key)))


def _comparable(value: Any) -> Any:
    return value if type(value) in (int, float) else repr(value)


def differing(cases: Sequence[Case], axes: Collection[str] = ()) -> list[str]:
    """The coordinates that are not the same in all these cases."""
    places = [coordinates(case, axes) for case in cases]
    keys = dict.fromkeys(key for place in places for key in place)
    return [key for key in keys if any(place.get(key) != places[0].get(key) for place in places)]


def parts_held_fixed(cases: list[Case], axes: Sequence[str], ignored: Collection[str]) -> list[list[Case]]:
    """Split the cases into parts in which all is held fixed but the `axes` and the `ignored` keys.

    One exception lets a grid be a path. An argument moves with an axis if each value of one has exactly one
    value of the other, as when the number of actions is chosen for each d.
    """
    places = {case: {key: _comparable(one) for key, one in coordinates(case, axes).items()} for case in cases}

    def parts_of(part: list[Case]) -> list[list[Case]]:
        def count(*keys: str) -> int:
            return len({tuple(places[case].get(key, "None") for key in keys) for case in part})

        def moves(key: str) -> bool:
            paths = [[axis] for axis in axes] + [list(axes)]
            return key not in _NEVER_MOVING and any(
                count(key) == count(*path) == count(key, *path) for path in paths
            )

        held = [key for key in differing(part, axes) if key not in (*axes, *ignored) and not moves(key)]
        if not held:
            return [part]
        # Once the coarsest key is held, a finer one may turn out to move.
        coarsest = min(held, key=lambda key: (key not in _NEVER_MOVING, count(key)))
        groups = group(part, lambda case: places[case].get(coarsest, "None"))
        return [smaller for same in groups.values() for smaller in parts_of(same)]

    positions = {case: position for position, case in enumerate(cases)}
    return sorted(parts_of(cases), key=lambda part: positions[part[0]]) if cases else []


def names_of(parts: Sequence[list[Case]], axes: Sequence[str], ignored: Collection[str]) -> list[str]:
    """For each part, the values that it holds fixed and that set it apart from the others."""
    apart = differing([part[0] for part in parts], axes)
    names = []
    for part in parts:
        unsaid = (*axes, *ignored, *differing(part, axes), "agent")
        held = {key: value for key, value in coordinates(part[0], axes).items() if key not in unsaid}
        names.append(as_pairs(held, [key for key in held if key in apart]))
    return names
