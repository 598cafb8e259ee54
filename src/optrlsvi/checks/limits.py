"""The memory limit: work that would exceed it is refused before anything is allocated."""

import os
from decimal import Decimal

from optrlsvi import checks

VARIABLE = "OPTRLSVI_MEMORY_LIMIT_GB"
DEFAULT_GB = 4.0
STAGES_A_GIGABYTE = 25_000


def memory_limit_gb() -> float:
    """Return the memory limit that is now in force, in gigabytes."""
    text = os.environ.get(VARIABLE, str(DEFAULT_GB))
    try:
        return checks.positive(VARIABLE, float(text))
    except ValueError:
        raise ValueError(f"{VARIABLE} must be a positive number of gigabytes, not {text!r}") from None


def set_memory_limit_gb(gigabytes: float) -> None:
    """Set the limit for this process and for those it starts."""
    os.environ[VARIABLE] = repr(checks.positive("memory_limit_gb", gigabytes))


def require_memory(size: int, what: str) -> None:
    """Refuse `what` if its `size`, in bytes, is over the limit."""
    limit = memory_limit_gb()
    if size > limit * 1e9:
        gigabytes = Decimal(int(size)).scaleb(-9)  # a hypercube's size can overflow a float
        raise ValueError(
            f"{what} needs {gigabytes:.3g} GB, over the limit of {limit:g} GB: make it smaller, "
            f"or raise the limit with {VARIABLE} (in a config, memory_limit_gb)"
        )


def require_horizon(horizon: int) -> None:
    """Refuse a horizon that is too long.

    Solving and certifying take a Python step for each stage, so a slip such as 1e6 would seem to hang.
    """
    most = int(STAGES_A_GIGABYTE * max(memory_limit_gb(), DEFAULT_GB))
    if horizon > most:
        raise ValueError(
            f"horizon {horizon:,} is over the limit of {most:,} stages: make it smaller, or raise "
            f"{VARIABLE} (in a config, memory_limit_gb), with which this limit grows"
        )
