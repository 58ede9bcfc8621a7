"""Speed, as ratios within one run. Start it with `python -m benchmarks`."""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # before NumPy is imported
