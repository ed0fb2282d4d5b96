"""Links for an engine that runs inside another or alone, and a way to follow the incumbent."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .engine import Batch, Link
from .problem import Assignment


class ForwardingLink:
    """Whatever neither a subclass nor `own` defines is the outer link's.

    Solutions and clauses do not pass, as they may mean something else outside.
    """

    best: int
    common: dict[object, Any]
    incumbent: Assignment | None = None
    trading_work = 0

    def __init__(self, outer: Link | None, **own: object) -> None:
        vars(self).update(own, _outer=outer, common={})

    def __getattr__(self, name: str) -> Any:
        return getattr(vars(self)["_outer"], name)

    def found(self, assignment: Assignment, score: int) -> None:
        if score > self.best:
            self.best, self.incumbent = score, assignment.copy()

    def trade(self, batch: Batch) -> Sequence[Batch]:
        return ()


class IncumbentWatch:
    def __init__(self, link: Link) -> None:
        self._link = link
        self._last_seen: Assignment | None = None

    def take_new(self) -> Assignment | None:
        """The link's incumbent, unless it has been taken before."""
        earlier, self._last_seen = self._last_seen, self._link.incumbent
        return None if self._last_seen is earlier else self._last_seen
