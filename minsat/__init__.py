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

from minsat._api import configs, read, solve
from minsat._errors import InputError
from minsat._formula import Formula
from minsat._result import Result

__all__ = ["Formula", "InputError", "Result", "configs", "read", "solve"]
