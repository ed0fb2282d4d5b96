"""Telling lp_solve's LP format from OPB. They look alike, but its variables are real numbers."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from minsat._basics.errors import InputError
from minsat._formats.scanners.tokens import ABOVE, AT_LEAST, AT_MOST, BELOW
from minsat._formats.text import Input, quoted
from minsat._formats.words import LineError
from minsat._problems.opb import OpbInstance
from minsat._problems.opb_constraints import Constraints

FOREIGN = re.compile(rb"(?:^|;)\s*(int|bin|sec|sin|free|sos[12]?)\s+[A-Za-z_]|(/\*|//)", re.I)
OPB_SIGNS = re.compile(rb"^\s*\*|~|^\s*soft", re.M)
OBJECTIVE = re.compile(rb"\s*m(?:in|ax)\w*\s*:[^;]*;", re.I)
ALGEBRA = re.compile(rb"\w [+-] \w|\w[+-]\w|(?:^|[:;])\s*[A-Za-z_]\w*\s*[<>]", re.M)
BARE_VARIABLE = re.compile(rb"(?:^|[-+:;])\s*[A-Za-z_]\w*+(?!\s*:)", re.M)
NUMBERED = re.compile(r"x\d+").fullmatch
ADVICE = "if all variables are 0 or 1, write OPB, CPLEX LP or MPS"


def explained(error: InputError, line: bytes, head: bytes) -> InputError:
    """For a line that is no OPB."""
    if found := FOREIGN.search(line):
        what = "begins a comment" if found[2] else "is a declaration"
        word = quoted(found[1] or found[2])
        return InputError(f"{word} {what} in lp_solve's format, which is not read; {ADVICE}")
    if OBJECTIVE.match(head) and not OPB_SIGNS.search(head):
        return InputError(f"{error}; it is read as OPB, and lp_solve's format is not read")
    return error


def doubts(text: Input, model: OpbInstance) -> list[str]:
    """Warnings for a model that may be lp_solve's. Raises InputError if that is likely.

    OPB proper names its variables x1 and so on, and gives each a coefficient.
    """
    is_named = not all(map(NUMBERED, model.names))
    is_algebra, is_bare = (bool(style.search(text.head)) for style in (ALGEBRA, BARE_VARIABLE))
    is_loose = is_algebra or is_bare
    if OPB_SIGNS.search(text.head) or not (is_loose or is_named) or not model.objective.literals:
        return []
    for line in _unreachable(model.constraints, is_algebra)[:1]:
        raise _refusal(line, "values of 0 or 1 cannot reach this limit")
    differs = text.is_whole and OBJECTIVE.match(text.head) and _has_other_real_optimum(model)
    if differs and is_bare and is_named:
        raise _refusal(0, "real values have another optimum than 0 and 1")
    if differs or (is_algebra and is_named):
        return ["its variables are read as 0 or 1, as in OPB; in lp_solve they would be real"]
    return []


def _refusal(line: int, evidence: str) -> LineError:
    readings = "the file may be lp_solve's, with real variables, or OPB"
    return LineError(line, f"{evidence}, so {readings}; for OPB, give --format opb")


def _unreachable(rows: Constraints, is_algebra: bool) -> Any:
    """The lines of rows that only values above 1 would give a purpose."""
    totals = rows.sums(rows.coefficients > 0)
    is_beyond = (totals > 0) & (totals < rows.rights)
    is_upper = np.isin(rows.relations, [AT_MOST, BELOW])
    is_idle = is_beyond & (rows.sums(rows.coefficients < 0) == 0)
    is_bound = (rows.terms.lengths() == 1) & (totals == 1)
    is_odd = is_idle & (is_bound | (is_algebra and is_idle.all()))
    return rows.lines[is_odd | (is_beyond & ~is_upper)]


def _has_other_real_optimum(model: OpbInstance) -> bool:
    """Whether lp_solve would find an optimum, and one that is not of 0 and 1. It picks a message,
    so floating point will do."""
    try:
        import highspy
    except ImportError:
        return False

    rows, count = model.constraints, len(model.names)
    if object in (rows.coefficients.dtype, rows.rights.dtype):
        return False
    costs = np.bincount(model.objective.literals, model.objective.coefficients, count + 1)[1:]
    least = np.where(np.isin(rows.relations, [AT_MOST, BELOW]), -np.inf, rows.rights)
    most = np.where(np.isin(rows.relations, [AT_LEAST, ABOVE]), np.inf, rows.rights)
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.silent()
    highs.setOptionValue("threads", 1)
    highs.addVars(count, np.zeros(count), np.full(count, np.inf))
    highs.changeColsCost(count, np.arange(count), -costs if model.maximises else costs)
    for row, lower, upper in zip(rows, least, most, strict=True):
        columns, which = np.unique(row.left.literals, return_inverse=True)
        sizes = np.bincount(which, row.left.coefficients)
        highs.addRow(lower, upper, len(columns), columns - 1, sizes)
    highs.run()
    values = np.array(highs.getSolution().col_value)
    is_optimal = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return is_optimal and not (np.isclose(values, 0) | np.isclose(values, 1)).all()
