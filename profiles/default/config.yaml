# Snakemake reads this by itself. Every file is written whole or not at all,
# so a killed study can simply be started again, with nothing to unlock or repair.
rerun-incomplete: true
nolock: true
scheduler: greedy
# The scheduler wakes once a timespan for each finished job. At the default 1s, that is minutes of CPU time.
max-jobs-per-timespan: 500/5s
# Go by files' times alone. The checksums in .snakemake/ may be of another state of the results than this one.
max-checksum-file-size: 0
