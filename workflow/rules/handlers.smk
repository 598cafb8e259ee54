"""What happens before the first job and after the last."""

PROGRESS = Progress()
logging.getLogger("snakemake.logging").addFilter(PROGRESS)
MADE = {}  # the files that this call makes, by their rule
LOGS = []
CHOICES_BEFORE = {}


def files_of(jobs, rule):
    return [Path(file) for job in jobs if job.rule.name == rule for file in job.output]


def start_study():
    """Snakemake deletes a job's outputs before it starts, so each must first be known as the study's own."""
    jobs = list(workflow.dag.needrun_jobs())
    MADE.update({rule: files_of(jobs, rule) for rule in {job.rule.name for job in jobs}})
    for job in jobs:
        if job.rule.name == "publish":
            from optrlsvi.report.publish import require_way

            require_way([Path(file) for file in job.input], PROJECT / "notebooks", Path.cwd())
    RECORD.make_way(path for paths in MADE.values() for path in paths)
    LOGS.extend(Path(file) for job in jobs for file in (*job.log, job.benchmark) if file)
    for path in RECORD.not_ours(LOGS):
        RECORD.set_aside(path)
    plan_files.remove_stale(STEPS, RECORD)
    if MADE.keys() & {"aggregate", "fit"} and "tables" not in MADE:
        RECORD.remove([*TABLES, *OVERVIEW, LAYOUT.manifest])  # they would no longer agree with their parts
    CHOICES_BEFORE.update({path: read_json(path) for path in map(LAYOUT.choices, EXPERIMENTS) if path.exists()})
    PROGRESS.start({job.jobid: batch_of(job.wildcards).seconds for job in jobs if job.rule.name == "simulate"})


def record_logs():
    for path in filter(Path.exists, LOGS):
        RECORD.add(path, path)


def closing_words():
    """Only of what the targets depend on, since the rest may be out of date."""
    from optrlsvi.report import closing

    fits = [path for path in files_of(workflow.dag.jobs, "fit") if path.stem in ("claims", "questions")]
    fits.sort(key=lambda path: list(EXPERIMENTS).index(path.parent.name))
    simulated = sorted(files_of(workflow.dag.jobs, "simulate") + files_of(workflow.dag.jobs, "tune"))
    receipts = [path for path in simulated if path.is_relative_to(LAYOUT.store)]
    yield from filter(None, (closing.exponents(fits), closing.beside_reported(fits)))
    yield closing.reuse(receipts, MADE.get("simulate", []) + MADE.get("tune", []))
    yield from closing.tuning_notes([path for path in simulated if path not in receipts], CHOICES_BEFORE)
    root = LAYOUT.root.absolute()
    if files_of(workflow.dag.jobs, "tables"):
        yield f"Figures: {root / 'figures'}\nTables:  {root / 'tables'} (start with summary.csv)"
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
