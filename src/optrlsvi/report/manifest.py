"""What produced a study's results, and what it cost."""

import json
import platform
import subprocess
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path
from typing import Any

import pandas as pd
from llvmlite import binding

from optrlsvi.files import PACKAGE, write_json
from optrlsvi.study.job import cpu_seconds
from optrlsvi.study.receipts import read_receipts

FORMAT_VERSION = 1
PACKAGES = (
    "optrlsvi",
    "numpy",
    "numba",
    "llvmlite",
    "pandas",
    "pyarrow",
    "matplotlib",
    "seaborn",
    "snakemake",
)


def _git(*arguments: str) -> str | None:
    try:
        return subprocess.run(
            ["git", *arguments], cwd=PACKAGE, capture_output=True, text=True, check=True
        ).stdout
    except (OSError, subprocess.CalledProcessError):
        return None


def _source() -> dict[str, Any]:
    """The commit of a checkout, or the one that pip installed from."""
    if _git("ls-files", "__init__.py"):
        changed = _git("status", "--porcelain", "--", ":/src", ":/workflow", ":/config", ":/Snakefile")
        return {
            "commit": (_git("rev-parse", "HEAD") or "").strip() or None,
            "uncommitted_changes": bool(changed),
        }
    origin = json.loads(metadata.distribution("optrlsvi").read_text("direct_url.json") or "{}")
    return {"commit": origin.get("vcs_info", {}).get("commit_id"), "uncommitted_changes": False}


def processor() -> str:
    """This machine's, as the compiler knows it."""
    return f"{platform.machine()} {binding.get_host_cpu_name()}"


def _seconds_simulating(tables: Sequence[Path]) -> dict[str, float]:
    """Each experiment's CPU time. It is stored with each run, so it counts for reused runs too."""
    runs = {}
    for path in tables:
        rows = pd.read_parquet(path, columns=["run", "seed", "cpu_seconds"], read_dictionary=["run"])
        runs[path.parent.name] = rows.drop_duplicates()
    seconds = pd.concat(runs).drop_duplicates(["run", "seed"]).cpu_seconds.groupby(level=0).sum()
    return {name: float(seconds.get(name, 0)) for name in runs}


def write_manifest(
    runs: Sequence[Path],
    costs: dict[Path, Path | None],
    output: Path,
    config: dict[str, Any],
    users_code: dict[str, str],
) -> None:
    """Write the manifest. `runs` are the experiments' tables, and `costs` jobs' benchmarks and receipts."""
    simulation = _seconds_simulating(runs)
    other = 0.0
    megabytes = 0.0
    for benchmark, receipt in costs.items():
        if benchmark.exists() and benchmark.with_suffix(".log").exists():
            measured = pd.read_table(benchmark, na_values="-").fillna(0).iloc[0]
            simulating = sum(case.new_seconds for case in read_receipts(receipt)) if receipt else 0
            other += max(0, cpu_seconds(benchmark.with_suffix(".log")) - simulating)
            megabytes = max(megabytes, measured.max_rss)
    manifest = {
        "format_version": FORMAT_VERSION,
        **_source(),
        "users_code": users_code,
        "python": platform.python_version(),
        "packages": {name: metadata.version(name) for name in PACKAGES},
        "processor": processor(),
        "cpu_minutes": round((sum(simulation.values()) + other) / 60, 1),
        "cpu_seconds_outside_simulation": round(other),
        "cpu_seconds_simulating": {name: round(seconds) for name, seconds in simulation.items()},
        "largest_job_megabytes": round(megabytes),
        "config": config,
    }
    write_json(output, manifest)
