"""Cores: sets of fields that cannot each have a falsified position. Each lowers the bound by one.

A position whose choice ends in a conflict is ruled out, and stays so until the next core. A
conflict with nothing assumed is a core: the fields that it rests on, those that ruled out included.

Each field of a core then gets a *spare*, and the spares of one core all conflict. A solution
misses a field of the core, and can be given that field's spare, so it meets one more field than
before and the enlarged fields may serve in further cores. A field with no room for a spare is set
aside: it counts as met by every solution.
"""

from __future__ import annotations

from engines.clique.plain.layout import Layout, conflicts, decremented, lay_out
from engines.clique.plain.probe import (
    NO_CONFLICT,
    NO_STEP,
    Probe,
    alive_in_field,
    assume,
    explain,
    lowest_position,
    mark_units,
    propagate,
    restart,
    rule_out,
    waiting,
)
from engines.clique.plain.refutation import Refutation, refute
from engines.kernels.bits import (
    BLOCK_WORDS,
    bitsets,
    block_at,
    clear,
    copy,
    count_bits,
    cut,
    drain,
    has,
    put,
    store_block,
)
from engines.kernels.state import Bits, State, kernel

LARGEST_PROBED = 4
# The search for cores at one node stops after this many steps, so that it can be paused soon.
STEP_LIMIT = 30_000_000


class Cores(State):
    probe: Probe
    refutation: Refutation
    safe: Bits  # positions that have been chosen without a conflict
    size: int  # fields with up to this many positions alive are being probed
    next_field: int
    last_step: int
    p_largest: int
    p_abort: int

    def __init__(self, layout: Layout) -> None:
        self.probe = Probe(layout)
        self.refutation = Refutation(self.probe)
        self.safe = bitsets(len(layout.tops))
        self.p_largest, self.p_abort = LARGEST_PROBED, 99


@kernel
def _spend_core(probe: Probe) -> None:
    """Give each blamed field a spare, or set it aside."""
    layout = probe.layout
    spares = probe.blamed[: layout.words]
    for block in range(len(spares) >> 3):
        word = block * BLOCK_WORDS
        core, vacant = block_at(probe.blamed, word), block_at(layout.vacant, word)
        less = decremented(layout, vacant, word)
        new = core & vacant & ~less
        store_block(layout.counted, word, block_at(layout.counted, word) & ~(core & ~less))
        store_block(layout.present, word, block_at(layout.present, word) | new)
        store_block(layout.vacant, word, vacant & ~new)
        store_block(spares, word, new)
        store_block(probe.marked, word, new)
    count = drain(probe.marked[: layout.words], probe.units, 0)
    for spare in probe.units[:count]:
        copy(conflicts(layout, spare), spares)
        cut(conflicts(layout, spare), spare)
    probe.steps += 20 + 3 * count


@kernel
def _propagate_alone(probe: Probe, top: int) -> int:
    """Start from one single vertex. Starting from all would use up several for each core."""
    layout = probe.layout
    restart(probe)
    if count_bits(alive_in_field(probe, top)) > 1 or not has(layout.counted, top):
        return NO_CONFLICT
    mark_units(probe, waiting(probe, 0))
    put(waiting(probe, 0), top)
    return propagate(probe, 0)


@kernel
def _mark_safe(cores: Cores, first_step: int) -> None:
    for position in cores.probe.chosen[first_step : cores.probe.length]:
        put(cores.safe, position)


@kernel
def _probe_field(cores: Cores, top: int) -> int:
    """Rule out the field's positions up to one that is safe; returns the conflict, if none is."""
    probe = cores.probe
    while has(waiting(probe, 0), top):
        step, position = probe.length, lowest_position(top, alive_in_field(probe, top))
        assume(probe, 0, position)
        conflict = propagate(probe, 1)
        if conflict == NO_CONFLICT:
            _mark_safe(cores, step)
            probe.length = step
            break
        explain(probe, conflict, step)
        rule_out(probe, step, position)
        conflict = propagate(probe, 0)
        if conflict != NO_CONFLICT:
            return conflict
        _mark_safe(cores, step + 1)
    return NO_CONFLICT


@kernel
def _next_conflict(cores: Cores, wanted: int) -> int:
    """Go on through the fields, once for each size. One with a safe position would not fail."""
    probe, layout = cores.probe, cores.probe.layout
    conflict = propagate(probe, 0)
    while conflict == NO_CONFLICT and probe.steps < cores.last_step:
        if cores.next_field == layout.partition.count:
            if cores.size == cores.p_largest or wanted > cores.p_abort:
                break
            cores.size += 1
            cores.next_field = 0
        top = layout.top[cores.next_field]
        left = alive_in_field(probe, top)
        if (count_bits(left) <= cores.size) & (left & cores.safe[top >> 6] == 0):
            conflict = _probe_field(cores, top)
        cores.next_field += conflict == NO_CONFLICT
        probe.steps += 2
    return conflict


@kernel
def find_cores(cores: Cores, wanted: int) -> int:
    """How far cores lower the partition's bound. Stops once that is `wanted`, at least one."""
    probe, layout = cores.probe, cores.probe.layout
    lay_out(layout)
    clear(cores.safe[: layout.words])
    cores.size, cores.next_field = 2, 0
    cores.last_step = probe.steps + STEP_LIMIT
    singles = 0
    for found in range(wanted - 1):
        conflict = NO_CONFLICT
        while conflict == NO_CONFLICT and singles < layout.size_end[1]:
            conflict = _propagate_alone(probe, layout.top[singles])
            singles += 1
        if conflict == NO_CONFLICT:
            restart(probe)
            conflict = _next_conflict(cores, wanted - found)
        if conflict == NO_CONFLICT:
            return found
        explain(probe, conflict, NO_STEP)
        _spend_core(probe)
    restart(probe)
    return wanted - 1 + refute(cores.refutation)
