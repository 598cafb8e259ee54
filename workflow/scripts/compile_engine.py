from optrlsvi import RLSVI, mdps, run
from optrlsvi.study.job_log import logged

with logged(snakemake.log[0]):
    run(mdps.riverswim(), RLSVI(), episodes=1)
