"""Load and check the study, and name its files."""

import math
import os
from pathlib import Path

# Jobs are parallel already, and results must not depend on how many cores BLAS finds.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
    os.environ[variable] = "1"

from optrlsvi.files import PACKAGE, remove_scratch_files, sources
from optrlsvi.study.catalogue import shared_sources
from optrlsvi.study.job_log import one_line_errors
from optrlsvi.study.kinds import KINDS
from optrlsvi.study.plan import load_study

PROJECT = Path(workflow.basedir)
ENVIRONMENT = str(PROJECT / "environment.yml")
DEFAULT_CONFIG = PROJECT / "config" / "default.yaml"

# A config replaces the default and is not merged into it, or no experiment could be dropped.
CONFIGS = [Path(path) for path in workflow.overwrite_configfiles or [DEFAULT_CONFIG]]
OVERRIDES = dict(workflow.config_settings.config or {})
IS_DEFAULT = not OVERRIDES and all(path.resolve() == DEFAULT_CONFIG.resolve() for path in CONFIGS)

with one_line_errors():
    STUDY = load_study(CONFIGS, OVERRIDES)

LAYOUT, EXPERIMENTS = STUDY.layout, STUDY.config.experiments
PUBLISHED = LAYOUT.root / "published.json"
FIGURES = {name: KINDS[entry.kind].figures for name, entry in EXPERIMENTS.items()}
RECEIPTS = {name: [LAYOUT.receipt(name, batch) for batch in plan.batches] for name, plan in STUDY.experiments.items()}
NOTEBOOKS = [LAYOUT.root / "notebooks" / f"{name}.ipynb" for name in STUDY.config.notebooks]
TABLES = [LAYOUT.claims, LAYOUT.curves]
ALL_FIGURES = [
    LAYOUT.figure(name, figure, suffix) for name in EXPERIMENTS for figure in FIGURES[name] for suffix in ("png", "pdf")
]
RESULTS = TABLES + ALL_FIGURES + NOTEBOOKS
JOB_MEGABYTES = 600  # Python and its libraries, twice over


wildcard_constraints:
    experiment=r"[^/]+",
    batch=r"[0-9a-f]+",


def batch_of(wildcards):
    return STUDY.experiments[wildcards.experiment].batches[wildcards.batch]


def choices_for(name):
    return [LAYOUT.choices(name)] if name else []


def own_choices(wildcards):
    return choices_for(wildcards.experiment if EXPERIMENTS[wildcards.experiment].kind == "tuning" else None)


def own_sources(paths):
    """A user's paths stay out of Snakemake, which would read braces in them. Their digest is a param."""
    return [path for path in paths if path.is_relative_to(PACKAGE)]


def batch_priority(wildcards):
    """Tuning first, since other jobs wait for it, and then the longest, so that all cores finish together."""
    return int(batch_of(wildcards).seconds) + 10**6 * (EXPERIMENTS[wildcards.experiment].kind == "tuning")


def batch_megabytes(wildcards, attempt):
    return attempt * (JOB_MEGABYTES + math.ceil(2 * batch_of(wildcards).bytes / 1e6))


def batch_minutes(wildcards, attempt):
    """Four times the estimate, for slower cores, and time to compile on a node of another type."""
    return attempt * (5 + math.ceil(4 * batch_of(wildcards).seconds / 60))


def generation_megabytes(wildcards, attempt):
    batches = STUDY.experiments[wildcards.experiment].batches.values()
    return attempt * (JOB_MEGABYTES + math.ceil(2 * max(batch.bytes for batch in batches) / 1e6))


def table_megabytes(wildcards, attempt):
    """A stored run is about 10 kB."""
    names = [wildcards.experiment, *EXPERIMENTS[wildcards.experiment].uses]
    return attempt * (JOB_MEGABYTES + sum(STUDY.experiments[name].runs for name in names) // 50)


def table_minutes(wildcards, attempt):
    return attempt * (5 + STUDY.experiments[wildcards.experiment].runs // 10_000)


def job_logs():
    logs = [LAYOUT.log("compile_engine"), LAYOUT.log("tables")]
    logs += [LAYOUT.log("notebook", name) for name in STUDY.config.notebooks]
    for name, plan in STUDY.experiments.items():
        logs += [LAYOUT.log(step, name) for step in ("generate_mdps", "tune", "aggregate", "fit", "draw")]
        logs += [LAYOUT.log("simulate", f"{name}/{batch}") for batch in plan.batches]
    return [str(log) for log in logs]
