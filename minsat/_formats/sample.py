"""The start of a file, from which its format is told."""

from __future__ import annotations

import re
from functools import cached_property

from minsat._formats.options import ReadOptions
from minsat._formats.text import Input, is_number

LONGEST_LOOK = 16 << 20

# WCNF takes any word that begins with c as a comment, though it may be a vertex or a model's name.
STATEMENT = re.compile(rb"^[ \t\x1a]*+([^cC#%*\s].*)", re.M)
UNCOMMENTED = re.compile(rb"^[ \t\x1a]*+([^#%\s].*)", re.M)
WCNF_COMMENT = re.compile(rb"(?<=0)\s+[cC#].*|\s[cC#](\s.*)?$")
TRAILING_COMMENT = re.compile(rb"\s(?:[#%]|\{|(?<=\s0\s)\s*[cC]|(?<=\d\s)[cC]\s+\D).*")
SATLIB_ENDING = re.compile(rb"\n\s?%\s+0\s*$")


class Sample:
    def __init__(self, text: Input, options: ReadOptions) -> None:
        self.text, self.prefers_wcnf = text, options.prefers_wcnf
        is_for_graph = options.format == "graph" or options.problem or options.columns
        self.hint = "graph" if is_for_graph else "wcnf" if options.maxsat else None
        """The format that the user's options are for. It settles only what is in doubt."""
        while self._says_too_little() and self.look_further():
            pass

    @property
    def head(self) -> bytes:
        return self.text.head

    def look_further(self) -> bool:
        """Whether there was more to see."""
        if self.text.is_whole or len(self.text.raw_head) >= LONGEST_LOOK:
            return False
        self.text.look_further()
        return True

    def _says_too_little(self) -> bool:
        """Whether the start fits several formats: it has no whole rows but those like `1 0`."""
        lines = STATEMENT.finditer(self.head, 0, self.head.rfind(b"\n") + 1)
        return all(re.fullmatch(rb"\d+\s+0\s*", line[1]) for line in lines)

    @cached_property
    def first_statement(self) -> bytes:
        first = STATEMENT.search(self.head)
        return re.split(rb"\sc\s", first[1][:4096])[0] if first else b""

    @cached_property
    def lines(self) -> list[bytes]:
        """Those that are a comment in no format."""
        head = self.text.head_lines().replace(b"\x1a", b" ")
        return STATEMENT.findall(SATLIB_ENDING.sub(b"", head))

    @cached_property
    def rows(self) -> list[list[bytes]]:
        """The words of `lines`, without comments at their ends."""
        rows = [WCNF_COMMENT.sub(b"", line).split() for line in self.lines]
        words = {word for row in rows for word in row}
        are_clause_words = b"0" in words and all(map(is_number, words - {b"h", b"H"}))
        if are_clause_words and (rows[-1][-1] == b"0" or not self.text.is_whole):
            return rows
        return [TRAILING_COMMENT.sub(b"", line).split() for line in self.lines]

    @cached_property
    def is_numeric(self) -> bool:
        return bool(self.rows) and all(is_number(word) for row in self.rows for word in row)
