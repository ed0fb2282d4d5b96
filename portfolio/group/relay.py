"""A local coordinator's rank, from one problem to the next."""

from __future__ import annotations

from collections.abc import Sequence

from ..errors import InternalFailure
from ..messages import AboutWorker, Failed, Load, News, Order, Ready
from .coordinator import ABOVE, LocalCoordinator

Mail = list[tuple[int, Order | News]]
"""Orders for its workers, and news for ABOVE."""


class Relay:
    def __init__(self, workers: Sequence[int]) -> None:
        self.coordinator = LocalCoordinator([], workers)
        self._load = -1
        self._ready: dict[int, int] = {}
        """Each worker's latest problem. It comes by another way, so perhaps sooner than here."""

    def obey(self, order: Order, now: float) -> Mail:
        if not isinstance(order, Load):
            return self._mail(self.coordinator.obey(order, now))
        self.coordinator = LocalCoordinator(order.parts, self.coordinator.workers)
        self._load = order.number
        ready = [worker for worker, load in self._ready.items() if load == order.number]
        return [each for worker in ready for each in self.handle(worker, Ready(self._load), now)]

    def handle(self, worker: int, news: News, now: float) -> Mail:
        if isinstance(news, Ready):
            self._ready[worker] = news.load
        is_current = self._ready.get(worker) == self._load
        if not is_current and not isinstance(news, AboutWorker):
            return []
        if isinstance(news, Ready) and not self.coordinator.field.idle:
            self.coordinator.news.append(news)
        try:
            return self._mail(self.coordinator.handle(worker, news, now))
        except InternalFailure as failure:
            return [(ABOVE, Failed(str(failure)))]

    def tick(self, now: float) -> Mail:
        return self._mail(self.coordinator.tick(now)) if self._load >= 0 else []

    def _mail(self, orders: list[tuple[int, Order]]) -> Mail:
        news, self.coordinator.news = self.coordinator.news, []
        return [*orders, *((ABOVE, each) for each in news)]
