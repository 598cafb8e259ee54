rule notebook:
    input:
        script=PROJECT / "notebooks" / "{notebook}.py",
        tables=lambda wildcards: TABLES if wildcards.notebook == "scaling" else [],
        compiled=LAYOUT.compiled,
        sources=sources("agents", "blocks", "engine", "plots") + sorted(PROJECT.glob("examples/*.py")),
    output:
        notebook=LAYOUT.notebook("{notebook}"),
    log:
        LAYOUT.log("notebook", "{notebook}"),
    benchmark:
        LAYOUT.benchmark("notebook", "{notebook}")
    params:
        root=lambda wildcards: LAYOUT.root,
    resources:
        mem_mb=2 * JOB_MEGABYTES,
        mem_mb_per_cpu=0,
        runtime=15,
    conda:
        ENVIRONMENT
    script:
        "../scripts/notebook.smk.py"


rule manifest:
    input:
        plan=plan("study"),
        runs=[LAYOUT.runs(name) for name in EXPERIMENTS],
        results=RESULTS,
        published=PUBLISHED_TABLES + PUBLISHED_PICTURES if IS_DEFAULT else [],
    output:
        manifest=report(LAYOUT.manifest, caption="../report/manifest.rst", category="Tables"),
    log:
        LAYOUT.log("manifest"),
    benchmark:
        LAYOUT.benchmark("manifest")
    params:
        root=lambda wildcards: LAYOUT.root,
        costs=job_costs,
    resources:
        mem_mb=JOB_MEGABYTES,
        mem_mb_per_cpu=0,
        runtime=30,
    conda:
        ENVIRONMENT
    script:
        "../scripts/manifest.smk.py"


if IS_DEFAULT:

    rule pack:
        input:
            **LAYOUT.tables(),
            plan=plan("pack"),
            sources=sources("report/replication.py", "report/idea.py", "agents/opt_rlsvi.py"),
        output:
            tables=[update(path) for path in PUBLISHED_TABLES],
        log:
            LAYOUT.log("pack"),
        benchmark:
            LAYOUT.benchmark("pack")
        params:
            root=lambda wildcards: LAYOUT.root,
        resources:
            mem_mb=JOB_MEGABYTES,
            mem_mb_per_cpu=0,
            runtime=5,
        conda:
            ENVIRONMENT
        script:
            "../scripts/pack.smk.py"

    rule draw_published:
        input:
            plan=plan("published"),
            tables=PUBLISHED_TABLES,
            sources=sources("plots", "tables/formatting.py"),
        output:
            pictures=[update(path) for path in PUBLISHED_PICTURES],
        log:
            LAYOUT.log("draw_published"),
        benchmark:
            LAYOUT.benchmark("draw_published")
        params:
            root=lambda wildcards: LAYOUT.root,
        resources:
            mem_mb=JOB_MEGABYTES,
            mem_mb_per_cpu=0,
            runtime=5,
        conda:
            ENVIRONMENT
        script:
            "../scripts/draw_published.smk.py"

    rule publish:
        input:
            files=[*PUBLISHED_TABLES, *NOTEBOOKS, LAYOUT.manifest, *published_figures()],
        output:
            receipt=PUBLISHED,
        log:
            LAYOUT.log("publish"),
        benchmark:
            LAYOUT.benchmark("publish")
        params:
            root=lambda wildcards: LAYOUT.root,
            scripts=lambda wildcards: PROJECT / "notebooks",
        resources:
            mem_mb=JOB_MEGABYTES,
            mem_mb_per_cpu=0,
            runtime=5,
        conda:
            ENVIRONMENT
        script:
            "../scripts/publish.smk.py"
