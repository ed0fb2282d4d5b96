"""Removing the variables that are not binary, where they are only a way to write something else.

Modelling tools write a constant as a fixed variable, a range as an equation with a slack, and an
objective as a free variable that one row defines. Any other such variable is refused.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from minsat._basics.errors import InputError, counted
from minsat._basics.weights import Number
from minsat._formats.lp.numbers import INFINITY
from minsat._formats.lp.program import OBJECTIVE, Exact, Places, Program, Terms
from minsat._problems.answers import shown

LEAST_INFINITE = 10**20
"""CPLEX, SCIP and HiGHS take a bound or a limit of this size as none."""
SHOWN_NAMES = 3


def leave_binaries(program: Program) -> NDArray[np.bool_]:
    """Marks the binary variables. Afterwards no term holds another, and the terms are merged."""
    program.terms = program.terms.merged()
    _open_huge_limits(program)
    _round_bounds(program)
    is_other = ~_are_binary(program)
    if is_other[1:].any():
        _take_rows_as_bounds(program, is_other)
        _round_bounds(program)
        logical = _logical_variables(program)
        is_fixed = program.lower == program.upper
        program.is_integer[logical] |= (is_fixed & np.isin(program.lower, [0, 1]))[logical]
        is_other = ~_are_binary(program)
        for variable in logical[is_other[logical]][:1]:
            raise _refusal(program, variable)
        _substitute(program, is_other & is_fixed)
        _project(program, is_other & ~is_fixed)
        _note(program, np.flatnonzero(is_other)[1:])
    return ~is_other


def _are_binary(program: Program) -> NDArray[np.bool_]:
    are_binary: NDArray[np.bool_] = program.is_integer & (program.lower >= 0) & (program.upper <= 1)
    return are_binary


def _logical_variables(program: Program) -> Places:
    members = [variable for _, variables in program.exclusive_sets for variable in variables]
    conditions = program.rows.conditions
    return np.append(np.array(members, int), np.abs(conditions[conditions != 0]))


def _open_huge_limits(program: Program) -> None:
    """A row's limit stays as it is if its coefficients are as huge."""
    program.lower[program.lower <= -LEAST_INFINITE] = -INFINITY
    program.upper[program.upper >= LEAST_INFINITE] = INFINITY
    for limits, sign in ((program.rows.least, -1), (program.rows.most, 1)):
        is_huge = (limits >= LEAST_INFINITE) if sign > 0 else (limits <= -LEAST_INFINITE)
        if (is_huge & (limits != sign * INFINITY)).any():
            sizes = np.zeros(len(limits) + 1, object)
            np.add.at(sizes, program.terms.rows, np.abs(program.terms.values))
            limits[is_huge & (np.abs(limits) > sizes[:OBJECTIVE])] = sign * INFINITY


def _round_bounds(program: Program) -> None:
    for bounds, inwards in ((program.lower, math.ceil), (program.upper, math.floor)):
        chosen = program.is_integer & (np.abs(bounds) != INFINITY)
        bounds[chosen] = list(map(inwards, bounds[chosen]))


def _take_rows_as_bounds(program: Program, is_other: NDArray[np.bool_]) -> None:
    """Pyomo's MPS and PuLP fix their constant by a row that holds nothing else."""
    terms, rows = program.terms.at(program.terms.rows != OBJECTIVE), program.rows
    is_alone = (np.bincount(terms.rows)[terms.rows] == 1) & (rows.conditions[terms.rows] == 0)
    is_wanted = is_alone & is_other[terms.firsts] & (terms.firsts > 0) & (terms.seconds == 0)
    for row, variable, _, value in zip(*terms.at(is_wanted), strict=True):
        if abs(value) == 1:
            least, most = _times(value, rows.least[row], rows.most[row])
            program.lower[variable] = max(program.lower[variable], least)
            program.upper[variable] = min(program.upper[variable], most)


def _times(factor: Number, least: Number, most: Number) -> list[Number]:
    return [factor * least, factor * most][:: 1 if factor > 0 else -1]


