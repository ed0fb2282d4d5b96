"""CNF and WCNF: `p cnf`, `p wcnf` with or without a top, and the 2022 form with no header."""

from __future__ import annotations

import re
from array import array
from decimal import Decimal
from fractions import Fraction
from math import ceil
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from minsat._basics import limits
from minsat._basics.errors import InputError
from minsat._basics.formula import Formula, checked_variable, describe
from minsat._basics.request import Request
from minsat._basics.weights import HARD, Number, Units, Weighting, Weights, as_digits
from minsat._engines.kernels.state import int8s, int32s, int64s
from minsat._engines.problem import MAX_WEIGHT
from minsat._formats.options import ReadOptions
from minsat._formats.scanners.clauses import NO_POINT, ODD_WORD, Scanner, run_scanner
from minsat._formats.scanners.words import Parsed
from minsat._formats.signatures import CNF_PLUS, CNF_PLUS_ADVICE
from minsat._formats.text import CONTROL_BYTES, NUMBER, Input, parse_number, quoted
from minsat._formats.words import scanner_for
from minsat._problems.clauses import ClauseInstance

LONGEST_WORD = 400
HEADER = re.compile(
    rb"p\s+(w?cnf)\s+(\d{1,200})\s+(\d{1,200})(?:\s+(" + NUMBER + rb"))?\s*(?:\s[c#].*)?", re.I
)
BINARY = "this is binary data, not CNF or WCNF text"
UNREAD_CONSTRAINTS = f"this is {CNF_PLUS}, which is not read; {CNF_PLUS_ADVICE}"


class _Header(NamedTuple):
    line: int
    variables: int
    clauses: int
    top: Number | None


def read(text: Input, options: ReadOptions, request: Request) -> ClauseInstance:
    return ClauseInstance(_read_formula(text, request), options.maxsat)


def _read_formula(text: Input, request: Request) -> Formula:
    reader = _Reader(request)
    try:
        for chunk in text.chunks():
            request.check_cancelled()
            reader.feed(chunk)
        reader.finish()
    except InputError as error:
        raise text.error(reader.scanner.line if reader.size else 0, error) from None
    request.note(f"read {text.name} as {reader.dialect()}: {describe(reader.formula)}")
    if reader.header is None and reader.clause_count == 0:
        request.note("warning: the file holds no clauses")
    elif reader.header is None and reader.formula.nv == 0:
        request.note("warning: all its clauses are empty; if it is an edge list, give --problem")
    if reader.header and reader.clause_count > reader.header.clauses:
        request.note(f"warning: its header declares only {reader.header.clauses:,} clauses")
    if reader.header and reader.scanner.highest > reader.header.variables:
        request.note(f"warning: its header declares only {reader.header.variables:,} variables")
    return reader.formula


