"""The tokens of an LP file, as arrays. Each distinct word is looked at only once."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import reduce
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from minsat._basics.request import Request
from minsat._formats.lp.numbers import INFINITE_WORDS
from minsat._formats.lp.program import Places
from minsat._formats.lp.vocabulary import numbered_words
from minsat._formats.text import is_number, quoted
from minsat._formats.words import LineError

# A token's kind is one character, so that a regular expression can state the grammar.
NUMBER, NAME, LABEL, COLON, PLUS, MINUS, TIMES, POWER, OVER, OPEN, CLOSE = b"nvl:+-*^/[]"
AT_MOST, AT_LEAST, EQUAL, IMPLIES, EQUIVALENT, END, OTHER = b"<>=ie;?"
NEWLINE = 0
KINDS = {
    **{bytes([mark]): mark for mark in b":+-*^/[]<>=\0"},
    **dict.fromkeys([b"<=", b"=<"], AT_MOST),
    **dict.fromkeys([b">=", b"=>"], AT_LEAST),
    **{b"==": EQUAL, b"->": IMPLIES, b"<->": EQUIVALENT, b",": OTHER},
}
AS_SPACES = bytes.maketrans(b"\t\v\f", b"   ")
COMMENT = re.compile(rb"\\.*|/\*(?s:.*?)\*/")
# A list of integers, up to a line that belongs to no list.
LIST = re.compile(
    rb"\n[ \t]*+(?:bin(?:ary|aries)?|gen(?:erals?)?|integers?)[ \t]*((?:\n[^\n:<>=]*+(?=\n))*+)",
    re.I,
)
ODD_NAME = re.compile(rb"(?!semi-)(?=.*[a-z_])(?:\d|\w.*[-+*^]).*[^;,]", re.I).fullmatch
WHOLE = b"\1"
"""Marks a word that is one name, whatever it holds."""
TOKEN = re.compile(
    rb"\x01[^ ]++"
    rb"|(?<![^ ])[^ :<>=\[(]++(?=:)"  # a label, which may hold signs
    rb"|(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
    # A name. Within an index it may hold any character.
    rb"|[^ :<>=+*^\[\]/,;-](?:[^ :<>=+*^\[\](;-]++|\[[^ \[\]]*+\]|\([^ ()]*+\)|\(|;(?=\w))*+"
    rb"|<->|->|[<>=]=|=[<>]|[^;]"
)


class Tokens(NamedTuple):
    kinds: NDArray[np.uint8]
    words: Places
    """As places in `vocabulary`."""
    lines: Places
    vocabulary: list[bytes]

    def at(self, places: NDArray[Any] | slice) -> Tokens:
        return Tokens(self.kinds[places], self.words[places], self.lines[places], self.vocabulary)

    def word(self, place: int) -> bytes:
        word: bytes = self.vocabulary[self.words[place]]
        return word

    def among(self, lower_case: Iterable[bytes]) -> NDArray[np.bool_]:
        """Marks the tokens that are one of these words, in either case."""
        is_wanted = np.zeros(len(self.vocabulary), bool)
        is_wanted[self.words[self.kinds == NAME]] = True
        wanted, names = set(lower_case), np.flatnonzero(is_wanted).tolist()
        is_wanted[names] = [self.vocabulary[name].lower() in wanted for name in names]
        marks: NDArray[np.bool_] = is_wanted[self.words]
        return marks

    def unexpected(self, place: int, expected: str) -> LineError:
        cause = f"expected {expected}, not {quoted(self.word(place))}"
        if place and self.kinds[place - 1] == NAME and self.lines[place - 1] == self.lines[place]:
            cause += "; a name cannot hold a blank" * (self.kinds[place] in (NAME, NUMBER))
        return LineError(self.lines[place], cause)


def tokens_of(content: bytes, request: Request) -> Tokens:
    """Comments are left out, and so is the colon after a label."""
    if b"\\" in content or b"/*" in content:
        content = COMMENT.sub(lambda comment: b" " + b"\n" * comment[0].count(b"\n"), content)
    words, distinct = numbered_words(content.translate(AS_SPACES), b" ", request)
    if odd := _odd_names(content):
        distinct = [WHOLE + word if word in odd else word for word in distinct]
    words, vocabulary, kinds = _split(words, distinct)
    vocabulary = [word.removeprefix(WHOLE) for word in vocabulary] if odd else vocabulary
    lines = np.cumsum(kinds == NEWLINE, dtype=np.int32) + 1
    tokens = Tokens(kinds, words, lines, vocabulary).at(kinds != NEWLINE)
    is_label = are_of(tokens.kinds, NAME, NUMBER) & shifted(tokens.kinds == COLON, -1)
    tokens.kinds[is_label] = LABEL
    tokens.kinds[tokens.among(INFINITE_WORDS) & ~is_label] = NUMBER
    return tokens.at(~shifted(is_label, 1))


def _odd_names(content: bytes) -> set[bytes]:
    """PuLP, SCIP and HiGHS write names such as 1_2 and a-b, which only their declaration tells."""
    declared = b" ".join(LIST.findall(content)).split()
    return {word for word in filter(ODD_NAME, declared) if not is_number(word)}


def shifted(values: NDArray[Any], steps: int) -> NDArray[Any]:
    """What stands this many places before each, or after it if negative; 0 past the ends."""
    moved = np.roll(values, steps)
    moved[slice(steps) if steps > 0 else slice(steps, None)] = 0
    return moved


def are_of(kinds: NDArray[np.uint8], *wanted: int) -> NDArray[np.bool_]:
    marks: NDArray[np.bool_] = reduce(np.logical_or, (kinds == kind for kind in wanted))
    return marks


def _split(words: Places, distinct: list[bytes]) -> tuple[Places, list[bytes], NDArray[np.uint8]]:
    """A word such as `+3x<=1` is several tokens. Returns them, their vocabulary and their kinds."""
    numbers = defaultdict[bytes, int](count(1).__next__, {b" ": 0})
    parts = np.fromiter(
        map(numbers.__getitem__, TOKEN.findall(b" ".join([*distinct, b""]))), np.int32
    )
    ends = np.flatnonzero(parts == 0)
    lengths = (np.diff(ends, prepend=-1) - 1).astype(np.int32)[words]
    offsets = np.repeat(ends[words] - np.cumsum(lengths), lengths)
    offsets += np.arange(len(offsets))
    first, second = np.array(list(numbers), "S2").view("S1").reshape(-1, 2).T
    are_numbers = np.char.isdigit(first) | ((first == b".") & np.char.isdigit(second))
    kinds = np.where(are_numbers, NUMBER, NAME).astype(np.uint8)
    for mark in KINDS.keys() & numbers.keys():
        kinds[numbers[mark]] = KINDS[mark]
    return (tokens := parts[offsets]), list(numbers), kinds[tokens]
