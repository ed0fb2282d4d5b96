"""A pseudo-Boolean model as MinSAT: a soft unit clause for each term of the objective."""

from __future__ import annotations

from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from engines.problem import Clauses, Linear
from minsat._formula import Formula
from minsat._problems.drafts import Draft, unsigned
from minsat._problems.opb import OpbInstance
from minsat._problems.opb_rows import Row, normal_row, positive_terms, simplified

if TYPE_CHECKING:
    from minsat._preparation import Errand

# Counters propagate better than adders, and are five times as large or more.
MAX_COUNTED_BITS = 300


def encode(model: OpbInstance, errand: Errand) -> tuple[Formula, int]:
    """The formula, and the objective's value where no soft clause is satisfied."""
    draft, rows = Draft(len(model.names)), []
    for constraint in model.constraints:
        errand.waiting()
        row = normal_row(constraint)
        rows.append(row)
        # Presolve can divide a row among parts only if each of its limits has its own clauses.
        _add_upper_limit(draft, row)
        if row.least > 0:
            _add_upper_limit(draft, row.negated())
    sign = -1 if model.maximises else 1
    costs, literals, constant = positive_terms(model.objective, sign)
    for cost, literal in zip(costs, literals, strict=True):
        draft.add([literal], cost)
    formula = draft.formula()
    formula._linear = Linear(
        unsigned(Clauses.of(row.literals for row in rows)),
        np.fromiter(chain.from_iterable(row.coefficients for row in rows), np.int64),
        np.array([row.least for row in rows], np.int64),
        np.array([row.most for row in rows], np.int64),
    )
    return formula, sign * constant


def _add_upper_limit(draft: Draft, row: Row) -> None:
    row = simplified(row._replace(least=0))
    if row.most < 0:
        draft.add([])
        return
    sizes, literals = [], []
    for size, literal in zip(row.coefficients, row.literals, strict=True):
        if size > row.most:
            draft.add([-literal])
        else:
            sizes.append(size)
            literals.append(literal)
    excess = sum(sizes) - row.most
    if excess <= 0:
        return
    if min(sizes) >= excess:
        draft.add([-literal for literal in literals])
    elif 2 * min(sizes) > row.most:
        draft.add_group(literals)
    else:
        _add_with_library(draft, sizes, literals, row.most)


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
