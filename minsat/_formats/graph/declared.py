"""What the comments above an edge list declare: KONECT's and SNAP's counts, and their like."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from minsat._basics.errors import InputError
from minsat._problems.graph import Name, check_size

VERTICES = rb"nodes?|vertices|vertexes|\|v\||n"
EDGES = rb"edges?|links?|arcs?|\|e\||m"
KONECT_COUNTS = re.compile(rb"%[ \t]*(\d{1,18})[ \t]+(\d{1,18})(?:[ \t]+(\d{1,18}))?")
FILLER = re.compile(
    rb"(?:multi|di)*graph(?: named '.*')?|(?:un)?directed|weighted:? *\w*|number|num|count|total"
    rb"|with|and|of|\ba\b|[_\W]"
)


class Declared(NamedTuple):
    line: int
    vertices: int | None
    edges: int | None
    right_vertices: int | None = None
    """In a bipartite graph, where `vertices` counts the left side."""


def declarations(comments: Sequence[tuple[int, bytes]], is_konect: bool) -> Iterator[Declared]:
    """Only of comments that hold nothing else: a sentence may speak of another graph."""
    for line, comment in comments[1:2] if is_konect else ():
        if found := KONECT_COUNTS.match(comment):
            yield Declared(line, int(found[2]), int(found[1]), int(found[3] or found[2]))
    for line, comment in () if is_konect else comments:
        text, counts = comment[1:200].lower().replace(b"_", b" "), []
        follows = re.match(rb"\D*?(?<![a-z])(?:%s|%s)(?![a-z])" % (VERTICES, EDGES), text)
        for things in (VERTICES, EDGES):
            word, number = rb"(?<![a-z])(?:%s)(?![a-z])" % things, rb"(\d{1,18}(?:,\d{3})*)"
            pattern = word + rb"(?: count)?[\s:=]*" + number if follows else number + b" +" + word
            found = re.search(pattern, text)
            counts.append(int(found[1].replace(b",", b"")) if found else None)
            text = text.replace(found[0], b" ", 1) if found else text
        if counts != [None, None] and not FILLER.sub(b"", text):
            yield Declared(line, *counts)


def bare_declaration(comments: Sequence[tuple[int, bytes]], edges: int) -> Iterator[Declared]:
    """Numbers without words, as in `% 78 34 34`. They are counts if one is that of the edges."""
    for line, comment in comments:
        if re.fullmatch(rb".[ \t]*\d{1,18}(?:[ \t]+\d{1,18}){1,2}", comment):
            numbers = list(map(int, comment[1:].split()))
            if edges in numbers:
                numbers.remove(edges)
                if len(set(numbers)) == 1:
                    yield Declared(line, numbers[0], edges)


def all_vertices(named: Sequence[Name], count: int) -> range:
    """Those that no edge names have the other numbers from 1, or from 0 if that occurs."""
    check_size(count, 0)
    start = 0 if 0 in named else 1
    vertices = range(start, start + count)
    if not all(isinstance(name, int) and name in vertices for name in named):
        raise InputError(
            f"this comment declares {count:,} vertices, but the edges name only {len(named):,}, "
            "and the others' names are unknown; number them from 0 or 1, or remove the comment"
        )
    return vertices
