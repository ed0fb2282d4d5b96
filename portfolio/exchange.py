"""The clauses that a race's engines share.

Every assignment that beats the incumbent satisfies each of them. So no cover loses its optimum to
one, whatever it has discarded by dominance.
"""

from __future__ import annotations

from collections.abc import Iterable

from minsat._engines.problem import Cube

from .messages import Learned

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


class Exchange:
    def __init__(self) -> None:
        self._clauses: list[Cube] = []
        self._known: set[Cube] = set()
        self._literals = 0
        self._sent: dict[int, int] = {}

    def take(self, learned: Learned, score: int) -> None:
        """Clauses that rest on a solution which has not been checked here are dropped."""
        if learned.best > score:
            return
        for clause in learned.clauses:
            if clause not in self._known and (len(clause) == 1 or self._literals < MOST_LITERALS):
                self._known.add(clause)
                self._clauses.append(clause)
                self._literals += len(clause)

    def next_batch(self, worker: int) -> list[Cube]:
        first = self._sent.get(worker, 0)
        batch = batch_of(self._clauses[first : first + BATCH_LITERALS])
        self._sent[worker] = first + len(batch)
        return batch

    def forget(self, worker: int) -> None:
        self._sent.pop(worker, None)
