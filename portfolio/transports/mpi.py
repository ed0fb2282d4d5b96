"""Workers on MPI ranks. Only the calling thread of each rank uses MPI."""

from __future__ import annotations

import hashlib
import struct
import time
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing, suppress
from functools import cached_property
from pathlib import Path
from queue import Empty, Queue
from typing import TYPE_CHECKING, Any, NamedTuple

from ..errors import MixedVersions, describe
from ..machine import ranks_on_machine
from ..messages import Failed, Interrupted, Load, News, Order, Stop
from .delivery import Delivery, Piece
from .inline import InlineTransport, WorkerThread, import_ahead
from .layout import Role, Whereabouts, group_size, roles
from .parcel import Address, sharing_circle
from .post import Post

if TYPE_CHECKING:
    from mpi4py import MPI

# The first broadcast, which every release keeps: the size of a second one, and the digest of rank
# 0's program. Only early releases have a second one, in parts of this size.
PART_BYTES = 1 << 30
HEADER = struct.Struct("<q32s")
OTHER_VERSION = "other version"
# How long rank 0 waits without word from any rank that has yet to say where it is, or to leave.
GRACE_SECONDS = 5.0
# The same where some rank has never spoken: it may still be importing from a busy file system.
START_SECONDS = 30.0


class _About(NamedTuple):
    """An order. A problem comes by another way, and may overtake the orders for the one before."""

    load: int
    order: Order


class _Finish(NamedTuple):
    """Rank 0 has its answer."""

    verdict: object


class _Goodbye(NamedTuple):
    """A rank's last message."""


class _Leave(NamedTuple):
    """Every rank is done. One that left sooner would spin in MPI_Finalize, starving the rest."""


def private_copy(comm: MPI.Comm) -> MPI.Comm:
    """A communicator on which our messages cannot meet the caller's."""
    copy, request = comm.Idup()
    post = Post(comm)
    post.requests.append(request)
    post.flush()
    return copy


def _whereabouts() -> Whereabouts:
    from mpi4py import MPI

    return Whereabouts(MPI.Get_processor_name(), sharing_circle())


def _neighbours(role: Role) -> int:
    """The launcher's word comes first, as it counts ranks beyond our communicator too."""
    from mpi4py import MPI

    return ranks_on_machine(MPI.COMM_WORLD.size) or role.neighbours


def _digest() -> bytes:
    """Names the program more exactly than its version number, which many commits share."""
    root, digest = Path(__file__).parents[2], hashlib.sha256()
    for source in sorted([*root.glob("_engines/**/*.py"), *root.glob("_portfolio/**/*.py")]):
        digest.update(source.read_bytes())
    return digest.digest()


def _checked(received: tuple[int, Any] | None) -> tuple[int, Any] | None:
    if received and isinstance(received[1], str):
        raise MixedVersions(
            f"ranks 0 and {received[0]} run different versions of minsat-portfolio: "
            "install the same one on every node"
        )
    return received


class MpiTransport(InlineTransport):
    """Rank 0's end, while the other ranks are in `serve`."""

    def __init__(self, comm: MPI.Comm) -> None:
        super().__init__()
        self.verdict: object = None
        """What `serve` returns on the other ranks."""
        self.silent_ranks: set[int] = set()
        """After `close`: those that never answered. MPI cannot be finalised while there are any."""
        self._heard: set[int] = set()
        self._post = Post(comm)
        self._header = HEADER.pack(0, _digest())
        self._post.requests.append(comm.Ibcast(self._header))
        self._own_problem: Load | None = None
        self._load = -1

    @cached_property
    def _roles(self) -> list[Role]:
        """Dealt as late as can be, so that the ranks have had time to say where they are."""
        size, places = self._post.comm.size, {0: _whereabouts()}
        deadline = time.monotonic() + GRACE_SECONDS
        while len(places) < size and time.monotonic() < deadline:
            if received := _checked(self._post.receive()):
                places[received[0]], deadline = received[1], time.monotonic() + GRACE_SECONDS
            else:
                time.sleep(self._post.pause())
        dealt = roles([places.get(rank) for rank in range(size)], group_size())
        for rank in range(1, size):
            self._post.send(rank, dealt[rank])
        self._own.neighbours = _neighbours(dealt[0])
        return dealt

    @cached_property
    def _delivery(self) -> Delivery:
        return Delivery(self._post, self._roles[0])

    @property
    def workers(self) -> Sequence[int]:
        return self._roles[0].members

    @property
    def groups(self) -> Mapping[int, int]:
        sizes = {rank: len(self._roles[rank].members) for rank in self.workers if rank > 0}
        return {rank: size for rank, size in sizes.items() if size}

    def load(self, problem: Load) -> None:
        self._load, self._own_problem = problem.number, problem if 0 in self.workers else None
        self._delivery.start(problem)
        self._start_own_worker()

    def _start_own_worker(self) -> None:
        """Start it once the problem has left, whose polls would otherwise wait for the GIL."""
        if self._own_problem is not None and not self._post.is_hurrying():
            super().load(self._own_problem)
            self._own_problem = None

    def send(self, worker: int, order: Order) -> None:
        if worker != 0:
            self._post.send(worker, _About(self._load, order))
        elif self._own_problem is None:
            super().send(worker, order)

    def receive(self, timeout: float) -> tuple[int, News] | None:
        self._start_own_worker()
        deadline = time.monotonic() + timeout
        received = super().receive(0) or self._post.receive()
        while received is None and time.monotonic() < deadline:
            received = super().receive(self._post.pause()) or self._post.receive()
            self._start_own_worker()
        if received is None or isinstance(received[1], Whereabouts):
            return None
        self._heard.add(received[0])
        return _checked(received)

    def close(self) -> None:
        self.silent_ranks = set(range(1, self._post.comm.size))
        for rank in self.silent_ranks:
            self._post.send(rank, _Finish(self.verdict))
        super().close()
        has_heard_all = self._heard >= self.silent_ranks
        deadline = time.monotonic() + (GRACE_SECONDS if has_heard_all else START_SECONDS)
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
        if self._load >= 0:
            self._delivery.close()


