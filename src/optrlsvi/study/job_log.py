"""What every job does around its work: a one-line report of bad input, and a log of the resources it used."""

import resource
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from optrlsvi.files import write_json


@contextmanager
def one_line_errors() -> Iterator[None]:
    """End the process with a message, and no traceback, for what a user can mend."""
    try:
        yield
    except (ValueError, OSError) as error:
        text = str(error)
        if isinstance(error, OSError) and error.filename:
            text = f"{error.filename}: {error.strerror}: mend that and run again; finished work is kept"
        print("error:", " ".join(text.splitlines()), file=sys.stderr)
        raise SystemExit(1) from None


def peak_megabytes() -> float:
    # Linux hands a parent's peak down to its children in `ru_maxrss`, but not in /proc.
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


@contextmanager
def logged(log: str | Path) -> Iterator[dict[str, float]]:
    """Yields the record, in which a job that simulates puts its `simulation_seconds`."""
    with one_line_errors():
        record = {"simulation_seconds": 0.0}
        yield record
        usage = [resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
        seconds = sum(part.ru_utime + part.ru_stime for part in usage)
        write_json(log, record | {"cpu_seconds": seconds, "peak_megabytes": peak_megabytes()})
