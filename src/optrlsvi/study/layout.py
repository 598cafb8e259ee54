"""Where a study's files go. Only the workflow's rules, and the commands that start them, know this."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from optrlsvi.files import PROJECT

NOTEBOOKS = PROJECT / "notebooks"
TABLES = ("claims", "questions", "curves", "summary", "finals")
LATEX = ("summary", "ranking")
TABLES_VARIABLE = "OPTRLSVI_TABLES"  # a notebook that names it reads the study's tables
FORMATS = ("png", "pdf")
FINAL_ROUND = "final"  # the receipt of the runs with which a tuning confirms its choices


class Job(NamedTuple):
    """One job of the workflow."""

    rule: str  # for an experiment's figures it is "draw", though their rule has the experiment's name
    subject: str = ""  # an experiment or a notebook, unless the job is about the whole study
    batch: str = ""


@dataclass(frozen=True)
class Layout:
    """The paths under a study's folder."""

    root: Path

    @property
    def store(self) -> Path:
        """The folder of stored runs."""
        return self.root / "runs"

    @property
    def manifest(self) -> Path:
        """What produced the results."""
        return self.root / "manifest.json"

    @property
    def compiled(self) -> Path:
        """The file that marks the cache of machine code as filled."""
        return self.root / "logs" / "compiled"

    @property
    def outline(self) -> Path:
        """What the rules need to know of the study."""
        return self.root / "plan" / "outline.json"

    def plan(self, job: Job) -> Path:
        """The file that holds what the config decides of a job."""
        name = job.batch or {"manifest": "study"}.get(job.rule, job.rule)
        return self.root / "plan" / job.subject / f"{name}.json"

    def mdp_index(self, experiment: str) -> Path:
        """The list of an experiment's MDP files."""
        return self.root / "mdps" / f"{experiment}.json"

    def receipt(self, experiment: str, batch: str) -> Path:
        """Where a batch's runs are."""
        return self.store / "batches" / experiment / f"{batch}.json"

    def choices(self, experiment: str) -> Path:
        """What a tuning chose."""
        return self.root / "tuning" / f"{experiment}.json"

    def runs(self, experiment: str) -> Path:
        """An experiment's tidy table."""
        return self.root / "tables" / "experiments" / experiment / "runs.parquet"

    def all_runs(self) -> list[Path]:
        """The tidy tables that are there now, of whatever experiments."""
        return list(self.root.glob(str(self.runs("*").relative_to(self.root))))

    def tables(self, experiment: str = "") -> dict[str, Path]:
        """An experiment's other tables, or else the whole study's."""
        folder = self.runs(experiment).parent if experiment else self.root / "tables"
        return {name: folder / f"{name}.csv" for name in TABLES}

    def latex(self) -> dict[str, Path]:
        """The summary's forms in LaTeX."""
        return {name: self.root / "tables" / f"{name}.tex" for name in LATEX}

    def figure(self, name: str) -> list[Path]:
        """One figure in each of the `FORMATS`. It is the overview, or is named EXPERIMENT_FIGURE."""
        return [self.root / "figures" / f"{name}.{suffix}" for suffix in FORMATS]

    def redrawn(self, name: str) -> list[Path]:
        """A published figure with this study's results in it, in each format."""
        return [self.root / "redrawn" / f"{name}.{suffix}" for suffix in FORMATS]

    def published(self, name: str) -> Path:
        """A file that the default study makes only to publish it."""
        return self.root / "published" / name

    def notebook(self, name: str) -> Path:
        """An executed notebook."""
        return self.root / "notebooks" / f"{name}.ipynb"

    def log(self, rule: str, subject: str = "study") -> Path:
        """What a job did."""
        return self.root / "logs" / rule / f"{subject}.log"

    def benchmark(self, rule: str, subject: str = "study") -> Path:
        """The time and memory that Snakemake measured for a job."""
        return self.root / "logs" / rule / f"{subject}.tsv"
