"""Our defaults beside the fastest public solvers: `python -m bench.suite`."""
