"""The conflict graph of a formula without hard clauses.

Two clauses are joined when they hold complementary literals. Clauses can be falsified together
exactly when no two are joined, so MinSAT is a largest independent set, and a search node is no
more than the set of clauses that are not yet satisfied: the *live* vertices.

A clause whose weight is w times the weights' common divisor becomes w vertices. They are not
joined and have the same neighbours, so a largest independent set has all of them or none.
"""

from __future__ import annotations

import numpy as np

from engines.engine import Declined
from engines.kernels.bits import bitsets, words_for
from engines.kernels.rows import Rows
from engines.kernels.state import Bits, State, kernel
from engines.problem import Problem

VERTEX_BITS = 12
MAX_VERTICES = 1 << VERTEX_BITS
VERTEX_MASK = MAX_VERTICES - 1


def common_weight(problem: Problem) -> int:
    return max(1, int(np.gcd.reduce(problem.weights)))


def count_vertices(problem: Problem) -> int:
    """Declines a problem that this search cannot take."""
    if len(problem.hard) > 0:
        raise Declined("it takes no hard clauses")
    count = problem.total_weight // common_weight(problem)
    if max(count, problem.variables) > MAX_VERTICES:
        raise Declined(f"it takes up to {MAX_VERTICES} variables and clauses of equal weight")
    return count


class Graph(State):
    count: int
    weight: int  # of every vertex
    literal_count: int
    words: int
    clauses: Rows  # by vertex
    holder_rows: Bits
    matrix: Bits

    def __init__(self, problem: Problem) -> None:
        self.count, self.weight = count_vertices(problem), common_weight(problem)
        self.literal_count = 2 * problem.variables
        self.words = words_for(self.count)
        copied = np.repeat(np.arange(len(problem.soft)), problem.weights // self.weight)
        lengths = problem.soft.lengths()[copied]
        starts = np.concatenate([[0], np.cumsum(lengths)])
        owners = np.repeat(np.arange(self.count), lengths)
        offsets = problem.soft.starts[copied] - starts[:-1]
        literals = problem.soft.literals[np.arange(len(owners)) + offsets[owners]]
        self.clauses = Rows(starts, literals)

        self.holder_rows = bitsets(self.words, self.literal_count)
        holding = np.asarray(self.holder_rows).reshape(-1, self.words)
        bits = np.uint64(1) << (owners & 63).astype(np.uint64)
        np.bitwise_or.at(holding, (literals, owners >> 6), bits)
        self.matrix = bitsets(self.words, self.count)
        for vertex, around in enumerate(np.asarray(self.matrix).reshape(-1, self.words)):
            opposed = literals[starts[vertex] : starts[vertex + 1]] ^ 1
            np.bitwise_or.reduce(holding[opposed], axis=0, out=around)


@kernel
def neighbours(graph: Graph, vertex: int) -> Bits:
    return graph.matrix[vertex * graph.words : (vertex + 1) * graph.words]


@kernel
def holders(graph: Graph, literal: int) -> Bits:
    """The vertices that the literal satisfies."""
    return graph.holder_rows[literal * graph.words : (literal + 1) * graph.words]
