"""Second readings of an edge list, which only all its rows together can show."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from minsat._basics.errors import counted
from minsat._formats.graph.columns import are_times, is_counter
from minsat._formats.graph.layout import Layout
from minsat._formats.graph.names import Codes
from minsat._formats.graph.titles import ADVICE, named_ends
from minsat._formats.table import Row
from minsat._formats.text import is_number
from minsat._formats.words import LineError

COMMENT_OR_EDGE = (
    "this may be a comment or an edge; "
    "put a blank after a comment's mark, or quotes around the name"
)
LEAST_OVERLAP = 0.3
"""Two columns of endpoints share at least this much of their values."""
SHORTEST_PERIOD = 60
"""Rising numbers that span fewer seconds are nearly equal weights."""


def refuse_leading_index(rows: NDArray[np.int64], places: Sequence[int]) -> None:
    """Rows of three whole numbers are an edge and its weight, or a count or a time and an edge."""
    if _has_leading_index(rows):
        first, second, third = (place + 1 for place in places)
        doubt = f"column {first} may be an endpoint, or an index or a time"
        raise LineError(0, f"{doubt}; {ADVICE} {first},{second},{third} or {second},{third}")


def _has_leading_index(rows: NDArray[np.int64]) -> bool:
    first, second, third = rows.T
    if len(rows) < 3 or (np.diff(first) < 0).any() or (second == third).any():
        return False
    if len(np.intersect1d(second, third)) < LEAST_OVERLAP * len(np.union1d(second, third)):
        return False
    is_apart = not np.isin(second, first).any()
    if not is_counter(first):
        is_sparse = len(rows) > 9 and 2 * len(np.unique(first)) < np.ptp(first)
        return is_apart and bool(is_sparse or first.min() > rows[:, 1:].max() + 1)
    # Paths, rings and trees are often listed with one edge for each vertex.
    is_ring = len(np.unique(second)) == len(rows) and not (first == second).any()
    is_tree = (second < first).all() or (second > first).all()
    return is_apart or not (is_ring or is_tree)


def of_times(weights: NDArray[np.int64], layout: Layout) -> Iterator[str]:
    """A warning about an untitled column, unless it rises as a log's times do."""
    if are_times(weights):
        doubt = f"column {layout.used[2]} may hold Unix times or weights"
        if len(weights) > 2 and np.diff(weights).min() >= 0 and np.ptp(weights) >= SHORTEST_PERIOD:
            raise LineError(0, f"{doubt}; {ADVICE}")
        yield f"{doubt}, and is read as weights"


def refuse_listing_titles(titles: Sequence[Row], codes: Codes) -> None:
    """A row of vertices is no title."""
    for line, cells in titles:
        if len(cells) > 1 and 2 * sum(cell in codes for cell in cells) >= len(cells):
            advice = "put '# ' before a title, or give --format adjlist for an adjacency list"
            raise LineError(line, f"this may be a title or data, as it names vertices; {advice}")


def of_comments(rows: Sequence[Row], codes: Codes, layout: Layout) -> Iterator[str]:
    """Those in the shape of an edge. One that was commented out has a name like the others."""
    # A short one may be an edge without its weight, if it ends at a vertex.
    width = 2 if layout.notation.attribute else len(layout.columns)
    rows = [row for row in rows if len(row.cells) >= width or row.cells[1] in codes]
    rows = [row for row in rows if row.line > layout.first_line or not _are_titles(row, codes)]
    for line, cells in rows if layout.used[0].place == 0 else ():
        other = cells[min(layout.used[1].place, len(cells) - 1)]
        is_like_others = bool(codes.named or is_number(other))
        if is_like_others and not is_number(cells[0]) and cells[0] not in codes:
            raise LineError(line, COMMENT_OR_EDGE)
    if rows:
        count = counted(len(rows), "comment")
        yield f"not used: {count} in the shape of an edge, as on line {rows[0].line}"


def _are_titles(row: Row, codes: Codes) -> bool:
    if any(cell in codes or is_number(cell) for cell in row.cells):
        return False
    return not codes.named or named_ends(row.cells) is not None
