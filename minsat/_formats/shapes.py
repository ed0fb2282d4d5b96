"""Graph files that only their symmetry tells from other rows of numbers."""

from __future__ import annotations

import re
from itertools import chain, product
from typing import NamedTuple

from minsat._basics.errors import InputError
from minsat._formats import table
from minsat._formats.sample import Sample
from minsat._formats.table import Row
from minsat._formats.text import Input, is_number

METIS_HEADER = re.compile(rb"(\d{1,9})\s+(\d{1,10})(?:\s+([01]{1,3})(?:\s+(\d{1,3}))?)?")
LEAST_MIRRORED = 3
"""So many edges listed from both ends show that the start of a longer file is METIS."""
SAMPLED_SQUARE = 60


class MetisHeader(NamedTuple):
    vertices: int
    edges: int
    has_sizes: bool
    vertex_weights: int
    has_edge_weights: bool

    @staticmethod
    def of(line: bytes) -> MetisHeader | None:
        if (found := METIS_HEADER.fullmatch(line.strip())) is None:
            return None
        has_sizes, has_weights, has_edge_weights = (
            at == ord("1") for at in (found[3] or b"").zfill(3)
        )
        weights = int(found[4] or 1) * has_weights
        return MetisHeader(int(found[1]), int(found[2]), has_sizes, weights, has_edge_weights)

    @property
    def leading(self) -> int:
        """How many numbers stand before a vertex's neighbours."""
        return self.has_sizes + self.vertex_weights


def is_metis(sample: Sample) -> bool:
    """Raises InputError if it is an edge list under its counts just as well."""
    text = sample.text
    first, _, body = re.sub(rb"(?m)^[ \t]*%.*\n", b"", text.head_lines()).lstrip().partition(b"\n")
    header = MetisHeader.of(first)
    if header is None or body.translate(None, b"0123456789 \t\n") or re.search(rb"\d{19}", body):
        return False
    rows = [line.split() for line in body.rstrip().split(b"\n")]
    if len(rows) > header.vertices:
        return False
    step = 1 + header.has_edge_weights
    arcs = [
        (one, int(other))
        for one, row in enumerate(rows, 1)
        for other in row[header.leading :: step]
    ]
    listed = set(arcs)
    visible = [(one, other) for one, other in arcs if text.is_whole or other <= len(rows)]
    if not all(one != other and (other, one) in listed for one, other in visible):
        return False
    if not text.is_whole:
        return len(visible) >= 2 * LEAST_MIRRORED and max(map(max, arcs)) <= header.vertices
    if not arcs or len(arcs) not in (2 * header.edges, header.edges):
        return False
    is_edge_list = len(first.split()) == 2 and {len(row) for row in rows} in ({2}, {3})
    if is_edge_list and len(rows) == header.edges:
        # A triangle is the same graph either way.
        if len(rows) > 3:
            raise InputError(
                "it may be METIS or an edge list under its counts; "
                "say which with --format metis or --columns 1,2"
            )
        return True
    return len(arcs) == 2 * header.edges


class MatrixLayout(NamedTuple):
    separator: bytes
    first_line: int
    """That of the first row of entries."""
    size: int
    labels: list[bytes] | None
    """Those above the columns."""
    has_row_labels: bool
    corner: list[list[bytes]]
    """The first entries of the first rows."""


def matrix_cells(line: bytes, separator: bytes) -> list[bytes]:
    """A row may stand in brackets, or be one word of bits."""
    line = line.strip(b" \f\v\x1a").lstrip(b"[")
    if line.rstrip(b",;").endswith(b"]") or (line.endswith(b";") and separator != b";"):
        line = line.rstrip(b"]; ,")
    cells = table.split(line, separator)
    if len(cells) == 1 and len(cells[0]) > 2 and not cells[0].strip(b"01"):
        return [bytes([bit]) for bit in cells[0]]
    return cells


def matrix_layout(text: Input) -> MatrixLayout | None:
    """If the text is, or begins like, a square table of numbers, under up to two other rows."""
    lines = table.sample_lines(text.head_lines())
    # A row is no comment if it begins with one of the labels.
    first = next((line for _, line in lines if line[0] not in b"#%"), b"")
    tags = tuple(re.findall(rb"[#%][^\s,;#%]+", first))
    lines = [
        (at, line)
        for at, line in lines
        if line.strip(b"[]") and (line[0] not in b"#%" or line.startswith(tags))
    ]
    separator = table.separator_of([line for _, line in lines[:5]])
    try:
        rows = [Row(at, matrix_cells(line, separator)) for at, line in lines[: SAMPLED_SQUARE + 2]]
    except InputError:
        return None
    is_whole = text.is_whole and text.head.count(b"\n") < table.SAMPLED_LINES
    for skipped, has_row_labels in product(range(min(3, len(rows) - 1)), (True, False)):
        layout = _layout_under(rows[:skipped], rows[skipped:], has_row_labels, separator)
        missing = layout.size - (len(lines) - skipped) if layout else -1
        if missing == 0 or (missing > 0 and not is_whole):
            return layout
    return None


def _layout_under(
    above: list[Row], rows: list[Row], has_row_labels: bool, separator: bytes
) -> MatrixLayout | None:
    size, last = len(rows[0].cells) - has_row_labels, above[-1].cells if above else []
    labels = last[-size:] if 0 < size <= len(last) <= size + has_row_labels else None
    titles = above[:-1] if labels else above
    if any(len(cells) > 1 and is_number(cells[-1]) for _, cells in titles):
        return None
    if any(len(cells) != size + has_row_labels for _, cells in rows) or not size:
        return None
    if has_row_labels and not {cells[0] for _, cells in rows} <= set(labels or ()):
        return None
    corner = [cells[has_row_labels:][:SAMPLED_SQUARE] for _, cells in rows[:SAMPLED_SQUARE]]
    if not all(map(is_number, chain.from_iterable(corner))):
        return None
    corner = [row[: len(corner)] for row in corner]
    return MatrixLayout(separator, rows[0].line, size, labels, has_row_labels, corner)


def _is_clause(row: list[float]) -> bool:
    return row[-1] == 0 and all(row[1:-1])


def is_matrix(sample: Sample) -> bool:
    """Raises InputError if it is a list of edges just as well."""
    if (layout := matrix_layout(sample.text)) is None:
        return False
    size, square = layout.size, [list(map(float, row)) for row in layout.corner]
    entries = list(chain.from_iterable(square))
    is_symmetric = square == [list(column) for column in zip(*square, strict=True)]
    is_hollow = not any(row[place] for place, row in enumerate(square))
    are_bits = set(entries) <= {0, 1}
    if layout.has_row_labels:
        # Two edges under their counts can have the shape of a labelled matrix.
        return size > 2 or (is_symmetric and (is_hollow or are_bits))
    if (size > 3 and (is_symmetric or is_hollow)) or (size == 3 and is_symmetric and are_bits):
        return True
    are_clauses = sample.hint is None and size > 2 and all(map(_is_clause, square))
    # As rows of edges, these would be loops, repeats and zero weights.
    zeros = entries.count(0)
    is_likely = are_bits or zeros > len(square) or (is_symmetric and zeros > (size == 2))
    if size == 3 and is_hollow and (is_symmetric or not (layout.labels or are_clauses)):
        edges = "three weighted edges"
    elif is_likely and size > 1 and not (layout.labels or are_clauses) and entries != [0, 1, 1, 0]:
        edges = "a list of edges"
    else:
        return False
    raise InputError(
        f"it may be an adjacency matrix or {edges}; "
        f"say which with --format matrix or --columns 1,2{',3' * (size > 2)}"
    )
