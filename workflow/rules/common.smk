"""Load and check the study, name its files, and write the plan file of each step that must run."""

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

from optrlsvi.analysis.kinds import KINDS
from optrlsvi.checks.console import one_line_errors
from optrlsvi.files import read_json, sources
from optrlsvi.files.ownership import claimed, require_free
from optrlsvi.files.record import Record
from optrlsvi.study import plan_files
from optrlsvi.study.config_files import read_overrides
from optrlsvi.study.invocation import Invocation
from optrlsvi.study.layout import FINAL_ROUND, Layout
from optrlsvi.study.plan import plan_configs
from optrlsvi.study.progress import Progress, announcement
from optrlsvi.tables import published

PROJECT = Path(workflow.basedir)
ENVIRONMENT = str(PROJECT / "workflow" / "envs" / "shell.yaml")
DEFAULT_CONFIG = PROJECT / "config" / "default.yaml"
INVOCATION = Invocation.received()
CONFIGS = [Path(path) for path in workflow.overwrite_configfiles or INVOCATION.configs or [DEFAULT_CONFIG]]
HELD = ExitStack()
atexit.register(HELD.close)
STAND_INS = {}  # a dry run changes no file of the study, so its plan files go elsewhere

# Jobs get the config through their plan files. Snakemake would also paste this copy into its report's script.
config.clear()
# Snakemake puts this path into a shell command as it is, even if it holds a space.
sys.executable = shlex.quote(sys.executable)

with one_line_errors():
    OVERRIDES = INVOCATION.overrides | read_overrides(workflow.config_settings.config_args or [])
    STUDY = plan_configs(CONFIGS, OVERRIDES, [Path(folder) for folder in INVOCATION.folders])
    LAYOUT = Layout(Path(INVOCATION.root or f"results/{STUDY.config.name}"))
    IS_DEFAULT = not OVERRIDES and all(path.resolve() == DEFAULT_CONFIG.resolve() for path in CONFIGS)
    if workflow.is_main_process:
        require_free(LAYOUT.root, *INVOCATION.owner)
        STEPS = plan_files.steps_of(STUDY, LAYOUT, IS_DEFAULT)
        DUE = plan_files.due_steps(STEPS, LAYOUT, Record(LAYOUT.root))
        if workflow.output_settings.dryrun:
            scratch = Path(HELD.enter_context(tempfile.TemporaryDirectory()))
            STAND_INS = {path: scratch / path.relative_to(LAYOUT.root) for path in DUE}
        else:
            RECORD = HELD.enter_context(claimed(LAYOUT.root, *INVOCATION.owner))
            plan_files.set_aside_changed(STEPS, RECORD)
        for path in DUE:
            plan_files.write_plan(STAND_INS.get(path, path), STEPS[path])
        print(announcement(STUDY, LAYOUT, set(DUE)), file=sys.stderr)

EXPERIMENTS = STUDY.config.experiments
PUBLISHED = LAYOUT.root / "published.json"
TABLES = [*LAYOUT.tables().values(), *LAYOUT.latex().values()]
OVERVIEW = LAYOUT.figure("overview") if STUDY.config.overview else []
FIGURES = {figure: LAYOUT.figure(figure) for name in EXPERIMENTS for figure in plan_files.figures_of(STUDY, name)}
NOTEBOOKS = [LAYOUT.notebook(name) for name in STUDY.config.notebooks]
PUBLISHED_TABLES = list(map(LAYOUT.published, published.TABLES))
PUBLISHED_PICTURES = plan_files.published_pictures(STUDY, LAYOUT)
RESULTS = [*TABLES, *OVERVIEW, *(path for paths in FIGURES.values() for path in paths), *NOTEBOOKS]


wildcard_constraints:
    experiment=r"[^/]+",
    batch=r"[0-9a-f]+",


def plan(step, experiment=""):
    """The input that holds what the config decides of a step. Either name may be a wildcard."""

    def path_of(wildcards):
        path = LAYOUT.plan(step.format(**wildcards), experiment.format(**wildcards))
        return STAND_INS.get(path, path)

    return path_of


def batch_receipts(wildcards):
    return plan_files.receipts_of(STUDY, LAYOUT, wildcards.experiment)


def final_receipts(wildcards):
    """A tuning's last receipt lists all its cases."""
    name = wildcards.experiment
    return [LAYOUT.receipt(name, FINAL_ROUND)] if STUDY.tunes(name) else batch_receipts(wildcards)


def tuned_choices(wildcards):
    tuner = EXPERIMENTS[wildcards.experiment].tuned_by
    return [LAYOUT.choices(tuner)] if tuner else []


def used_runs(wildcards):
    return [LAYOUT.runs(name) for name in EXPERIMENTS[wildcards.experiment].uses]


def job_costs(wildcards):
    """Each job's benchmark, with its receipt if it has one."""
    costs = dict.fromkeys(map(LAYOUT.benchmark, ("compile_engine", "tables", "draw_overview", "pack", "draw_published")))
    costs |= {LAYOUT.benchmark("notebook", name): None for name in STUDY.config.notebooks}
    for name, batches in STUDY.batches.items():
        costs |= {LAYOUT.benchmark(rule, name): None for rule in ("generate_mdps", "aggregate", "fit", "draw")}
        costs |= {LAYOUT.benchmark("simulate", f"{name}/{batch}"): LAYOUT.receipt(name, batch) for batch in batches}
        costs |= {LAYOUT.benchmark("tune", name): LAYOUT.receipt(name, FINAL_ROUND)} if STUDY.tunes(name) else {}
    return costs


def published_figures():
    names = FIGURES if STUDY.config.publish is None else STUDY.config.publish
    overview = [] if "overview" in names else OVERVIEW
    return [*PUBLISHED_PICTURES, *overview, *(path for name in names for path in FIGURES.get(name, ()))]


# `update` keeps Snakemake from deleting a table or figure, which the job replaces only if nobody has edited it.
def reported_table(path):
    return report(update(path), caption="../report/tables.rst", category="Tables")


def reported_figure(experiment, figure, caption):
    path = FIGURES[f"{experiment}_{figure}"][0]
    return report(update(path), category=experiment, labels={"figure": figure, "shows": caption})
