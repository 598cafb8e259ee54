"""What a study says of its work, as plain lines that read the same on a terminal and in a cluster's log."""

import logging
import sys
import time
from collections.abc import Collection

from optrlsvi.study.layout import Job, Layout
from optrlsvi.study.planner import Study
from optrlsvi.tables.formatting import duration

JOB_SECONDS = 1.5  # for starting Python and importing
ANALYSIS_SECONDS = 8  # for an experiment's tables and figures
COMPILE_SECONDS = 6  # for each type of agent
_CHATTER = ("Select jobs", "Execute ", "Touching output", "Finished job")


def announcement(study: Study, layout: Layout, new: Collection[Job]) -> str:
    """The study's size and cost, where the jobs that are `new` have yet to simulate their batches."""
    waiting = [
        (name, batch)
        for name, own in study.batches.items()
        for key, batch in own.items()
        if Job("simulate", name, key) in new
    ]
    unfinished = {name for name, _ in waiting}
    seconds = sum(batch.seconds + JOB_SECONDS for _, batch in waiting)
    seconds += sum(map(study.final_round_seconds, unfinished))
    seconds += ANALYSIS_SECONDS * (len(unfinished) + len(study.config.notebooks))
    seconds += COMPILE_SECONDS * len({case.agent_source for case in study.cases()})
    cost = (
        f"about {seconds / 60:.1f} CPU-minutes, less any runs that are stored"
        if waiting
        else "all of them reused"
    )
    notes = ["note: " + "".join(filter(str.isprintable, note)) for note in study.notes]
    size = f"Study {study.config.name}: {study.runs():,} runs"
    return "\n".join([*notes, f"{size}, {cost}. Results go to {layout.root.absolute()}"])


class Progress(logging.Filter):
    """A filter that shows the share of work done, since jobs' lengths differ too much to count them."""

    def __init__(self) -> None:
        super().__init__()
        self.start({})

    def start(self, seconds: dict[int, float]) -> None:
        """Start the clock. `seconds` has an estimate for each job that simulates, by its number."""
        self._left = {job: one + JOB_SECONDS for job, one in seconds.items()}
        self._total = sum(self._left.values())
        self._started = time.time()

    def filter(self, record: logging.LogRecord) -> bool:
        """Whether Snakemake may show this message. The time left assumes the pace so far."""
        event = getattr(record, "event", None)
        if event == "job_finished" and self._left.pop(getattr(record, "job_id", -1), None):
            share = 1 - sum(self._left.values()) / self._total
            elapsed = time.time() - self._started
            left = duration(elapsed * (1 / share - 1))
            print(
                f"Simulated {share:.0%} of the work in {duration(elapsed)}; about {left} left.",
                file=sys.stderr,
            )
        return event != "progress" and not str(record.msg).startswith(_CHATTER)
