"""Plan the study, or in a job on a cluster read its outline, and name its files."""

import atexit
import logging
import os
import shlex
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

# Jobs are parallel already, and results must not depend on how many cores BLAS finds.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
    os.environ[variable] = "1"

from optrlsvi.checks.console import one_line_errors
from optrlsvi.checks.limits import set_memory_limit_gb
from optrlsvi.files import sources
from optrlsvi.study.layout import FINAL_ROUND, Job, Layout
from optrlsvi.study.outline import Outline

PROJECT = Path(workflow.basedir)
ENVIRONMENT = str(PROJECT / "workflow" / "envs" / "shell.yaml")
FOLDER_VARIABLE = "OPTRLSVI_FOLDER"
STAND_INS = {}  # a dry run changes no file of the study, so its new plan files go elsewhere

# Jobs get the config through their plan files. Snakemake would also paste this copy into its report's script.
config.clear()
# Snakemake puts this path into a shell command as it is, even if it holds a space.
sys.executable = shlex.quote(sys.executable)

if workflow.is_main_process:
    from optrlsvi.study.config_files import read_overrides
    from optrlsvi.study.invocation import Invocation
    from optrlsvi.study.planner import plan_configs
    from optrlsvi.study.plans import outline_of, plans_of

    DEFAULT_CONFIG = PROJECT / "config" / "default.yaml"
    INVOCATION = Invocation.received()
    CONFIGS = [Path(path) for path in workflow.overwrite_configfiles or INVOCATION.configs or [DEFAULT_CONFIG]]
    with one_line_errors():
        OVERRIDES = INVOCATION.overrides | read_overrides(workflow.config_settings.config_args or [])
        STUDY = plan_configs(CONFIGS, OVERRIDES, [Path(folder) for folder in INVOCATION.folders])
        IS_DEFAULT = not OVERRIDES and all(path.resolve() == DEFAULT_CONFIG.resolve() for path in CONFIGS)
        OUTLINE = outline_of(STUDY, IS_DEFAULT)
        PLANS = plans_of(STUDY, IS_DEFAULT)
    os.environ[FOLDER_VARIABLE] = INVOCATION.root or f"results/{STUDY.config.name}"
    LAYOUT = Layout(Path(os.environ[FOLDER_VARIABLE]))
else:
    LAYOUT = Layout(Path(os.environ[FOLDER_VARIABLE]))
    OUTLINE = Outline.read(LAYOUT.outline)
    if OUTLINE.memory_limit_gb:
        set_memory_limit_gb(OUTLINE.memory_limit_gb)


envvars:
    FOLDER_VARIABLE,


EXPERIMENTS = OUTLINE.experiments
TABLES = [*LAYOUT.tables().values(), *LAYOUT.latex().values()]
OVERVIEW = LAYOUT.figure("overview") if OUTLINE.has_overview else []
FIGURES = {
    name: {figure: LAYOUT.figure(f"{name}_{figure}") for figure in one.captions} for name, one in EXPERIMENTS.items()
}
NOTEBOOKS = list(map(LAYOUT.notebook, OUTLINE.notebooks))
REDRAWN = [path for name in OUTLINE.redrawn for path in LAYOUT.redrawn(name)]
RESULTS = [*TABLES, *OVERVIEW, *REDRAWN, *(path for own in FIGURES.values() for paths in own.values() for path in paths), *NOTEBOOKS]
PUBLISHED = LAYOUT.root / "published.json"
PUBLISHED_TABLES = list(map(LAYOUT.published, OUTLINE.published_tables))
PUBLISHED_PICTURES = [LAYOUT.published(f"{name}.png") for name in OUTLINE.published_pictures]


wildcard_constraints:
    experiment=r"[^/]+",
    batch=r"[0-9a-f]+",


def plan(*job):
    """The input that holds what the config decides of a job. Its subject and its batch may be wildcards."""

    def path_of(wildcards):
        path = LAYOUT.plan(Job(*(part.format(**wildcards) for part in job)))
        return STAND_INS.get(path, path)

    return path_of


def batch_receipts(wildcards):
    return [LAYOUT.receipt(wildcards.experiment, batch) for batch in EXPERIMENTS[wildcards.experiment].batches]


def final_receipts(wildcards):
    """A tuning's last receipt lists all its cases."""
    name = wildcards.experiment
    return [LAYOUT.receipt(name, FINAL_ROUND)] if EXPERIMENTS[name].tunes else batch_receipts(wildcards)


def tuned_choices(wildcards):
    tuner = EXPERIMENTS[wildcards.experiment].tuned_by
    return [LAYOUT.choices(tuner)] if tuner else []


def used_runs(wildcards):
    return [LAYOUT.runs(name) for name in EXPERIMENTS[wildcards.experiment].uses]


def job_costs(wildcards):
    """Each job's benchmark, with its receipt if it has one."""
    costs = dict.fromkeys(map(LAYOUT.benchmark, ("compile_engine", "tables", "draw_overview", "redraw", "pack", "draw_published")))
    costs |= {LAYOUT.benchmark("notebook", name): None for name in OUTLINE.notebooks}
    for name, one in EXPERIMENTS.items():
        costs |= {LAYOUT.benchmark(rule, name): None for rule in ("generate_mdps", "aggregate", "fit", "draw")}
        costs |= {LAYOUT.benchmark("simulate", f"{name}/{batch}"): LAYOUT.receipt(name, batch) for batch in one.batches}
        costs |= {LAYOUT.benchmark("tune", name): LAYOUT.receipt(name, FINAL_ROUND)} if one.tunes else {}
    return costs


# `update` keeps Snakemake from deleting a table or figure, which the job replaces only if nobody has edited it.
def reported_table(path):
    return report(update(path), caption="../report/tables.rst", category="Tables")


def reported_figure(experiment, figure, caption):
    return report(update(FIGURES[experiment][figure][0]), category=experiment, labels={"figure": figure, "shows": caption})
