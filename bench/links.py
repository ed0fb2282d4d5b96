"""The link of an engine that runs alone, outside any race."""

from __future__ import annotations

from collections.abc import Callable

from minsat._basics.request import Request
from minsat._engines.engine import AnyState
from minsat._engines.kernels.loader import load
from minsat._engines.links import ForwardingLink
from minsat._engines.problem import NO_SCORE, Assignment


class LoneLink(ForwardingLink):
    """A subclass says in `poll` when to pause."""

    budget, memory, interprets = 0, 2**31, False

    def __init__(self, best: int = NO_SCORE, incumbent: Assignment | None = None) -> None:
        super().__init__(None, best=best, incumbent=incumbent)

    def native(self, entry: Callable[[AnyState], int]) -> Callable[[AnyState], int]:
        return load(entry, Request())
