"""Sending and receiving over MPI without blocking.

Blocking MPI calls spin, which starves the other ranks of a shared machine. So every wait here
tests and sleeps, for longer the longer things have been quiet.

A long message is the exception. Without direct access to the other process's memory it moves a few
kilobytes at a time, and only while both ends are inside MPI. So we poll without rest while one is
under way, but only for a while: the other end may be frozen.
"""

from __future__ import annotations

import math
import os
import time
from collections import deque
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from mpi4py import MPI

SHORTEST_SLEEP = 1e-4
LONGEST_SLEEP = {"coordinator": 0.002, "worker": 0.005}
BURST_SECONDS = 0.005
HURRY_SECONDS = 1.0
SLOWEST_BYTES_PER_SECOND = 5e6


def sleep_seconds(role: str, quiet_seconds: float) -> float:
    return min(LONGEST_SLEEP[role], SHORTEST_SLEEP + quiet_seconds / 8)


def _give_way() -> None:
    """Yield the CPU, which the rank that we wait for may need."""
    if hasattr(os, "sched_yield"):
        os.sched_yield()


class Post:
    def __init__(self, comm: MPI.Comm) -> None:
        from mpi4py import MPI

        self.comm = comm
        self._status = MPI.Status()
        self._arriving: dict[int, deque[MPI.Request]] = {}
        self.requests: list[MPI.Request] = []
        self._long_sends: list[MPI.Request] = []
        self._sends: list[MPI.Request] = []
        self.addressees: set[int] = set()
        self.role = "worker" if comm.rank else "coordinator"
        self._last_traffic = time.monotonic()
        self._hurry_until = 0.0

    def send(self, rank: int, message: object, size: int = 0) -> None:
        """Start a send. It needs our polls unless it completes at once. A long one has a size."""
        request = self.comm.isend(message, rank)
        if not request.Test():
            (self._long_sends if size else self._sends).append(request)
            self._hurry(size)
        self.addressees.add(rank)
        self._last_traffic = time.monotonic()

    def receive(self) -> tuple[int, Any] | None:
        """The next whole message, if any. It never blocks, as the sender may be frozen."""
        burst_ends = time.monotonic() + BURST_SECONDS
        while (received := self._receive_once()) is None and self._goes_on(burst_ends):
            _give_way()
        return received

    def _receive_once(self) -> tuple[int, Any] | None:
        self._test()
        # A probe that finds nothing may be the call that brings a message in.
        probe, status = self.comm.improbe, self._status
        if matched := probe(status=status) or probe(status=status):
            self._arriving.setdefault(status.source, deque()).append(matched.irecv())
            self._hurry(status.count)
        for sender, requests in self._arriving.items():
            has_arrived, message = requests[0].test()
            if has_arrived:
                requests.popleft()
                if not requests:
                    del self._arriving[sender]
                self._last_traffic = time.monotonic()
                return sender, message
        return None

    def flush(self, deadline: float = math.inf) -> None:
        while not self.has_sent_all() and time.monotonic() < deadline:
            time.sleep(self.pause())

    def pause(self) -> float:
        quiet_seconds = 0 if self.is_hurrying() else time.monotonic() - self._last_traffic
        return sleep_seconds(self.role, quiet_seconds)

    def is_hurrying(self) -> bool:
        is_under_way = bool(self._long_sends or self._sends or self._arriving)
        return is_under_way and time.monotonic() < self._hurry_until

    def _hurry(self, size: int) -> None:
        seconds = HURRY_SECONDS + size / SLOWEST_BYTES_PER_SECOND
        self._hurry_until = max(self._hurry_until, time.monotonic() + seconds)

    def _goes_on(self, burst_ends: float) -> bool:
        """Whether to poll again at once. An overdue long send still gets short bursts of polls."""
        is_urgent = self.is_hurrying() or bool(self._long_sends)
        return is_urgent and time.monotonic() < burst_ends

    def has_sent_all(self) -> bool:
        burst_ends = time.monotonic() + BURST_SECONDS
        while not (is_done := self._test()) and self._goes_on(burst_ends):
            _give_way()
        return is_done

    def _test(self) -> bool:
        """Whether all that was started is done."""
        groups = self.requests, self._long_sends, self._sends
        for requests in groups:
            requests[:] = [request for request in requests if not request.Test()]
        return not any(groups)
