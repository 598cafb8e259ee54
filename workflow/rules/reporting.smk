rule notebook:
    input:
        plan=plan("notebook", "{notebook}"),
        script=PROJECT / "notebooks" / "{notebook}.py",
        tables=lambda wildcards: TABLES if OUTLINE.notebooks[wildcards.notebook] else [],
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


if REDRAWN:

    rule redraw:
        input:
            plan=plan("redraw"),
            tables=TABLES,
            published=PROJECT / "figures" / "curves.csv",
            sources=sources("replication", "plots", "tables"),
        output:
            pictures=[update(path) for path in REDRAWN],
        log:
            LAYOUT.log("redraw"),
        benchmark:
            LAYOUT.benchmark("redraw")
        params:
            root=lambda wildcards: LAYOUT.root,
        resources:
            mem_mb=JOB_MEGABYTES,
            mem_mb_per_cpu=0,
            runtime=5,
        conda:
            ENVIRONMENT
        script:
            "../scripts/redraw.smk.py"


rule manifest:
    input:
        plan=plan("manifest"),
        runs=[LAYOUT.runs(name) for name in EXPERIMENTS],
        results=RESULTS,
        published=PUBLISHED_TABLES + PUBLISHED_PICTURES if OUTLINE.publishes else [],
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
