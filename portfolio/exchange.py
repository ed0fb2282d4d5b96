"""The clauses that a race's engines share.

Every assignment that beats the incumbent satisfies each of them. So no cover loses its optimum to
one, whatever it has discarded by dominance.
"""

from __future__ import annotations

from collections.abc import Iterable

from minsat._engines.problem import Cube

LONGEST_CLAUSE = 30
BATCH_LITERALS = 3_000
MOST_LITERALS = 200_000


def batch_of(clauses: Iterable[Cube]) -> list[Cube]:
    """As many of the first as one message may carry."""
    batch, room = [], BATCH_LITERALS
    for clause in clauses:
        if (room := room - len(clause)) < 0:
            break
        batch.append(clause)
    return batch


class SharedClauses:
    """A list that only grows, without repeats. Once it is full, it takes only units."""

    def __init__(self) -> None:
        self._clauses: list[Cube] = []
        self._known: set[Cube] = set()
        self._literals = 0

    def extend(self, clauses: Iterable[Cube]) -> None:
        for clause in clauses:
            if clause not in self._known and (len(clause) == 1 or self._literals < MOST_LITERALS):
                self._known.add(clause)
                self._clauses.append(clause)
                self._literals += len(clause)

    def batch_from(self, first: int) -> list[Cube]:
        return batch_of(self._clauses[first : first + BATCH_LITERALS])
