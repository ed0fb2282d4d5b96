"""Local workers: the inline one, and the others in child processes that talk over pipes."""

from __future__ import annotations

import gc
import math
import os
import pickle
import threading
import time
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from queue import Queue, SimpleQueue

from minsat._engines.system.children import RARE_COLLECTION, end_child, parent_streams, start_child

from ..messages import Load, Lost, News, Order, Ready, TurnOver
from .inline import InlineTransport, WorkerThread, import_ahead
from .parcel import Address, Parcel

# A worker that dies this often in a row without finishing a turn is not replaced again.
MOST_IDLE_DEATHS = 5
ALONE_SECONDS = 0.05


class _Child:
    """Threads do the reading and writing, so a child that is slow never blocks the coordinator."""

    def __init__(self, rank: int, workers: int, news: Queue[tuple[int, News]]) -> None:
        self.process = start_child(__name__, str(rank), str(workers))
        self.orders: SimpleQueue[bytes | None] = SimpleQueue()
        threading.Thread(target=self._write, daemon=True).start()
        threading.Thread(target=self._read, args=[rank, news], daemon=True).start()

    def _write(self) -> None:
        assert self.process.stdin is not None
        with suppress(OSError), self.process.stdin as pipe:
            while order := self.orders.get():
                pipe.write(order)
                pipe.flush()

    def _read(self, rank: int, news: Queue[tuple[int, News]]) -> None:
        assert self.process.stdout is not None
        with suppress(EOFError, OSError, pickle.UnpicklingError), self.process.stdout as pipe:
            while True:
                news.put((rank, pickle.load(pipe)))
        news.put((rank, Lost(f"its process ended with code {self.process.wait()}")))


class ProcessTransport(InlineTransport):
    """The children start once a problem has lasted a moment, as most are over before that."""

    def __init__(self, workers: int) -> None:
        super().__init__(neighbours=workers)
        self._workers = range(workers)
        self._children: dict[int, _Child] = {}
        self._problem: Load | None = None
        self._pickled_problem = b""
        self._parcel: Parcel | None = None
        self._idle_deaths: Counter[int] = Counter()
        self._starts_at = math.inf

    @property
    def workers(self) -> Sequence[int]:
        return self._workers

    def start(self) -> None:
        """Call it early if there is much to do: the children then import meanwhile."""
        if not self._children:
            for rank in self._workers[1:]:
                self._children[rank] = _Child(rank, len(self._workers), self.news)
            self._send_problem()

    def load(self, problem: Load) -> None:
        super().load(problem)
        self._problem = problem
        self._send_problem()

    def _send_problem(self) -> None:
        if self._children and self._problem:
            self._close_parcel()
            self._parcel = Parcel.of(self._problem, is_wanted_by_others=True)
            self._pickled_problem = pickle.dumps(self._parcel.address or self._problem, 5)
            for child in self._children.values():
                child.orders.put(self._pickled_problem)

    def _close_parcel(self) -> None:
        if self._parcel is not None:
            self._parcel.close()

    def send(self, worker: int, order: Order) -> None:
        if worker == 0:
            super().send(worker, order)
        elif self._children:
            self._children[worker].orders.put(pickle.dumps(order))

    def receive(self, timeout: float) -> tuple[int, News] | None:
        if time.monotonic() >= self._starts_at:
            self.start()
        received = super().receive(timeout)
        match received:
            case 0, Ready():
                self._starts_at = min(self._starts_at, time.monotonic() + ALONE_SECONDS)
            case rank, TurnOver():
                self._idle_deaths[rank] = 0
            case rank, Lost():
                self._replace(rank)
        return received

    def _replace(self, rank: int) -> None:
        """Start a new child as the coordinator hears of the loss, so it gets no stale order."""
        self._children[rank].orders.put(None)
        self._idle_deaths[rank] += 1
        if self._idle_deaths[rank] <= MOST_IDLE_DEATHS:
            with suppress(OSError):
                self._children[rank] = _Child(rank, len(self.workers), self.news)
                self._children[rank].orders.put(self._pickled_problem)

    def close(self) -> None:
        for child in self._children.values():
            child.orders.put(None)
            child.process.kill()
        super().close()
        for child in self._children.values():
            end_child(child.process)
        self._close_parcel()


def main(rank: str, workers: str) -> None:
    """A child's life. It ends when its parent does, however that ends."""
    from_parent, to_parent = parent_streams()
    gc.set_threshold(RARE_COLLECTION)
    import_ahead()

    def tell(news: News) -> None:
        with suppress(OSError):
            to_parent.write(pickle.dumps(news))
            to_parent.flush()

    worker = WorkerThread(int(rank), tell, int(workers))
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            order = pickle.load(from_parent)
            if isinstance(order := order.open() if isinstance(order, Address) else order, Load):
                worker.start(order)
            elif order is not None:
                worker.orders.put(order)
    os._exit(0)
