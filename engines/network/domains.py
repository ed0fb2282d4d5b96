"""A problem's variables as variables with several values.

A row that wants exactly one of its terms makes one variable, with a value for each term. Any other
variable of the problem keeps its two values.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..engine import Declined
from ..problem import Clauses, Linear, Problem


class Domains(NamedTuple):
    values: Clauses
    """For each variable, the literals of which a solution has exactly one."""
    hard: Clauses
    """The constraints that are left."""


def choice_rows(rows: Linear) -> NDArray[np.bool_]:
    """Marks rows that want exactly one of their terms, and share no variable with another such."""
    is_choice = (rows.least == 1) & (rows.most == 1) & (rows.sums() == rows.terms.lengths())
    variables = rows.terms.literals >> 1
    uses = np.bincount(variables, is_choice[rows.terms.owners()])
    marks: NDArray[np.bool_] = is_choice & (rows.terms.count_marked(uses[variables] > 1) == 0)
    return marks


def is_network(rows: Linear) -> bool:
    """Whether every row is a choice, or forbids only that all its terms are true."""
    lengths = rows.terms.lengths()
    is_clause = (rows.least == 0) & (rows.most == lengths - 1) & (rows.sums() == lengths)
    return bool((is_clause | choice_rows(rows)).all())


def domains_of(problem: Problem) -> Domains:
    rows, is_plain = problem.linear, problem.stated_variables()
    choices, hard = Clauses.of([]), problem.hard
    if rows is not None:
        if not is_network(rows):
            raise Declined("its constraints are not tables")
        is_choice = choice_rows(rows)
        choices, forbidden = rows.terms.select(is_choice), rows.terms.select(~is_choice)
        hard = Clauses(forbidden.literals ^ 1, forbidden.starts)
        is_plain[choices.literals >> 1] = False
    return Domains(choices + two_valued(np.flatnonzero(is_plain)), hard)


def two_valued(variables: NDArray[np.intp]) -> Clauses:
    """For each variable, its false and its true literal."""
    both_signs = np.column_stack([2 * variables + 1, 2 * variables]).ravel()
    return Clauses.from_lengths(both_signs, np.full(len(variables), 2))
