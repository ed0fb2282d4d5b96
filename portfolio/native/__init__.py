"""Machine code for kernels: compiled once a machine, then loaded without numba."""
