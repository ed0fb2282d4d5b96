"""The batches of clauses that pass between searches, on a worker and through the coordinator.

Every solution that beats the incumbent satisfies each clause. So no cover loses its optimum to one,
whatever it has discarded by dominance. A batch that someone misses is only a lost hint.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Hashable
from itertools import islice

from minsat._engines.engine import Batch

KEPT_BATCHES = 64
LITERALS_AT_ONCE = 60_000
"""However many workers there are, none is sent more than this in one message."""


class Exchange:
    def __init__(self) -> None:
        self._batches: deque[tuple[Hashable, Batch]] = deque(maxlen=KEPT_BATCHES)
        self._posted = 0
        self._seen: dict[Hashable, int] = {}

    def post(self, sender: Hashable, batch: Batch) -> None:
        if len(batch.sizes) > 0 or batch.question:
            self._batches.appendleft((sender, batch))
            self._posted += 1

    def collect(self, reader: Hashable) -> list[Batch]:
        """The newest of those that others have posted since it last asked."""
        unseen, self._seen[reader] = self._posted - self._seen.get(reader, 0), self._posted
        batches, room = [], LITERALS_AT_ONCE
        for sender, batch in islice(self._batches, unseen):
            if sender != reader and len(batch.literals) <= room:
                batches.append(batch)
                room -= len(batch.literals)
        return batches

    def forget(self, reader: Hashable) -> None:
        self._seen.pop(reader, None)
