"""Files: where ours lie, how they are written and digested, and which of them a command may replace."""

from optrlsvi.files.digests import digest, digest_files, sha256
from optrlsvi.files.json_text import from_json, read_json, to_json, write_json
from optrlsvi.files.places import PACKAGE, PROJECT, is_users, sources
from optrlsvi.files.writing import (
    atomic_path,
    kept_by,
    remove_scratch_files,
    require_writable,
    write_arrays,
    write_text,
)

__all__ = [
    "PACKAGE",
    "PROJECT",
    "atomic_path",
    "digest",
    "digest_files",
    "from_json",
    "is_users",
    "kept_by",
    "read_json",
    "remove_scratch_files",
    "require_writable",
    "sha256",
    "sources",
    "to_json",
    "write_arrays",
    "write_json",
    "write_text",
]
