"""What each job asks a cluster for. Rules set mem_mb_per_cpu to 0, or Slurm would prefer a site's default."""

import math

JOB_MEGABYTES = 1200  # the job's own Python, and on a cluster the two Snakemake processes that start it


def estimate(function):
    """Only the main process has the estimates. A job that reads the rules again has its resources already."""
    return function if workflow.is_main_process else 1


def batch_of(wildcards):
    return STUDY.batches[wildcards.experiment][wildcards.batch]


@estimate
def batch_priority(wildcards):
    """Tuning first, since other jobs wait for it, and then the longest, so that all cores finish together."""
    return int(batch_of(wildcards).seconds) + 10**6 * STUDY.tunes(wildcards.experiment)


@estimate
def batch_megabytes(wildcards, attempt):
    return attempt * (JOB_MEGABYTES + math.ceil(2 * batch_of(wildcards).bytes / 1e6))


@estimate
def batch_minutes(wildcards, attempt):
    """Four times the estimate, for slower cores, and time to compile on a node of another type."""
    return attempt * (5 + math.ceil(4 * batch_of(wildcards).seconds / 60))


@estimate
def generation_megabytes(wildcards, attempt):
    largest = max(batch.bytes for batch in STUDY.batches[wildcards.experiment].values())
    return attempt * (JOB_MEGABYTES + math.ceil(2 * largest / 1e6))


@estimate
def table_megabytes(wildcards, attempt):
    """A stored run is about 10 kB."""
    name = wildcards.experiment
    return attempt * (JOB_MEGABYTES + STUDY.runs(name, *EXPERIMENTS[name].uses) // 50)


@estimate
def table_minutes(wildcards, attempt):
    return attempt * (5 + STUDY.runs(wildcards.experiment) // 10_000)


@estimate
def final_round_megabytes(wildcards, attempt):
    return generation_megabytes(wildcards, attempt) + table_megabytes(wildcards, attempt)


@estimate
def final_round_minutes(wildcards, attempt):
    return attempt * (10 + math.ceil(4 * STUDY.final_round_seconds(wildcards.experiment) / 60))
