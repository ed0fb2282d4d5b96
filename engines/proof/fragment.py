"""One engine's part of a proof, on disk.

Beside the text is a file of *marks*. Each is a line of JSON: how many bytes of the text are whole,
a number for the cube in hand, which cubes are closed within that, and, if that text rests on shared
clauses, the fragments that derive them. What follows the last mark may have been cut off by a kill,
and is never read.
"""

from __future__ import annotations

import json
import os
from collections.abc import Sequence
from pathlib import Path

from ..problem import Cube
from ..system.files import sync_folder

PENDING_BYTES = 1 << 20
NO_CUBE = -1

Source = tuple[str, int]
"""A fragment's name, and the length of its text at a mark."""


class FragmentWriter:
    """After a fault of the disk it writes no more, so that the search can go on."""

    def __init__(self, folder: str) -> None:
        self.name = os.urandom(8).hex()
        self._path = Path(folder, f"{self.name}.pbp")
        self._sources: dict[str, int] = {}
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
            self._write_mark(number, closed)

    def secure(self) -> Source | None:
        """Let other fragments rest on all that is written. None after a fault."""
        self._write_mark(NO_CUBE, [])
        return None if self.fault else (self.name, self._written)

    def rest_on(self, source: Source) -> None:
        name, length = source
        self._sources[name] = max(length, self._sources.get(name, 0))

    def _write_mark(self, number: int, closed: Sequence[Cube]) -> None:
        self._flush(syncs=True)
        fields = [self._written, number, closed, *[self._sources] * bool(self._sources)]
        line = json.dumps(fields, separators=(",", ":"))
        self._append(self._path.with_suffix(".marks"), f"{line}\n".encode(), syncs=True)
        if self._last_mark is None:
            sync_folder(self._path.parent)
        self._last_mark, self._sources = (number, closed), {}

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
