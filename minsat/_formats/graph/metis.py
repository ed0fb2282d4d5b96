"""METIS: under the counts, line i lists the neighbours of vertex i."""

from __future__ import annotations

import re

import numpy as np

from minsat._basics.errors import InputError, counted
from minsat._basics.weights import Weighting
from minsat._formats.graph.reader import GraphReader
from minsat._formats.scanners.words import WHOLE
from minsat._formats.shapes import MetisHeader
from minsat._formats.text import quoted
from minsat._formats.words import LineError, Numbers, Words
from minsat._problems.graph import Graph, check_size

COMMENT = re.compile(rb"^[ \t]*%.*", re.M)
FIRST_STATEMENT = re.compile(rb"^[ \t]*([^%\s].*)\n", re.M)


class MetisReader(GraphReader):
    lists_both_ways = True
    _header: MetisHeader | None = None
    _header_line = _rows = 0

    def read(self) -> Graph:
        self._vertex_weights, self._edge_weights = Numbers(), Numbers()
        for block in self.text.blocks():
            self.request.check_cancelled()
            if self._header is None:
                block = self._after_header(block)
            if self._header is not None and block:
                self._take_rows(block, self._header)
            self.line += block.count(b"\n")
        if self._header is None:
            raise InputError("the file ends before METIS's line of counts")
        return self._finish(self._header)

    def _after_header(self, block: bytes) -> bytes:
        if (found := FIRST_STATEMENT.search(block)) is None:
            return block
        self._header_line = self.line = self.line + block.count(b"\n", 0, found.end())
        self._header = header = MetisHeader.of(found[1])
        if header is None:
            raise InputError(
                f"expected METIS's 'VERTICES EDGES [FORMAT]', found {quoted(found[1])}"
            )
        if header.vertex_weights > 1:
            raise InputError(
                f"METIS gives each vertex {header.vertex_weights} weights; we take one"
            )
        check_size(header.vertices, header.edges)
        return block[found.end() :]

    def _take_rows(self, block: bytes, header: MetisHeader) -> None:
        """A blank line is a vertex without neighbours, and a comment is no vertex."""
        is_row = np.ones(block.count(b"\n"), bool)
        if b"%" in block:
            is_row[:] = [not line.lstrip().startswith(b"%") for line in block.split(b"\n")[:-1]]
            block = COMMENT.sub(b"", block)
        words = Words.of(block, self.request, self.line + 1)
        starts = words.line_starts()
        firsts, sizes, step = starts[:-1], np.diff(starts), 1 + header.has_edge_weights
        vertices = (self._rows + np.cumsum(is_row))[words.lines - self.line - 1]
        self._rows += int(is_row.sum())
        for word in np.flatnonzero(vertices > header.vertices)[:1]:
            raise LineError(
                words.lines[word], f"METIS's header declares only {header.vertices:,} vertices"
            )
        for word in firsts[(sizes < header.leading) | ((sizes - header.leading) % step != 0)][:1]:
            raise LineError(words.lines[word], "a weight that METIS's header announces is missing")
        places = np.arange(len(vertices)) - np.repeat(firsts, sizes) - header.leading
        is_neighbour = (places >= 0) & (places % step == 0)
        for word in np.flatnonzero(is_neighbour & (words.forms != WHOLE))[:1]:
            raise LineError(
                words.lines[word], f"expected a vertex, found {quoted(words.word(word))}"
            )
        self.add_edges(
            np.column_stack([vertices, words.digits])[is_neighbour], words.lines[is_neighbour]
        )
        if header.vertex_weights:
            self._vertex_weights.add(words.at(places == -1), "a weight")
        self._edge_weights.add(words.at((places >= 0) & ~is_neighbour), "a weight")
        check_size(0, len(self.edge_lines) // 2)

    def _finish(self, header: MetisHeader) -> Graph:
        self.check_count(2 * header.edges, self._header_line, "ends of edges")
        vertex_weights: Weighting | None = None
        if header.vertex_weights:
            vertex_weights = self._vertex_weights.weighting()
            if missing := header.vertices - len(vertex_weights.units):
                raise InputError(f"METIS's weight is missing in {counted(missing, 'line')}")
        if header.has_sizes:
            self.warnings.append(f"not used: the sizes of {header.vertices:,} vertices")
        names = range(1, header.vertices + 1)
        edge_weights = self._edge_weights.weighting() if header.has_edge_weights else None
        graph = self.graph(names, self.ends_within(names), vertex_weights, edge_weights)
        self.warn_of_surplus(graph, header.edges)
        return graph
