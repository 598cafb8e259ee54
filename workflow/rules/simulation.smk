rule generate_mdps:
    input:
        plan=plan("generate_mdps", "{experiment}"),
        sources=sources("study/mdp_files.py", "problems/readers/storage.py"),
    output:
        mdps=LAYOUT.mdp_index("{experiment}"),
    log:
        LAYOUT.log("generate_mdps", "{experiment}"),
    benchmark:
        LAYOUT.benchmark("generate_mdps", "{experiment}")
    params:
        root=lambda wildcards: LAYOUT.root,
    priority: 10**7
    resources:
        mem_mb=generation_megabytes,
        mem_mb_per_cpu=0,
        runtime=table_minutes,
    conda:
        ENVIRONMENT
    script:
        "../scripts/generate_mdps.smk.py"


# One job fills numba's cache, so that the simulations do not all compile at once.
# Its plan is no input: compiling decides no result, and doing it again would start every simulation again.
rule compile_engine:
    output:
        marker=LAYOUT.compiled,
    log:
        LAYOUT.log("compile_engine"),
    benchmark:
        LAYOUT.benchmark("compile_engine")
    params:
        root=lambda wildcards: LAYOUT.root,
        plan=lambda wildcards: LAYOUT.plan(Job("compile_engine")),
    priority: 10**8
    resources:
        mem_mb=2 * JOB_MEGABYTES,
        mem_mb_per_cpu=0,
        runtime=10,
    conda:
        ENVIRONMENT
    script:
        "../scripts/compile_engine.smk.py"


# The output is only a receipt. Runs go to the store, where neither a failure nor a rerun can delete them.
rule simulate:
    input:
        plan=plan("simulate", "{experiment}", "{batch}"),
        mdps=LAYOUT.mdp_index("{experiment}"),
        choices=tuned_choices,
        compiled=LAYOUT.compiled,
        sources=sources("study/simulation.py", "runs", "tuning", "theory"),
    output:
        receipt=LAYOUT.receipt("{experiment}", "{batch}"),
    log:
        LAYOUT.log("simulate", "{experiment}/{batch}"),
    benchmark:
        LAYOUT.benchmark("simulate", "{experiment}/{batch}")
    params:
        root=lambda wildcards: LAYOUT.root,
        store=lambda wildcards: LAYOUT.store,
    priority: batch_priority
    resources:
        mem_mb=batch_megabytes,
        mem_mb_per_cpu=0,
        runtime=batch_minutes,
    conda:
        ENVIRONMENT
    script:
        "../scripts/simulate.smk.py"


# It runs the best candidates on more seeds before it chooses.
rule tune:
    input:
        plan=plan("tune", "{experiment}"),
        receipts=batch_receipts,
        mdps=LAYOUT.mdp_index("{experiment}"),
        sources=sources("study/simulation.py", "runs", "tuning"),
    output:
        choices=LAYOUT.choices("{experiment}"),
        receipt=LAYOUT.receipt("{experiment}", FINAL_ROUND),
    log:
        LAYOUT.log("tune", "{experiment}"),
    benchmark:
        LAYOUT.benchmark("tune", "{experiment}")
    params:
        root=lambda wildcards: LAYOUT.root,
        store=lambda wildcards: LAYOUT.store,
    priority: 10**7
    resources:
        mem_mb=final_round_megabytes,
        mem_mb_per_cpu=0,
        runtime=final_round_minutes,
    conda:
        ENVIRONMENT
    script:
        "../scripts/tune.smk.py"
