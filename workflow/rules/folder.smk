"""What the main process does to the study's folder: before Snakemake reads it, as jobs start, and at the end."""

from optrlsvi.files import read_json, write_json
from optrlsvi.files.ownership import claimed, require_free
from optrlsvi.study import folder
from optrlsvi.study.progress import Progress, announcement, doing

HELD = ExitStack()
atexit.register(HELD.close)
PROGRESS = Progress()
logging.getLogger("snakemake.logging").addFilter(PROGRESS)
HELD.callback(logging.getLogger("snakemake.logging").removeFilter, PROGRESS)
MADE = {}  # the files that this call makes, by their rule
LOGS = []
CHOICES_BEFORE = {}


def outputs_of(job):
    """What the job's rule writes."""
    patterns = workflow.get_rule(job.subject if job.rule == "draw" else job.rule).output
    wildcards = {"experiment": job.subject, "notebook": job.subject, "batch": job.batch}
    return [Path(pattern.apply_wildcards(wildcards)) for pattern in patterns]


def prepare_folder():
    """Take spoiled files out of the way, and write the plan files that have changed. Returns the record."""
    require_free(LAYOUT.root, *INVOCATION.owner)
    spoiled = folder.spoiled([*PLAN_FILES, *ALL_OUTPUTS], LAYOUT)
    changed = folder.changed_plans(PLAN_FILES, spoiled)
    new = {
        job
        for job, outputs in OUTPUTS.items()
        if LAYOUT.plan(job) in changed or any(path in spoiled or not path.exists() for path in outputs)
    }
    record = None
    if workflow.output_settings.dryrun:
        scratch = Path(HELD.enter_context(tempfile.TemporaryDirectory()))
        STAND_INS.update({path: scratch / path.relative_to(LAYOUT.root) for path in map(LAYOUT.plan, new)})
        changed = list(STAND_INS)
    else:
        record = HELD.enter_context(claimed(LAYOUT.root, *INVOCATION.owner))
        folder.clear(spoiled, record)
    for path in changed:
        write_json(STAND_INS.get(path, path), PLAN_FILES[path])
    print(announcement(STUDY, LAYOUT, new), file=sys.stderr)
    return record


OUTPUTS = {job: outputs_of(job) for job in PLANS}
ALL_OUTPUTS = [path for outputs in OUTPUTS.values() for path in outputs]
PLAN_FILES = {LAYOUT.plan(job): content for job, content in PLANS.items()} | {LAYOUT.outline: OUTLINE.as_json()}
with one_line_errors():
    RECORD = prepare_folder()


def files_of(jobs, rule):
    return [Path(file) for job in jobs if job.rule.name == rule for file in job.output]


def results_of(*rules):
    """The files that the targets depend on. Snakemake makes a lost one again only if some job needs it."""
    return sorted(path for rule in rules for path in files_of(workflow.dag.jobs, rule) if path.exists())


def require_way_to_publish(files):
    from optrlsvi.replication.publishing.copying import require_way

    require_way(list(map(Path, files)), PROJECT / "notebooks", Path.cwd())


def start_study():
    """Snakemake deletes a job's outputs before it starts, so each must first be known as the study's own."""
    jobs = list(workflow.dag.needrun_jobs())
    MADE.update({rule: files_of(jobs, rule) for rule in {job.rule.name for job in jobs}})
    for job in jobs:
        if job.rule.name == "publish":
            require_way_to_publish(job.input)
    RECORD.make_way(path for paths in MADE.values() for path in paths)
    LOGS.extend(Path(file) for job in jobs for file in (*job.log, job.benchmark) if file)
    for path in RECORD.not_ours(LOGS):
        RECORD.set_aside(path)
    folder.remove_stale([*PLAN_FILES, *ALL_OUTPUTS], RECORD)
    if MADE.keys() & {"aggregate", "fit"} and "tables" not in MADE:
        RECORD.remove([*TABLES, *OVERVIEW, *REDRAWN, LAYOUT.manifest])  # they would no longer agree with their parts
    CHOICES_BEFORE.update({path: read_json(path) for path in map(LAYOUT.choices, EXPERIMENTS) if path.exists()})
    PROGRESS.start(
        {job.jobid: batch_of(job.wildcards).seconds for job in jobs if job.rule.name == "simulate"},
        {job.jobid: doing(job.rule.name, next(iter(job.wildcards), "")) for job in jobs},
    )


def record_logs():
    for path in filter(Path.exists, LOGS):
        RECORD.add(path, path)


def closing_words():
    """The last lines on the console. They speak only of what the targets depend on, as the rest may be old."""
    from optrlsvi.report import closing

    fits = sorted(results_of("fit"), key=lambda path: list(EXPERIMENTS).index(path.parent.name))
    findings = [path for path in fits if path.stem in ("claims", "questions")]
    simulated = results_of("simulate", "tune")
    receipts = [path for path in simulated if path.is_relative_to(LAYOUT.store)]
    settings = closing.settings([path for path in fits if path.stem == "summary"])
    yield from filter(None, (settings, closing.exponents(STUDY.config, findings), closing.beside_reported(findings)))
    yield closing.reuse(receipts, MADE.get("simulate", []) + MADE.get("tune", []))
    yield from closing.tuning_notes([path for path in simulated if path not in receipts], CHOICES_BEFORE)
    root = LAYOUT.root.absolute()
    if files_of(workflow.dag.jobs, "tables"):
        yield f"Figures: {root / 'figures'}\nTables:  {root / 'tables'} (start with summary.csv)"
        yield from (f"Redrawn: {path.absolute()}" for path in results_of("redraw"))
        yield f"For one page to send to others: optrlsvi report {shlex.quote(str(root))}"
    else:
        yield f"Outputs are in {root}. The tables of the whole study are made when no target is named."


onstart:
    with one_line_errors():
        start_study()


onsuccess:
    record_logs()
    print("", *closing_words(), sep="\n")


onerror:
    record_logs()
