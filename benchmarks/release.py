"""The last release, checked out of git's history and timed in a process of its own."""

import os
import subprocess
import sys
import tarfile
import tempfile
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path

COMMIT = "b46a676"
PROJECT = Path(__file__).parents[1]


@contextmanager
def released():
    """Yields a function from the name of a work to something that `episode_seconds` can time."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", COMMIT, "src"], cwd=PROJECT)
        with tarfile.open(fileobj=BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
        environment = os.environ | {"PYTHONPATH": f"{folder}/src"}
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        with subprocess.Popen(
            [sys.executable, "-m", __name__], cwd=PROJECT, env=environment, **pipes
        ) as worker:

            def work(name, seeds):
                def seconds(episodes):
                    print(name, seeds, episodes, sep=",", file=worker.stdin, flush=True)
                    return float(worker.stdout.readline())

                seconds.times_itself = True
                return seconds

            yield work


if __name__ == "__main__":
    from functools import cache, partial

    from benchmarks.timing import SHAPES, cpu_seconds, engine

    @cache
    def built(name, seeds):
        return engine(SHAPES[name](), seeds)

    for line in sys.stdin:
        name, seeds, episodes = line.split(",")
        print(cpu_seconds(partial(built(name, int(seeds)), int(episodes)), 1), flush=True)
