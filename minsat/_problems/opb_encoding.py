"""A pseudo-Boolean model as MinSAT: a soft clause for each term of the objective."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import chain

import numpy as np

from minsat._basics.formula import Formula
from minsat._basics.request import Request
from minsat._engines.literals import unsigned
from minsat._engines.problem import Clauses, Linear
from minsat._problems.drafts import Draft
from minsat._problems.opb_rows import (
    IMPOSSIBLE,
    Constraint,
    Row,
    limits_of,
    normal_rows,
    simplified,
)

# Counters propagate better than adders, and are five times as large or more.
MAX_COUNTED_BITS = 300
MAX_ENCODED_BITS = 300_000
"""With more bits in the coefficients of its general constraints, a model is left as rows."""
MAX_GROUPED_LITERALS = 500_000
"""The same for the literals of its at-most-one constraints."""


def encode(
    variables: int,
    constraints: Iterable[Constraint],
    costs: Iterable[tuple[int, Sequence[int]]],
    request: Request,
) -> Formula:
    """`costs` has the objective's positive coefficients, each with its clause."""
    rows = []
    for constraint in constraints:
        request.check_cancelled()
        rows += normal_rows(constraint)
    draft = _encoded(rows, variables, request)
    rows_only = draft is None
    if draft is None:
        draft = Draft(variables)
        if IMPOSSIBLE in rows:
            draft.add([])
    for cost, clause in costs:
        draft.add(clause, cost)
    formula = draft.formula()
    formula._rows_only = rows_only
    formula._linear = as_linear(rows)
    return formula


def as_linear(rows: Sequence[Row]) -> Linear:
    return Linear(
        unsigned(Clauses.of(row.literals for row in rows)),
        np.fromiter(chain.from_iterable(row.coefficients for row in rows), np.int64),
        np.array([row.least for row in rows], np.int64),
        np.array([row.most for row in rows], np.int64),
    )


def _encoded(rows: list[Row], variables: int, request: Request) -> Draft | None:
    """None if the clauses would be too many, and can be done without."""
    draft, general, bits = Draft(variables), [], 0
    for row in rows:
        request.check_cancelled()
        # Presolve can divide a row among parts only if each of its limits has its own clauses.
        for limit in limits_of(row):
            if rest := _add_simple_limit(draft, limit):
                general.append(rest)
                bits += sum(size.bit_length() for size in rest.coefficients)
        is_large = bits > MAX_ENCODED_BITS or draft.grouped_literals > MAX_GROUPED_LITERALS
        if is_large and not request.needs_clauses:
            return None
    for row in general:
        request.check_cancelled()
        _add_with_library(draft, row.coefficients, row.literals, row.most)
    return draft


def _add_simple_limit(draft: Draft, row: Row) -> Row | None:
    """Add a row's upper limit as clauses or as a group. Returns what needs a general encoding."""
    row = simplified(row._replace(least=0))
    if row.most < 0:
        draft.add([])
        return None
    sizes, literals = [], []
    for size, literal in zip(row.coefficients, row.literals, strict=True):
        if size > row.most:
            draft.add([-literal])
        else:
            sizes.append(size)
            literals.append(literal)
    excess = sum(sizes) - row.most
    if excess <= 0:
        return None
    if min(sizes) >= excess:
        draft.add([-literal for literal in literals])
    elif 2 * min(sizes) > row.most:
        draft.add_group(literals)
    else:
        return Row(sizes, literals, 0, row.most)
    return None


def _add_with_library(draft: Draft, sizes: list[int], literals: list[int], most: int) -> None:
    import pindakaas

    formula = pindakaas.CNF()
    first, *others = (
        variable * size for variable, size in zip(formula.new_vars(len(sizes)), sizes, strict=True)
    )
    for term in others:
        first += term
    is_small = sum(size.bit_length() for size in sizes) <= MAX_COUNTED_BITS
    encoder = pindakaas.Encoder.MIXED_RADIX if is_small else pindakaas.Encoder.ADDER
    formula.add_encoding(first <= most, encoder)
    clauses = Clauses.of(list(map(int, clause)) for clause in formula.clauses())
    variables = np.abs(clauses.literals)
    added = draft.new_variables(max(0, int(variables.max(initial=0)) - len(literals)))
    ours = np.concatenate([[0], literals, np.arange(added.start, added.stop)])
    draft.add_hard(Clauses(ours[variables] * np.sign(clauses.literals), clauses.starts))
