"""How a command starts the workflow. Snakemake's own reader of configs is stricter than ours."""

import os
import sys
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from optrlsvi.files import PROJECT, from_json, to_json

VARIABLE = "OPTRLSVI_INVOCATION"


@dataclass(frozen=True)
class Invocation:
    """What the workflow is to run, and for whom. It travels in an environment variable."""

    configs: list[str] = field(default_factory=list)
    overrides: dict[str, Any] = field(default_factory=dict)
    folders: list[str] = field(default_factory=list)  # where else the config's files are sought
    root: str = ""  # the folder of results, if it is not results/NAME
    owner: Sequence[str] = ("study",)

    @classmethod
    def received(cls) -> "Invocation":
        """The one that started this workflow. It is empty under a plain `snakemake`."""
        return cls(**from_json(os.environ.get(VARIABLE, "{}")))

    def environment(self) -> dict[str, str]:
        """The environment for `command`. In it no process imports a user's random.py for the library's."""
        return os.environ | {VARIABLE: to_json(asdict(self)), "PYTHONSAFEPATH": "1"}


def command(directory: Path, words: Sequence[str]) -> list[str]:
    """Snakemake on the packaged workflow. The `words` come last, and so replace our own options."""
    ours = ["--workflow-profile", str(PROJECT / "profiles" / "default")]
    if any(word.startswith("--workflow-profile") for word in words):
        ours = []
    if not {"-n", "--dry-run", "--dryrun", "-q", "--quiet", "--verbose"} & set(words):
        ours += ["--quiet", "rules"]
    ours += ["--snakefile", str(PROJECT / "Snakefile"), "--directory", str(directory.resolve())]
    return [sys.executable, "-m", "snakemake", *ours, *words]
