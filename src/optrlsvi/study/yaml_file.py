"""Read YAML as people write it, and refuse what could mean two things or is too large."""

import itertools
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import yaml

MOST_BYTES = 1_000_000
MOST_VALUES = 250_000  # with every alias written out
MOST_DEPTH = 32

# A place in a config is the keys that lead to it. In a pattern, * stands for any key.
Place = tuple[str, ...]
GRIDS = ("grid_defaults", "experiments/*/grid_defaults", "experiments/*/mdps")
# The mappings whose keys are names. Any other is a value for a user's function, and stays as it is written.
SECTIONS = (
    *("", "style", "style/colours", "agents", "agents/*", "experiments", "experiments/*", *GRIDS),
    *(f"experiments/*/{key}" for key in ("style", "style/colours", "reduce", "settings", "settings/*")),
)
_NAMES = (
    *("name", "extends", "keep", "publish", "overview", "redraw", "agents/*/like"),
    *(f"experiments/*/{key}" for key in ("tuned_by", "uses", "agents")),
    *(f"{grid}/{key}" for grid in GRIDS for key in ("label", "agents", "file")),
)
_COUNTS = (
    "episodes",
    "seeds",
    "states",
    "actions",
    "horizon",
    "d",
    "size",
    "instance",
    "budget",
    "search",
    "draw",
)
_TAG = "tag:yaml.org,2002:"


def is_at(place: Place, patterns: Iterable[str]) -> bool:
    """Whether the place fits one of the patterns."""
    return any(
        len(parts) == len(place) and all(part in ("*", key) for part, key in zip(parts, place, strict=True))
        for parts in (pattern.split("/") if pattern else [] for pattern in patterns)
    )


def _refusal(node: yaml.Node, text: str) -> ValueError:
    return ValueError(f"line {node.start_mark.line + 1}: {text}")


def _walk(node: yaml.Node, place: Place, depth: int) -> Iterator[tuple[yaml.Node, Place]]:
    """Every value with its place. Lists and merges add nothing to a place."""
    if depth > MOST_DEPTH:
        raise _refusal(node, f"values are nested over {MOST_DEPTH} deep, or hold themselves: flatten them")
    yield node, place
    if isinstance(node, yaml.SequenceNode):
        for item in node.value:
            yield from _walk(item, place, depth + 1)
    elif isinstance(node, yaml.MappingNode):
        for key, value in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise _refusal(key, "a key is a list or a mapping: write a name or a number")
            yield from _walk(value, place if key.value == "<<" else (*place, key.value), depth + 1)


def _read_keys(mapping: yaml.MappingNode, place: Place) -> None:
    lines: dict[str, int] = {}
    for key, _ in mapping.value:
        if key.value == "<<":
            continue
        if key.value in lines:
            raise _refusal(key, f"duplicate key {key.value!r}, first on line {lines[key.value]}: keep one")
        lines[key.value] = key.start_mark.line + 1
        if is_at(place, SECTIONS) or key.value.lower() in ("yes", "no", "on", "off"):
            key.tag = f"{_TAG}str"


def _check_commas(items: list[yaml.Node], key: str) -> None:
    """Refuse a list such as [0,1, 0,3], whose commas without a space are likely decimal marks."""
    pairs = [pair for pair in itertools.pairwise(items) if pair[0].end_mark.line == pair[1].start_mark.line]
    has_spaces = any(right.start_mark.index > left.end_mark.index + 1 for left, right in pairs)
    for left, right in pairs:
        is_tight = right.start_mark.index == left.end_mark.index + 1
        are_digits = all(isinstance(one.value, str) and one.value.isdigit() for one in (left, right))
        if is_tight and are_digits and (re.match(r"0\d", right.value) or (has_spaces and key not in _COUNTS)):
            mend = "write a decimal with a point, and a space after each comma"
            raise _refusal(left, f"{key} has {left.value},{right.value}: {mend}")


