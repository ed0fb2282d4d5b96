"""An adjacency matrix. An entry that is not 0 is an edge, and its weight."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from minsat._basics.errors import InputError, counted
from minsat._formats import table
from minsat._formats.graph.names import Codes
from minsat._formats.graph.reader import GraphReader
from minsat._formats.scanners.words import ODD
from minsat._formats.shapes import MatrixLayout, matrix_cells, matrix_layout
from minsat._formats.text import quoted
from minsat._formats.words import Numbers, Words
from minsat._problems.graph import Graph, Name, check_size


class MatrixReader(GraphReader):
    lists_both_ways = True

    def read(self) -> Graph:
        if (layout := matrix_layout(self.text)) is None:
            raise InputError("an adjacency matrix is a square of numbers, perhaps with labels")
        weights = Numbers()
        self._places = {label: place for place, label in enumerate(layout.labels or ())}
        if len(self._places) < len(layout.labels or ()):
            raise InputError("two of the matrix's columns have the same label")
        self._tags = tuple(label for label in self._places if label[:1] in (b"#", b"%"))
        self._vertices: dict[int, None] = {}
        for block in self.text.blocks():
            self.request.check_cancelled()
            first, rows, vertices = self.line + 1, [], []
            for line in block.split(b"\n")[:-1]:
                self.line += 1
                vertex, entries = self._row(line, layout)
                rows.append(entries)
                vertices.append(vertex)
            words = Words.of(b"\n".join(rows), self.request, first)
            is_edge = (words.digits != 0) | (words.forms == ODD)
            ends = np.array(vertices)[words.lines - first], np.arange(len(is_edge)) % layout.size
            self.add_edges(np.column_stack(ends)[is_edge], words.lines[is_edge])
            weights.add(words.at(is_edge), "a matrix's entry")
            check_size(layout.size, len(self.edge_lines) // 2)
        if len(self._vertices) < layout.size:
            rows_read = counted(len(self._vertices), "row")
            raise InputError(
                f"the matrix ends after {rows_read} of {layout.size:,}; it may be cut off"
            )
        entries_read = weights.weighting()
        are_ones = (entries_read.units == 10**entries_read.scale.places).all()
        return self.graph(
            self._names(layout), self.edge_table(), None, None if are_ones else entries_read
        )

    def _row(self, line: bytes, layout: MatrixLayout) -> tuple[int, bytes]:
        """Its vertex, and its entries between blanks: none, if it is no row."""
        if (
            self.line < layout.first_line
            or table.is_empty(line.strip(b"[] "))
            or (line.lstrip()[:1] in b"#%" and not line.startswith(self._tags))
        ):
            return 0, b""
        cells, vertex = matrix_cells(line, layout.separator), len(self._vertices)
        if layout.has_row_labels:
            vertex = self._places.get(label := cells.pop(0), -1)
            if vertex < 0 or vertex in self._vertices:
                raise InputError(f"the matrix has no column {quoted(label)}, or a second such row")
        entries = b" ".join(cells)
        if (
            len(cells) != layout.size
            or len(entries.split()) != layout.size
            or vertex >= layout.size
        ):
            raise InputError(f"the matrix must have {layout.size:,} rows of as many numbers")
        self._vertices[vertex] = None
        return vertex, entries

    def _names(self, layout: MatrixLayout) -> Sequence[Name]:
        if layout.labels is None:
            return range(1, layout.size + 1)
        codes, self.line = Codes(), 0
        return codes.names([codes[label] for label in layout.labels], self.warnings.append)
