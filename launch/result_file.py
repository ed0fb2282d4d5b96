"""The `--json` file."""

from __future__ import annotations

import os
from collections.abc import Callable
from pathlib import Path

from launch.arguments import UsageError
from minsat._errors import printable
from minsat._result import Answer
from portfolio.errors import InternalFailure
from portfolio.files import WriteBehind, check_replaceable, replace_file


class ResultFile:
    def __init__(self, path: str, note: Callable[[str], None]) -> None:
        self.is_stale = False
        self._name = printable(path)
        # A pipe or a device cannot be replaced, and gets the last result only.
        self._is_special = os.path.exists(path) and not os.path.isfile(path)
        self._path = Path(path if self._is_special else os.path.realpath(path))
        self._writer = WriteBehind(self._path, lambda e: note(f"warning: {self._complaint(e)}"))
        if self._path.is_dir():
            raise UsageError(f"{self._name}: cannot write the result: it is a folder")
        try:
            if not self._is_special:
                check_replaceable(self._path)
        except OSError as error:
            raise UsageError(self._complaint(error)) from None

    def _complaint(self, error: OSError) -> str:
        return f"{self._name}: cannot write the result: {error.strerror}"

    def is_due(self) -> bool:
        return self.is_stale and not self._is_special and self._writer.is_free()

    def write_behind(self, answer: Answer) -> None:
        self.is_stale = False
        self._writer.start(answer.json)

    def write_last(self, answer: Answer) -> None:
        self._writer.wait()
        try:
            if self._is_special:
                self._path.write_bytes(answer.json())
            else:
                replace_file(self._path, answer.json())
        except OSError as error:
            raise InternalFailure(self._complaint(error)) from None
