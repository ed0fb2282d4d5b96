"""Bounded variable elimination and subsumption, after Eén and Biere.

Every new clause follows from the old ones. The variables that cost something are frozen, so the
same values of them extend to a solution, and the optimum stays the same.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ..kernels.growing import grow
from ..kernels.state import Int8s, Int32s, State, entry_kernel, int8s, int32s, kernel
from ..problem import Clauses

END = -1
LONGEST_RESOLVENT = 24
MOST_RESOLUTIONS = 1_000
MOST_COMPARISONS = 300
BYTES_PER_LITERAL = 70


class Elimination(State):
    """Clauses are only ever appended, or marked as gone."""

    starts: Int32s
    literals: Int32s
    clauses: int
    given: int  # so many came with the formula
    is_gone: Int8s
    signature: Int32s  # a bit for each variable, modulo 31
    # Each literal has a linked list of its places in `literals`.
    first: Int32s
    following: Int32s
    owner: Int32s
    count: Int32s
    holders: Int32s
    is_marked: Int8s
    resolvent: Int32s
    compared: int  # the clauses before this one have subsumed what they can
    is_touched: Int8s
    candidates: Int32s
    tried: int
    # To restore a solution: in reverse order, make the witness of each broken clause true.
    witnesses: Int32s
    witnessed: Int32s
    witness_count: int
    steps: int
    step_limit: int

    def __init__(self, variables: int, clauses: Clauses) -> None:
        self.starts, self.literals = int32s(clauses.starts), int32s(clauses.literals)
        self.given = len(clauses)
        for name in ("starts", "is_gone", "signature", "holders", "witnesses", "witnessed"):
            grow(self, name, 3 * len(clauses) + 100)
        for name in ("literals", "following", "owner"):
            grow(self, name, 4 * len(clauses.literals) + 1_000)
        self.first, self.count = int32s(np.full(2 * variables, END)), int32s(2 * variables)
        self.is_marked, self.is_touched = int8s(2 * variables), int8s(variables)
        self.resolvent, self.candidates = int32s(2 * variables), int32s(0)

    def plan_round(self, is_frozen: NDArray[np.bool_]) -> bool:
        """Those whose clauses have changed, the rarest first. False if there are none."""
        is_touched, counts = np.asarray(self.is_touched), np.asarray(self.count).astype(np.int64)
        variables = np.flatnonzero(is_touched.astype(bool) & ~is_frozen)
        products = counts[2 * variables] * counts[2 * variables + 1]
        self.candidates, self.tried = int32s(variables[np.argsort(products, kind="stable")]), 0
        is_touched[:] = 0
        return len(variables) > 0

    def all_clauses(self) -> Clauses:
        starts = np.asarray(self.starts)[: self.clauses + 1]
        return Clauses(np.asarray(self.literals)[: starts[-1]], starts)

    def remaining(self) -> Clauses:
        return self.all_clauses().select(np.asarray(self.is_gone)[: self.clauses] == 0)


@kernel
def _clause(state: Elimination, clause: int) -> Int32s:
    return state.literals[state.starts[clause] : state.starts[clause + 1]]


@kernel
def _index_next(state: Elimination) -> None:
    clause = state.clauses
    for place in range(state.starts[clause], state.starts[clause + 1]):
        literal = state.literals[place]
        state.following[place], state.owner[place] = state.first[literal], clause
        state.first[literal], state.is_touched[literal >> 1] = place, 1
        state.count[literal] += 1
        state.signature[clause] |= 1 << (literal >> 1) % 31
    state.steps += 10 * len(_clause(state, clause))
    state.clauses += 1


@kernel
def _has_room(state: Elimination, clauses: int, literals: int) -> bool:
    end = state.starts[state.clauses]
    return state.clauses + clauses < len(state.starts) and end + literals <= len(state.literals)


@kernel
def _add(state: Elimination, literals: Int32s) -> None:
    start = state.starts[state.clauses]
    for index in range(len(literals)):
        state.literals[start + index] = literals[index]
    state.starts[state.clauses + 1] = start + len(literals)
    _index_next(state)


@kernel
def _remove(state: Elimination, clause: int) -> None:
    state.is_gone[clause] = 1
    for literal in _clause(state, clause):
        state.count[literal] -= 1
        state.is_touched[literal >> 1] = 1


@kernel
def _gather(state: Elimination, literal: int, size: int) -> int:
    """Append its clauses to so many `holders`, and unlink those that are gone."""
    place, previous = state.first[literal], END
    while place != END:
        if not state.is_gone[state.owner[place]]:
            state.holders[size] = state.owner[place]
            size, previous = size + 1, place
        elif previous == END:
            state.first[literal] = state.following[place]
        else:
            state.following[previous] = state.following[place]
        place = state.following[place]
        state.steps += 5
    return size


@kernel
def _mark(state: Elimination, clause: int, mark: int) -> None:
    for literal in _clause(state, clause):
        state.is_marked[literal] = mark


@kernel
def _compare(state: Elimination, other: int, size: int) -> None:
    """With the marked clause of this size, which may subsume or strengthen it."""
    same = opposed = kept = 0
    for literal in _clause(state, other):
        same += state.is_marked[literal]
        opposed += state.is_marked[literal ^ 1]
        state.resolvent[kept] = literal
        kept += 1 - state.is_marked[literal ^ 1]
    state.steps += 10 + 2 * kept
    if same == size:
        _remove(state, other)
    elif same == size - 1 and opposed == 1 and _has_room(state, 1, kept):
        _remove(state, other)
        _add(state, state.resolvent[:kept])


@kernel
def _subsume_with(state: Elimination, clause: int) -> None:
    literals, rarest, fewest = _clause(state, clause), END, MOST_COMPARISONS
    for literal in literals:
        if state.count[literal] + state.count[literal ^ 1] < fewest or len(literals) == 1:
            rarest, fewest = literal, state.count[literal] + state.count[literal ^ 1]
    if rarest == END:
        return
    _mark(state, clause, 1)
    for other in state.holders[: _gather(state, rarest ^ 1, _gather(state, rarest, 0))]:
        if other != clause and state.signature[clause] & ~state.signature[other] == 0:
            _compare(state, other, len(literals))
    _mark(state, clause, 0)


@kernel
def _resolve(state: Elimination, marked: int, other: int, variable: int) -> int:
    """Into `resolvent`. Returns its size, or END for a tautology."""
    size = 0
    state.steps += 8 + len(_clause(state, other))
    for literal in _clause(state, other):
        if literal >> 1 != variable and not state.is_marked[literal]:
            if state.is_marked[literal ^ 1]:
                return END
            state.resolvent[size] = literal
            size += 1
    for literal in _clause(state, marked):
        state.resolvent[size] = literal
        size += literal >> 1 != variable
    return size


@kernel
def _resolve_all(state: Elimination, variable: int, split: int, end: int, adds: bool) -> bool:
    """Whether the resolvents of `holders` are short, and no more than they are."""
    count = 0
    for clause in state.holders[:split]:
        _mark(state, clause, 1)
        for other in state.holders[split:end]:
            size = _resolve(state, clause, other, variable)
            count += (size != END) + end * (size > LONGEST_RESOLVENT)
            if adds and size != END:
                _add(state, state.resolvent[:size])
        _mark(state, clause, 0)
        if count > end:
            return False
    return True


@kernel
def _try_to_eliminate(state: Elimination, variable: int) -> None:
    if state.count[2 * variable] * state.count[2 * variable + 1] > MOST_RESOLUTIONS:
        return
    split = _gather(state, 2 * variable, 0)
    end = _gather(state, 2 * variable + 1, split)
    has_room = _has_room(state, end, end * LONGEST_RESOLVENT)
    if has_room and _resolve_all(state, variable, split, end, False):
        _resolve_all(state, variable, split, end, True)
        for index in range(end):
            _remove(state, state.holders[index])
            state.witnesses[state.witness_count] = 2 * variable + (index >= split)
            state.witnessed[state.witness_count] = state.holders[index]
            state.witness_count += 1


@entry_kernel
def run_elimination(state: Elimination) -> int:
    """Whether the round is over."""
    while state.steps < state.step_limit:
        state.steps += 10
        if state.clauses < state.given:
            _index_next(state)
        elif state.compared < state.clauses:
            if not state.is_gone[state.compared]:
                _subsume_with(state, state.compared)
            state.compared += 1
        elif state.tried < len(state.candidates):
            _try_to_eliminate(state, state.candidates[state.tried])
            state.tried += 1
        else:
            return True
    return False


class Restoration(State):
    starts: Int32s
    literals: Int32s
    witnesses: Int32s
    witnessed: Int32s
    value: Int8s  # by variable

    def __init__(self, elimination: Elimination) -> None:
        count, every = elimination.witness_count, elimination.all_clauses()
        numbers, is_needed = np.asarray(elimination.witnessed)[:count], np.zeros(len(every), bool)
        is_needed[numbers] = True
        clauses = every.select(is_needed)
        self.starts, self.literals = int32s(clauses.starts), int32s(clauses.literals)
        self.witnesses = int32s(np.array(elimination.witnesses[:count]))
        self.witnessed = int32s(np.cumsum(is_needed)[numbers] - 1)


@entry_kernel
def run_restoration(state: Restoration) -> int:
    for index in range(len(state.witnesses) - 1, -1, -1):
        clause, witness, is_satisfied = state.witnessed[index], state.witnesses[index], False
        for literal in state.literals[state.starts[clause] : state.starts[clause + 1]]:
            is_satisfied |= state.value[literal >> 1] != literal & 1
        if not is_satisfied:
            state.value[witness >> 1] = 1 - (witness & 1)
    return len(state.literals)
