"""Spending more vertices without raising the cover's weight, by unit propagation.

Suppose that a vertex is taken, and that each clique must give a member too. A clique with one
member left gives that one. If a clique runs out, the vertex and the cliques that led there are a
*core*: no solution collects from all of them. So the vertex can collect an amount that each of
these cliques still has, at no cost to the bound. That share of them then serves no other core.
"""

from __future__ import annotations

from engines.clique.packing.cover import Cover
from engines.kernels.bits import (
    BLOCK_WORDS,
    bitsets,
    block_at,
    fill,
    occupied_words,
    repeated,
    trailing_zeros,
    without_lowest,
)
from engines.kernels.state import (
    Bits,
    Int32s,
    Int64s,
    State,
    inlined_kernel,
    int32s,
    int64s,
)

# Only so many cliques take part, so that a set of them is a few words.
MOST_CLIQUES = 1024
MOST_CHARGES = 8192
NONE = -1


class Absorption(State):
    # Sets of cliques.
    usable: Bits
    waiting: Bits  # usable, and have not given a member
    # The trail: entry i was given by `giver[i]`, and left row i + 1 of `alive`.
    size: int
    giver: Int32s
    alive: Bits
    unexplained: Bits
    core: Int32s
    # What the vertex in hand has taken from cliques, to be refunded if it stays unspent.
    charges: int
    charged: Int32s
    charge: Int64s
    patience: int  # after this many vertices that stay unspent, the rest are not tried

    def __init__(self, words: int, patience: int) -> None:
        self.patience = patience
        self.usable, self.waiting = bitsets(MOST_CLIQUES // 64), bitsets(MOST_CLIQUES // 64)
        self.giver, self.core = int32s(MOST_CLIQUES + 1), int32s(MOST_CLIQUES + 1)
        self.alive, self.unexplained = bitsets(words, MOST_CLIQUES + 2), bitsets(words)
        self.charged, self.charge = int32s(MOST_CHARGES), int64s(MOST_CHARGES)


@inlined_kernel
def _count_members(cover: Cover, alive: Bits, words: int, first: int, stop: int) -> tuple[int, int]:
    """Of up to 64 cliques, those with a member alive, and those with several."""
    some = several = 0
    for block in range(first, stop, BLOCK_WORDS):
        one = two = 0
        for word in range(words):
            left = block_at(cover.members, word * cover.stride + block) & repeated(alive[word])
            here = occupied_words(left)
            two |= occupied_words(without_lowest(left)) | (one & here)
            one |= here
        some |= one << (block - first)
        several |= two << (block - first)
    cover.steps += 2 + ((stop - first) * words >> 3)
    return some, several


@inlined_kernel
def _alive(absorption: Absorption, words: int, size: int) -> Bits:
    return absorption.alive[size * words : (size + 1) * words]


@inlined_kernel
def _last_member(cover: Cover, alive: Bits, words: int, clique: int) -> int:
    vertex = NONE
    for word in range(words):
        left = cover.members[word * cover.stride + clique] & alive[word]
        vertex = 64 * word + trailing_zeros(left) if left != 0 else vertex
    return vertex


@inlined_kernel
def _give(absorption: Absorption, rows: Bits, words: int, clique: int, vertex: int) -> None:
    size = absorption.size
    for word in range(words):
        left = absorption.alive[size * words + word] & ~rows[vertex * words + word]
        absorption.alive[(size + 1) * words + word] = left
    absorption.giver[size] = clique
    absorption.size = size + 1


@inlined_kernel
def _propagate(absorption: Absorption, cover: Cover, rows: Bits, words: int) -> int:
    """A clique that has run out, or NONE."""
    cliques = min(cover.cliques, MOST_CLIQUES)
    size_before = NONE
    while size_before != absorption.size:
        size_before = absorption.size
        for first in range(0, cliques, 64):
            alive = _alive(absorption, words, absorption.size)
            some, several = _count_members(cover, alive, words, first, min(first + 64, cliques))
            waiting = absorption.waiting[first >> 6]
            if waiting & ~some != 0:
                return first + trailing_zeros(waiting & ~some)
            absorption.waiting[first >> 6] = waiting & several
            units = waiting & ~several
            while units != 0:
                clique = first + trailing_zeros(units)
                alive = _alive(absorption, words, absorption.size)
                vertex = _last_member(cover, alive, words, clique)
                if vertex == NONE:
                    return clique
                _give(absorption, rows, words, clique, vertex)
                units &= units - 1
    return NONE


@inlined_kernel
def _explain(absorption: Absorption, cover: Cover, words: int, emptied: int) -> Int32s:
    """The clique that ran out, and those whose gifts were the first to exclude a member."""
    unexplained, alive, core = absorption.unexplained, absorption.alive, absorption.core
    for word in range(words):
        unexplained[word] = cover.members[word * cover.stride + emptied]
    core[0], size = emptied, 1
    for entry in range(absorption.size - 1, -1, -1):
        excluded = 0
        for word in range(words):
            here = entry * words + word
            excluded |= unexplained[word] & (alive[here] ^ alive[here + words])
        clique = core[size] = absorption.giver[entry]
        size += excluded != 0
        for word in range(words):
            unexplained[word] |= cover.members[word * cover.stride + clique] if excluded else 0
    return core[:size]


@inlined_kernel
def _find_core(absorption: Absorption, cover: Cover, rows: Bits, words: int, vertex: int) -> Int32s:
    """Empty if there is none."""
    for group in range((min(cover.cliques, MOST_CLIQUES) + 63) >> 6):
        absorption.waiting[group] = absorption.usable[group]
    for word in range(words):
        absorption.alive[word] = cover.candidates[word] & ~rows[vertex * words + word]
    absorption.size = 0
    emptied = _propagate(absorption, cover, rows, words)
    if emptied == NONE:
        return absorption.core[:0]
    return _explain(absorption, cover, words, emptied)


@inlined_kernel
def _charge(absorption: Absorption, cover: Cover, clique: int, amount: int) -> None:
    cover.capacity[clique] -= amount
    absorption.usable[clique >> 6] ^= (cover.capacity[clique] == 0) << (clique & 63)
    absorption.charged[absorption.charges] = clique
    absorption.charge[absorption.charges] = amount
    absorption.charges += 1


@inlined_kernel
def _refund(absorption: Absorption, cover: Cover) -> None:
    for entry in range(absorption.charges):
        clique = absorption.charged[entry]
        cover.capacity[clique] += absorption.charge[entry]
        absorption.usable[clique >> 6] |= 1 << (clique & 63)


@inlined_kernel
def _absorb(absorption: Absorption, cover: Cover, rows: Bits, words: int, vertex: int) -> bool:
    left = cover.left[vertex] if cover.is_weighted else 1
    absorption.charges = 0
    while left > 0:
        core = _find_core(absorption, cover, rows, words, vertex)
        if len(core) == 0 or absorption.charges + len(core) > MOST_CHARGES:
            _refund(absorption, cover)
            return False
        amount = left
        for clique in core:
            amount = min(amount, cover.capacity[clique])
        for clique in core:
            _charge(absorption, cover, clique, amount)
        left -= amount
    return True


@inlined_kernel
def absorb_unspent(absorption: Absorption, cover: Cover, rows: Bits, words: int) -> None:
    cliques = min(cover.cliques, MOST_CLIQUES)
    if cliques < 2:
        return
    fill(absorption.usable[: (cliques + 63) >> 6], cliques)
    failures = 0
    for word in range(words):
        rest = cover.unspent[word]
        while rest != 0:
            if _absorb(absorption, cover, rows, words, 64 * word + trailing_zeros(rest)):
                cover.unspent[word] ^= rest & -rest
            else:
                failures += 1
                if failures >= absorption.patience:
                    return
            rest &= rest - 1
