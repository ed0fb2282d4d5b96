"""The COLUMNS section, which is most of an MPS file, read in bulk."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from minsat._basics.request import Request
from minsat._formats.lp.mps_lines import Section
from minsat._formats.lp.numbers import Numbers
from minsat._formats.lp.program import Places, Terms
from minsat._formats.lp.vocabulary import numbered_words
from minsat._formats.text import quoted
from minsat._formats.words import LineError

IGNORED, UNKNOWN = -2, -3
"""In place of a row. A user cut is ignored, and so is a free row that is not the objective."""


class Columns(NamedTuple):
    names: list[bytes]
    are_integers: NDArray[np.bool_]
    terms: Terms


def columns_of(
    section: Section, is_fixed: bool, rows: dict[bytes, int], numbers: Numbers, request: Request
) -> Columns:
    words, vocabulary = numbered_words(section.tabbed(is_fixed), b"\t", request)
    ends = np.flatnonzero(words == 0)
    counts = np.diff(ends, prepend=-1) - 1
    lines = np.flatnonzero(counts)
    starts, counts, lines = (ends - counts)[lines], counts[lines], lines + section.line
    for at in np.flatnonzero((counts != 3) & (counts != 5))[:1]:
        fields = [vocabulary[word] for word in words[starts[at] : starts[at] + counts[at]]]
        raise section.misfit(lines[at], fields)
    row_of = np.fromiter((rows.get(word, UNKNOWN) for word in vocabulary), int)
    is_marker = row_of[words[starts + 1]] == UNKNOWN
    are_integers = _within_markers(is_marker, words, starts, lines, vocabulary)
    starts, counts, lines = starts[~is_marker], counts[~is_marker], lines[~is_marker]

    is_new = np.diff(words[starts], prepend=0) != 0
    names, variables = words[starts[is_new]], np.cumsum(is_new)
    for name in np.flatnonzero(np.bincount(names) > 1)[:1]:
        cause = f"the column {quoted(vocabulary[name])} is in two places"
        raise LineError(lines[is_new][names == name][1], cause)
    owners = np.append(np.arange(len(starts)), np.flatnonzero(counts == 5))
    entries = np.append(starts + 1, starts[counts == 5] + 3)
    entry_rows, firsts = row_of[words[entries]], variables[owners]
    for at in np.flatnonzero(entry_rows == UNKNOWN)[:1]:
        raise unknown_row(lines[owners[at]], vocabulary[words[entries[at]]])
    values = numbers.of(words[entries + 1], vocabulary, lines[owners])
    terms = Terms(entry_rows, firsts, np.zeros_like(firsts), values).at(entry_rows != IGNORED)
    return Columns([vocabulary[name] for name in names.tolist()], are_integers[is_new], terms)


def unknown_row(line: int, name: bytes) -> LineError:
    return LineError(line, f"the row {quoted(name)} is not in ROWS")


def _within_markers(
    is_marker: NDArray[np.bool_],
    words: Places,
    starts: Places,
    lines: Places,
    vocabulary: list[bytes],
) -> NDArray[np.bool_]:
    """For each line that is no marker, whether the last marker before it began integers."""
    states = [False]
    for start, line in zip(starts[is_marker].tolist(), lines[is_marker].tolist(), strict=True):
        second, third = vocabulary[words[start + 1]], vocabulary[words[start + 2]].strip(b"'\"")
        if second.strip(b"'\"") != b"MARKER":
            raise unknown_row(line, second)
        if third not in (b"INTORG", b"INTEND"):
            raise LineError(line, f"the marker {quoted(third)} is not supported")
        states.append(third == b"INTORG")
    within: NDArray[np.bool_] = np.array(states)[np.cumsum(is_marker)[~is_marker]]
    return within
