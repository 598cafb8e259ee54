"""How the engine's functions are compiled."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba.extending import register_jitable
from platformdirs import user_cache_path

from optrlsvi.files import digest_files, sources
from optrlsvi.simd.vector import LANES

Function = TypeVar("Function", bound=Callable[..., Any])

# The engine allocates nothing, so numba's reference counting would be pure cost.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

# An index of this type spares numba's test for negative indices.
unsigned: Callable[[Any], Any] = np.uint64


def inlined(function: Function) -> Function:
    """Leave `function` as plain Python, and inline it wherever compiled code calls it."""
    return register_jitable(forceinline=True, **_OPTIONS)(function)


def entry_point(function: Function) -> Function:
    """Compile on first use, with a cache on disk.

    numba notices edits only to the entry point's own file, so the folder is named after every source.
    """
    previous = numba.config.CACHE_DIR
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("optrlsvi"))
    code = digest_files(sources("simd", "engine/kernel", "agents/rules.py"))
    numba.config.CACHE_DIR = str(root / f"{code}-{LANES}")
    try:
        return numba.njit(cache=True, nogil=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = previous
