"""JSON that keeps keys which are numbers."""

import json
from pathlib import Path
from typing import Any

from optrlsvi.files.writing import write_text

_PAIRS = "$pairs"


def with_text_keys(value: Any) -> Any:
    """Return the value with each mapping that has a key other than text rewritten as a list of pairs.

    JSON would turn a key such as 2 into text.
    """
    if isinstance(value, list | tuple):
        return [with_text_keys(item) for item in value]
    if not isinstance(value, dict):
        return value
    pairs = [(key, with_text_keys(item)) for key, item in value.items()]
    return dict(pairs) if all(isinstance(key, str) for key in value) else {_PAIRS: pairs}


def to_json(value: Any, indent: int | None = None) -> str:
    """Text from which `from_json` gives the value back, keys that are numbers included."""
    return json.dumps(with_text_keys(value), indent=indent, ensure_ascii=False)


def from_json(text: str) -> Any:
    """The value that `to_json` wrote."""
    return json.loads(text, object_hook=lambda mapping: dict(mapping.get(_PAIRS, mapping)))


def write_json(path: str | Path, value: Any) -> None:
    """Write the value to a file atomically, as the JSON that `to_json` gives."""
    write_text(path, to_json(value, indent=1) + "\n")


def read_json(path: str | Path) -> Any:
    """The value that `write_json` wrote."""
    return from_json(Path(path).read_text(encoding="utf-8"))
