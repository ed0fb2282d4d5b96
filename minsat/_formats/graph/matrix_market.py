"""A square Matrix Market matrix as a graph: each entry is an edge, and its value a weight."""

from __future__ import annotations

from minsat._basics.errors import InputError
from minsat._formats.graph.reader import GAP, INDEX, LineReader, run_of, whole_number
from minsat._formats.text import NUMBER, quoted
from minsat._problems.graph import Graph, check_size

SUPPORTED = (
    (b"matrix",),
    (b"coordinate",),
    (b"pattern", b"integer", b"real"),
    (b"symmetric", b"general"),
)


class MatrixMarketReader(LineReader):
    _width = _size_line = _vertices = _entries = 0

    def take_line(self, line: bytes) -> None:
        if not self._width:
            self._take_banner(line.lower().partition(b"matrixmarket")[2].split())
        elif line[0] not in b"%#":
            self.refuse_binary(line)
            words = line.partition(b"%")[0].split()
            if not self._size_line:
                self._take_size(words)
            elif len(words) == self._width:
                one, other = (whole_number(word, "a vertex") for word in words[:2])
                self.add_edge(one, other, *words[2:])
            else:
                expected = "ROW COLUMN" + " VALUE" * (self._width == 3)
                raise InputError(f"expected '{expected}', found {quoted(line)}")

    def _take_banner(self, words: list[bytes]) -> None:
        for word, supported in zip(words, SUPPORTED, strict=False):
            if word not in supported:
                known = b", ".join(supported).decode()
                raise InputError(f"Matrix Market's {quoted(word)} is not supported, only {known}")
        if len(words) != len(SUPPORTED):
            raise InputError("expected '%%MatrixMarket matrix coordinate FIELD SYMMETRY'")
        self._width = 2 if words[2] == b"pattern" else 3

    def _take_size(self, words: list[bytes]) -> None:
        if len(words) != 3:
            raise InputError(f"expected 'ROWS COLUMNS ENTRIES', found {quoted(b' '.join(words))}")
        self._vertices, columns, self._entries = (whole_number(word, "a size") for word in words)
        if columns != self._vertices:
            raise InputError(f"a graph's matrix is square, not {self._vertices} by {columns}")
        check_size(self._vertices, self._entries // 2)
        self._size_line = self.line
        self.runs = [run_of(GAP.join([INDEX, INDEX, NUMBER][: self._width]))]

    def finish(self) -> Graph:
        if not self._size_line:
            raise InputError("the file is cut off: it ends before the matrix's size")
        self.check_count(self._entries, self._size_line)
        graph = self.numbered_graph(range(1, self._vertices + 1))
        self.warn_of_surplus(graph, self._entries)
        return graph
