"""Carrying the coordinator's messages until the problem is proved or the run is stopped."""

from __future__ import annotations

import itertools
import time
from collections.abc import Callable, Iterable

from .coordinator import Coordinator
from .messages import AboutWorker, Load, News, Order, Ready
from .transports import Transport

TICK_SECONDS = 0.05
# After a stop, how long running turns get to send their last solution and counts.
LAST_NEWS_SECONDS = 0.2
# How long the news that has already arrived, perhaps from thousands of ranks, is then read.
MOST_LAST_NEWS_SECONDS = 0.7

_load_numbers = itertools.count()


def run(
    coordinator: Coordinator,
    transport: Transport,
    seed: int,
    should_stop: Callable[[], bool],
    watch: Callable[[], None],
    memory_limit: int | None = None,
) -> None:
    """`watch` is called after each piece of news, and at least once a tick."""
    parts = [race.problem for race in coordinator.races]
    load = Load(parts, seed, next(_load_numbers), memory_limit, coordinator.workers[0])
    transport.load(load)
    ready: set[int] = set()

    def is_current(worker: int, news: News) -> bool:
        """A transport may have carried an earlier problem, whose news is still arriving."""
        if isinstance(news, Ready) and news.load == load.number:
            ready.add(worker)
        return worker in ready or isinstance(news, AboutWorker)

    def send(orders: Iterable[tuple[int, Order]]) -> None:
        for worker, order in orders:
            transport.send(worker, order)

    def take_news(timeout: float) -> bool:
        received = transport.receive(timeout)
        if received and is_current(*received):
            send(coordinator.handle(*received, time.monotonic()))
        watch()
        return received is not None

    while not coordinator.stopping:
        if should_stop():
            send(coordinator.stop())
        elif not take_news(0):
            send(coordinator.tick(time.monotonic()))
            take_news(TICK_SECONDS)
    stopped = time.monotonic()
    while len(coordinator.running) > len(coordinator.overdue):
        waited = time.monotonic() - stopped
        if waited > MOST_LAST_NEWS_SECONDS or not take_news(max(0, LAST_NEWS_SECONDS - waited)):
            break
