"""Before any job starts: clear away what is stale or damaged, and write down what the jobs are to do."""

import json
import shutil
import time
from pathlib import Path

from optrlsvi.analysis.experiments import KINDS
from optrlsvi.files import read_json, remove_scratch_files, write_json
from optrlsvi.ownership import claim_folder
from optrlsvi.study.layout import Layout
from optrlsvi.study.plan import Study

JOB_SECONDS = 1.5  # for starting Python and importing
ANALYSIS_SECONDS = 8  # for an experiment's tables and figures
COMPILE_SECONDS = 6  # for each type of agent


def _waiting(study: Study, layout: Layout) -> dict[str, float]:
    """The estimated seconds of each batch that has no receipt."""
    return {
        f"{name}/{key}": batch.seconds + JOB_SECONDS
        for name, plan in study.experiments.items()
        for key, batch in plan.batches.items()
        if not layout.receipt(name, key).exists()
    }


def announcement(study: Study, layout: Layout) -> str:
    waiting = _waiting(study, layout)
    types = {case["type"] for case in study.cases}
    analyses = len({name.rpartition("/")[0] for name in waiting}) + len(study.config.notebooks)
    seconds = sum(waiting.values()) + ANALYSIS_SECONDS * analyses + COMPILE_SECONDS * len(types)
    runs = sum(plan.runs for plan in study.experiments.values())
    cost = (
        f"about {seconds / 60:.1f} CPU-minutes, less any runs that are stored"
        if waiting
        else "all of them done"
    )
    notes = ["note: " + "".join(filter(str.isprintable, note)) for note in study.notes]
    where = f"Results go to {layout.root.absolute()}"
    return "\n".join([*notes, f"Study {study.config.name}: {runs:,} runs, {cost}. {where}"])


def _is_damaged(path: Path) -> bool:
    if path.suffix == ".parquet":
        with path.open("rb") as file:
            start = file.read(4)
            file.seek(max(path.stat().st_size - 4, 0))
            return (start, file.read()) != (b"PAR1", b"PAR1")
    try:
        json.loads(path.read_bytes())
    except ValueError:
        return True
    return False


def _has_lost_runs(receipt: Path, layout: Layout) -> bool:
    cases = read_json(receipt)["cases"]
    sizes = {
        layout.runs / case["key"] / name: size
        for case in cases
        for name, size in case.get("files", {}).items()
    }
    return any(not path.is_file() or path.stat().st_size != size for path, size in sizes.items())


def remove_damaged(layout: Layout) -> None:
    """The workflow makes again what is missing. The jobs check stored MDPs as they read them."""
    patterns = (
        "mdps/*.json",
        "runs/batches/*/*.json",
        "tuning/*.json",
        "tables/experiments/*/*.parquet",
    )
    for path in [path for pattern in patterns for path in layout.root.glob(pattern)]:
        if _is_damaged(path):
            path.unlink()
    for receipt in layout.root.glob("runs/batches/*/*.json"):
        if _has_lost_runs(receipt, layout):
            receipt.unlink()


def _remove_stale(study: Study, layout: Layout) -> None:
    """Only the workflow's own files go, and never a stored run."""
    current = set(map(layout.stamp, [study.stamp, *map(study.stamp_of, study.experiments)]))
    for name, plan in study.experiments.items():
        kind = KINDS[study.config.experiments[name].kind]
        current |= {layout.mdp_index(name, plan.index), *(layout.receipt(name, key) for key in plan.batches)}
        current |= {
            layout.figure(name, figure, suffix) for figure in kind.figures for suffix in ("png", "pdf")
        }
        current |= {layout.choices(name)} if kind.tunes else set()
    current |= {layout.root / "notebooks" / f"{name}.ipynb" for name in study.config.notebooks}
    patterns = (
        "plan/*.stamp",
        "plan/*/*.json",
        "mdps/*.json",
        "runs/batches/*/*.json",
        "tuning/*.json",
    )
    found = {path for pattern in patterns for path in layout.root.glob(pattern)}
    found |= set() if study.config.overview else {layout.overview(suffix) for suffix in ("png", "pdf")}
    found |= {layout.root / "notebooks" / f"{name}.ipynb" for name in ("tour", "scaling", "own_agent")}
    figures = {figure for kind in KINDS.values() for figure in kind.figures}
    for folder in layout.root.glob("tables/experiments/*/"):
        found |= {
            layout.figure(folder.name, figure, suffix) for figure in figures for suffix in ("png", "pdf")
        }
        if folder.name not in study.experiments:
            shutil.rmtree(folder)
    for path in found - current:
        path.unlink(missing_ok=True)


def write_orders(
    study: Study, layout: Layout, wanted: set[str] | None = None, owner: tuple[str, ...] = ("study",)
) -> None:
    """Progress is counted over the `wanted` batches, or else over all that are waiting."""
    claim_folder(layout.root, *owner)
    remove_scratch_files(layout.root)
    _remove_stale(study, layout)
    for name, plan in study.experiments.items():
        for key, batch in plan.batches.items():
            write_json(layout.orders(f"{name}/{key}"), batch.cases)
    experiments = {
        name: {"points": list(plan.points.values()), "index": plan.index, "batches": list(plan.batches)}
        for name, plan in study.experiments.items()
    }
    config = study.config.model_dump(exclude_unset=True)
    orders = {
        "config": config,
        "experiments": experiments,
        "waiting": {
            key: work for key, work in _waiting(study, layout).items() if wanted is None or key in wanted
        },
        "started": time.time(),
        "users_code": study.users_code(),
    }
    write_json(layout.orders(), orders)
