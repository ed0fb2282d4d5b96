"""Carrying the coordinator's messages until the problem is proved or the run is stopped."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable

from portfolio.coordinator import Coordinator
from portfolio.messages import Order
from portfolio.transports import Transport

TICK_SECONDS = 0.05
# How long running turns get to send their last solution and counts. No engine is waited for longer.
LAST_NEWS_SECONDS = 0.2


def run(
    coordinator: Coordinator,
    transport: Transport,
    should_stop: Callable[[], bool],
    watch: Callable[[], None],
) -> None:
    """`watch` is called after each piece of news, and at least once a tick."""

    def send(orders: Iterable[tuple[int, Order]]) -> None:
        for worker, order in orders:
            transport.send(worker, order)

    def take_news(timeout: float) -> None:
        if received := transport.receive(timeout):
            send(coordinator.handle(*received, time.monotonic()))
        watch()

    while not coordinator.stopping:
        take_news(TICK_SECONDS)
        if should_stop():
            send(coordinator.stop())
    deadline = time.monotonic() + LAST_NEWS_SECONDS
    while coordinator.running and (left := deadline - time.monotonic()) > 0:
        take_news(left)
