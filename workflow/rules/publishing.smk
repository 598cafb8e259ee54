"""Only the default study has these rules. They bring its results into the project."""

COPIED_FIGURES = [path for name in OUTLINE.published_figures for path in LAYOUT.figure(name)]


rule pack:
    input:
        **LAYOUT.tables(),
        plan=plan("pack"),
        sources=sources("replication", "agents/opt_rlsvi.py"),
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
        plan=plan("draw_published"),
        tables=PUBLISHED_TABLES,
        sources=sources("replication", "plots", "tables"),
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
        files=[*PUBLISHED_TABLES, *NOTEBOOKS, LAYOUT.manifest, *PUBLISHED_PICTURES, *COPIED_FIGURES],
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
