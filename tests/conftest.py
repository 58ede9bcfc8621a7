import os

# Threads only slow BLAS down on matrices this small. This must precede NumPy's import.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
