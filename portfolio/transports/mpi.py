"""Workers on MPI ranks. Only the calling thread of each rank uses MPI.

Blocking MPI calls spin, which starves the other ranks of a shared machine. So every wait here
tests and sleeps, for longer the longer things have been quiet.
"""

from __future__ import annotations

import os
import pickle
import time
from array import array
from collections.abc import Callable, Sequence
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING, Any, NamedTuple

from portfolio.errors import describe
from portfolio.messages import Failed, Interrupted, Load, News, Order
from portfolio.transports.inline import InlineTransport, WorkerThread, import_ahead

if TYPE_CHECKING:
    from mpi4py import MPI

# With more ranks than this, coordinating is rank 0's only job.
FEW_RANKS = 64
SHORTEST_SLEEP = 1e-4
LONGEST_SLEEP = {"coordinator": 0.002, "worker": 0.005}
# MPI 3 counts bytes in a signed 32-bit integer.
BROADCAST_BYTES = 1 << 30


class _Finish(NamedTuple):
    """Rank 0's last message to a rank."""

    verdict: object


class _Goodbye(NamedTuple):
    """A rank's last message."""


class _Post:
    """Sending and receiving without blocking."""

    def __init__(self, comm: MPI.Comm) -> None:
        self.comm = comm
        self.requests: list[MPI.Request] = []
        self._longest_sleep = LONGEST_SLEEP["worker" if comm.rank else "coordinator"]
        self._last_traffic = time.monotonic()

    def send(self, rank: int, message: object) -> None:
        self.requests.append(self.comm.isend((self.comm.rank, message), rank))
        self._last_traffic = time.monotonic()

    def receive(self) -> tuple[int, Any] | None:
        self._test()
        # A probe that finds nothing may be the call that brings a message in.
        arrived = self.comm.improbe() or self.comm.improbe()
        if not arrived:
            return None
        self._last_traffic = time.monotonic()
        sender, message = arrived.recv()
        return sender, message

    def pause(self) -> float:
        return min(
            self._longest_sleep, SHORTEST_SLEEP + (time.monotonic() - self._last_traffic) / 8
        )

    def _test(self) -> None:
        self.requests = [request for request in self.requests if not request.Test()]

    def flush(self) -> None:
        self._test()
        while self.requests:
            time.sleep(self.pause())
            self._test()

    def broadcast(self, buffer: memoryview) -> None:
        """Start a broadcast from rank 0. The buffer must outlive it."""
        for start in range(0, len(buffer), BROADCAST_BYTES):
            self.requests.append(self.comm.Ibcast(buffer[start : start + BROADCAST_BYTES]))


def private_copy(comm: MPI.Comm) -> MPI.Comm:
    """A communicator on which our messages cannot meet the caller's."""
    copy, request = comm.Idup()
    post = _Post(comm)
    post.requests.append(request)
    post.flush()
    return copy


def _ranks_on_machine(comm: MPI.Comm) -> int:
    for variable in ("OMPI_COMM_WORLD_LOCAL_SIZE", "MPI_LOCALNRANKS", "SLURM_NTASKS_PER_NODE"):
        if os.environ.get(variable, "").isdigit():
            return int(os.environ[variable])
    return min(comm.size, os.cpu_count() or 1)


class MpiTransport(InlineTransport):
    """Rank 0's end, while the other ranks are in `serve`."""

    def __init__(self, comm: MPI.Comm) -> None:
        super().__init__(_ranks_on_machine(comm))
        self.verdict: object = None
        """What `serve` returns on the other ranks."""
        self._post = _Post(comm)
        self._broadcast: list[memoryview] = []

    @property
    def workers(self) -> Sequence[int]:
        size = self._post.comm.size
        return range(size > FEW_RANKS, size)

    def load(self, problem: Load) -> None:
        if 0 in self.workers:
            super().load(problem)
        self._start_broadcast(pickle.dumps(problem, pickle.HIGHEST_PROTOCOL))

    def _start_broadcast(self, pickled: bytes) -> None:
        self._broadcast = [memoryview(array("q", [len(pickled)])), memoryview(pickled)]
        for buffer in self._broadcast:
            self._post.broadcast(buffer)

    def send(self, worker: int, order: Order) -> None:
        if worker == 0:
            super().send(worker, order)
        else:
            self._post.send(worker, order)

    def receive(self, timeout: float) -> tuple[int, News] | None:
        deadline = time.monotonic() + timeout
        received = super().receive(0) or self._post.receive()
        while received is None and time.monotonic() < deadline:
            received = super().receive(self._post.pause()) or self._post.receive()
        return received

    def close(self) -> None:
        if not self._broadcast:
            self._start_broadcast(b"")
        staying = self._post.comm.size - 1
        for rank in range(1, staying + 1):
            self._post.send(rank, _Finish(self.verdict))
        super().close()
        while staying > 0:
            if received := self._post.receive():
                staying -= isinstance(received[1], _Goodbye)
            else:
                time.sleep(self._post.pause())
        self._post.flush()


def serve(comm: MPI.Comm, interrupted: Callable[[], bool] = lambda: False) -> object:
    """Be a worker of rank 0 until it finishes; returns its verdict."""
    post = _Post(comm)
    outbox: SimpleQueue[News] = SimpleQueue()
    worker = WorkerThread(comm.rank, outbox.put, _ranks_on_machine(comm))
    pickled = _receive_broadcast(post)
    try:
        if pickled:
            worker.start(pickle.loads(pickled))
    except Exception as error:
        outbox.put(Failed(describe(error)))
    del pickled
    has_told_of_signal = False
    while True:
        while received := post.receive():
            if isinstance(received[1], _Finish):
                worker.stop()
                post.send(0, _Goodbye())
                post.flush()
                return received[1].verdict
            worker.orders.put(received[1])
        if interrupted() and not has_told_of_signal:
            has_told_of_signal = True
            outbox.put(Interrupted())
        with suppress(Empty):
            post.send(0, outbox.get(timeout=post.pause()))


def _receive_broadcast(post: _Post) -> bytearray:
    size = array("q", [0])
    post.broadcast(memoryview(size))
    with suppress(Exception):  # The worker's thread meets the same error, and reports it.
        import_ahead()
    post.flush()
    pickled = bytearray(size[0])
    post.broadcast(memoryview(pickled))
    post.flush()
    return pickled
