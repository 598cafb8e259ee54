"""Short names for content, which are equal on every machine."""

import hashlib
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from optrlsvi.files.json_text import with_text_keys


def digest(value: Any) -> str:
    """A short name for any JSON value."""
    return hashlib.sha256(json.dumps(with_text_keys(value), sort_keys=True).encode()).hexdigest()[:20]


def sha256(path: Path) -> str:
    """Of the file's bytes, in hexadecimal."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def digest_files(paths: Iterable[Path]) -> str:
    """A short name for the content of these files, in this order."""
    return digest(list(map(sha256, paths)))
