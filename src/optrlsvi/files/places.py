"""Where the package, its sources and its workflow lie, and which files are a user's own."""

import functools
import site
import sysconfig
from pathlib import Path

PACKAGE = Path(__file__).parents[1]
# A wheel carries the workflow inside the package, and a checkout has it at the top.
PROJECT = PACKAGE / "bundled" if (PACKAGE / "bundled").is_dir() else PACKAGE.parents[1]
_INSTALLED = [str(PACKAGE), sysconfig.get_path("stdlib"), site.getusersitepackages(), *site.getsitepackages()]


@functools.cache
def is_users(file: str | Path) -> bool:
    """Whether a file is no part of Python, of this project or of an installed package."""
    path = Path(file).resolve()
    if "site-packages" in path.parts or str(file).startswith("<frozen"):
        return False
    return not any(path.is_relative_to(Path(folder).resolve()) for folder in _INSTALLED)


def sources(*names: str) -> list[Path]:
    """The source files of these modules and subpackages of optrlsvi."""
    paths = [PACKAGE / name for name in names]
    return [file for path in paths for file in (sorted(path.rglob("*.py")) if path.is_dir() else [path])]
