rule aggregate:
    input:
        receipts=lambda wildcards: RECEIPTS[wildcards.experiment],
        sources=sources("analysis/aggregate.py"),
    output:
        LAYOUT.table("{experiment}", "runs"),
    log:
        LAYOUT.log("aggregate", "{experiment}"),
    params:
        runs=lambda wildcards: str(LAYOUT.runs),
    resources:
        mem_mb=table_megabytes,
        runtime=table_minutes,
    conda:
        ENVIRONMENT
    script:
        "../scripts/aggregate.py"


rule fit:
    input:
        runs=LAYOUT.table("{experiment}", "runs"),
        used=lambda wildcards: [LAYOUT.table(name, "runs") for name in EXPERIMENTS[wildcards.experiment].uses],
        choices=own_choices,
        sources=sources("analysis"),
    output:
        claims=LAYOUT.table("{experiment}", "claims"),
        curves=LAYOUT.table("{experiment}", "curves"),
    log:
        LAYOUT.log("fit", "{experiment}"),
    params:
        kind=lambda wildcards: EXPERIMENTS[wildcards.experiment].kind,
    resources:
        mem_mb=table_megabytes,
        runtime=table_minutes,
    conda:
        ENVIRONMENT
    script:
        "../scripts/fit.py"


rule tables:
    input:
        claims=[LAYOUT.table(name, "claims") for name in EXPERIMENTS],
        curves=[LAYOUT.table(name, "curves") for name in EXPERIMENTS],
    output:
        claims=report(LAYOUT.claims, caption="../report/claims.rst", category="Tables"),
        curves=report(LAYOUT.curves, caption="../report/curves.rst", category="Tables"),
    log:
        LAYOUT.log("tables"),
    resources:
        mem_mb=JOB_MEGABYTES,
        runtime=5,
    conda:
        ENVIRONMENT
    script:
        "../scripts/tables.py"


# Each experiment's figures come from a rule of its name, which makes it a target: `snakemake -c2 scaling`.
for name in EXPERIMENTS:

    rule:
        name:
            name
        input:
            curves=LAYOUT.table(name, "curves"),
            sources=sources("plots"),
        output:
            png=[
                report(LAYOUT.figure(name, figure, "png"), caption=f"../report/{figure}.rst", category=name)
                for figure in FIGURES[name]
            ],
            pdf=[LAYOUT.figure(name, figure, "pdf") for figure in FIGURES[name]],
        log:
            LAYOUT.log("draw", name),
        params:
            figures=FIGURES[name],
            agents=lambda wildcards: list(STUDY.config.agents),
        resources:
            mem_mb=JOB_MEGABYTES,
            runtime=5,
        conda:
            ENVIRONMENT
        script:
            "../scripts/draw.py"
