"""Growing a set of related units. A *link* lists the units of one clause, row or table."""

from __future__ import annotations

import numpy as np

from ..kernels.rng import Rng, below
from ..kernels.rows import Rows, group, row
from ..kernels.state import Int8s, Int32s, State, entry_kernel, int8s, int32s, kernel
from ..problem import Clauses

WALK, BREADTH, SCATTER = range(3)
MOST_MISSES = 30


class Growth(State):
    rng: Rng
    links: Rows
    links_of: Rows
    manner: int
    wanted: int
    seed_unit: int
    counts: Int8s  # by unit: whether it counts towards `wanted`
    counted: int
    is_free: Int8s
    free: Int32s
    size: int
    is_opened: Int8s  # by link
    steps: int

    def __init__(self, links: Clauses, units: int, seed: int) -> None:
        self.rng, self.links = Rng(seed), links.rows()
        self.links_of = group(links.literals, links.owners(), units)
        self.is_free, self.free, self.is_opened = int8s(units), int32s(units), int8s(len(links))

    def clear(self) -> None:
        np.asarray(self.is_free).fill(False)
        np.asarray(self.is_opened).fill(False)
        self.size = self.counted = self.steps = 0


@kernel
def _any_of(growth: Growth, items: Int32s) -> int:
    item: int = items[below(growth.rng, len(items))]
    return item


@kernel
def _add(growth: Growth, unit: int) -> bool:
    growth.steps += 1
    if growth.is_free[unit] or growth.counted >= growth.wanted:
        return False
    growth.is_free[unit], growth.free[growth.size] = True, unit
    growth.size += 1
    growth.counted += growth.counts[unit]
    return True


@kernel
def _walk(growth: Growth) -> None:
    """Add a random neighbour of a random member, until those are hard to come by."""
    misses = 0
    while misses < MOST_MISSES:
        links = row(growth.links_of, _any_of(growth, growth.free[: growth.size]))
        growth.steps += 8
        is_new = len(links) > 0 and _add(
            growth, _any_of(growth, row(growth.links, _any_of(growth, links)))
        )
        misses = 0 if is_new else misses + 1


@kernel
def _open_links(growth: Growth, unit: int) -> None:
    links = row(growth.links_of, unit)
    first = below(growth.rng, len(links))
    for index in range(len(links)):
        link = links[(first + index) % len(links)]
        if not growth.is_opened[link]:
            growth.is_opened[link] = True
            members = row(growth.links, link)
            start = below(growth.rng, len(members))
            for place in range(len(members)):
                _add(growth, members[(start + place) % len(members)])


@entry_kernel
def run_growth(growth: Growth) -> int:
    """`wanted` must not exceed the units that count."""
    opened = 0
    _add(growth, growth.seed_unit)
    while growth.counted < growth.wanted:
        if growth.manner == WALK:
            _walk(growth)
        while growth.manner == BREADTH and opened < growth.size and growth.counted < growth.wanted:
            _open_links(growth, growth.free[opened])
            opened += 1
        _add(growth, below(growth.rng, len(growth.free)))
    return growth.size
