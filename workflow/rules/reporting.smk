rule notebook:
    input:
        notebook=PROJECT / "notebooks" / "{notebook}.py",
        tables=lambda wildcards: TABLES if wildcards.notebook == "scaling" else [],
        sources=sources("agents", "plots") + sorted(PROJECT.glob("examples/*.py")),
        compiled=rules.compile_engine.output,
    output:
        LAYOUT.root / "notebooks" / "{notebook}.ipynb",
    log:
        LAYOUT.log("notebook", "{notebook}"),
    params:
        tables=lambda wildcards: str(LAYOUT.claims.parent),
    resources:
        mem_mb=2 * JOB_MEGABYTES,
        runtime=15,
    conda:
        ENVIRONMENT
    script:
        "../scripts/notebook.py"


rule manifest:
    input:
        RESULTS,
    output:
        report(LAYOUT.manifest, caption="../report/manifest.rst", category="Tables"),
    log:
        LAYOUT.log("manifest"),
    params:
        config=lambda wildcards: STUDY.config.model_dump(exclude_unset=True),
        receipts=lambda wildcards: {name: list(map(str, paths)) for name, paths in RECEIPTS.items()},
        logs=lambda wildcards: job_logs(),
        runs=lambda wildcards: str(LAYOUT.runs),
    resources:
        mem_mb=JOB_MEGABYTES,
        runtime=30,
    conda:
        ENVIRONMENT
    script:
        "../scripts/manifest.py"


if IS_DEFAULT:

    rule publish:
        input:
            TABLES + ALL_FIGURES + [LAYOUT.manifest],
        output:
            PUBLISHED,
        log:
            LAYOUT.log("publish"),
        resources:
            mem_mb=JOB_MEGABYTES,
            runtime=5,
        conda:
            ENVIRONMENT
        script:
            "../scripts/publish.py"
