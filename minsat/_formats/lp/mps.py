"""MPS, free and fixed, with what CPLEX, Gurobi, SCIP and PuLP add to it."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from decimal import Decimal
from itertools import count

import numpy as np

from minsat._basics.errors import InputError
from minsat._basics.request import Request
from minsat._basics.weights import Number
from minsat._formats.lp.mps_columns import IGNORED, columns_of, unknown_row
from minsat._formats.lp.mps_lines import Section, sections_of
from minsat._formats.lp.numbers import INFINITY, Numbers, other_end
from minsat._formats.lp.program import OBJECTIVE, Program, Rows, Terms, exact, name_of
from minsat._formats.text import is_number, quoted
from minsat._formats.words import LineError

Fields = list[bytes]
PULP_SENSE = re.compile(rb"^\*\s*SENSE\s*:\s*(\w+)", re.I | re.M)
SENSE = re.compile(rb"(MIN|MAX)(?:IMI[SZ]E|IMUM)?", re.I)
UNSUPPORTED = {
    b"GENCONS": "general constraints",
    b"CSECTION": "cones",
    b"SCENARIOS": "scenarios",
    **dict.fromkeys([b"PWLOBJ", b"PWLNAM", b"PWLCON"], "piecewise-linear functions"),
}
BOUNDS_WITH_VALUES = (b"LO", b"UP", b"FX", b"LI", b"UI")
HALF = Decimal("0.5")


def parse(content: bytes, numbers: Numbers, request: Request) -> Program:
    """The two forms differ only where a name has a blank, and the free form fails on that."""
    sections = sections_of(content)
    try:
        return _Reader(numbers, False, request).read(sections)
    except InputError as error:
        try:
            return _Reader(numbers, True, request).read(sections)
        except InputError as other:
            # The form in which more of the file made sense is the likelier.
            raise max(error, other, key=lambda each: getattr(each, "line", 0)) from None


class _Reader:
    def __init__(self, numbers: Numbers, is_fixed: bool, request: Request) -> None:
        self._numbers, self._is_fixed, self._request, self._line = numbers, is_fixed, request, 0
        self._notes: list[str] = []
        self._senses: set[bytes] = set()
        self._objective: bytes | None = None
        self._rows: dict[bytes, int] = {}
        self._relations: list[bytes] = []
        self._row_lines: list[int] = []
        self._sides: dict[bytes, dict[int, Number]] = {b"RHS": {}, b"RANGES": {}}
        self._conditions: dict[int, tuple[int, bool]] = {}
        self._variables = {b"": 0}
        self._integers: set[int] = set()
        self._lower: dict[int, Number] = {}
        self._upper: dict[int, Number] = {}
        self._terms = [Terms.of([])]
        self._sets: list[tuple[int, list[int]]] = []
        # By section: the name of its first set, and what that set has given values to.
        self._first_sets: dict[bytes, tuple[bytes, set[object]]] = {}

    def read(self, sections: list[Section]) -> Program:
        readers: dict[bytes, Callable[[Section], None]] = {
            keyword: reader
            for keywords, reader in {
                b"NAME OBJSENSE OBJSENS": self._read_sense,
                b"OBJNAME": self._read_objective_name,
                b"ROWS LAZYCONS DELAYEDROWS USERCUTS MODELCUTS": self._read_rows,
                b"COLUMNS": self._read_columns,
                b"RHS RANGES": self._read_sides,
                b"BOUNDS": self._read_bounds,
                b"SOS SETS": self._read_sets,
                b"QUADOBJ QMATRIX QSECTION QCMATRIX": self._read_products,
                b"INDICATORS": self._read_indicators,
            }.items()
            for keyword in keywords.split()
        }
        for section in sections:
            self._request.check_cancelled()
            self._line = section.line
            try:
                if section.keyword in UNSUPPORTED:
                    raise InputError(f"{UNSUPPORTED[section.keyword]} are not supported")
                readers[section.keyword](section)
            except InputError as error:
                raise LineError(getattr(error, "line", self._line), error) from None
        return self._program()

    def _fields(self, section: Section, *counts: int) -> Iterator[Fields]:
        for number, fields in section.lines(self._is_fixed):
            self._line = number
            if len(fields) not in counts:
                if fields[0].upper() == b"N" and len(fields) == 6:
                    raise InputError("several objectives are not supported")
                raise section.misfit(number, fields)
            yield fields

    def _row(self, name: bytes) -> int:
        if name not in self._rows:
            raise unknown_row(self._line, name)
        return self._rows[name]

    def _variable(self, name: bytes) -> int:
        """One that is only in products may be missing from COLUMNS."""
        return self._variables.setdefault(name, len(self._variables))

    def _read_sense(self, section: Section) -> None:
        words = PULP_SENSE.findall(section.text) + [word for [word] in self._fields(section, 1)]
        for word in words + (section.argument.split() if section.keyword != b"NAME" else []):
            if (sense := SENSE.fullmatch(word)) is None:
                raise InputError(f"the sense must be MIN or MAX, not {quoted(word)}")
            self._senses.add(sense[1].upper())
        if len(self._senses) > 1:
            raise InputError("it says both to minimise and to maximise")

    def _read_objective_name(self, section: Section) -> None:
        if self._rows:
            raise InputError("OBJNAME must come before ROWS")
        names = [b" ".join(fields) for fields in self._fields(section, 1, 2)]
        self._objective = section.argument or b" ".join(names)

    def _read_rows(self, section: Section) -> None:
        are_cuts = section.keyword.endswith(b"CUTS")
        self._notes += ["its user cuts are left out, as they are no constraints"] * are_cuts
        for word, name in self._fields(section, 2):
            if (relation := word.upper()) not in (b"N", b"E", b"L", b"G"):
                raise InputError(f"a row's type must be N, E, L or G, not {quoted(word)}")
            if name in self._rows:
                raise InputError(f"two rows are called {quoted(name)}")
            if relation == b"N" or are_cuts:
                self._objective = self._objective or (None if are_cuts else name)
                self._rows[name] = OBJECTIVE if name == self._objective else IGNORED
            else:
                self._rows[name] = len(self._relations)
                self._relations.append(relation)
                self._row_lines.append(self._line)
        if self._objective and self._rows.get(self._objective) != OBJECTIVE:
            raise InputError(f"OBJNAME's {quoted(self._objective)} is not a row of type N")

    def _read_columns(self, section: Section) -> None:
        if len(self._variables) > 1:
            raise InputError("COLUMNS must come once, before all that names a column")
        columns = columns_of(section, self._is_fixed, self._rows, self._numbers, self._request)
        self._variables.update(zip(columns.names, count(1)))
        self._integers.update((np.flatnonzero(columns.are_integers) + 1).tolist())
        self._terms.append(terms := columns.terms)
        if (np.diff(np.sort(terms.firsts * (len(self._rows) + 1) + terms.rows)) == 0).any():
            self._notes.append("warning: a column has repeated entries in a row, which are added")

    def _is_in_first_set(self, section: Section, name: bytes, target: object) -> bool:
        """CPLEX and SCIP ignore later sets. HiGHS joins them, but keeps the first value."""
        first, targets = self._first_sets.setdefault(section.keyword, (name, set()))
        if name == first:
            targets.add(target)
            return True
        sets = f"{section.keyword.decode()} sets {quoted(first)} and {quoted(name)}"
        if target not in targets:
            raise InputError(f"the {sets} may be alternatives or parts of one; keep one name")
        self._notes.append(f"warning: of the {sets}, only the first is read")
        return False

    def _read_sides(self, section: Section) -> None:
        sides = self._sides[section.keyword]
        for fields in self._fields(section, 2, 3, 4, 5):
            name = fields.pop(0) if len(fields) % 2 else b""
            while fields:
                word, value, *fields = fields
                row, number = self._row(word), self._numbers[value]
                is_read = row != IGNORED and self._is_in_first_set(section, name, row)
                if is_read and sides.setdefault(row, number) != number:
                    raise InputError(f"the row {quoted(word)} has two values")

    def _read_bounds(self, section: Section) -> None:
        for word, *fields in self._fields(section, 2, 3, 4):
            if (bound := word.upper()) in (b"SC", b"SI"):
                raise InputError("semi-continuous variables are not supported")
            ends_with_value = is_number(fields[-1]) and fields[-1] not in self._variables
            has_value = bound in BOUNDS_WITH_VALUES or len(fields) == 3 or ends_with_value
            value = self._numbers[fields.pop()] if has_value else 0
            if not fields:
                raise InputError("the bound names no column")
            variable = self._variable(fields.pop())
            if self._is_in_first_set(section, b"".join(fields), (bound, variable)):
                self._set_bound(bound, variable, value)

    def _set_bound(self, bound: bytes, variable: int, value: Number) -> None:
        if bound not in (*BOUNDS_WITH_VALUES, b"BV", b"FR", b"MI", b"PL"):
            raise InputError(f"{quoted(bound)} is not a type of bound")
        if bound in (b"LO", b"LI", b"FX", b"MI", b"FR"):
            self._lower[variable] = value if bound in BOUNDS_WITH_VALUES else -INFINITY
        if bound in (b"UP", b"UI", b"FX", b"PL", b"FR"):
            self._upper[variable] = value if bound in BOUNDS_WITH_VALUES else INFINITY
        if bound in (b"UP", b"UI") and value < 0:
            self._lower.setdefault(variable, -INFINITY)
        if bound == b"BV":
            self._lower[variable] = max(self._lower.get(variable, 0), 0)
            self._upper[variable] = min(self._upper.get(variable, 1), 1)
        if bound in (b"BV", b"LI", b"UI"):
            self._integers.add(variable)

    def _read_sets(self, section: Section) -> None:
        """A set's first line has its type, and a member's has a variable and perhaps a weight."""
        for fields in self._fields(section, 1, 2, 3, 4):
            is_heading = fields[0] in (b"S1", b"S2") and fields[0] not in self._variables
            if is_heading and fields[0] == b"S1":
                self._sets.append((self._line, []))
            elif is_heading or not self._sets or {b"S1", b"S2"} & self._variables.keys():
                raise InputError("of SOS constraints, only type 1 is supported")
            else:
                self._sets[-1][1].append(self._variable(fields[len(fields) > 2]))

    def _read_products(self, section: Section) -> None:
        """QCMATRIX gives x'Qx, and the others half of that. Some leave out a triangle of Q."""
        keyword, entries = section.keyword, dict[tuple[int, int], Number]()
        row = self._row(section.argument) if keyword in (b"QSECTION", b"QCMATRIX") else OBJECTIVE
        for first, *fields in self._fields(section, 3, 5):
            for second, value in zip(fields[::2], fields[1::2], strict=True):
                pair = self._variable(first), self._variable(second)
                if abs(number := self._numbers[value]) == INFINITY:
                    raise InputError("a coefficient is infinite")
                entries[pair] = entries.get(pair, 0) + number
        mirrored = [(b, a) in entries for (a, b), value in entries.items() if a != b and value]
        is_triangle = keyword in (b"QUADOBJ", b"QSECTION") and not any(mirrored)
        if keyword != b"QCMATRIX" and not is_triangle and not all(mirrored):
            raise LineError(section.line, f"{keyword.decode()} has only part of a symmetric matrix")
        if keyword == b"QUADOBJ" and not is_triangle:
            cause = "QUADOBJ has both triangles, which may count once or twice; call it QMATRIX"
            raise LineError(section.line, cause)
        terms = Terms.of((row, *pair, value) for pair, value in entries.items() if row != IGNORED)
        if keyword != b"QCMATRIX":
            terms.values[(terms.firsts == terms.seconds) | (not is_triangle)] *= HALF
        self._terms.append(terms)

    def _read_indicators(self, section: Section) -> None:
        for word, name, variable, value in self._fields(section, 4):
            row, number = self._row(name), self._numbers[value]
            if word not in (b"IF", b"FF") or number not in (0, 1):
                raise InputError("an indicator must be like IF ROW COLUMN 1, or with FF or 0")
            if row < 0 or row in self._conditions:
                raise InputError(f"the row {quoted(name)} is free, or has an indicator already")
            self._conditions[row] = self._variable(variable) * (1 if number else -1), word == b"FF"

    def _limits(self) -> Rows:
        size, relations = len(self._relations), np.array(self._relations, "S1")
        rights = exact(self._sides[b"RHS"].get(row, 0) for row in range(size))
        least, most = rights.copy(), rights.copy()
        least[relations == b"L"], most[relations == b"G"] = -INFINITY, INFINITY
        for row, span in self._sides[b"RANGES"].items():
            if row == OBJECTIVE:
                continue
            if abs(rights[row]) == INFINITY:
                raise LineError(self._row_lines[row], "this row has a range from an infinite limit")
            is_down = relations[row] == b"L" or (relations[row] == b"E" and span < 0)
            (least if is_down else most)[row] = other_end(rights[row], max(span, -span), is_down)
        conditions, are_equivalences = np.zeros(size, int), np.zeros(size, bool)
        for row, condition in self._conditions.items():
            conditions[row], are_equivalences[row] = condition
        return Rows(least, most, np.array(self._row_lines, int), conditions, are_equivalences)

    def _program(self) -> Program:
        variables = range(len(self._variables))
        # An integer with no bound at all is binary, as in CPLEX, Gurobi, SCIP and HiGHS.
        upper = dict.fromkeys(self._integers - self._lower.keys(), 1) | self._upper
        constant = Terms.of([(OBJECTIVE, 0, 0, -self._sides[b"RHS"].get(OBJECTIVE, 0))])
        return Program(
            list(map(name_of, self._variables)),
            exact(self._lower.get(variable, 0) for variable in variables),
            exact(upper.get(variable, INFINITY) for variable in variables),
            np.isin(variables, list(self._integers)),
            b"MAX" in self._senses,
            Terms.joined(*self._terms, constant),
            self._limits(),
            self._sets,
            list(dict.fromkeys(self._notes)),
        )
