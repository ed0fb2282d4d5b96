"""Workers on MPI ranks. Only the calling thread of each rank uses MPI.

Blocking MPI calls spin, which starves the other ranks of a shared machine. So every wait here
tests and sleeps, for longer the longer things have been quiet.
"""

from __future__ import annotations

import hashlib
import math
import pickle
import struct
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from queue import Empty, Queue
from typing import TYPE_CHECKING, Any, NamedTuple

from portfolio.errors import MixedVersions, describe
from portfolio.machine import ranks_on_machine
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
# The size of the pickled problem, and the digest of rank 0's program. Every release keeps this.
HEADER = struct.Struct("<q32s")
OTHER_VERSION = "other version"
# At the end, how long rank 0 waits without word from any rank that has yet to leave.
GRACE_SECONDS = 5.0
# The same where some rank has never spoken: it may still be importing from a busy file system.
START_SECONDS = 30.0


def sleep_seconds(role: str, quiet_seconds: float) -> float:
    return min(LONGEST_SLEEP[role], SHORTEST_SLEEP + quiet_seconds / 8)


class _Finish(NamedTuple):
    """Rank 0 has its answer."""

    verdict: object


class _Goodbye(NamedTuple):
    """A rank's last message."""


class _Leave(NamedTuple):
    """All have said goodbye. Leaving sooner, a rank would spin in MPI_Finalize and starve them."""


class _Post:
    """Sending and receiving without blocking."""

    def __init__(self, comm: MPI.Comm) -> None:
        from mpi4py import MPI

        self.comm = comm
        self._status = MPI.Status()
        self._arriving: dict[int, deque[MPI.Request]] = {}
        self.requests: list[MPI.Request] = []
        self._role = "worker" if comm.rank else "coordinator"
        self._last_traffic = time.monotonic()

    def send(self, rank: int, message: object) -> None:
        self.requests.append(self.comm.isend(message, rank))
        self._last_traffic = time.monotonic()

    def receive(self) -> tuple[int, Any] | None:
        """A long message needs its sender's help to arrive, and the sender may be frozen."""
        self._test()
        # A probe that finds nothing may be the call that brings a message in.
        probe, status = self.comm.improbe, self._status
        if matched := probe(status=status) or probe(status=status):
            self._arriving.setdefault(status.source, deque()).append(matched.irecv())
        for sender, requests in self._arriving.items():
            has_arrived, message = requests[0].test()
            if has_arrived:
                requests.popleft()
                if not requests:
                    del self._arriving[sender]
                self._last_traffic = time.monotonic()
                return sender, message
        return None

    def pause(self) -> float:
        return sleep_seconds(self._role, time.monotonic() - self._last_traffic)

    def _test(self) -> None:
        self.requests = [request for request in self.requests if not request.Test()]

    def flush(self, deadline: float = math.inf) -> None:
        self._test()
        while self.requests and time.monotonic() < deadline:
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


def _digest() -> bytes:
    """Names the program more exactly than its version number, which many commits share."""
    root, digest = Path(__file__).parents[2], hashlib.sha256()
    for source in sorted([*root.glob("engines/**/*.py"), *root.glob("portfolio/**/*.py")]):
        digest.update(source.read_bytes())
    return digest.digest()


class MpiTransport(InlineTransport):
    """Rank 0's end, while the other ranks are in `serve`."""

    def __init__(self, comm: MPI.Comm) -> None:
        super().__init__(ranks_on_machine(comm.size))
        self.verdict: object = None
        """What `serve` returns on the other ranks."""
        self.silent_ranks: set[int] = set()
        """After `close`: those that never answered. MPI cannot be finalised while there are any."""
        self._heard: set[int] = set()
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
        self._broadcast = [memoryview(HEADER.pack(len(pickled), _digest())), memoryview(pickled)]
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
        if received is None:
            return None
        self._heard.add(received[0])
        if isinstance(received[1], str):
            raise MixedVersions(
                f"ranks 0 and {received[0]} run different versions of minsat-portfolio: "
                "install the same one on every node"
            )
        return received

    def close(self) -> None:
        if not self._broadcast:
            self._start_broadcast(b"")
        self.silent_ranks = set(range(1, self._post.comm.size))
        for rank in self.silent_ranks:
            self._post.send(rank, _Finish(self.verdict))
        super().close()
        deadline = time.monotonic() + (GRACE_SECONDS if self._has_heard_all() else START_SECONDS)
        while self.silent_ranks and time.monotonic() < deadline:
            received = self._post.receive()
            if received is None:
                time.sleep(self._post.pause())
            elif isinstance(received[1], _Goodbye):
                self.silent_ranks.remove(received[0])
                deadline = max(deadline, time.monotonic() + GRACE_SECONDS)
        for rank in range(1, self._post.comm.size):
            self._post.send(rank, _Leave())
        self._post.flush(deadline)

    def _has_heard_all(self) -> bool:
        return len(self._heard - {0}) == self._post.comm.size - 1


def serve(comm: MPI.Comm, interrupted: Callable[[], bool] = lambda: False) -> object:
    """Be a worker of rank 0 until it finishes; returns its verdict."""
    post = _Post(comm)
    outbox: Queue[News | str] = Queue()
    worker = WorkerThread(comm.rank, outbox.put, ranks_on_machine(comm.size))
    pickled, is_same_version = _receive_broadcast(post)
    try:
        if not is_same_version:
            outbox.put(OTHER_VERSION)
        elif pickled:
            worker.start(pickle.loads(pickled))
    except Exception as error:
        outbox.put(Failed(describe(error)))
    del pickled
    has_told_of_signal = False
    while True:
        while received := post.receive():
            if isinstance(received[1], _Finish):
                worker.stop()
                _take_leave(post)
                return received[1].verdict
            worker.orders.put(received[1])
        if interrupted() and not has_told_of_signal:
            has_told_of_signal = True
            outbox.put(Interrupted())
        with suppress(Empty):
            post.send(0, outbox.get(timeout=post.pause()))


def _take_leave(post: _Post) -> None:
    post.send(0, _Goodbye())
    while post.receive() is None:
        time.sleep(post.pause())
    post.flush()


def _receive_broadcast(post: _Post) -> tuple[bytearray, bool]:
    """The pickled problem, and whether rank 0 runs the same program as this rank."""
    header = bytearray(HEADER.size)
    post.broadcast(memoryview(header))
    with suppress(Exception):  # The worker's thread meets the same error, and reports it.
        import_ahead()
    own_digest = _digest()
    post.flush()
    size, digest = HEADER.unpack(header)
    pickled = bytearray(size)
    post.broadcast(memoryview(pickled))
    post.flush()
    return pickled, digest == own_digest