class _Rank:
    """A rank other than 0: a worker, or a local coordinator."""

    def __init__(self, post: Post, role: Role) -> None:
        self._post, self._role, self._load = post, role, -1
        self._delivery = Delivery(post, role)
        self.outbox: Queue[News] = Queue()
        self._worker = WorkerThread(post.comm.rank, self.outbox.put, _neighbours(role))
        self._relay = None
        if role.members:
            from ..group.relay import Relay

            self._relay, post.role = Relay(role.members), "coordinator"

    def take(self, sender: int, message: Any) -> None:
        if isinstance(message, Piece | Address):
            try:
                if problem := self._delivery.take(message):
                    self._begin(problem)
            except Exception as error:
                self.outbox.put(Failed(describe(error)))
        elif not isinstance(message, _About):
            if self._relay and not isinstance(message, _Goodbye):
                self._pass_on(self._relay.handle(sender, message, time.monotonic()))
        elif message.load == self._load and self._relay:
            self._pass_on(self._relay.obey(message.order, time.monotonic()))
        elif message.load == self._load:
            self._worker.orders.put(message.order)

    def _begin(self, problem: Load) -> None:
        self._load = problem.number
        if self._relay:
            self._pass_on(self._relay.obey(problem, time.monotonic()))
        else:
            self._worker.orders.put(Stop())
            self._worker.start(problem)

    def _pass_on(self, mail: Sequence[tuple[int, Any]]) -> None:
        for rank, message in mail:
            if rank < 0:
                self._post.send(self._role.boss, message)
            else:
                self._post.send(rank, _About(self._load, message))

    def wait(self) -> None:
        if self._relay:
            self._pass_on(self._relay.tick(time.monotonic()))
        with suppress(Empty):
            self._post.send(self._role.boss, self.outbox.get(timeout=self._post.pause()))

    def close(self) -> None:
        self._worker.stop()
        self._delivery.close()


def serve(comm: MPI.Comm, interrupted: Callable[[], bool] = lambda: False) -> object:
    """Work for rank 0 until it finishes; returns its verdict."""
    post, mail = Post(comm), deque[tuple[int, Any]]()
    post.send(0, _whereabouts() if _is_same_version(post) else OTHER_VERSION)
    with suppress(Exception):  # The worker's thread meets the same error, and reports it.
        import_ahead()
    while not isinstance(message := (received := _next(post))[1], Role | _Finish):
        mail.append(received)
    if isinstance(message, Role):
        with closing(_Rank(post, message)) as rank:
            has_told_of_signal = False
            while not isinstance(message, _Finish):
                if letter := mail.popleft() if mail else post.receive():
                    if not isinstance(message := letter[1], _Finish):
                        rank.take(*letter)
                    continue
                if interrupted() and not has_told_of_signal:
                    has_told_of_signal = True
                    rank.outbox.put(Interrupted())
                rank.wait()
    _take_leave(post)
    return message.verdict


def _next(post: Post) -> tuple[int, Any]:
    while (received := post.receive()) is None:
        time.sleep(post.pause())
    return received


def _take_leave(post: Post) -> None:
    """No message may be left unread, or it could reach a later communicator.

    A synchronous send ends only once it, and so all before it, has been received.
    """
    post.requests += [post.comm.issend(_Goodbye(), rank) for rank in post.addressees - {0}]
    deadline = time.monotonic() + GRACE_SECONDS / 2
    while not post.has_sent_all() and time.monotonic() < deadline:
        if post.receive() is None:
            time.sleep(post.pause())
    post.send(0, _Goodbye())
    while not isinstance(_next(post)[1], _Leave):
        pass
    post.flush()


def _is_same_version(post: Post) -> bool:
    header = bytearray(HEADER.size)
    post.requests.append(post.comm.Ibcast(header))
    own_digest = _digest()
    post.flush()
    size, digest = HEADER.unpack(header)
    unread = memoryview(bytearray(size))
    post.requests += [
        post.comm.Ibcast(unread[at:][:PART_BYTES]) for at in range(0, size, PART_BYTES)
    ]
    post.flush()
    return bool(digest == own_digest)
