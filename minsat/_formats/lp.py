"""CPLEX LP and MPS, through HiGHS's reader. Every variable must be binary."""

from __future__ import annotations

import math
import re
import tempfile
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike

from minsat._basics.errors import InputError, printable
from minsat._basics.request import Request
from minsat._basics.weights import Number, Units, Weighting, as_units
from minsat._engines.problem import Clauses
from minsat._formats.model_signatures import is_mps
from minsat._formats.options import ReadOptions
from minsat._formats.text import Input, with_plain_blanks
from minsat._problems.answers import shown
from minsat._problems.lp import LpInstance
from minsat._problems.opb_constraints import RELATIONS, Constraints

LARGEST_EXACT = 2**53 - 1
"""HiGHS reads doubles, which past this no longer tell one integer from the next."""
# So that HiGHS changes as few numbers as it can be made to.
OPTIONS = {"small_matrix_value": 1e-12, "large_matrix_value": math.inf, "infinite_cost": math.inf}
# Each matches every line, with a row's name if that begins there.
ROW_NAMES = {
    "LP": re.compile(rb"(?:[ \t]*+([^\s:\\]++)[ \t]*+:)?.*\n"),
    "MPS": re.compile(rb"(?:[ \t]*+[ELG][ \t]++(\S++)[ \t]*+(?=\n))?.*\n"),
}
LAST_WORDS = {"LP": rb"(?im)^\s*end\b", "MPS": rb"(?im)^\s*endata\b"}


def read(text: Input, options: ReadOptions, request: Request) -> LpInstance:
    dialect = "MPS" if is_mps(text.head) else "LP"
    try:
        content = b"".join(map(with_plain_blanks, text.blocks()))
        if not re.search(LAST_WORDS[dialect], content[-(1 << 16) :]):
            raise InputError(f"it has no {'ENDATA' if dialect == 'MPS' else 'End'} line")
        model = _parsed(content, dialect)
        instance = _instance(model, _row_lines(content, dialect, model.row_names_))
    except UnicodeError:
        raise text.error(0, f"read as {dialect}, its names are not UTF-8") from None
    except InputError as error:
        raise text.error(0, f"read as {dialect}, {error}") from None
    request.note(f"read {text.name} as {dialect}: {instance.describe()}")
    return instance


def _parsed(content: bytes, dialect: str) -> highspy.HighsLp:
    """HiGHS takes only a path, and tells the format by its ending."""
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    with tempfile.TemporaryDirectory() as folder:
        path, log = Path(folder, f"model.{dialect.lower()}"), Path(folder, "log")
        path.write_bytes(content)
        for name, value in {"log_to_console": False, "log_file": str(log), **OPTIONS}.items():
            highs.setOptionValue(name, value)
        status = highs.readModel(str(path))
        highs.setOptionValue("log_file", "")
        said = log.read_text(errors="replace").replace(str(path), "the file")
    # A warning means that something was left out or changed.
    complaints = re.findall(r"^(?:ERROR|WARNING): *(.*)", said, re.M)
    if complaints or status != highspy.HighsStatus.kOk:
        raise InputError(f"HiGHS's reader says: {printable([*complaints, 'no'][0].strip()[:150])}")
    if highs.getHessianNumNz():
        raise InputError("its objective is quadratic, which is not supported")
    highs.ensureRowwise()
    model: highspy.HighsLp = highs.getLp()
    return model


def _row_lines(content: bytes, dialect: str, rows: list[str]) -> Units:
    """0 for a row without a name."""
    by_line = b"\n".join(ROW_NAMES[dialect].findall(content)).decode().split("\n")
    if rows and list(filter(None, by_line))[-len(rows) :] == rows:
        return np.flatnonzero(np.fromiter(map(bool, by_line), bool))[-len(rows) :] + 1
    lines = {name: line for line, name in enumerate(by_line, 1) if name}
    return np.array([lines.get(name, 0) for name in rows], int)


def _number(value: float) -> Number:
    """A double's shortest decimal is the file's, if that had up to 15 digits."""
    if not abs(value) <= LARGEST_EXACT:
        raise InputError(f"the number {value:g} is too large to be read exactly; OPB holds it")
    return int(value) if value.is_integer() else Decimal(repr(value))


def _weighting(values: ArrayLike) -> Weighting:
    distinct, places = np.unique(np.asarray(values, float), return_inverse=True)
    return Weighting.of(list(map(_number, distinct.tolist()))).at(places)


def _instance(model: highspy.HighsLp, row_lines: Units) -> LpInstance:
    names = list(model.col_names_)
    if not names:
        raise InputError("it has no variables")
    lower, upper = np.ceil(model.col_lower_), np.floor(model.col_upper_)
    kinds = [kind == highspy.HighsVarType.kInteger for kind in model.integrality_]
    is_integer = np.array(kinds or [False] * len(names))
    for variable in np.flatnonzero(~is_integer | (lower < 0) | (upper > 1))[:1]:
        why = "may pass 0 or 1" if is_integer[variable] else "is not an integer"
        raise InputError(f"the variable {shown(names[variable])} is not binary: it {why}")
    for name in names:
        if name.startswith("-") or len(name.split()) != 1:
            raise InputError(f"a solution could not name the variable {shown(name)}")
    costs, offset = _weighting(model.col_cost_), _number(model.offset_)
    if costs.first_past_limit() is not None:
        raise InputError("the objective's coefficients sum past the limit of 2^63-1")
    # A fixed variable gets a row of its own, after the others.
    fixed, matrix = np.flatnonzero((lower > 0) | (upper < 1)), model.a_matrix_
    lengths = np.append(np.diff(matrix.start_), np.ones(len(fixed), int))
    rows = _Rows(
        Clauses.from_lengths(np.append(np.array(matrix.index_, int), fixed) + 1, lengths),
        _weighting(np.append(matrix.value_, np.ones(len(fixed)))),
        np.append(row_lines, np.zeros_like(fixed)),
    )
    limits = np.append(model.row_lower_, lower[fixed]), np.append(model.row_upper_, upper[fixed])
    maximises = model.sense_ == highspy.ObjSense.kMaximize
    return LpInstance(names, costs, offset, Constraints.joined(rows.between(*limits)), maximises)


class _Rows:
    def __init__(self, terms: Clauses, coefficients: Weighting, lines: Units) -> None:
        self._terms, self._coefficients, self._lines = terms, coefficients, lines

    def between(self, lower: Units, upper: Units) -> Iterator[Constraints]:
        """In whole numbers. Equal limits that no such sum can meet give two inequalities."""
        least, most = self._scaled(lower, True), self._scaled(upper, False)
        is_equation = np.isfinite(lower) & np.isfinite(upper) & (least == most)
        for relation, rights, is_wanted in (
            ("=", least, is_equation),
            (">=", least, np.isfinite(lower) & ~is_equation),
            ("<=", most, np.isfinite(upper) & ~is_equation),
        ):
            relations = np.full(len(rights), list(RELATIONS).index(relation), np.int8)
            every = self._terms, self._coefficients.units, relations, rights, self._lines
            yield Constraints(*every).select(is_wanted)

    def _scaled(self, limits: Units, rounds_up: bool) -> Units:
        distinct, places = np.unique(np.nan_to_num(limits, posinf=0, neginf=0), return_inverse=True)
        unit, whole = 10**self._coefficients.scale.places, math.ceil if rounds_up else math.floor
        return as_units([whole(Fraction(_number(at)) * unit) for at in distinct.tolist()])[places]