class _Reader:
    def __init__(self, request: Request) -> None:
        self.formula = Formula()
        self.header: _Header | None = None
        self.size = 0
        self.scanner = Scanner()
        self.scanner.line, self.scanner.has_weights, self.scanner.weight = 1, True, Parsed()
        self.scanner.top_text = memoryview(b"")
        self._request = request
        self._digits, self._places = array("q"), array("b")
        self._long_digits: dict[int, int] = {}
        """By clause, those that pass 64 bits."""
        self._filler = 0
        self._has_control_bytes = False
        self._ends_with_newline = False

    @property
    def clause_count(self) -> int:
        return len(self.formula._starts) - 1

    def dialect(self) -> str:
        return "WCNF" if self.scanner.has_weights else "CNF (every clause soft, of weight 1)"

    def feed(self, chunk: bytes) -> None:
        if not chunk:
            return
        scanner, before = self.scanner, self.clause_count + len(self.formula._literals)
        self._has_control_bytes |= self.size == 0 and bool(CONTROL_BYTES.search(chunk[:4096]))
        self._ends_with_newline = chunk.endswith(b"\n")
        self.size += len(chunk)
        scan = scanner_for(run_scanner, len(chunk), self._request)
        most_words = len(chunk) // 2 + 1
        scanner.text, scanner.position = memoryview(chunk), 0
        scanner.literals, scanner.ends = int32s(most_words), int32s(most_words)
        scanner.digits, scanner.places = int64s(most_words), int8s(most_words)
        scanner.lines = int32s(most_words)
        while scan(scanner) == ODD_WORD:
            self._collect()
            self._take_odd_word(chunk)
        self._collect()
        is_filler = before == self.clause_count + len(self.formula._literals)
        self._filler = self._filler + len(chunk) if is_filler else 0
        if self._filler > limits.MAX_FILLER_BYTES:
            raise InputError(f"no clause in {limits.MAX_FILLER_BYTES >> 20} MiB of text")

    def _collect(self) -> None:
        """Move the scanner's output into the formula."""
        scanner, formula = self.scanner, self.formula
        if self.clause_count + scanner.clause_count > limits.MAX_CLAUSES:
            raise InputError(f"past the limit of {limits.MAX_CLAUSES:,} clauses")
        if len(formula._literals) + scanner.literal_count > limits.MAX_LITERALS:
            raise InputError(f"past the limit of {limits.MAX_LITERALS:,} literals")
        ends = np.asarray(scanner.ends[: scanner.clause_count]) + len(formula._literals)
        formula._starts.frombytes(ends.tobytes())
        formula._literals.frombytes(scanner.literals[: scanner.literal_count].tobytes())
        self._digits.frombytes(scanner.digits[: scanner.clause_count].tobytes())
        self._places.frombytes(scanner.places[: scanner.clause_count].tobytes())
        formula._lines.frombytes(scanner.lines[: scanner.clause_count].tobytes())
        formula._variables = max(formula._variables, scanner.highest)
        scanner.literal_count = scanner.clause_count = 0

    def _take_odd_word(self, chunk: bytes) -> None:
        scanner, start = self.scanner, self.scanner.position
        word = chunk[start : scanner.word_end]
        scanner.position = scanner.word_end
        expects_weight = scanner.has_weights and not scanner.in_clause
        if scanner.in_trailer:
            if word != b"0":
                raise InputError(f"{quoted(word)} follows the '%' that ends the file")
        elif word == b"%" and not scanner.in_clause:
            scanner.in_trailer = True
        elif word in (b"p", b"P") and not scanner.in_clause:
            self._take_header(chunk[start : start + 2 * LONGEST_WORD].partition(b"\n")[0])
            scanner.in_comment = True
        elif expects_weight and re.fullmatch(NUMBER, word):
            self._take_weight(parse_number(word))
        elif CONTROL_BYTES.search(word) or self._has_control_bytes:
            raise InputError(BINARY)
        elif word in (b"<=", b">=", b"w"):
            raise InputError(UNREAD_CONSTRAINTS)
        elif expects_weight:
            raise InputError(f"expected a weight or 'h', found {quoted(word)}")
        else:
            if re.fullmatch(rb"[+-]?\d{1,400}", word):
                checked_variable(abs(int(word)))
            raise InputError(f"expected a literal or 0, found {quoted(word)}")

    def _take_header(self, line: bytes) -> None:
        if self.header is not None or self.clause_count > 0:
            raise InputError("a 'p' line may stand only once, before the clauses")
        if re.match(rb"p\s+w?cnf\+", line, re.I):
            raise InputError(UNREAD_CONSTRAINTS)
        match = HEADER.fullmatch(line)
        has_weights = match is not None and match[1].lower() == b"wcnf"
        if match is None or (match[4] and (not has_weights or match[4].startswith(b"-"))):
            expected = "'p cnf VARIABLES CLAUSES' or 'p wcnf VARIABLES CLAUSES [TOP]'"
            raise InputError(f"expected {expected}, found {quoted(line.strip())}")
        variables, clauses = int(match[2]), int(match[3])
        if variables > limits.MAX_VARIABLES:
            raise InputError(
                f"{variables} variables are past the limit of {limits.MAX_VARIABLES:,}"
            )
        if clauses > limits.MAX_CLAUSES:
            raise InputError(f"{clauses} clauses are past the limit of {limits.MAX_CLAUSES:,}")
        self.formula._variables = variables
        top = parse_number(match[4]) if match[4] else None
        self.header = _Header(self.scanner.line, variables, clauses, top)
        self.scanner.has_weights, self.scanner.top_text = has_weights, memoryview(match[4] or b"")
        self.scanner.weight.digits, self.scanner.weight.places = 1, NO_POINT

    def _take_weight(self, weight: Number) -> None:
        top = self.header.top if self.header else None
        if weight < 0:
            advice = " (plain CNF needs a 'p cnf' line)" * (self.header is None)
            raise InputError(f"the weight {weight} is negative{advice}")
        digits, places = (HARD, 0) if top is not None and weight >= top else as_digits(weight)
        if digits > MAX_WEIGHT:
            self._long_digits[self.clause_count], digits = digits, MAX_WEIGHT
        self.scanner.weight.digits, self.scanner.in_clause = digits, True
        self.scanner.weight.places = places if isinstance(weight, Decimal) else NO_POINT

    def finish(self) -> None:
        scanner, header = self.scanner, self.header
        scanner.line -= self._ends_with_newline
        if scanner.in_clause:
            scanner.line = scanner.clause_line
            raise InputError("the file is cut off: its last clause does not end with 0")
        if header and self.clause_count < header.clauses:
            raise InputError(
                f"the file ends after {self.clause_count} clauses, but line {header.line} "
                f"declares {header.clauses}; it may be cut off"
            )
        if self._has_control_bytes and header is None and self.clause_count == 0:
            raise InputError(BINARY)
        if header and not scanner.has_weights:
            self._refuse_hidden_weights(header)
        self.formula._weights = self._weights()

    def _refuse_hidden_weights(self, header: _Header) -> None:
        literals, starts = np.asarray(self.formula._literals), np.asarray(self.formula._starts)
        if self.scanner.highest <= header.variables or np.diff(starts).min() < 2:
            return
        others = np.abs(np.delete(literals, starts[:-1]))
        if literals[starts[:-1]].min() > 0 and others.max() <= header.variables:
            self.scanner.line = header.line
            raise InputError(
                f"only the clauses' first numbers pass the {header.variables:,} variables: they "
                "may be weights (write 'p wcnf') or variables (raise the count)"
            )

    def _weights(self) -> Weights:
        digits: Units = np.asarray(self._digits)
        if self._long_digits:
            digits = digits.astype(object)
            digits[list(self._long_digits)] = list(self._long_digits.values())
        has_point, places = np.asarray(self._places) != NO_POINT, np.maximum(self._places, 0)
        is_hard = (digits == HARD) | self._reaches_top(digits, places)
        has_decimals = bool((has_point & ~is_hard).any())
        soft = Weighting.from_digits(digits * ~is_hard, places * ~is_hard, has_decimals)
        if (clause := soft.first_past_limit()) is not None:
            self.scanner.line = self.formula._lines[clause]
            raise InputError(
                "the soft weights sum past 2^63-1, which is the limit; divide them by a common "
                "factor, or mark hard clauses with 'h' or the top weight"
            )
        return Weights.of(soft, is_hard)

    def _reaches_top(self, digits: Units, places: NDArray[np.int8]) -> NDArray[np.bool_]:
        reaches = np.zeros(len(digits), bool)
        if self.header and self.header.top is not None:
            for count in np.flatnonzero(np.bincount(places)).tolist():
                least = ceil(Fraction(self.header.top) * 10**count)
                reaches |= (places == count) & (digits >= least)
        return reaches
