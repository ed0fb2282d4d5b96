"""From a program as written to a model in whole numbers over binary variables.

Checkpoints know a model by its rows in the order and the units that are chosen here.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from decimal import Decimal, localcontext
from functools import cache, partial

import numpy as np
from numpy.typing import NDArray

from minsat._basics.errors import InputError
from minsat._basics.limits import MAX_LITERALS
from minsat._basics.weights import Number, Scale, Units, Weighting, as_units
from minsat._engines.problem import Clauses
from minsat._formats.lp.elimination import leave_binaries
from minsat._formats.lp.numbers import INFINITY, TRUSTED_DIGITS, places, plain
from minsat._formats.lp.program import OBJECTIVE, Exact, Places, Program, Rows, Terms, exact
from minsat._formats.model_limits import check_sizes
from minsat._formats.words import LineError
from minsat._problems.answers import shown
from minsat._problems.instance import EXACT
from minsat._problems.lp import Loosened, LpInstance
from minsat._problems.opb_constraints import RELATIONS, Constraints
from minsat._problems.opb_rows import Sum

FEWEST_ROUNDED_PLACES = 3


def instance_of(program: Program) -> LpInstance:
    if len(program.names) == 1:
        raise InputError("it has no variables")
    if len(program.terms.rows) > MAX_LITERALS:
        raise InputError(f"the limit is {MAX_LITERALS:,} terms")
    _check_finite(program)
    is_binary = leave_binaries(program)
    names = [program.names[variable] for variable in np.flatnonzero(is_binary).tolist()]
    for name in names:
        if name.startswith("-") or not name.isprintable():
            raise InputError(f"a solution could not name the variable {shown(name)}")
    terms, rows = _with_implied_rows(program, is_binary)
    numbers = np.cumsum(is_binary)
    terms, products = _renumbered(terms, numbers, len(names))
    rows = rows._replace(conditions=np.sign(rows.conditions) * numbers[np.abs(rows.conditions)])
    costs, offset = _costs(terms.at(terms.rows == OBJECTIVE), len(names) + len(products))
    terms = terms.at(terms.rows != OBJECTIVE)
    constraints = _constraints(terms, rows)
    check_sizes(constraints)
    objective = Sum(costs.units.tolist(), range(1, len(costs.units) + 1))
    instance = LpInstance(
        names,
        objective,
        constraints,
        program.maximises,
        scale=costs.scale,
        offset=offset,
        products=products,
    )
    instance.problem = "lp-max" if program.maximises else "lp"
    instance.loosen = partial(_loosened, terms, rows)
    instance.check_objective()
    return instance


def _check_finite(program: Program) -> None:
    terms, rows = program.terms, program.rows
    if np.abs(terms.values).sum() == INFINITY:
        row = terms.rows[np.abs(terms.values) == INFINITY][0]
        raise LineError(0 if row == OBJECTIVE else rows.lines[row], "a coefficient is infinite")
    for line in rows.lines[(rows.least == INFINITY) | (rows.most == -INFINITY)][:1]:
        raise LineError(line, "no sum can reach this row's infinite limit")


def _with_implied_rows(program: Program, is_binary: NDArray[np.bool_]) -> tuple[Terms, Rows]:
    """Each fixed variable and each exclusive set gets a row, after the file's own."""
    fixed = np.flatnonzero(is_binary & ((program.lower > 0) | (program.upper < 1))).tolist()
    # A bound past 1 contradicts the other, however large it is.
    added = [(0, [at], min(program.lower[at], 2), max(program.upper[at], -1)) for at in fixed]
    added += [(line, members, -INFINITY, 1) for line, members in program.exclusive_sets]
    if not added:
        return program.terms, program.rows
    lines, members, least, most = zip(*added, strict=True)
    numbered = enumerate(members, len(program.rows.lines))
    terms = Terms.of((row, at, 0, 1) for row, each in numbered for at in sorted(set(each)))
    none = np.zeros(len(lines), int)
    rows = Rows(exact(least), exact(most), np.array(lines), none, none.astype(bool))
    return (
        Terms.joined(program.terms, terms),
        Rows._make(map(np.append, program.rows, rows)),
    )


