"""A cost function as a table."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Values = tuple[int, ...]
Matrix = NDArray[np.int64]

# A table with fewer tuples, or with more entries for each, is quicker to take tuple by tuple.
LEAST_TUPLES = 40
MOST_ENTRIES_PER_TUPLE = 100


class Function(NamedTuple):
    scope: Sequence[int]
    default: int
    costs: Mapping[Values, int]
    """Several functions may share one table."""


def as_matrix(function: Function, domains: Sequence[int], top: int) -> Matrix | None:
    """A large table on two variables, with no cost above the top. None for any other."""
    scope, default, costs = function
    shape = [domains[variable] for variable in scope]
    if len(scope) != 2 or scope[0] == scope[1] or min(shape) < 2 or len(costs) < LEAST_TUPLES:
        return None
    if shape[0] * shape[1] > MOST_ENTRIES_PER_TUPLE * len(costs):
        return None
    if max(top, *costs.values()) > np.iinfo(np.int64).max:
        return None
    matrix = np.full(shape, min(default, top), np.int64)
    places = np.fromiter(chain.from_iterable(costs), np.intp)
    matrix[places[::2], places[1::2]] = np.minimum(top, np.fromiter(costs.values(), np.int64))
    return matrix
