# Snakemake reads this by itself. Every file is written whole or not at all,
# so a killed study can simply be started again, with nothing to unlock or repair.
rerun-incomplete: true
nolock: true
scheduler: greedy
