"""What a study says of its work, as plain lines that read the same on a terminal and in a cluster's log."""

import logging
import sys
import time
from collections.abc import Collection, Mapping

from optrlsvi.study.layout import Job, Layout
from optrlsvi.study.planner import Study
from optrlsvi.tables.formatting import duration

JOB_SECONDS = 1.5  # for starting Python and importing
ANALYSIS_SECONDS = 8  # for an experiment's tables and figures
COMPILE_SECONDS = 6  # for each type of agent
_CHATTER = ("Select jobs", "Execute ", "Touching output", "Finished job")
# What each rule's job does, where {} is its experiment or its notebook. Any other rule draws an experiment.
_DOING = {
    "tune": "Confirming the best settings of {}",
    "aggregate": "Gathering the runs of {}",
    "fit": "Analysing {}",
    "tables": "Writing the study's tables",
    "draw_overview": "Drawing the overview",
    "notebook": "Executing the notebook {}",
    "manifest": "Writing the manifest",
    "pack": "Packing the tables",
    "draw_published": "Drawing the published figures",
    "redraw": "Redrawing the published figures",
    "publish": "Publishing",
    **dict.fromkeys(("all", "compile_engine", "generate_mdps", "simulate"), ""),
}


def doing(rule: str, subject: str) -> str:
    """What a job of this rule does, in words. It is empty for those that no reader waits for at the end."""
    return _DOING[rule].format(subject) if rule in _DOING else f"Drawing {rule}"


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
    """A filter that shows the share of work done, since jobs' lengths differ too much to count them.

    Once all is simulated, it names each job that is left as that job runs.
    """

    def __init__(self) -> None:
        super().__init__()
        self.start({}, {})

    def start(self, seconds: dict[int, float], words: Mapping[int, str]) -> None:
        """Start the clock. By number, jobs that simulate have estimated `seconds`, and others `words`."""
        self._left = {job: one + JOB_SECONDS for job, one in seconds.items()}
        self._total = sum(self._left.values())
        self._words = words
        self._unsaid: dict[int, str] = {}  # the jobs that are running, and have not been named
        self._started = time.time()

    def _simulated(self) -> str:
        """The time left assumes the pace so far."""
        elapsed = time.time() - self._started
        if not self._left:
            return f"Simulated all in {duration(elapsed)}."
        share = 1 - sum(self._left.values()) / self._total
        left = duration(elapsed * (1 / share - 1))
        return f"Simulated {share:.0%} of the work in {duration(elapsed)}; about {left} left."

    def filter(self, record: logging.LogRecord) -> bool:
        """Whether Snakemake may show this message."""
        event = getattr(record, "event", None)
        if event == "job_info" and (words := self._words.get(job := getattr(record, "jobid", -1))):
            self._unsaid[job] = words
        if event == "job_finished":
            self._unsaid.pop(job := getattr(record, "job_id", -1), None)
            if self._left.pop(job, None):
                print(self._simulated(), file=sys.stderr)
        while self._unsaid and not self._left:
            print(f"{self._unsaid.popitem()[1]}.", file=sys.stderr)
        return event != "progress" and not str(record.msg).startswith(_CHATTER)
