"""Read YAML as people write it: any line ending, a byte-order mark, 1e5, and no silent duplicate keys."""

import codecs
import re
from collections.abc import Hashable
from pathlib import Path
from typing import Any

import yaml


class _Loader(yaml.SafeLoader):
    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Hashable, Any]:
        lines: dict[str, int] = {}
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.value != "<<":
                line = key.start_mark.line + 1
                if key.value in lines:
                    first = lines[key.value]
                    raise ValueError(
                        f"line {line}: duplicate key {key.value!r}, first on line {first}: keep one"
                    )
                lines[key.value] = line
                key.tag = "tag:yaml.org,2002:str"  # a key such as 2024 or `on` is a name
        return super().construct_mapping(node, deep)


def _scientific(loader: _Loader, node: yaml.ScalarNode) -> float:
    number = float(node.value.replace("_", ""))
    return int(number) if number.is_integer() and abs(number) <= 2**53 else number


# YAML 1.1 would read 1e5 as text, and a date as an object.
_Loader.add_implicit_resolver(
    "!scientific", re.compile(r"[-+]?(\d[\d_]*\.?\d*|\.\d+)[eE][-+]?\d+$"), "+-.0123456789"
)
_Loader.add_constructor("!scientific", _scientific)
_Loader.add_constructor("tag:yaml.org,2002:timestamp", lambda loader, node: node.value)


def parse_yaml(text: str) -> Any:
    try:
        return yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        line = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        raise ValueError(f"{line}{error.problem}: mend the YAML there") from None
    except (yaml.YAMLError, RecursionError):
        raise ValueError("is not YAML text: save it as plain UTF-8") from None


def read_yaml(path: Path) -> dict[str, Any]:
    """Errors leave the path to the caller."""
    try:
        raw = path.read_bytes()
        text = raw.decode(
            "utf-16" if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
        )
    except OSError as error:
        raise ValueError(f"cannot be read ({error.strerror}): check the path") from None
    except UnicodeDecodeError as error:
        line = raw[: error.start].count(b"\n") + 1
        raise ValueError(f"line {line} is not UTF-8: save the file as UTF-8") from None
    content = parse_yaml(text)
    if not isinstance(content, dict):
        raise ValueError("must hold keys and values, such as `name: mine`")
    return content
