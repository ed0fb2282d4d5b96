"""Reading what the engines have written. Fragments that have shared clauses become one."""

from __future__ import annotations

import json
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from minsat._engines.problem import Cube


class Piece(NamedTuple):
    path: Path
    start: int
    end: int


class Fragment(NamedTuple):
    pieces: list[Piece]
    """Each comes after those that it rests on."""
    closed: list[Cube]


class _Mark(NamedTuple):
    end: int
    number: int
    cubes: list[list[int]]
    sources: dict[str, int] | None = None


def read_fragments(folder: Path) -> Iterator[Fragment]:
    marks = {path.stem: deque(_whole_marks(path)) for path in sorted(folder.glob("*.marks"))}
    linked = {
        each
        for name, own in marks.items()
        for mark in own
        if mark.sources
        for each in (name, *mark.sources)
    }
    groups = [[name] for name in marks if name not in linked] + [sorted(linked & marks.keys())]
    for group in groups:
        fragment = _interleaved(folder, {name: marks[name] for name in group})
        if fragment.closed:
            yield fragment


def _whole_marks(path: Path) -> Iterator[_Mark]:
    with suppress(OSError, ValueError, TypeError), path.open("rb") as stream:
        present = path.with_suffix(".pbp").stat().st_size
        for line in stream:
            if (mark := _Mark(*json.loads(line))).end > present:
                return
            yield mark


def _interleaved(folder: Path, marks: dict[str, deque[_Mark]]) -> Fragment:
    """A text that rests on a missing one is left out, with all that follows it."""
    taken, pieces = dict.fromkeys(marks, 0), []
    closed: dict[tuple[str, int], list[list[int]]] = {}

    def is_ready(mark: _Mark) -> bool:
        return all(taken.get(name, 0) >= end for name, end in (mark.sources or {}).items())

    while ready := [name for name, own in marks.items() if own and is_ready(own[0])]:
        for name in ready:
            start = taken[name]
            while marks[name] and is_ready(marks[name][0]):
                mark = marks[name].popleft()
                taken[name], closed[name, mark.number] = mark.end, mark.cubes
            pieces.append(Piece(folder / f"{name}.pbp", start, taken[name]))
    return Fragment(pieces, [tuple(cube) for cubes in closed.values() for cube in cubes])
