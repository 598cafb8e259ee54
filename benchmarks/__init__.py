"""Speed and memory of the engine, against baselines and the machine. `python -m benchmarks` runs them all."""

import os

# Before NumPy loads: every measurement is of one core.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
    os.environ[variable] = "1"
