"""DIMACS graphs, as text and in the binary form."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from minsat._basics.errors import InputError, counted
from minsat._basics.weights import Weighting
from minsat._formats.graph.reader import (
    GAP,
    INDEX,
    LineReader,
    checked_weight,
    outside,
    run_of,
    whole_number,
)
from minsat._formats.signatures import GRAPH_KINDS
from minsat._formats.text import NUMBER, parse_number, quoted
from minsat._formats.words import weighting
from minsat._problems.graph import Graph, check_size

EDGE = b"e" + GAP + INDEX + GAP + INDEX
HEADER = re.compile(rb"p\s+(?:%s)\s+(\d{1,18})\s+(\d{1,18})" % GRAPH_KINDS, re.I)
DESCRIPTIONS = (b"d", b"x")
"""Lines that say how a graph was generated."""
COMMENT = re.compile(rb"\s[cC#%](?:\s.*)?$|\s[#%].*")


class _Header(NamedTuple):
    line: int
    vertices: range
    edges: int


class DimacsReader(LineReader):
    header: _Header | None = None
    _vertex_weights: dict[int, bytes]
    _descriptions = 0
    _has_geometry = False
    """After a `d` line, `v` lines hold coordinates and not weights."""

    def take_line(self, line: bytes) -> None:
        if line[0] in b"cC#%":
            return
        line = COMMENT.sub(b"", line).rstrip()
        kind, *words = line.split()
        kind = kind.lower()
        if kind in DESCRIPTIONS:
            self._descriptions += 1
            self._has_geometry |= kind == b"d"
        elif self.header is None:
            self._take_header(line)
        elif kind in (b"e", b"a") and len(words) in (2, 3):
            self.add_edge(self._vertex(words[0]), self._vertex(words[1]), *words[2:])
            if len(words) == 3 and len(self.runs) == 1:
                self.runs.append(run_of(EDGE + GAP + NUMBER))
        elif kind == b"v" and self._has_geometry:
            self._descriptions += 1
        elif kind in (b"n", b"v") and len(words) == 2:
            self._take_weight(self._vertex(words[0]), checked_weight(words[1]))
        elif kind.isdigit() and len(words) == 1:
            self.add_edge(self._vertex(kind), self._vertex(words[0]))
        elif kind == b"p":
            raise InputError("a 'p' line may stand only once")
        else:
            self.refuse_binary(line)
            expected = "'e VERTEX VERTEX [WEIGHT]' or 'n VERTEX WEIGHT'"
            raise InputError(f"expected {expected}, found {quoted(line)}")

    def _take_header(self, line: bytes) -> None:
        header = HEADER.fullmatch(line)
        if header is None:
            raise InputError(f"expected 'p edge VERTICES EDGES', found {quoted(line)}")
        vertices, edges = map(int, header.groups())
        check_size(vertices, edges // 2)
        self.header = _Header(self.line, range(1, vertices + 1), edges)
        self._vertex_weights = {}
        self.runs = [run_of(EDGE)]

    def _vertex(self, word: bytes) -> int:
        assert self.header is not None
        vertex = whole_number(word, "a vertex")
        if vertex not in self.header.vertices:
            raise outside(vertex, self.header.vertices)
        return vertex

    def _take_weight(self, vertex: int, weight: bytes) -> None:
        earlier = self._vertex_weights.setdefault(vertex, weight)
        if earlier != weight and parse_number(earlier) != parse_number(weight):
            raise InputError(f"vertex {vertex} already has the weight {earlier.decode()}")

    def take_run(self, run: bytes, count: int, pattern: re.Pattern[bytes]) -> None:
        # A weight may have an e of its own, but no blank follows that.
        super().take_run(run.replace(b"\t", b" ").replace(b"e ", b"  "), count, pattern)

    def finish(self) -> Graph:
        if self.header is None:
            raise InputError("the file ends before its 'p edge' line")
        last_line, (header_line, vertices, declared) = self.line, self.header
        graph = self.numbered_graph(vertices, self._weighting(len(vertices)))
        if len(self.edge_lines) < declared == 2 * len(graph.lower):
            self.warnings.append("its header counts each edge twice, or else half the file is lost")
        else:
            self.line = last_line
            self.check_count(declared, header_line)
        self.warn_of_surplus(graph, declared)
        if self._descriptions:
            self.warnings.append(f"not used: {counted(self._descriptions, 'line')} on its geometry")
        return graph

    def _weighting(self, count: int) -> Weighting | None:
        given, self.line = self._vertex_weights, 0
        if not given:
            return None
        if len(given) < count:
            self.warnings.append(
                f"{count - len(given):,} of the vertices have no weight, and weigh 1"
            )
        places = np.zeros(count, np.int64)
        places[np.array(list(given)) - 1] = np.arange(len(given)) + 1
        return weighting([b"1", *given.values()], self.request).at(places)


class BinaryReader(DimacsReader):
    """The length of a preamble, the preamble, and the lower triangle: whole bytes for each row."""

    def read(self) -> Graph:
        length, _, content = b"".join(self.text.raw()).partition(b"\n")
        self.line = 1
        self.take_text([content[: int(length)]])
        if self.header is not None:
            self.line = 0
            matrix = np.frombuffer(content[int(length) :], np.uint8)
            self._take_matrix(matrix, len(self.header.vertices))
        return self.finish()

    def _take_matrix(self, matrix: NDArray[np.uint8], count: int) -> None:
        starts = np.append(0, np.cumsum(np.arange(count) // 8 + 1))
        if len(matrix) != starts[-1]:
            fault = "cut off" if len(matrix) < starts[-1] else "damaged"
            raise InputError(
                f"the file is {fault}: its matrix has {len(matrix):,} bytes, not {starts[-1]:,}"
            )
        occupied = np.flatnonzero(matrix)
        check_size(count, len(occupied))
        bits = np.flatnonzero(np.unpackbits(matrix[occupied]))
        rows = np.searchsorted(starts, occupied, "right") - 1
        row, first_column = rows[bits >> 3], (8 * (occupied - starts[rows]))[bits >> 3]
        column = first_column + (bits & 7)
        if (column > row).any():
            raise InputError("the file is damaged: its matrix has a bit above the diagonal")
        self.add_edges(np.column_stack([row, column]) + 1, np.zeros_like(row))
