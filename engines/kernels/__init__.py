"""The subset of Python that hot loops are written in.

A kernel is a plain function marked with `@kernel`. It runs as it stands, or numba compiles it.
It may use integers, booleans, tuples, `range`, `State` objects, their arrays and other kernels.
It may not allocate, raise or recurse, and an index never counts from the end.
"""
