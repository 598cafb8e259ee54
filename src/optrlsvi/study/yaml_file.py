"""Read YAML as people write it, and refuse what could mean two things."""

import itertools
import re
from collections.abc import Hashable
from pathlib import Path
from typing import Any

import charset_normalizer
import yaml

ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "cp1252"]
_TEXT = "tag:yaml.org,2002:str"
TEXT_KEYS = {"name", "label", "like", "tuned_by", "uses", "agents", "file", "publish", "overview"}
_COUNT_KEYS = {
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
}


def _refusal(node: yaml.Node, text: str) -> ValueError:
    return ValueError(f"line {node.start_mark.line + 1}: {text}")


def _check_commas(key: str, items: list[yaml.Node]) -> None:
    """In [0,1, 0,3] the commas without a space are likely decimal marks."""
    pairs = [
        (left, right)
        for left, right in itertools.pairwise(items)
        if left.end_mark.line == right.start_mark.line
    ]
    tight = [
        (left, right)
        for left, right in pairs
        if right.start_mark.index == left.end_mark.index + 1
        and str(left.value).isdigit()
        and str(right.value).isdigit()
    ]
    spaced = any(right.start_mark.index > left.end_mark.index + 1 for left, right in pairs)
    for left, right in tight:
        if re.match(r"0\d", right.value) or (spaced and key not in _COUNT_KEYS):
            both = f"{left.value},{right.value}"
            raise _refusal(
                left, f"{key} has {both}: write a decimal with a point, and a space after each comma"
            )


def _read_as_meant(key: str, value: yaml.Node) -> None:
    items = value.value if isinstance(value, yaml.SequenceNode) else [value]
    for item in items:
        if not isinstance(item, yaml.ScalarNode):
            continue
        if key in TEXT_KEYS and not item.tag.endswith(":null"):
            item.tag = _TEXT
        elif key in _COUNT_KEYS and re.fullmatch(r"[1-9]\d{0,2}(\.\d{3})+", item.value):
            whole = item.value.replace(".", "")
            raise _refusal(
                item,
                f"{key} is {item.value}, which has two readings: write {whole} or {item.value.split('.')[0]}",
            )
    _check_commas(key, items)


class _Loader(yaml.SafeLoader):
    def flatten_mapping(self, node: yaml.MappingNode) -> None:
        # Merging adds keys, so each mapping is looked at once, before it.
        lines: dict[str, int] = {}
        for key, value in () if hasattr(node, "checked") else node.value:
            if isinstance(key, yaml.ScalarNode) and key.value != "<<":
                if key.value in lines:
                    raise _refusal(
                        key, f"duplicate key {key.value!r}, first on line {lines[key.value]}: keep one"
                    )
                lines[key.value] = key.start_mark.line + 1
                key.tag = _TEXT  # a key such as 2024 or `on` is a name
                _read_as_meant(key.value, value)
        node.checked = True  # type: ignore[attr-defined]
        super().flatten_mapping(node)


def _scientific(loader: _Loader, node: yaml.ScalarNode) -> float:
    number = float(node.value.replace("_", ""))
    return int(number) if number.is_integer() and abs(number) <= 2**53 else number


def _integer(loader: _Loader, node: yaml.ScalarNode) -> Hashable:
    if re.fullmatch(r"[-+]?[\d_]+", node.value):
        return int(node.value.replace("_", ""))
    return node.value if ":" in node.value else loader.construct_yaml_int(node)


# YAML 1.1 would read 1e5 and 08 as text, 010 as 8, 1:30 as 90, and a date as an object.
_Loader.add_implicit_resolver(
    "!scientific", re.compile(r"[-+]?((\d[\d_]*\.?\d*|\.\d+)[eE][-+]?\d+|0\d+)$"), "+-.0123456789"
)
_Loader.add_constructor("!scientific", _scientific)
_Loader.add_constructor("tag:yaml.org,2002:int", _integer)
_Loader.add_constructor("tag:yaml.org,2002:timestamp", lambda loader, node: node.value)


def parse_yaml(text: str) -> Any:
    try:
        documents = [document for document in yaml.load_all(text, _Loader) if document is not None]
    except yaml.MarkedYAMLError as error:
        line = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        raise ValueError(f"{line}{error.problem}: mend the YAML there") from None
    except (yaml.YAMLError, RecursionError):
        raise ValueError("is not YAML text: save it as plain UTF-8") from None
    if len(documents) > 1:
        raise ValueError("holds several documents: remove the --- between them")
    return documents[0] if documents else None


def parse_value(key: str, text: str) -> Any:
    """What `key: text` would mean in a config."""
    try:
        return parse_yaml(f"{key}: {text}")[key]
    except ValueError as error:
        raise ValueError(f"{key}={text}: {str(error).removeprefix('line 1: ')}") from None


def with_numbers(value: Any, key: str = "") -> Any:
    """Snakemake leaves everything inside a --config value as text."""
    if isinstance(value, dict):
        return {inner: with_numbers(item, inner) for inner, item in value.items()}
    if isinstance(value, list):
        return [with_numbers(item, key) for item in value]
    plain = isinstance(value, str) and re.fullmatch(r"[\w.+~-]+", value) and key.isidentifier()
    return parse_value(key, value) if plain and value != "-" else value


def read_yaml(path: Path) -> dict[str, Any]:
    """Errors leave the path to the caller."""
    try:
        text = charset_normalizer.from_bytes(path.read_bytes(), cp_isolation=ENCODINGS).best()
    except OSError as error:
        raise ValueError(f"cannot be read ({error.strerror}): check the path") from None
    if text is None:
        raise ValueError("is not UTF-8, UTF-16 or Windows-1252 text: save the file as UTF-8")
    content = parse_yaml(str(text))
    if not isinstance(content, dict):
        raise ValueError("must hold keys and values, such as `name: mine`")
    return content
