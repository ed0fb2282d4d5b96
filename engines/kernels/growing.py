"""A kernel cannot allocate, so Python lengthens its arrays between calls."""

from __future__ import annotations

import numpy as np

from .state import ARRAY_TYPES, State


def grow(state: State, name: str, size: int, fill: int = 0) -> None:
    """Give an array this length at least, and keep what it holds. It need not exist yet."""
    old = vars(state).get(name)
    if old is None or len(old) < size:
        # Zeros take no memory until they are touched.
        array = np.zeros(size, ARRAY_TYPES[str(state.fields[name].kind)])
        if fill:
            array[:] = fill
        if old is not None:
            array[: len(old)] = old
        setattr(state, name, array.data)
