"""What the graph readers share. Runs of ordinary lines are read in bulk, odd ones one by one."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from array import array
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from minsat._basics import limits
from minsat._basics.errors import InputError, counted
from minsat._basics.request import Request
from minsat._basics.weights import Weighting
from minsat._formats.options import ReadOptions
from minsat._formats.text import CONTROL_BYTES, Input, is_number, quoted, whole_lines
from minsat._formats.words import weighting
from minsat._problems.graph import Graph, Name, check_size, distinct_edges, edge_keys

GAP = rb"[ \t]++"
INDEX = rb"\d{1,18}+"
# A shorter run is read sooner line by line.
SHORTEST_RUN = 8


def run_of(line: bytes, indent: bytes = rb"[ \t]*+") -> re.Pattern[bytes]:
    return re.compile(rb"(?:%s%s[ \t]*+\n){%d,}+" % (indent, line, SHORTEST_RUN))


def whole_number(word: bytes, what: str) -> int:
    if not word.isdigit() or len(word) > 18:
        raise InputError(f"expected {what}, found {quoted(word)}")
    return int(word)


def checked_weight(word: bytes) -> bytes:
    if not is_number(word):
        advice = "; write decimals with a point, and no other separator" * (b"," in word)
        raise InputError(f"expected a weight, found {quoted(word)}{advice}")
    return word


def outside(vertex: int, names: range) -> InputError:
    return InputError(f"vertex {vertex} is not one of {names.start} to {names.stop - 1}")


class GraphReader(ABC):
    lists_both_ways = False
    """Whether the format names each edge from both its ends."""

    def __init__(self, text: Input, request: Request, options: ReadOptions, dialect: str) -> None:
        self.text, self.request, self.options, self.dialect = text, request, options, dialect
        self.weighs_edges = options.problem == "max-cut"
        self.line = 0
        """The last one read, or the one that an error is about."""
        self.warnings: list[str] = []
        self.ends = array("q")
        self.edge_lines = array("q")

    @abstractmethod
    def read(self) -> Graph: ...

    def add_edges(self, ends: ArrayLike, lines: ArrayLike) -> None:
        self.ends.frombytes(np.asarray(ends, np.int64).tobytes())
        self.edge_lines.frombytes(np.asarray(lines, np.int64).tobytes())

    def edge_table(self) -> NDArray[np.int64]:
        return np.frombuffer(self.ends, np.int64).reshape(-1, 2)

    def ends_within(self, names: range) -> NDArray[np.int64]:
        """Counted from 0."""
        ends = self.edge_table()
        for place in np.flatnonzero((ends < names.start) | (ends >= names.stop))[:1]:
            self.line = self.edge_lines[place // 2]
            raise outside(self.ends[place], names)
        ends -= names.start
        return ends

    def graph(
        self,
        names: Sequence[Name],
        ends: NDArray[np.int64],
        vertex_weights: Weighting | None,
        edge_weights: Weighting | None,
    ) -> Graph:
        self.line = 0
        keys, edges = edge_keys(*ends.T), np.flatnonzero(ends[:, 0] != ends[:, 1])
        lower, upper = distinct_edges(keys)
        check_size(len(names), len(lower))
        self._warn_of_merging(
            len(ends) - len(edges), len(edges), len(lower), edge_weights is not None
        )
        if edge_weights is not None and self.weighs_edges:
            edge_weights = self._merged(edge_weights, keys, edges)
        elif edge_weights is not None:
            self.warnings.append("the edges' weights count only for --problem max-cut")
            edge_weights = None
        if vertex_weights is not None and self.weighs_edges:
            self.warnings.append("the vertices' weights do not count for a cut")
            vertex_weights = None
        return Graph(names, lower, upper, vertex_weights, edge_weights)

    def _warn_of_merging(self, loops: int, listed: int, edges: int, is_weighted: bool) -> None:
        if loops:
            advice = "; for a QUBO, give --format qubo" * (is_weighted and self.weighs_edges)
            self.warnings.append(f"not used: {counted(loops, 'loop')}{advice}")
        if (repeats := listed - edges * (1 + self.lists_both_ways)) > 0:
            merged = "; weights are not added up" * self.weighs_edges
            self.warnings.append(f"not used: {counted(repeats, 'repeat')} of an edge{merged}")
        elif repeats < 0:
            self.warnings.append(
                f"read as undirected: {counted(-repeats, 'edge')} listed one way only"
            )

    def _merged(
        self, weights: Weighting, keys: NDArray[np.int64], edges: NDArray[np.intp]
    ) -> Weighting:
        edges = edges[np.argsort(keys[edges], kind="stable")]
        weights = weights.at(edges)
        is_new = np.diff(keys[edges], prepend=-1) != 0
        for place in np.flatnonzero(~is_new[1:] & (weights.units[1:] != weights.units[:-1]))[:1]:
            earlier, self.line = sorted(self.edge_lines[edge] for edge in edges[place : place + 2])
            where = f"line {earlier} gives this edge" if earlier else "a repeated edge has"
            raise InputError(f"{where} another weight; list it once")
        return weights.at(is_new)

    def check_count(self, declared: int, header_line: int, things: str = "edges") -> None:
        if len(self.edge_lines) < declared:
            raise InputError(
                f"the file ends after {len(self.edge_lines)} {things}, but line {header_line} "
                f"declares {declared}; it may be cut off"
            )

    def warn_of_surplus(self, graph: Graph, declared: int) -> None:
        if len(graph.lower) > declared:
            self.warnings.append(f"its header declares only {declared:,} edges")


class LineReader(GraphReader):
    """For formats with a line for each edge."""

    blanks = b" \t\f\v\x1a"
    """What is stripped from a line."""

    def __init__(self, text: Input, request: Request, options: ReadOptions, dialect: str) -> None:
        super().__init__(text, request, options, dialect)
        self.runs: list[re.Pattern[bytes]] = []
        """The kinds of run that `take_run` is ready for."""
        self.keeps_weights = self.weighs_edges
        self.unweighted = 0
        self._weights: list[bytes] = []

    def read(self) -> Graph:
        self.take_text(self.text.chunks())
        return self.finish()

    def prepared(self, block: bytes) -> bytes:
        return block

    @abstractmethod
    def take_line(self, line: bytes) -> None:
        """One that is not blank."""

    def take_run(self, run: bytes, count: int, pattern: re.Pattern[bytes]) -> None:
        """This many lines, up to `line`: of two whole numbers each, or all of two and a weight."""
        lines, weights = np.arange(self.line - count, self.line) + 1, None
        if len(run[: run.index(b"\n")].split()) == 3:
            words = run.split()
            weights = words[2::3]
            del words[2::3]
            run = b" ".join(words)
        self.add_edges(np.fromstring(run, np.int64, sep=" "), lines, weights)

    @abstractmethod
    def finish(self) -> Graph: ...

    def take_text(self, chunks: Iterable[bytes]) -> None:
        filler = 0
        for block in whole_lines(chunks):
            self.request.check_cancelled()
            before = len(self.edge_lines)
            self._take_block(self.prepared(block))
            check_size(0, len(self.edge_lines) // 2)
            filler = filler + len(block) if len(self.edge_lines) == before else 0
            if filler > limits.MAX_FILLER_BYTES:
                raise InputError(f"no edge in {limits.MAX_FILLER_BYTES >> 20} MiB of text")

    def _take_block(self, block: bytes) -> None:
        position = 0
        while position < len(block):
            for pattern in self.runs:
                if run := pattern.match(block, position):
                    count = block.count(b"\n", position, run.end())
                    self.line, position = self.line + count, run.end()
                    self.take_run(run[0], count, pattern)
                    break
            else:
                end = block.index(b"\n", position)
                line = block[position:end].strip(self.blanks)
                self.line, position = self.line + 1, end + 1
                if line.strip():
                    self.take_line(line)

    def refuse_binary(self, line: bytes) -> None:
        if CONTROL_BYTES.search(line):
            raise InputError("this is binary data, not the text of a graph")

    def add_edge(self, one: int, other: int, weight: bytes | None = None) -> None:
        self.ends.extend((one, other))
        self.edge_lines.append(self.line)
        self._add_weights(None if weight is None else [checked_weight(weight)], 1)

    def add_edges(
        self, ends: ArrayLike, lines: ArrayLike, weights: list[bytes] | None = None
    ) -> None:
        super().add_edges(ends, lines)
        self._add_weights(weights, np.size(lines))

    def _add_weights(self, weights: list[bytes] | None, count: int) -> None:
        self.unweighted += count * (weights is None)
        if self.keeps_weights:
            self._weights += weights or [b"1"] * count

    def warn_of_missing_weights(self) -> None:
        if self.weighs_edges and 0 < self.unweighted < len(self.edge_lines):
            self.warnings.append(f"{self.unweighted:,} of the edges have no weight, and weigh 1")

    def listed_weights(self) -> Weighting | None:
        """None if no edge has one. Unless `keeps_weights` is set, it is empty."""
        if self.unweighted == len(self.edge_lines):
            return None
        line, self.line = self.line, 0
        weights, self.line = weighting(self._weights, self.request), line
        return weights

    def numbered_graph(self, names: range, vertex_weights: Weighting | None = None) -> Graph:
        return self.graph(names, self.ends_within(names), vertex_weights, self.listed_weights())
