"""The little that the rules need to know of a study. A job on a cluster reads this, and plans nothing."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from optrlsvi.files import read_json


@dataclass(frozen=True)
class ExperimentOutline:
    """An experiment, as the rules see it."""

    batches: list[str]
    captions: dict[str, str]  # of its figures, by name
    tunes: bool
    tuned_by: str | None
    uses: list[str]


@dataclass(frozen=True)
class Outline:
    """A study, as the rules see it."""

    experiments: dict[str, ExperimentOutline]
    notebooks: dict[str, bool]  # whether each reads the study's tables
    has_overview: bool
    redrawn: list[str]  # published figures, to be drawn with this study's results in them
    memory_limit_gb: float | None
    publishes: bool  # only the default study does, and then it publishes what follows
    published_tables: list[str]
    published_pictures: list[str]  # composed from those tables
    published_figures: list[str]  # copied from the study's own

    def as_json(self) -> dict[str, Any]:
        """Return what its file holds."""
        return asdict(self)

    @classmethod
    def read(cls, path: Path) -> "Outline":
        """Return the outline in this file."""
        fields = read_json(path)
        experiments = {name: ExperimentOutline(**one) for name, one in fields.pop("experiments").items()}
        return cls(experiments, **fields)
