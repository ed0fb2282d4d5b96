"""Unit propagation over fields.

Suppose that every counted field has a falsified position. *Choosing* a position kills those that
conflict with it, and a field with one position left must choose it. Each step keeps the set that
is alive after it, so going back costs nothing and a conflict can be traced to its causes.
"""

from __future__ import annotations

from engines.clique.plain.layout import Layout, conflicts, decremented, nth_set
from engines.kernels.bits import (
    BLOCK_WORDS,
    bitsets,
    block_at,
    clear,
    copy,
    cut,
    drain,
    occupied_words,
    store_block,
    trailing_zeros,
    unite,
)
from engines.kernels.state import Bits, Int32s, State, inlined_kernel, int32s, kernel

NO_CONFLICT = -1
RULED_OUT = -1
NO_STEP = -1


class Probe(State):
    layout: Layout
    length: int  # the steps taken
    chosen: Int32s  # by step: a position, or RULED_OUT
    alive_sets: Bits  # before each step, and after the last
    reason_sets: Bits  # by step that rules out: the fields that show why
    waiting_sets: Bits  # by level of assumption: the counted fields that have not chosen
    marked: Bits
    units: Int32s
    blamed: Bits  # whole fields
    steps: int

    def __init__(self, layout: Layout) -> None:
        words, cliques = len(layout.tops), len(layout.order)
        # A step is a field's choice, or the end of one of its positions.
        most_steps = 64 * words + cliques
        self.layout = layout
        self.chosen, self.units = int32s(most_steps), int32s(cliques)
        self.alive_sets = bitsets(words, most_steps + 1)
        self.reason_sets = bitsets(words, most_steps)
        self.waiting_sets = bitsets(words, cliques + 1)
        self.marked, self.blamed = bitsets(words), bitsets(words)


@kernel
def alive(probe: Probe) -> Bits:
    return nth_set(probe.layout, probe.alive_sets, probe.length)


@kernel
def waiting(probe: Probe, level: int) -> Bits:
    return nth_set(probe.layout, probe.waiting_sets, level)


@kernel
def alive_in_field(probe: Probe, top: int) -> int:
    """As bits of the field's word."""
    return alive(probe)[top >> 6] & probe.layout.field[top]


@kernel
def lowest_position(top: int, bits: int) -> int:
    return (top & ~63) + trailing_zeros(bits)


@kernel
def restart(probe: Probe) -> None:
    probe.length = 0
    copy(alive(probe), probe.layout.present)
    copy(waiting(probe, 0), probe.layout.counted)


@kernel
def _choose(probe: Probe, position: int) -> None:
    before, killed = alive(probe), conflicts(probe.layout, position)
    probe.chosen[probe.length] = position
    probe.length += 1
    for block in range(len(before) >> 3):
        word = block * BLOCK_WORDS
        store_block(alive(probe), word, block_at(before, word) & ~block_at(killed, word))


@kernel
def assume(probe: Probe, level: int, position: int) -> None:
    """Choose a position on the level after this one."""
    copy(waiting(probe, level + 1), waiting(probe, level))
    waiting(probe, level + 1)[position >> 6] &= ~probe.layout.field[position]
    _choose(probe, position)


@kernel
def rule_out(probe: Probe, step: int, position: int) -> None:
    """Go back to before the step, and kill the position instead, for the reason in `blamed`."""
    probe.length = step
    before = alive(probe)
    probe.chosen[step] = RULED_OUT
    copy(nth_set(probe.layout, probe.reason_sets, step), probe.blamed)
    probe.length += 1
    copy(alive(probe), before)
    cut(alive(probe), position)


@inlined_kernel
def mark_units(probe: Probe, unchosen: Bits) -> int:
    """Move the fields with one position from `unchosen` to `marked`; returns an empty one's top."""
    layout = probe.layout
    for block in range(len(unchosen) >> 3):
        word = block * BLOCK_WORDS
        left = block_at(alive(probe), word)
        less = decremented(layout, left, word)
        empty = block_at(layout.counted, word) & ~(left | less)
        if occupied_words(empty) != 0:
            store_block(probe.marked, word, empty)
            word += trailing_zeros(occupied_words(empty))
            return word * 64 + trailing_zeros(probe.marked[word])
        others = left & less
        several = others | decremented(layout, others, word)
        store_block(probe.marked, word, block_at(unchosen, word) & ~several)
        store_block(unchosen, word, block_at(unchosen, word) & several)
    return NO_CONFLICT


@kernel
def propagate(probe: Probe, level: int) -> int:
    if probe.layout.words == BLOCK_WORDS:
        return _propagate(probe, level, BLOCK_WORDS)
    return _propagate(probe, level, probe.layout.words)


@inlined_kernel
def _propagate(probe: Probe, level: int, words: int) -> int:
    """Returns the top of an emptied field, or NO_CONFLICT.

    All units of a round choose before any of the next, which keeps cores small.
    """
    layout = probe.layout
    layout.words = words
    while True:
        conflict = mark_units(probe, waiting(probe, level))
        if conflict != NO_CONFLICT:
            return conflict
        count = drain(probe.marked[: layout.words], probe.units, 0)
        probe.steps += (3 + count) * (2 + (layout.words >> 3))
        if count == 0:
            return NO_CONFLICT
        before = alive(probe)
        for top in probe.units[:count]:
            _choose(probe, lowest_position(top, before[top >> 6] & layout.field[top]))


@kernel
def _killed_any(probe: Probe, step: int, positions: Bits) -> bool:
    before = nth_set(probe.layout, probe.alive_sets, step)
    after = nth_set(probe.layout, probe.alive_sets, step + 1)
    occupied = 0
    for block in range(len(before) >> 3):
        word = block * BLOCK_WORDS
        killed = block_at(before, word) & ~block_at(after, word)
        occupied |= occupied_words(killed & block_at(positions, word))
    return occupied != 0


@kernel
def explain(probe: Probe, conflict: int, assumption: int) -> None:
    if probe.layout.words == BLOCK_WORDS:
        _explain(probe, conflict, assumption, BLOCK_WORDS)
    else:
        _explain(probe, conflict, assumption, probe.layout.words)


@inlined_kernel
def _explain(probe: Probe, conflict: int, assumption: int, words: int) -> None:
    """Set `blamed` to the fields that the conflict rests on, given the step that is assumed."""
    layout = probe.layout
    layout.words = words
    blamed, needed = probe.blamed[: layout.words], probe.marked[: layout.words]
    clear(blamed)
    blamed[conflict >> 6] = layout.field[conflict]
    copy(needed, blamed)
    for step in range(probe.length - 1, -1, -1):
        if step == assumption or not _killed_any(probe, step, needed):
            continue
        position = probe.chosen[step]
        if position == RULED_OUT:
            unite(blamed, nth_set(layout, probe.reason_sets, step))
        else:
            needed[position >> 6] |= layout.field[position] ^ 1 << (position & 63)
            blamed[position >> 6] |= layout.field[position]
    probe.steps += 10 + probe.length * (2 + (layout.words >> 3))
