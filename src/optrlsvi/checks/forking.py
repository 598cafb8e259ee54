"""Try a user's code in a forked copy of this process, so that none of the user's objects is changed."""

import contextlib
import os
import re
import signal
import sys
import warnings
from collections.abc import Callable
from multiprocessing import Pipe
from pathlib import Path
from typing import Any, TypeVar

import psutil

Answer = TypeVar("Answer")

PATIENCE_SECONDS = 5  # for a copy that shows no sign of life

# A library with threads of its own, such as JAX, can deadlock in a copy. It would then do so in every copy.
_can_fork = hasattr(os, "fork")


def _let_go_of_files() -> None:
    """Detach a forked copy from the console and from the files that it shares with its parent.

    It would otherwise move the user's position in a file, or add to a log.
    """
    import fcntl  # only systems that fork have it

    nowhere = Path(os.devnull).open("r+")  # noqa: SIM115
    sys.stdin = sys.stdout = sys.stderr = nowhere
    for file in psutil.Process().open_files():
        is_log = fcntl.fcntl(file.fd, fcntl.F_GETFL) & os.O_ACCMODE == os.O_WRONLY
        own = os.open(os.devnull, os.O_WRONLY) if is_log else os.open(file.path, os.O_RDONLY)
        os.lseek(own, os.lseek(file.fd, 0, os.SEEK_CUR), os.SEEK_SET)
        os.dup2(own, file.fd)
    for console in range(3):
        os.dup2(nowhere.fileno(), console)


def _signs_of_life(copy: psutil.Process) -> Any:
    with contextlib.suppress(psutil.NoSuchProcess):
        return [(one.cpu_times(), one.num_ctx_switches()) for one in (copy, *copy.children(recursive=True))]
    return None


def _forbid_writing(event: str, arguments: tuple[Any, ...]) -> None:
    if event in ("os.remove", "os.rename") or (event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)):
        raise PermissionError("a copy must not replace what a real run wrote")


def _maps_a_file() -> bool:
    """Return whether this process has a writable file mapped into memory, as a `numpy.memmap` does.

    A forked copy would share that memory. Only Linux tells.
    """
    maps = Path("/proc/self/maps")
    return maps.exists() and bool(re.search(rb" rw.s .* /(?!dev/|memfd:|SYSV)", maps.read_bytes()))


def in_a_copy(work: Callable[[], Answer], may_write: bool = False) -> Answer | None:
    """What `work` returns in a copy of this process, or None if it fails there or no copy can be made.

    Unless it `may_write`, it fails when Python is to write a file.
    """
    global _can_fork
    if not _can_fork or (not may_write and _maps_a_file()):
        return None
    receiver, sender = Pipe(duplex=False)
    with warnings.catch_warnings(action="ignore"):  # they tell of the deadlock that is dealt with below
        copy = os.fork()
    if copy == 0:
        try:
            os.setpgid(0, 0)  # so that any simulator which it starts ends with it
            receiver.close()
            _let_go_of_files()
            if not may_write:
                sys.addaudithook(_forbid_writing)
            sender.send(work())
        finally:
            os._exit(0)
    try:
        sender.close()
        signs = _signs_of_life(psutil.Process(copy))
        while not receiver.poll(PATIENCE_SECONDS):
            before, signs = signs, _signs_of_life(psutil.Process(copy))
            if signs == before:
                _can_fork = False
                return None
        return receiver.recv()
    except EOFError:
        return None
    finally:
        receiver.close()
        with contextlib.suppress(OSError):
            os.killpg(copy, signal.SIGKILL)
        os.waitpid(copy, 0)


def in_a_copy_or_here(work: Callable[[], Answer]) -> Answer:
    """Return what `work` gives in a forked copy of this process, or else in this process itself.

    Work that fails in the copy is done again here, where its error has a traceback.
    """
    answer = in_a_copy(work, may_write=True)
    return work() if answer is None else answer
