"""Adjacency lists and LGL, which name a vertex once and then its neighbours."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from minsat._basics.errors import InputError
from minsat._formats import lists
from minsat._formats.graph.names import Codes
from minsat._formats.graph.reader import LineReader
from minsat._formats.text import quoted
from minsat._problems.graph import Graph, check_size


def _in_order(arcs: NDArray[np.int64]) -> NDArray[np.int64]:
    return arcs[np.lexsort(arcs.T)]


class _ListReader(LineReader):
    def read(self) -> Graph:
        self.codes = Codes()
        """Of every vertex, even one without edges."""
        return super().read()

    def finish(self) -> Graph:
        self.line, codes = 0, sorted(self.codes.values())
        names = self.codes.names(codes, self.warnings.append)
        ends = np.searchsorted(codes, self.edge_table())
        self.warn_of_missing_weights()
        return self.graph(names, ends, None, self.listed_weights())


class AdjacencyReader(_ListReader):
    def read(self) -> Graph:
        self._header_lines = lists.header_lines(self.text.head)
        self._separator = lists.list_separator(lists.listed_lines(self.text.head_lines()))
        self._firsts: dict[bytes, int] = {}
        """The names that begin a line, with that line."""
        self._neighbours: set[bytes] = set()
        return super().read()

    def take_line(self, line: bytes) -> None:
        if self.line <= self._header_lines or lists.is_remark(line):
            return
        self.refuse_binary(line)
        names = list(filter(None, lists.listed_names(line, self._separator)))
        if not names:
            return
        if self._firsts.setdefault(names[0], self.line) != self.line and self._header_lines:
            raise self._broken(f"{quoted(names[0])} begins two lines")
        self._neighbours.update(names[1:])
        vertex, *others = map(self.codes.__getitem__, names)
        self.add_edges([(vertex, other) for other in others], [self.line] * len(others))
        check_size(len(self.codes), 0)

    def finish(self) -> Graph:
        if self._header_lines and (lost := self._neighbours - self._firsts.keys()):
            raise self._broken(f"{quoted(min(lost))} has no line of its own")
        for name, line in () if self._header_lines else self._firsts.items():
            if name[:1] in b"#%" and name not in self._neighbours:
                self.line = line
                raise InputError("this may be a comment or a vertex; put a blank after a mark")
        ends = self.edge_table()
        self.lists_both_ways = np.array_equal(_in_order(ends), _in_order(ends[:, ::-1]))
        return super().finish()

    @staticmethod
    def _broken(fault: str) -> InputError:
        return InputError(
            f"{fault} in this adjacency list; the file may be cut off, or names may hold blanks"
        )


class LglReader(_ListReader):
    _vertex: int | None = None

    def take_line(self, line: bytes) -> None:
        self.refuse_binary(line)
        if vertex := lists.LGL_VERTEX.fullmatch(line):
            self._vertex = self.codes[vertex[1]]
            check_size(len(self.codes), 0)
        elif self._vertex is not None and (neighbour := lists.LGL_NEIGHBOUR.fullmatch(line)):
            self.add_edge(self._vertex, self.codes[neighbour[1]], neighbour[2])
        else:
            expected = "LGL's '# VERTEX', and under it 'NEIGHBOUR [WEIGHT]'"
            raise InputError(f"expected {expected}, found {quoted(line)}")
