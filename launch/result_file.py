"""The `--json` file."""

from __future__ import annotations

import os
import threading
import time
from collections.abc import Callable
from pathlib import Path

from launch.arguments import UsageError
from minsat._errors import printable
from minsat._result import Answer
from portfolio.errors import InternalFailure
from portfolio.files import check_replaceable, replace_file

SHORTEST_PAUSE = 0.1
# The pause after a write, as a multiple of the time it took.
PAUSE_FACTOR = 4


class ResultFile:
    """Writes during the search are on a thread, so a slow disk does not hold up the coordinator."""

    def __init__(self, path: str, input_path: str, note: Callable[[str], None]) -> None:
        self.is_stale = False
        self._name, self._note = printable(path), note
        # A pipe or a device cannot be replaced, and gets the last result only.
        self._is_special = os.path.exists(path) and not os.path.isfile(path)
        self._path = Path(path if self._is_special else os.path.realpath(path))
        self._writer: threading.Thread | None = None
        self._next_write = 0.0
        self._has_warned = False
        if self._path.is_dir():
            raise UsageError(f"{self._name}: cannot write the result: it is a folder")
        if os.path.realpath(input_path) == str(self._path):
            raise UsageError(f"{self._name}: the result would overwrite the input")
        try:
            if not self._is_special:
                check_replaceable(self._path)
        except OSError as error:
            raise UsageError(self._complaint(error)) from None

    def _complaint(self, error: OSError) -> str:
        return f"{self._name}: cannot write the result: {error.strerror}"

    def is_due(self) -> bool:
        is_writing = self._writer is not None and self._writer.is_alive()
        is_free = not self._is_special and not is_writing and time.monotonic() >= self._next_write
        return self.is_stale and is_free

    def write_behind(self, answer: Answer) -> None:
        self.is_stale = False
        self._writer = threading.Thread(target=self._write_or_warn, args=[answer], daemon=True)
        self._writer.start()

    def _write_or_warn(self, answer: Answer) -> None:
        began = time.monotonic()
        try:
            replace_file(self._path, answer.json())
        except OSError as error:
            if not self._has_warned:
                self._has_warned = True
                self._note(f"warning: {self._complaint(error)}")
        ended = time.monotonic()
        self._next_write = ended + max(SHORTEST_PAUSE, PAUSE_FACTOR * (ended - began))

    def write_last(self, answer: Answer) -> None:
        if self._writer is not None:
            self._writer.join()
        try:
            if self._is_special:
                self._path.write_bytes(answer.json())
            else:
                replace_file(self._path, answer.json())
        except OSError as error:
            raise InternalFailure(self._complaint(error)) from None
