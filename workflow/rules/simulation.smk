rule generate_mdps:
    input:
        sources("mdps"),
    output:
        LAYOUT.mdp_index("{experiment}"),
    log:
        LAYOUT.log("generate_mdps", "{experiment}"),
    params:
        points=lambda wildcards: STUDY.experiments[wildcards.experiment].points,
    priority: 10**7
    resources:
        mem_mb=generation_megabytes,
        runtime=table_minutes,
    conda:
        ENVIRONMENT
    script:
        "../scripts/generate_mdps.py"


# One job fills numba's cache, so that the simulations do not all compile at once.
rule compile_engine:
    input:
        shared_sources(),
    output:
        touch(LAYOUT.root / "logs" / "compiled"),
    log:
        LAYOUT.log("compile_engine"),
    priority: 10**8
    resources:
        mem_mb=2 * JOB_MEGABYTES,
        runtime=10,
    conda:
        ENVIRONMENT
    script:
        "../scripts/compile_engine.py"


# The output is only a receipt. Runs go to the store, where neither a failure nor a rerun can delete them.
rule simulate:
    input:
        mdps=LAYOUT.mdp_index("{experiment}"),
        choices=lambda wildcards: choices_for(EXPERIMENTS[wildcards.experiment].tuned_by),
        sources=lambda wildcards: own_sources(batch_of(wildcards).sources),
        compiled=rules.compile_engine.output,
    output:
        LAYOUT.receipt("{experiment}", "{batch}"),
    log:
        LAYOUT.log("simulate", "{experiment}/{batch}"),
    params:
        cases=lambda wildcards: batch_of(wildcards).cases,
        code=lambda wildcards: batch_of(wildcards).code,
        runs=lambda wildcards: str(LAYOUT.runs),
    priority: batch_priority
    resources:
        mem_mb=batch_megabytes,
        runtime=batch_minutes,
    conda:
        ENVIRONMENT
    script:
        "../scripts/simulate.py"


rule tune:
    input:
        receipts=lambda wildcards: RECEIPTS[wildcards.experiment],
        sources=sources("study/tuning.py"),
    output:
        LAYOUT.choices("{experiment}"),
    log:
        LAYOUT.log("tune", "{experiment}"),
    params:
        per=lambda wildcards: EXPERIMENTS[wildcards.experiment].per,
        runs=lambda wildcards: str(LAYOUT.runs),
    priority: 10**7
    resources:
        mem_mb=table_megabytes,
        runtime=table_minutes,
    conda:
        ENVIRONMENT
    script:
        "../scripts/tune.py"
