rule aggregate:
    input:
        plan=plan("aggregate", "{experiment}"),
        receipts=final_receipts,
        sources=sources("study/aggregate.py", "runs/case.py", "runs/reading.py", "tables/runs.py"),
    output:
        runs=LAYOUT.runs("{experiment}"),
    log:
        LAYOUT.log("aggregate", "{experiment}"),
    benchmark:
        LAYOUT.benchmark("aggregate", "{experiment}")
    params:
        root=lambda wildcards: LAYOUT.root,
        store=lambda wildcards: LAYOUT.store,
    resources:
        mem_mb=table_megabytes,
        mem_mb_per_cpu=0,
        runtime=table_minutes,
    conda:
        ENVIRONMENT
    script:
        "../scripts/aggregate.smk.py"


rule fit:
    input:
        plan=plan("fit", "{experiment}"),
        runs=LAYOUT.runs("{experiment}"),
        used=used_runs,
        sources=sources("analysis", "replication", "tables", "theory"),
    output:
        **LAYOUT.tables("{experiment}"),
    log:
        LAYOUT.log("fit", "{experiment}"),
    benchmark:
        LAYOUT.benchmark("fit", "{experiment}")
    params:
        root=lambda wildcards: LAYOUT.root,
    resources:
        mem_mb=table_megabytes,
        mem_mb_per_cpu=0,
        runtime=table_minutes,
    conda:
        ENVIRONMENT
    script:
        "../scripts/fit.smk.py"


rule tables:
    input:
        **{table: [LAYOUT.tables(name)[table] for name in EXPERIMENTS] for table in LAYOUT.tables()},
        plan=plan("tables"),
        sources=sources("report/latex.py", "report/latex_text.py", "tables/formatting.py"),
    output:
        **{name: reported_table(path) for name, path in LAYOUT.tables().items()},
        **{f"{name}_tex": reported_table(path) for name, path in LAYOUT.latex().items()},
    log:
        LAYOUT.log("tables"),
    benchmark:
        LAYOUT.benchmark("tables")
    params:
        root=lambda wildcards: LAYOUT.root,
    resources:
        mem_mb=JOB_MEGABYTES,
        mem_mb_per_cpu=0,
        runtime=5,
    conda:
        ENVIRONMENT
    script:
        "../scripts/tables.smk.py"


# Each experiment's figures come from a rule of its name, which makes it a target: `snakemake -c2 scaling`.
for name in EXPERIMENTS:

    rule:
        name:
            name
        input:
            plan=plan("draw", name),
            curves=LAYOUT.tables(name)["curves"],
            sources=sources("plots", "tables/formatting.py"),
        output:
            png=[reported_figure(name, *one) for one in EXPERIMENTS[name].captions.items()],
            pdf=[update(pdf) for _, pdf in FIGURES[name].values()],
        log:
            LAYOUT.log("draw", name),
        benchmark:
            LAYOUT.benchmark("draw", name)
        params:
            root=lambda wildcards: LAYOUT.root,
        resources:
            mem_mb=JOB_MEGABYTES,
            mem_mb_per_cpu=0,
            runtime=5,
        conda:
            ENVIRONMENT
        script:
            "../scripts/draw.smk.py"


if OVERVIEW:

    rule draw_overview:
        input:
            plan=plan("draw_overview"),
            curves=LAYOUT.tables()["curves"],
            sources=sources("plots", "tables/formatting.py"),
        output:
            figures=[update(path) for path in OVERVIEW],
        log:
            LAYOUT.log("draw_overview"),
        benchmark:
            LAYOUT.benchmark("draw_overview")
        params:
            root=lambda wildcards: LAYOUT.root,
        resources:
            mem_mb=JOB_MEGABYTES,
            mem_mb_per_cpu=0,
            runtime=5,
        conda:
            ENVIRONMENT
        script:
            "../scripts/draw_overview.smk.py"
