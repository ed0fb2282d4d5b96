"""Branching only on the vertices that the bound cannot cover.

Cliques of conflicts are peeled off the candidates, each with the least weight that its members
have left. The vertices whose weight is spent by the time the cliques weigh w can add at most w
together. Those that cannot beat the incumbent on their own get no branch; the others are tried
from the last spent to the first, each without those tried before it.
"""

from __future__ import annotations

from engines.clique.packing.graph import PackingGraph
from engines.kernels.bits import (
    BLOCK_WORDS,
    bitsets,
    block_at,
    copy,
    cut,
    drain,
    intersect,
    occupied_words,
    store_block,
    trailing_zeros,
)
from engines.kernels.state import Bits, Int32s, Int64s, State, int32s, int64s, kernel

PAUSED, FOUND, CLOSED = range(3)
NONE = -1


class Packing(State):
    words: int
    matrix: Bits
    weight: Int64s
    left: Int64s  # by vertex: the weight that no clique has taken yet
    unspent: Bits
    common: Bits
    members: Int32s
    # By depth. A node's branches fill `branch` from `first` to `end`; those from `next` on are
    # done, but for the one at `next`, which is being searched.
    depth: int
    candidates: Bits
    taken_weight: Int64s
    first: Int32s
    next: Int32s
    end: Int32s
    given: Int32s  # whether the branches still to come were given away
    branch: Int32s
    branch_bound: Int64s
    best: int
    nodes: int
    steps: int
    step_limit: int

    def __init__(self, graph: PackingGraph) -> None:
        count = len(graph.weights)
        self.words = len(graph.matrix) // count
        self.matrix, self.weight, self.left = graph.matrix, int64s(graph.weights), int64s(count)
        self.unspent, self.common = bitsets(self.words), bitsets(self.words)
        self.members = int32s(count)
        self.candidates = bitsets(self.words, count + 1)
        self.taken_weight, self.given = int64s(count + 1), int32s(count + 1)
        self.first, self.next, self.end = (int32s(count + 2) for _ in range(3))
        # Only a dive as deep as the graph is large would touch all of this.
        self.branch = int32s(count * (count + 1) // 2)
        self.branch_bound = int64s(len(self.branch))


@kernel
def candidates_at(packing: Packing, depth: int) -> Bits:
    return packing.candidates[depth * packing.words : (depth + 1) * packing.words]


@kernel
def _conflicts(packing: Packing, vertex: int) -> Bits:
    return packing.matrix[vertex * packing.words : (vertex + 1) * packing.words]


@kernel
def _lowest(bits: Bits) -> int:
    for index in range(len(bits) >> 3):
        occupied = occupied_words(block_at(bits, index * BLOCK_WORDS))
        if occupied != 0:
            word = index * BLOCK_WORDS + trailing_zeros(occupied)
            return word * 64 + trailing_zeros(bits[word])
    return NONE


@kernel
def _grow_clique(packing: Packing, vertex: int) -> Int32s:
    size = 0
    pool = packing.unspent
    while vertex != NONE:
        packing.members[size] = vertex
        size += 1
        intersect(packing.common, pool, _conflicts(packing, vertex))
        pool = packing.common
        vertex = _lowest(pool)
    packing.steps += size * (3 + packing.words // 8)
    return packing.members[:size]


@kernel
def _list_branches(packing: Packing, depth: int) -> None:
    copy(packing.unspent, candidates_at(packing, depth))
    copy(packing.common, packing.unspent)
    for vertex in packing.members[: drain(packing.common, packing.members, 0)]:
        packing.left[vertex] = packing.weight[vertex]
    end = packing.first[depth]
    bound = packing.taken_weight[depth]
    vertex = _lowest(packing.unspent)
    while vertex != NONE:
        clique = _grow_clique(packing, vertex)
        least = packing.left[vertex]
        for member in clique:
            least = min(least, packing.left[member])
        bound += least
        for member in clique:
            packing.left[member] -= least
            if packing.left[member] == 0:
                cut(packing.unspent, member)
                packing.branch[end] = member
                packing.branch_bound[end] = bound
                end += bound > packing.best
        vertex = _lowest(packing.unspent)
    packing.next[depth] = packing.end[depth] = packing.first[depth + 1] = end
    packing.given[depth] = False


@kernel
def has_branch_left(packing: Packing, depth: int) -> bool:
    place = packing.next[depth] - 1
    if place < packing.first[depth] or packing.given[depth]:
        return False
    return packing.branch_bound[place] > packing.best


@kernel
def _take_next(packing: Packing) -> bool:
    """Go down the next branch of the deepest node that has one; False if none has."""
    depth = packing.depth
    while not has_branch_left(packing, depth):
        if depth == 0:
            return False
        depth -= 1
    packing.next[depth] -= 1
    vertex = packing.branch[packing.next[depth]]
    above, below = candidates_at(packing, depth), candidates_at(packing, depth + 1)
    cut(above, vertex)
    conflicts = _conflicts(packing, vertex)
    for index in range(len(above) >> 3):
        word = index * BLOCK_WORDS
        store_block(below, word, block_at(above, word) & ~block_at(conflicts, word))
    packing.taken_weight[depth + 1] = packing.taken_weight[depth] + packing.weight[vertex]
    packing.depth = depth + 1
    return True


@kernel
def run_packing(packing: Packing) -> int:
    """Between calls the search rests just before the node at `depth`."""
    packing.steps = 0
    while True:
        depth = packing.depth
        is_leaf = _lowest(candidates_at(packing, depth)) == NONE
        if is_leaf and packing.taken_weight[depth] > packing.best:
            return FOUND
        packing.nodes += 1
        packing.steps += 20
        _list_branches(packing, depth)
        if not _take_next(packing):
            return CLOSED
        if packing.steps >= packing.step_limit:
            return PAUSED
