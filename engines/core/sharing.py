"""Clauses to and from other engines, which know only the problem's own variables."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ..encodings import Encoded
from ..engine import Link
from ..problem import Cube


class Sharing:
    """The solver's variable i + 1 is the encoding's variable `kept[i]`.

    Where nothing ties the problem's variables to the encoding's, there is nothing to share.
    """

    def __init__(self, link: Link, encoded: Encoded, kept: NDArray[np.intp]) -> None:
        self._link, self._seen = link, 0
        own = kept[kept < encoded.own_variables] if encoded.untied is None else kept[:0]
        self._offered: set[Cube] = set()
        self._own: list[int] = own.tolist()
        self._numbers = {variable: index + 1 for index, variable in enumerate(self._own)}

    def offer(self, clauses: Iterable[list[int]]) -> None:
        for clause in clauses:
            if all(abs(literal) <= len(self._own) for literal in clause):
                own = tuple(sorted(2 * self._own[abs(each) - 1] + (each < 0) for each in clause))
                self._offered.add(own)
                self._link.share(own)

    def has_news(self) -> bool:
        """The engine's own clauses come back too, and are no news."""
        shared = self._link.shared
        while self._seen < len(shared) and shared[self._seen] in self._offered:
            self._seen += 1
        return self._seen < len(shared)

    def news(self) -> list[list[int]]:
        """A clause on a variable that was eliminated is left out."""
        clauses, numbers = self._link.shared[self._seen :], self._numbers
        self._seen += len(clauses)
        return [
            [numbers[literal >> 1] * (1 - 2 * (literal & 1)) for literal in clause]
            for clause in clauses
            if clause not in self._offered and all(literal >> 1 in numbers for literal in clause)
        ]
