"""What the readers of auctions, OPB and WCSP share: numbered lines, and whole numbers."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice

from minsat._basics.errors import InputError
from minsat._basics.request import Request
from minsat._formats.text import NUMBER, Input, quoted

MAX_DIGITS = 1000
NO_BREAK_SPACE = "\N{NO-BREAK SPACE}".encode()
_INNER_NO_BREAK_SPACE = re.compile(rb"\d" + NO_BREAK_SPACE + rb"\d{3}(?!\d)")


class Lines:
    """The lines that are neither blank nor comments, stripped."""

    def __init__(self, text: Input, request: Request, comment_marks: bytes) -> None:
        self._text, self._request, self._comment_marks = text, request, comment_marks
        self._unread = text.lines()
        self._ahead: deque[bytes] = deque()
        self.number = 0
        """Of the latest line; 0 once they have all been read."""

    def __iter__(self) -> Iterator[bytes]:
        while (
            line := self._ahead.popleft() if self._ahead else next(self._unread, None)
        ) is not None:
            self.number += 1
            self._request.check_cancelled()
            # Between the digits of one number, a no-break space is left for the reader to refuse.
            if NO_BREAK_SPACE in line and not _INNER_NO_BREAK_SPACE.search(line):
                line = line.replace(NO_BREAK_SPACE, b" ")
            line = line.removeprefix(b"\xef\xbb\xbf").strip(b" \t\f\v\x1a")
            if line and line[0] not in self._comment_marks:
                yield line
        self.number = 0

    def peek(self, count: int) -> list[bytes]:
        """The next lines as they stand, blank ones too. Iteration still yields them."""
        self._request.check_cancelled()
        self._ahead.extend(islice(self._unread, max(0, count - len(self._ahead))))
        return list(islice(self._ahead, count))

    def skip(self, count: int) -> None:
        """Pass over lines that were peeked at."""
        self._ahead = deque(islice(self._ahead, count, None))
        self.number += count

    @contextmanager
    def naming_errors(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise self._text.error(self.number, error) from None


def whole_number(word: bytes, meaning: str, *, signed: bool = False) -> int:
    digits = word[1:] if word[:1] in b"+-" else word
    if not digits.isdigit():
        raise not_a_number(word, meaning, "a whole number")
    if len(digits) > MAX_DIGITS:
        raise InputError(f"{meaning} is past the limit of {MAX_DIGITS:,} digits")
    if int(word) < 0 and not signed:
        raise InputError(f"{meaning} is negative: {quoted(word)}")
    return int(word)


def not_a_number(word: bytes, meaning: str, kind: str) -> InputError:
    advice = ""
    if re.fullmatch(NUMBER + rb"(,\d+(\.\d+)?)+", word):
        advice = "; write numbers without commas"
    return InputError(f"{meaning} must be {kind}, not {quoted(word)}{advice}")