def _renumbered(terms: Terms, numbers: Places, count: int) -> tuple[Terms, list[list[int]]]:
    """Linear terms, in which each distinct product is a variable after the first `count`."""
    firsts, seconds = numbers[terms.firsts], numbers[terms.seconds]
    if not seconds.any():
        return terms._replace(firsts=firsts), []
    is_product = (seconds > 0) & (seconds != firsts)
    keys = seconds[is_product] * (count + 1) + firsts[is_product]
    distinct, which = np.unique(keys, return_inverse=True)
    firsts[is_product] = count + 1 + which
    products = np.column_stack(np.divmod(distinct, count + 1)).tolist()
    return Terms(terms.rows, firsts, np.zeros_like(firsts), terms.values).merged(), products


def _weighting(values: Exact) -> Weighting:
    # An exact sum has as many places as its finest term, though the last ones may all be 0.
    count = max(0, places(values.sum()))
    units = as_units(list(map(int, values * 10**count if count else values)))
    while count and not (units % 10).any():
        units, count = as_units(units // 10), count - 1
    return Weighting(units, Scale(count, count > 0))


def _costs(terms: Terms, count: int) -> tuple[Weighting, Number]:
    costs = np.zeros(count + 1, object)
    costs[terms.firsts] = terms.values
    return _weighting(costs[1:]), plain(costs[0])


def _constraints(terms: Terms, rows: Rows) -> Constraints:
    constants, terms = terms.at(terms.firsts == 0), terms.at(terms.firsts > 0)
    rows = rows._replace(least=rows.least.copy(), most=rows.most.copy())
    rows.least[constants.rows] -= constants.values
    rows.most[constants.rows] -= constants.values
    left = Clauses.from_lengths(terms.firsts, np.bincount(terms.rows, minlength=len(rows.lines)))
    return Constraints.joined(_by_relation(left, _weighting(terms.values), rows))


def _by_relation(left: Clauses, coefficients: Weighting, rows: Rows) -> Iterator[Constraints]:
    """Equal limits that no sum of whole units can meet give two inequalities."""
    unit = 10**coefficients.scale.places
    least, has_least = _in_units(rows.least, unit, math.ceil)
    most, has_most = _in_units(rows.most, unit, math.floor)
    is_equation = has_least & has_most & (least == most)
    for line in rows.lines[rows.are_equivalences & (has_least == has_most)][:1]:
        raise LineError(line, "an indicator that holds both ways is read only for <= or >=")
    for relation, rights, is_wanted, conditions in (
        ("=", least, is_equation, rows.conditions),
        (">=", least, has_least & ~is_equation, rows.conditions),
        ("<=", most, has_most & ~is_equation, rows.conditions),
        ("<", least, has_least & rows.are_equivalences, -rows.conditions),
        (">", most, has_most & rows.are_equivalences, -rows.conditions),
    ):
        relations = np.full(len(rights), list(RELATIONS).index(relation), np.int8)
        every = Constraints(left, coefficients.units, relations, rights, rows.lines, conditions)
        yield every.select(is_wanted)


def _in_units(
    limits: Exact, unit: int, inwards: Callable[[Number], int]
) -> tuple[Units, NDArray[np.bool_]]:
    """Also marks the finite ones."""
    is_finite = (limits != INFINITY) & (limits != -INFINITY)
    return as_units(list(map(inwards, np.where(is_finite, limits, 0) * unit))), is_finite


def _loosened(terms: Terms, rows: Rows) -> Loosened | None:
    """None if no number in a row looks rounded."""
    with localcontext(EXACT):
        every = np.arange(len(rows.lines))
        values = np.concatenate([terms.values, rows.least, rows.most])
        owners = np.concatenate([terms.rows, every, every])
        errors, margins = exact(map(cache(_possible_error), values)), np.zeros(len(every), object)
        np.add.at(margins, owners, errors)
        margins[rows.are_equivalences] = 0
        for first in np.flatnonzero(errors)[:1]:
            wider = rows._replace(least=rows.least - margins, most=rows.most + margins)
            example = plain(abs(values[first]))
            return Loosened(_constraints(terms, wider), example, int(rows.lines[owners[first]]))
    return None


def _possible_error(value: Number) -> Number:
    if abs(value) == INFINITY or (count := places(plain(value))) < FEWEST_ROUNDED_PLACES:
        return 0
    return Decimal(1).scaleb(max(-count, Decimal(value).adjusted() + 1 - TRUSTED_DIGITS))
