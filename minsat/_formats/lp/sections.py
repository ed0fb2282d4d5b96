"""The sections of an LP file. A variable may have a keyword's name, so its neighbours decide."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

import numpy as np

from minsat._basics.errors import InputError
from minsat._formats.lp.tokens import LABEL, NAME, Tokens
from minsat._formats.text import quoted
from minsat._formats.words import LineError

SPELLINGS = {
    "min": b"min, minimize, minimise, minimum",
    "max": b"max, maximize, maximise, maximum",
    "rows": b"subject to, such that, st, s.t., st., s.t",
    "lazy rows": b"lazy constraints, delayed rows",
    "cuts": b"user cuts, model cuts",
    "bounds": b"bounds, bound",
    "integers": b"general, generals, gen, integer, integers",
    "binaries": b"binary, binaries, bin",
    "sets": b"sos",
    "semi-continuous variables": b"semi - continuous, semi, semis, semi continuous, semi integer",
    "general constraints": b"general constraints, general constraint, gencons",
    "piecewise-linear functions": b"pwlobj, pwl",
    "scenarios": b"scenario",
    "end": b"end",
}
HEADERS = {phrase: name for name, every in SPELLINGS.items() for phrase in every.split(b", ")}
SENSES = ("min", "max")
LISTS = ("integers", "binaries", "semi-continuous variables")
# These match the kinds of the tokens around a name. A line's end stands there as a blank.
BEFORE_A_NAME = re.compile(rb"(?:[-+*\[ie] ?|[l<>=]|(?:^|[^<>=/^ +-]) ?(?:[-+] ?)*n)$")
AFTER_A_NAME = re.compile(rb"[-+*^<>=]")


def sections_of(content: bytes, tokens: Tokens) -> list[tuple[str, Tokens]]:
    """Each has its name in SPELLINGS, and its tokens after the header."""
    if not len(tokens.kinds) or tokens.word(-1).lower() != b"end":
        raise InputError("it has no End line, or goes on after it")
    headers = list(_Finder(content, tokens).headers())
    if headers[0][1] > 0:
        raise tokens.unexpected(0, "Minimize or Maximize")
    return [
        (name, tokens.at(slice(start, following[1])))
        for (name, _, start), following in pairwise(headers)
    ]


class _Finder:
    def __init__(self, content: bytes, tokens: Tokens) -> None:
        self._content, self._tokens = content, tokens
        self._section, self._header, self._start = "", 0, 0
        # The keywords that have served as names, and those of them that a list has declared.
        self._names: set[bytes] = set()
        self._declared: set[bytes] = set()

    @cached_property
    def _lines(self) -> list[bytes]:
        return self._content.split(b"\n")

    def headers(self) -> Iterator[tuple[str, int, int]]:
        """Each section's name, and where its header starts and stops."""
        tokens, last = self._tokens, len(self._tokens.kinds) - 1
        is_candidate = tokens.among(phrase.split()[0] for phrase in HEADERS)
        is_candidate &= tokens.kinds != LABEL
        is_candidate[0] = True
        for place in np.flatnonzero(is_candidate[:last]).tolist():
            name, stop = self._phrase(place)
            if name is None or place < self._start:
                continue
            if place == 0 or (name != "end" and (stop > place + 1 or self._is_header(place, name))):
                self._section, self._header, self._start = name, place, stop
                yield name, place, stop
            else:
                self._names.add(tokens.word(place))
                self._declared.update([tokens.word(place)] * (self._section in LISTS))
        yield "end", last, last + 1

    def _phrase(self, place: int) -> tuple[str | None, int]:
        tokens = self._tokens
        for stop in range(min(place + 3, len(tokens.kinds)), place, -1):
            phrase = b" ".join(map(tokens.word, range(place, stop))).lower()
            if phrase in HEADERS and tokens.lines[stop - 1] == tokens.lines[place]:
                return HEADERS[phrase], stop
        return None, place

    def _is_header(self, place: int, name: str) -> bool:
        if self._section in LISTS:
            return self._ends_list(place)
        tokens, is_objective = self._tokens, self._section in SENSES
        if BEFORE_A_NAME.search(self._shape(max(self._start, place - 6), place + 1)[:-1]):
            return False
        if is_objective and name == "rows" and NAME in tokens.kinds[self._start : place]:
            return True
        if is_objective and self._phrase(place + 1)[0] == "rows":
            return False
        after = self._shape(place, place + 2)[1:]
        is_free = after == bytes([NAME]) and tokens.word(place + 1).lower() == b"free"
        return not (AFTER_A_NAME.match(after) or (is_free and self._section == "bounds"))

    def _shape(self, start: int, stop: int) -> bytes:
        kinds, lines = self._tokens.kinds[start:stop], self._tokens.lines[start:stop]
        return np.insert(kinds, np.flatnonzero(np.diff(lines)) + 1, ord(" ")).tobytes()

    def _ends_list(self, place: int) -> bool:
        """A list has no signs to tell its names by, so the layout must tell them."""
        tokens = self._tokens
        word, line = tokens.word(place), tokens.lines[place]
        if word not in self._names or word in self._declared:
            return True
        own, headers, entries = map(self._indent, (place, self._header, self._start))
        if line in tokens.lines[[place - 1, place + 1]] or own > headers:
            return False
        if entries > headers:
            return True
        header = tokens.word(self._header)
        if (word.islower(), word.isupper()) != (header.islower(), header.isupper()):
            return False
        raise LineError(line, f"{quoted(word)} may be a variable or begin a section; rename it")

    def _indent(self, place: int) -> int:
        line: bytes = self._lines[self._tokens.lines[place] - 1]
        return len(line) - len(line.lstrip())
