"""One engine's part of a proof, on disk.

Beside the text is a file of *marks*. Each is a line of JSON: how many bytes of the text are whole,
a number for the cube in hand, and which cubes are closed within that. What follows the last mark
may have been cut off by a kill, and is never read.
"""

from __future__ import annotations

import json
import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ..problem import Cube
from ..system.files import sync_folder

PENDING_BYTES = 1 << 20


class FragmentWriter:
    """After a fault of the disk it writes no more, so that the search can go on."""

    def __init__(self, folder: str) -> None:
        self._path = Path(folder, f"{os.urandom(8).hex()}.pbp")
        self._pending, self._written = bytearray(), 0
        self._last_mark: object = None
        self.fault: str | None = None

    def write(self, text: bytes | memoryview) -> None:
        self._pending += text
        if len(self._pending) >= PENDING_BYTES:
            self._flush()

    def mark(self, number: int, closed: Sequence[Cube]) -> None:
        """It replaces the last mark of the same number, and is on the disk when this returns.

        A checkpoint may count on it from then on. Only the node that wrote a file can sync it.
        """
        if closed and (number, closed) != self._last_mark:
            self._flush(syncs=True)
            line = json.dumps([self._written, number, closed], separators=(",", ":"))
            self._append(self._path.with_suffix(".marks"), f"{line}\n".encode(), syncs=True)
            if self._last_mark is None:
                sync_folder(self._path.parent)
            self._last_mark = number, closed

    def _flush(self, syncs: bool = False) -> None:
        self._append(self._path, self._pending, syncs)
        self._written += len(self._pending)
        self._pending.clear()

    def _append(self, path: Path, content: bytes | bytearray, syncs: bool) -> None:
        # Network file systems show a write to other nodes only once the file is closed.
        try:
            if self.fault is None:
                with path.open("ab") as stream:
                    stream.write(content)
                    if syncs:
                        stream.flush()
                        os.fsync(stream.fileno())
        except OSError as error:
            self.fault = error.strerror or str(error)


class Fragment(NamedTuple):
    path: Path
    size: int
    closed: list[Cube]


def read_fragments(folder: Path) -> Iterator[Fragment]:
    for marks in sorted(folder.glob("*.marks")):
        path, size, closed = marks.with_suffix(".pbp"), 0, {}
        with suppress(OSError, ValueError, TypeError), marks.open("rb") as stream:
            present = path.stat().st_size
            for end, number, cubes in map(json.loads, stream):
                if end > present:
                    break
                size, closed[number] = end, list(map(tuple, cubes))
        if closed:
            yield Fragment(path, size, [cube for cubes in closed.values() for cube in cubes])
