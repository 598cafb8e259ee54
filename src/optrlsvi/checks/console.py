"""How the commands and the workflow's jobs speak to a user."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def one_line_errors() -> Iterator[None]:
    """End the process with a message, and no traceback, for what a user can mend.

    A console that lacks a letter such as ε gets a stand-in for it.
    """
    sys.stdout.reconfigure(errors="replace")  # type: ignore[union-attr]
    try:
        yield
    except (ValueError, OSError) as error:
        text = str(error)
        if isinstance(error, OSError) and error.filename:
            text = f"{error.filename}: {error.strerror}: mend that and run again; finished work is kept"
        print("error:", " ".join(text.splitlines()), file=sys.stderr)
        raise SystemExit(1) from None
