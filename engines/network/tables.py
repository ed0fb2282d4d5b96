"""The clauses as cost tables: one for each variable, and one for each pair that a clause joins.

Variables and values are numbered through the whole network. A pair's table is kept once for each
of its two *arcs*, so that either variable's rows lie together. The arcs of a pair differ in their
last bit. Clauses on three or more variables stay clauses.
"""

from __future__ import annotations

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from ..encodings import encode
from ..engine import Declined, Link, require_memory
from ..kernels.rows import Rows, group, row
from ..kernels.state import (
    Int8s,
    Int32s,
    Int64s,
    State,
    entry_kernel,
    int8s,
    int32s,
    int64s,
    kernel,
)
from ..problem import Clauses, Problem
from .domains import domains_of

COST_BITS = 56
"""Moving costs about needs room to add a few of them."""
FRACTION_BITS = 8
"""Costs are counted in fractions of a unit, which virtual arc consistency needs to split them."""
UNARY, WIDE = -1, -2
ENTRY_BYTES = 24
LITERAL_BYTES = 24
MAX_ENTRIES = 1 << 30


class Tables(State):
    top: int  # the cost of what is forbidden
    first_value: Int32s  # by variable, and one more
    owner: Int32s  # by value
    unary: Int64s
    arcs: Rows  # by variable: those that leave it
    head: Int32s  # by arc: the variable that it leads to
    first_entry: Int32s
    first_row: Int32s
    entries: Int64s
    # A literal of a clause is twice a value, plus 1 if it says "not this value".
    clauses: Rows
    weight: Int64s
    arc_of: Int32s  # by clause, or UNARY or WIDE
    wide_clauses: Rows  # by variable


class Scratch(State):
    tables: Tables
    is_spared: Int8s
    charged: Int32s  # room for the values of two variables

    def __init__(self, tables: Tables) -> None:
        self.tables = tables
        self.is_spared, self.charged = int8s(len(tables.owner)), int32s(len(tables.owner))