def _read_scalar(node: yaml.Node, place: Place) -> None:
    is_count = place[-1] in _COUNTS and is_at(place[:-1], SECTIONS)
    if node.tag != f"{_TAG}null" and is_at(place, _NAMES):
        node.tag = f"{_TAG}str"
    elif is_count and re.fullmatch(r"[1-9]\d{0,2}(\.\d{3})+", node.value):
        mend = f"write {node.value.replace('.', '')} or {node.value.split('.')[0]}"
        raise _refusal(node, f"{place[-1]} is {node.value}, which has two readings: {mend}")


def _read_as_meant(root: yaml.Node, start: Place) -> None:
    values = list(itertools.islice(_walk(root, start, 0), MOST_VALUES + 1))
    if len(values) > MOST_VALUES:
        raise ValueError(f"holds over {MOST_VALUES:,} values, with its aliases written out: use ranges")
    for node, place in values:
        if isinstance(node, yaml.MappingNode):
            _read_keys(node, place)
        elif isinstance(node, yaml.SequenceNode) and place:
            _check_commas(node.value, place[-1])
        elif place:
            _read_scalar(node, place)


def _number(loader: yaml.SafeLoader, node: yaml.ScalarNode) -> Any:
    """YAML 1.1 would read 1e5, -.5 and 08 as text, 010 as 8, and 1:30 as 90."""
    text = node.value.replace("_", "")
    if ":" in text:
        return node.value
    if re.fullmatch(r"[-+]?\d+", text):
        return int(text)
    if node.tag == f"{_TAG}int":
        return loader.construct_yaml_int(node)
    number = loader.construct_yaml_float(node)
    return int(number) if "e" in text.lower() and number.is_integer() and abs(number) <= 2**53 else number


class _Loader(yaml.SafeLoader):
    """A loader that makes only what JSON can hold."""


_Loader.add_implicit_resolver(
    f"{_TAG}float", re.compile(r"[-+]?((\d[\d_]*\.?\d*|\.\d+)[eE][-+]?\d+|\.\d+|0\d+)$"), "+-.0123456789"
)
_Loader.add_constructor(f"{_TAG}int", _number)
_Loader.add_constructor(f"{_TAG}float", _number)
_Loader.add_constructor(f"{_TAG}timestamp", lambda loader, node: node.value)
for _name in ("binary", "set", "omap", "pairs"):
    del _Loader.yaml_constructors[f"{_TAG}{_name}"]


def _parse(source: str | bytes, place: Place = ()) -> Any:
    try:
        documents = [node for node in yaml.compose_all(source, _Loader) if node.tag != f"{_TAG}null"]
        if len(documents) > 1:
            raise ValueError("holds several documents: remove the --- between them")
        if not documents:
            return None
        _read_as_meant(documents[0], place)
        return _Loader("").construct_document(documents[0])
    except yaml.MarkedYAMLError as error:
        line = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        raise ValueError(f"{line}{error.problem}: mend the YAML there") from None
    except yaml.reader.ReaderError as error:
        cause = "its encoding may be Windows-1252, or UTF-16 without a byte order mark"
        raise ValueError(
            f"is not UTF-8 text at position {error.position}; {cause}: save it as UTF-8"
        ) from None
    except RecursionError:
        raise ValueError(f"values are nested over {MOST_DEPTH} deep: flatten them") from None


def parse_value(key: str, text: str, section: Place = ()) -> Any:
    """What `key: text` would mean in this section of a config."""
    try:
        return _parse(f"{key}: {text}", section)[key]
    except ValueError as error:
        raise ValueError(f"{key}={text}: {str(error).removeprefix('line 1: ')}") from None


def read_yaml(path: Path) -> dict[str, Any]:
    """The keys and values of one file. Errors leave the path to the caller."""
    try:
        with path.open("rb") as file:
            source = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise ValueError(f"cannot be read ({error.strerror}): check the path") from None
    if len(source) > MOST_BYTES:
        raise ValueError(f"is over the limit of {MOST_BYTES:,} bytes: use ranges, or check the path")
    content = _parse(source)
    if not isinstance(content, dict):
        raise ValueError("must hold keys and values, such as `name: mine`")
    return content
