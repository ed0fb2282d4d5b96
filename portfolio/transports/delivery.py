"""The problem's way over MPI: down a tree of nodes in pieces, and within a node by its address."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from ..messages import Load
from .layout import Role
from .parcel import Address, Parcel
from .post import Post

PIECE_BYTES = 8 << 20


class Piece(NamedTuple):
    start: int
    total: int
    content: bytes


class Delivery:
    def __init__(self, post: Post, role: Role) -> None:
        self._post, self._role = post, role
        self._parcel: Parcel | None = None

    def start(self, problem: Load) -> None:
        """On rank 0."""
        self.close()
        self._parcel = parcel = Parcel.of(problem, bool(self._role.mates))
        for start in range(0, len(parcel.memory), PIECE_BYTES) if self._takers(parcel) else ():
            piece = Piece(start, len(parcel.memory), parcel.memory[start : start + PIECE_BYTES])
            self._send(self._takers(parcel), piece, len(piece.content))
        self._announce(parcel)

    def take(self, message: Piece | Address) -> Load | None:
        """The problem, once it is whole."""
        if isinstance(message, Address):
            return message.open()
        start, total, content = message
        if start == 0 or self._parcel is None:
            self.close()
            self._parcel = Parcel(total, bool(self._role.mates))
        self._send(self._takers(self._parcel), message, len(content))
        self._parcel.memory[start : start + len(content)] = content
        if start + len(content) < total:
            return None
        self._announce(self._parcel)
        return self._parcel.open()

    def _takers(self, parcel: Parcel) -> list[int]:
        return self._role.onward + ([] if parcel.address else self._role.mates)

    def _announce(self, parcel: Parcel) -> None:
        self._send(self._role.mates if parcel.address else (), parcel.address, 0)

    def _send(self, ranks: Iterable[int], message: object, size: int) -> None:
        for rank in ranks:
            self._post.send(rank, message, size)

    def close(self) -> None:
        if self._parcel is not None:
            self._parcel.close()
