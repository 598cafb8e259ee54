"""Fill each grid from its experiment's `grid_defaults`, and then from the study's."""

from pathlib import Path
from typing import Any

from optrlsvi.catalogue import plugins
from optrlsvi.catalogue.names import canonical
from optrlsvi.catalogue.points import SOURCES, Point
from optrlsvi.catalogue.problems import FAMILIES, is_dropped, require_no_clash, takes
from optrlsvi.catalogue.references import at, located
from optrlsvi.study.schema import Config, MdpGrid, listed


def _points(grid: dict[str, Any], folders: list[Path]) -> list[Point]:
    """The grid, once for each of its families."""
    if "family" not in grid:
        return [grid]
    return [grid | {"family": located(canonical(name, FAMILIES), folders)} for name in listed(grid["family"])]


def _taken(grid: dict[str, Any], defaults: dict[str, Any], folders: list[Path]) -> list[str]:
    """The keys of the defaults that this grid has a use for."""
    if any(key in grid for key in SOURCES):
        defaults = {key: value for key, value in defaults.items() if key not in SOURCES}
    points = _points(defaults | grid, folders)
    common = (*SOURCES, *MdpGrid.model_fields)
    return [key for key in defaults if key in common or any(takes(point, key) for point in points)]


def _cleaned(grid: dict[str, Any], folders: list[Path]) -> dict[str, Any]:
    """The grid without the arguments that a null drops. Its own keys must not hide any of its family's."""
    points = _points(grid, folders)
    for point in points:
        require_no_clash(point, MdpGrid.model_fields, grid)
    return {
        key: value
        for key, value in grid.items()
        if not (points and all(is_dropped(one, key) for one in points))
    }


def with_grid_defaults(config: Config, folders: list[Path]) -> Config:
    """The same study, with every grid written out in full."""
    content = config.model_dump(exclude_unset=True)
    shared = content.pop("grid_defaults", {})
    # An inherited default may outlast the experiments that took it, so only an unknown key is refused.
    known = {key for family in FAMILIES.values() for key in plugins.parameters(family)} | set(SOURCES)
    idle = {f"grid_defaults.{key}" for key in shared.keys() - known}
    for name, experiment in content["experiments"].items():
        own = experiment.pop("grid_defaults", {})
        defaults = {
            key: value for key, value in shared.items() if not (key in SOURCES and own.keys() & SOURCES)
        }
        defaults |= own
        idle |= {f"experiments.{name}.grid_defaults.{key}" for key in own}
        for position, grid in enumerate(experiment["mdps"]):
            with at(f"experiments.{name}.mdps[{position}]"):
                taken = _taken(grid, defaults, folders)
                # A label lists a point's keys in order, and its source should come first.
                first = [key for key in SOURCES if taken and key in (*taken, *grid)]
                filled = {key: defaults[key] for key in taken} | grid
                experiment["mdps"][position] = _cleaned(dict.fromkeys(first) | filled, folders)
            idle -= {f"{place}grid_defaults.{key}" for key in taken for place in ("", f"experiments.{name}.")}
    for place in sorted(idle):
        raise ValueError(f"{place} is taken by no grid: check its spelling, or leave it out")
    return Config.model_validate(content)
