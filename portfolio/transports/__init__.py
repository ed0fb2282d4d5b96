"""Transports only carry messages. Between two ends, they keep them in order."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Protocol

from ..messages import Load, News, Order


class Transport(Protocol):
    """The coordinator's end. No call but `receive` and `close` may block."""

    @property
    def workers(self) -> Sequence[int]: ...

    @property
    def groups(self) -> Mapping[int, int]:
        """The workers that are local coordinators, and how many ranks search for each."""

    def load(self, problem: Load) -> None:
        """Send the problem to every worker, before any order that is about it."""

    def send(self, worker: int, order: Order) -> None: ...

    def receive(self, timeout: float) -> tuple[int, News] | None: ...

    def close(self) -> None:
        """End the workers."""