class Network(NamedTuple):
    tables: Tables
    values: Clauses
    """For each variable, the problem's literals that stand for its values."""
    unit: int
    """What a weight of one costs."""
    ceiling: int
    """The score of an assignment that costs nothing."""

    def neighbours(self) -> Clauses:
        """The variables of each table and each wide clause."""
        tables = self.tables
        pairs = Clauses.from_lengths(np.asarray(tables.head), np.full(len(tables.head) // 2, 2))
        clauses = Clauses(np.asarray(tables.clauses.items), np.asarray(tables.clauses.starts))
        wide = clauses.select(np.asarray(tables.arc_of) == WIDE)
        return pairs + Clauses(np.asarray(tables.owner)[wide.literals >> 1], wide.starts)


_NETWORKS: WeakKeyDictionary[Problem, Network] = WeakKeyDictionary()


def network_of(problem: Problem, link: Link) -> Network:
    """It is cached for all engines of a worker, which must not change it."""
    if problem not in _NETWORKS:
        _NETWORKS[problem] = _build(problem, link)
    return _NETWORKS[problem]


def _build(problem: Problem, link: Link) -> Network:
    values, hard = domains_of(problem)
    encoded = encode(problem, "natural")
    soft, total = encoded.formula.soft, encoded.formula.total_weight
    if total.bit_length() > COST_BITS:
        raise Declined(f"its weights sum past 2^{COST_BITS}")
    require_memory(link, LITERAL_BYTES * encoded.formula.size)
    unit = 1 << min(FRACTION_BITS, COST_BITS - total.bit_length())

    tables, clauses = Tables(), soft + hard
    tables.top = total * unit + 1
    tables.first_value, tables.owner = int32s(values.starts), int32s(values.owners())
    tables.unary = int64s(len(values.literals))
    tables.weight = int64s(
        np.append(encoded.formula.weights * unit, np.full(len(hard), tables.top))
    )
    renamed = np.zeros(2 * problem.variables, np.int32)
    renamed[values.literals ^ 1] = 2 * np.arange(len(values.literals)) + 1
    renamed[values.literals] = 2 * np.arange(len(values.literals))
    clauses = Clauses(renamed[clauses.literals], clauses.starts)
    tables.clauses = clauses.rows()
    _lay_out_arcs(tables, _join(tables, clauses), link)
    link.native(run_filling)(Scratch(tables))
    return Network(tables, values, unit, encoded.ceiling)


def _join(tables: Tables, clauses: Clauses) -> NDArray[np.int32]:
    """Give each clause its place. Returns the two variables of each pair."""
    count = len(tables.first_value) - 1
    scopes = np.asarray(tables.owner)[clauses.literals >> 1]
    low, high = (end.reduceat(scopes, clauses.starts[:-1]) for end in (np.minimum, np.maximum))
    lengths = clauses.lengths()
    is_between = (scopes != np.repeat(low, lengths)) & (scopes != np.repeat(high, lengths))
    is_wide = np.logical_or.reduceat(is_between, clauses.starts[:-1])
    is_pair = (low < high) & ~is_wide
    pairs, numbers = np.unique((low.astype(np.int64) * count + high)[is_pair], return_inverse=True)
    arc_of = np.where(is_wide, WIDE, UNARY)
    arc_of[is_pair] = 2 * numbers
    tables.arc_of = int32s(arc_of)
    wide = Clauses(scopes, clauses.starts).select(is_wide)
    members = np.unique(
        wide.literals.astype(np.int64) << 32 | np.flatnonzero(is_wide)[wide.owners()]
    )
    tables.wide_clauses = group((members >> 32).astype(np.int32), members.astype(np.int32), count)
    return np.column_stack(np.divmod(pairs, max(1, count))).astype(np.int32)


def _lay_out_arcs(tables: Tables, pairs: NDArray[np.int32], link: Link) -> None:
    sizes = np.diff(tables.first_value).astype(np.int64)
    tails, heads = pairs.ravel(), pairs[:, ::-1].ravel()
    first_entry = np.append(0, np.cumsum(sizes[tails] * sizes[heads]))
    if first_entry[-1] > MAX_ENTRIES:
        raise Declined("its tables are too large")
    require_memory(link, ENTRY_BYTES * int(first_entry[-1]))
    tables.arcs = group(tails, np.arange(len(tails), dtype=np.int32), len(sizes))
    tables.head, tables.first_entry = int32s(heads), int32s(first_entry)
    tables.first_row = int32s(np.append(0, np.cumsum(sizes[tails])))
    tables.entries = int64s(first_entry[-1])


@kernel
def entry_of(tables: Tables, arc: int, value: int) -> int:
    """Add a value of the arc's head to this, for the entry of the two values."""
    head = tables.head[arc]
    width = tables.first_value[head + 1] - tables.first_value[head]
    rank = value - tables.first_value[tables.owner[value]]
    return tables.first_entry[arc] + rank * width - tables.first_value[head]


@kernel
def falsifying(scratch: Scratch, clause: int, variable: int, start: int) -> Int32s:
    """The variable's values that satisfy none of the clause's literals, listed from `start` on."""
    tables = scratch.tables
    low, high = tables.first_value[variable], tables.first_value[variable + 1]
    for value in range(low, high):
        scratch.is_spared[value] = False
    for literal in row(tables.clauses, clause):
        value = literal >> 1
        if tables.owner[value] == variable and literal & 1:
            low, high = max(low, value), min(high, value + 1)
        elif tables.owner[value] == variable:
            scratch.is_spared[value] = True
    end = start
    for value in range(low, high):
        if not scratch.is_spared[value]:
            scratch.charged[end] = value
            end += 1
    return scratch.charged[start:end]


@kernel
def _charge_pairs(tables: Tables, arc: int, values: Int32s, others: Int32s, weight: int) -> None:
    for value in values:
        entry = entry_of(tables, arc, value)
        for other in others:
            tables.entries[entry + other] = min(tables.top, tables.entries[entry + other] + weight)


@entry_kernel
def run_filling(scratch: Scratch) -> int:
    tables = scratch.tables
    for clause in range(len(tables.arc_of)):
        arc, weight = tables.arc_of[clause], tables.weight[clause]
        if arc == UNARY:
            variable = tables.owner[row(tables.clauses, clause)[0] >> 1]
            for value in falsifying(scratch, clause, variable, 0):
                tables.unary[value] = min(tables.top, tables.unary[value] + weight)
        elif arc != WIDE:
            values = falsifying(scratch, clause, tables.head[arc ^ 1], 0)
            others = falsifying(scratch, clause, tables.head[arc], len(values))
            _charge_pairs(tables, arc, values, others, weight)
            _charge_pairs(tables, arc ^ 1, others, values, weight)
    return 0
