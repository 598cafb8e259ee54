# snakemake --profile workflow/profiles/slurm
# The rules set each job's memory and time from its size, and raise both on a retry.
executor: slurm
jobs: 100
retries: 1
latency-wait: 60
# squeue works with or without an accounting database.
slurm-status-command: squeue
# If your cluster needs them:
# default-resources:
#   slurm_account: my-account
#   slurm_partition: my-partition