def _substitute(program: Program, is_fixed: NDArray[np.bool_]) -> None:
    is_fixed[0] = False
    for variable in np.flatnonzero(is_fixed & (np.abs(program.lower) == INFINITY))[:1]:
        raise _refusal(program, variable)
    terms = program.terms
    for variables in (terms.firsts, terms.seconds):
        chosen = is_fixed[variables]
        terms.values[chosen] *= program.lower[variables[chosen]]
        variables[chosen] = 0
    program.terms = terms.merged()


def _project(program: Program, is_open: NDArray[np.bool_]) -> None:
    """Each of these variables may be in one row at most, which then is rewritten without it."""
    is_open[0] = False
    terms, count = program.terms, len(is_open)
    own = terms.at(is_open[terms.firsts])
    in_rows, in_objective = own.at(own.rows != OBJECTIVE), own.at(own.rows == OBJECTIVE)
    is_tangled = np.bincount(in_rows.firsts, minlength=count) > 1
    is_tangled[terms.firsts[terms.seconds > 0]] = is_tangled[terms.seconds] = True
    rows, values, costs = np.full(count, OBJECTIVE), *np.zeros((2, count), object)
    rows[in_rows.firsts], values[in_rows.firsts] = in_rows.rows, in_rows.values
    costs[in_objective.firsts] = in_objective.values
    added = []
    for variable in np.flatnonzero(is_open).tolist():
        row, value, cost = rows[variable], values[variable], costs[variable]
        if is_tangled[variable] or program.lower[variable] > program.upper[variable]:
            raise _refusal(program, variable)
        if not (value or cost):
            continue
        if not value or program.is_integer[variable] or program.rows.conditions[row]:
            raise _refusal(program, variable)
        if cost:
            added.append(_defined_objective(program, variable, row, value, cost))
        else:
            _absorb_slack(program, variable, row, value)
    terms = Terms.joined(terms, *added)
    program.terms = terms.at(~is_open[terms.firsts]).merged()


def _absorb_slack(program: Program, variable: int, row: int, value: Number) -> None:
    rows = program.rows
    if rows.least[row] != rows.most[row]:
        raise _refusal(program, variable)
    least, most = _times(value, program.lower[variable], program.upper[variable])
    rows.least[row], rows.most[row] = rows.least[row] - most, rows.most[row] - least


def _defined_objective(
    program: Program, variable: int, row: int, value: Number, cost: Number
) -> Terms:
    """A free variable moves until its row is tight, so the row's other terms take its cost."""
    rows, factor = program.rows, cost * value
    limit = (rows.most if (factor > 0) == program.maximises else rows.least)[row]
    is_free = program.upper[variable] == -program.lower[variable] == INFINITY
    if not is_free or abs(value) != 1 or abs(limit) == INFINITY or rows.least[row] > rows.most[row]:
        raise _refusal(program, variable)
    rows.least[row], rows.most[row] = -INFINITY, INFINITY
    others = program.terms.at(np.arange(*np.searchsorted(program.terms.rows, [row, row + 1])))
    values: Exact = others.values * -factor
    moved = others._replace(rows=np.full(len(values), OBJECTIVE), values=values)
    return Terms.joined(moved, Terms.of([(OBJECTIVE, 0, 0, factor * limit)]))


def _refusal(program: Program, variable: int) -> InputError:
    why = "may pass 0 or 1" if program.is_integer[variable] else "is not an integer"
    return InputError(f"the variable {shown(program.names[variable])} is not binary: it {why}")


def _note(program: Program, removed: Places) -> None:
    if len(removed):
        names = ", ".join(shown(program.names[variable]) for variable in removed[:SHOWN_NAMES])
        program.notes.append(
            f"a solution leaves out {counted(len(removed), 'variable')} that the file uses as a "
            f"constant, a slack or the objective: {names}{', ...' * (len(removed) > SHOWN_NAMES)}"
        )
