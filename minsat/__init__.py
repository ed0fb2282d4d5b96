"""An exact solver for Weighted Partial MinSAT.

>>> import minsat
>>> formula = minsat.Formula()
>>> formula.append([1, 2])
>>> formula.append([1], weight=3)
>>> formula.append([2], weight=5)
>>> minsat.solve(formula).objective
3

The names in `__all__` are the whole public interface.
"""

import importlib
from typing import TYPE_CHECKING

__all__ = [
    "Formula",
    "InputError",
    "Model",
    "Reason",
    "Result",
    "Solver",
    "auction",
    "configs",
    "explain",
    "independent_set",
    "max_clique",
    "max_cut",
    "qubo",
    "read",
    "solutions",
    "solve",
    "vertex_cover",
]

if TYPE_CHECKING:
    from minsat._api import (
        auction,
        configs,
        explain,
        independent_set,
        max_clique,
        max_cut,
        qubo,
        read,
        solutions,
        solve,
        vertex_cover,
    )
    from minsat._api.model import Model
    from minsat._api.solver import Solver
    from minsat._basics.errors import InputError
    from minsat._basics.formula import Formula
    from minsat._explaining.reasons import Reason
    from minsat._results.result import Result

    __version__: str
else:
    # Each loads on first use, so that reading or checking a file does not load the search.
    def __getattr__(name: str) -> object:
        if name == "__version__":
            from minsat._results.provenance import installed_version

            return installed_version()
        if name == "cpmpy":
            return importlib.import_module("minsat.cpmpy")
        if name not in __all__:
            raise AttributeError(f"module 'minsat' has no attribute {name!r}")
        from minsat import _api

        return getattr(_api, name)

    def __dir__() -> list[str]:
        return __all__
