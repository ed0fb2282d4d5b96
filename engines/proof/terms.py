"""Clauses as the checker reads them. Literals are signed and count from 1."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray


class Terms:
    """The problem's variables come first, then one for each soft clause that says it costs.

    Any others are a fragment's own, and bear its name.
    """

    def __init__(self, names: NDArray[np.integer], soft: int = 0, fragment: str = "") -> None:
        self._names, self._soft, self._fragment = names, soft, fragment

    def literal(self, literal: int) -> str:
        index, own, sign = abs(literal) - 1, len(self._names), "~" * (literal < 0)
        if index < own:
            return f"{sign}x{self._names[index]}"
        if index < own + self._soft:
            return f"{sign}s{index - own + 1}"
        return f"{sign}z{index}_{self._fragment}"

    def sum(self, literals: Iterable[int]) -> str:
        return "".join([f"1 {self.literal(literal)} " for literal in literals])

    def rup(self, clause: Iterable[int]) -> str:
        """The step that derives a clause by unit propagation."""
        return f"rup {self.sum(clause)}>= 1;\n"
