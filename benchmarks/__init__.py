"""Speed and memory of the engine, against baselines and the machine. `python -m benchmarks` runs them all."""

import os
import sys

# Before NumPy loads: every measurement is of one core.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
    os.environ[variable] = "1"

# A virtual machine's cores can differ by tens of percent, so rivals in other processes must share one.
if hasattr(os, "sched_setaffinity") and "pytest" not in sys.modules:
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
