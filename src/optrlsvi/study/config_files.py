"""Read a config together with those that it `extends`."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from optrlsvi.catalogue import plugins
from optrlsvi.catalogue.points import PATH_KEYS
from optrlsvi.catalogue.references import at, locate
from optrlsvi.checks import suggestion
from optrlsvi.files import PROJECT
from optrlsvi.study.notebooks import experiments_read
from optrlsvi.study.schema import listed
from optrlsvi.study.yaml_file import GRIDS, SECTIONS, Place, is_at, parse_value, read_yaml

SHIPPED = PROJECT / "config"
MOST_EXTENDED = 10
_FILES = ("agents/*/type", *(f"{grid}/{key}" for grid in GRIDS for key in PATH_KEYS))


def _rebased(value: Any, place: Place, old: Path, new: Path) -> Any:
    """Part of a config, with each path that counts from the folder `old` now counting from `new`."""
    if isinstance(value, dict):
        return {key: _rebased(item, (*place, key), old, new) for key, item in value.items()}
    if isinstance(value, list):
        return [_rebased(item, place, old, new) for item in value]
    if not isinstance(value, str) or not is_at(place, _FILES):
        return value
    file = plugins.split(value)[0] if plugins.is_plugin(value) else Path(value)
    names_a_file = (place[-1] == "file" or plugins.is_plugin(value)) and (old / file).is_file()
    return str(Path(os.path.relpath(old, new), value)) if names_a_file else value


def _merged(parent: Any, child: Any, place: Place = ()) -> Any:
    """Sections merge key by key, and there null removes a key. Grids, lists and values are replaced whole."""
    is_section = is_at(place, SECTIONS) and not is_at(place, ["experiments/*/mdps"])
    if not (is_section and isinstance(parent, dict) and isinstance(child, dict)):
        return child
    merged = parent | {key: _merged(parent.get(key), value, (*place, key)) for key, value in child.items()}
    takes_null = is_at(place, ["agents/*", "experiments/*/settings/*", *GRIDS])
    removed = [] if takes_null else [key for key in child if child[key] is None and key in parent]
    return {key: value for key, value in merged.items() if key not in removed}


def _is_whole(entry: Any) -> bool:
    return isinstance(entry, dict) and "mdps" in entry


def _with_needed(kept: list[str], experiments: dict[str, Any], own: dict[str, Any]) -> list[str]:
    """The kept experiments, and those that they are `tuned_by` or use, unless the child has its own."""
    found = list(kept)
    for name in found:
        entry = _merged(experiments[name], own.get(name, {}), ("experiments", name))
        links = [entry.get("tuned_by"), *listed(entry.get("uses"))] if isinstance(entry, dict) else []
        found += [
            one for one in experiments if one in links and one not in found and not _is_whole(own.get(one))
        ]
    return found


def _inherited(parent: dict[str, Any], child: dict[str, Any]) -> dict[str, Any]:
    """What the child takes: no name, and only its kept experiments, with their figures and notebooks."""
    experiments = parent.get("experiments")
    if not isinstance(experiments, dict):
        experiments = {}
    takes_all = "keep" not in child
    kept = listed(child.pop("keep", list(experiments)))
    for name in kept:
        if name not in list(experiments):
            raise ValueError(f"keep names {name!r}, which is not inherited: {suggestion(name, experiments)}")
    own = child.get("experiments")
    if not isinstance(own, dict):
        own = {}
    kept = _with_needed(kept, experiments, own)
    for name in experiments.keys() - set(kept):
        if isinstance(own.get(name), dict) and not _is_whole(own[name]):
            raise ValueError(f"experiments.{name} changes an experiment that is not kept: add it to keep")
    staying = [name for name in kept if own.get(name, True) is not None]
    inherited = parent | {"experiments": {name: entry for name, entry in experiments.items() if name in kept}}
    for key in {"publish", "overview"} & parent.keys():
        inherited[key] = [name for name in listed(parent[key]) if str(name).rpartition("_")[0] in staying]
    if not takes_all and isinstance(parent.get("notebooks"), list):
        read = {str(name): experiments_read(str(name), experiments) for name in parent["notebooks"]}
        inherited["notebooks"] = [name for name, needed in read.items() if needed and needed <= set(staying)]
    inherited.pop("name", None)
    return inherited


def read_config(path: Path, children: Sequence[Path] = ()) -> dict[str, Any]:
    """The config's keys, over those of the one that it extends. `children` are the configs that led here."""
    with at(str(path)):
        content = read_yaml(path)
        if "extends" not in content:
            if "keep" in content:
                raise ValueError("keep chooses among inherited experiments: add extends, or leave it out")
            return content
        folder = path.parent.resolve()  # where its files are sought first, also if it is a link
        path = path.resolve()
        with at("extends"):
            source = Path(locate(content.pop("extends"), [path.parent, folder, Path.cwd(), SHIPPED]))
            if source in (*children, path):
                raise ValueError(f"{source.name} leads back to itself: break the circle")
            if len(children) == MOST_EXTENDED:
                raise ValueError(f"over {MOST_EXTENDED} configs extend each other: join some")
        parent = _rebased(read_config(source, [*children, path]), (), source.parent, folder)
        return _merged(_inherited(parent, content), content)


def read_overrides(pairs: Iterable[str]) -> dict[str, Any]:
    """The keys and values that were written KEY=VALUE, as `--config` takes them."""
    return {key: parse_value(key, text) for key, _, text in (pair.partition("=") for pair in pairs)}
