"""The labels of a file's constraints. Few are ever asked for, so they are looked up only then."""

from __future__ import annotations

import re
from functools import cached_property

OPB = re.compile(rb"\s*+(?:@(\S++)|([^\s:*]++)\s*+:)[^:;@]*+;?\s*+")
LP = re.compile(rb"\s*+([^\s:\\]++)\s*+:[^:]*+")
MPS = re.compile(rb"\s*+[ELGelg]\s++(.*\S)\s*+")
"""Each is a whole line. One with two statements has no label that is surely either's."""


class Labels:
    def __init__(self, pattern: re.Pattern[bytes]) -> None:
        self._pattern, self._blocks = pattern, list[bytes]()

    def feed(self, block: bytes) -> None:
        """The file's next lines. Where they have no label, only their count is kept."""
        may_have_any = self._pattern is MPS or b":" in block or b"@" in block
        self._blocks.append(block if may_have_any else b"\n" * block.count(b"\n"))

    @cached_property
    def _lines(self) -> list[bytes]:
        return b"".join(self._blocks).split(b"\n")

    def __call__(self, line: int) -> str | None:
        found = (
            self._pattern.fullmatch(self._lines[line - 1]) if 0 < line <= len(self._lines) else None
        )
        return found[found.lastindex or 0].decode(errors="replace") if found else None
