"""What each script of the workflow does around its work."""

import logging
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from optrlsvi.checks.console import one_line_errors
from optrlsvi.files import read_json
from optrlsvi.files.record import Record

logger = logging.getLogger("optrlsvi")


def _paths(files: Any) -> SimpleNamespace:
    named = {
        name: list(map(Path, one)) if isinstance(one, list) else Path(one) for name, one in files.items()
    }
    return SimpleNamespace(**named)


def cpu_seconds(log: Path) -> float:
    """The CPU time of the job with this log. A benchmark would miss up to half a minute of it."""
    return sum(map(float, re.findall(r"Done in ([\d.]+) CPU-seconds$", log.read_text("utf-8"))))


@contextmanager
def job(snakemake: Any) -> Iterator[tuple[SimpleNamespace, SimpleNamespace]]:
    """Yields the rule's named inputs and outputs as paths, with the input `plan` read already.

    Every file that the job writes enters the folder's record, and bad input ends it with one line.
    """
    log = logging.FileHandler(snakemake.log[0], "w", "utf-8")
    log.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
    logger.handlers = [log]
    logger.propagate = False
    logger.setLevel(logging.INFO)
    with one_line_errors(), Record.of_study(Path(snakemake.params.root)).keeping():
        logger.info("Making %s", ", ".join(snakemake.output))
        try:
            inputs = _paths(snakemake.input)
            if hasattr(inputs, "plan"):
                inputs.plan = read_json(inputs.plan)
            yield inputs, _paths(snakemake.output)
            logger.info("Done in %.2f CPU-seconds", sum(os.times()[:4]))
        except Exception:
            logger.exception("Failed")
            raise
        finally:
            log.close()
