"""Hashes of values and files, which are equal on every machine."""

import hashlib
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from optrlsvi.files.json_text import with_text_keys


def digest(value: Any) -> str:
    """Return a hash of any JSON value, as 20 hexadecimal digits."""
    return hashlib.sha256(json.dumps(with_text_keys(value), sort_keys=True).encode()).hexdigest()[:20]


def sha256(path: Path) -> str:
    """Return the SHA-256 hash of the file's bytes, in hexadecimal."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def digest_files(paths: Iterable[Path]) -> str:
    """Return one short hash of the contents of these files, in this order."""
    return digest(list(map(sha256, paths)))
