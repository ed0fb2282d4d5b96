"""The objective, rows and bounds of an LP file: sums, and relations between them."""

from __future__ import annotations

import re
from decimal import Decimal, InvalidOperation
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from minsat._basics.errors import InputError
from minsat._formats.lp import tokens as kind
from minsat._formats.lp.numbers import INFINITY, Numbers
from minsat._formats.lp.program import OBJECTIVE, Exact, Places, Rows, Terms
from minsat._formats.lp.tokens import END, NAME, NUMBER, Tokens, are_of, shifted
from minsat._formats.text import quoted
from minsat._formats.words import LineError

# The grammar, over the kinds of the tokens.
_TERM = rb"(?:(?:n\*?)?v(?:\*v|\^n)?|n)"
_SUM = rb"(?:[-+]*+%s(?:[-+]++%s)*+)"
_PART = rb"(?:%s|\[%s?+\](?:/n)?)" % (_TERM, _SUM % (_TERM, _TERM))
_SIDE = _SUM % (_PART, _PART)
_START = rb"l?(?:v=n[ie])?%s?+" % _SIDE
ROWS = re.compile(rb"(?:%s(?:[<>=]%s){1,2}+;)*+" % (_START, _SIDE))
ROW_START = re.compile(rb"%s(?:[<>=]%s?+){0,2}" % (_START, _SIDE))
BRACKET_START = re.compile(rb"[-+]++\[%s?+" % (_SUM % (_TERM, _TERM)))
OBJECTIVE_START = re.compile(rb"l?%s?+" % _SIDE)

SIGNS, RELATIONS = [kind.PLUS, kind.MINUS], [kind.AT_MOST, kind.AT_LEAST, kind.EQUAL]
ARROWS = [kind.IMPLIES, kind.EQUIVALENT]
HALF = Decimal("0.5")


class Statements(NamedTuple):
    terms: Terms
    rows: Rows
    has_least: NDArray[np.bool_]
    has_most: NDArray[np.bool_]


class Parser:
    def __init__(self, numbers: Numbers, variables: Places) -> None:
        """`variables` has the variable that each word of the vocabulary names."""
        self._numbers, self._variables = numbers, variables

    def objective(self, tokens: Tokens) -> Terms:
        valid = OBJECTIVE_START.match(tokens.kinds.tobytes())
        assert valid is not None
        if valid.end() < len(tokens.kinds):
            raise _misfit(tokens, valid.end(), "a signed term or Subject To")
        is_whole = (tokens.kinds == kind.CLOSE) & (shifted(tokens.kinds, -1) != kind.OVER)
        for line in tokens.lines[is_whole][:1]:
            raise LineError(line, "the objective's [ ] may be meant whole or halved; write [ ] / 2")
        places, terms = self._terms(tokens)
        return terms._replace(rows=np.full(len(places), OBJECTIVE))

    def rows(self, tokens: Tokens, are_bounds: bool = False) -> Statements:
        tokens = _with_ends(tokens, are_bounds)
        _check_rows(tokens)
        ends = np.flatnonzero(tokens.kinds == END)
        lines = tokens.lines[np.append(0, ends + 1)[:-1]]
        conditions, are_equivalences = self._take_conditions(tokens, ends)
        relations = np.flatnonzero(are_of(tokens.kinds, *RELATIONS))
        starts = np.searchsorted(relations, np.append(0, ends))
        first, last = tokens.kinds[relations[starts[:-1]]], tokens.kinds[relations[starts[1:] - 1]]
        is_double = np.diff(starts) == 2

        places, terms = self._terms(tokens)
        rows = np.searchsorted(ends, places)
        sides, is_constant = np.searchsorted(relations, places) - starts[rows], terms.firsts == 0
        is_bad = is_double & ((first != last) | (first == kind.EQUAL))
        is_bad[rows[is_double[rows] & ~is_constant & (sides != 1)]] = True
        for line in lines[is_bad][:1]:
            raise LineError(line, "a row with two relations must be like 1 <= x + y <= 2")
        constants = np.zeros((3, len(ends)), object)
        try:
            np.add.at(constants, (sides[is_constant], rows[is_constant]), terms.values[is_constant])
            limits = np.where(is_double, constants[2], constants[1])
            limits -= np.where(is_double, constants[1], constants[0])
            others = constants[0, is_double] - constants[1, is_double]
        except InvalidOperation:
            raise InputError("a row takes one infinity from another") from None
        has_least, has_most = last != kind.AT_MOST, last != kind.AT_LEAST
        least, most = limits, limits.copy()
        least[~has_least], most[~has_most] = -INFINITY, INFINITY
        least[is_double & ~has_least] = others[~has_least[is_double]]
        most[is_double & ~has_most] = others[~has_most[is_double]]
        terms.values[(sides == 1) & ~is_double[rows] & ~is_constant] *= -1
        return Statements(
            terms._replace(rows=rows).at(~is_constant),
            Rows(least, most, lines, conditions, are_equivalences),
            has_least | is_double,
            has_most | is_double,
        )

    def _take_conditions(self, tokens: Tokens, ends: Places) -> tuple[Places, NDArray[np.bool_]]:
        """The tokens of each `z = 1 ->` are made labels, which the rest passes over."""
        arrows = np.flatnonzero(are_of(tokens.kinds, *ARROWS))
        values, rows = self._values(tokens, arrows - 1), np.searchsorted(ends, arrows)
        for place in arrows[(values != 0) & (values != 1)][:1]:
            raise tokens.unexpected(place - 1, "an indicator's 0 or 1")
        conditions, are_equivalences = np.zeros(len(ends), int), np.zeros(len(ends), bool)
        conditions[rows] = self._variables[tokens.words[arrows - 3]] * np.where(values == 1, 1, -1)
        are_equivalences[rows] = tokens.kinds[arrows] == kind.EQUIVALENT
        tokens.kinds[arrows[:, None] - np.arange(4)] = kind.LABEL
        return conditions, are_equivalences

    def _values(self, tokens: Tokens, places: Places) -> Exact:
        return self._numbers.of(tokens.words[places], tokens.vocabulary, tokens.lines[places])

    def _terms(self, tokens: Tokens) -> tuple[Places, Terms]:
        """Of tokens that fit the grammar. Also returns where each term stands."""
        kinds = np.pad(tokens.kinds, 2, constant_values=END)
        two_before, before, own, after = (kinds[at : at + len(tokens.kinds)] for at in range(4))
        is_two = (before == kind.POWER) | (before == kind.OVER)
        twos = np.flatnonzero(is_two)
        for place in twos[self._values(tokens, twos) != 2][:1]:
            raise tokens.unexpected(place, "2")
        is_constant = (own == NUMBER) & ~is_two & (after != NAME) & (after != kind.TIMES)
        is_second = (before == kind.TIMES) & (two_before == NAME)
        places = np.flatnonzero(is_constant | ((own == NAME) & ~is_second))
        starts = places - (before[places] == NUMBER) - 2 * (before[places] == kind.TIMES)
        signs = _follow_minus(tokens.kinds)
        are_negative, is_halved = signs[starts], np.zeros(len(places), bool)
        opens, closes = np.flatnonzero(own == kind.OPEN), np.flatnonzero(own == kind.CLOSE)
        brackets = np.searchsorted(closes, places)
        is_inside = np.searchsorted(opens, places) > brackets
        are_negative[is_inside] ^= signs[opens[brackets[is_inside]]]
        is_halved[is_inside] = after[closes[brackets[is_inside]]] == kind.OVER

        values, has_number = np.ones(len(places), object), own[starts] == NUMBER
        values[has_number] = self._values(tokens, starts[has_number])
        values[are_negative] *= -1
        values[is_halved] *= HALF
        firsts = np.where(is_constant[places], 0, self._variables[tokens.words[places]])
        seconds = np.where(after[places] == kind.POWER, firsts, 0)
        is_product = after[places] == kind.TIMES
        seconds[is_product] = self._variables[tokens.words[places[is_product] + 2]]
        return places, Terms(places, firsts, seconds, values)


def _follow_minus(kinds: NDArray[np.uint8]) -> NDArray[np.bool_]:
    """Marks each token whose signs, of which there may be several, make a minus."""
    parity = np.logical_xor.accumulate(kinds == kind.MINUS)
    is_other, marks = ~are_of(kinds, *SIGNS), np.zeros(len(kinds), bool)
    marks[is_other] = parity[is_other] ^ shifted(parity[is_other], 1)
    return marks


def _with_ends(tokens: Tokens, are_bounds: bool) -> Tokens:
    """The format marks no row's end. A row ends before a label, or where it cannot go on."""
    kinds, lines = tokens.kinds, tokens.lines
    if not len(kinds):
        return tokens
    unsigned = np.flatnonzero(~are_of(kinds, *SIGNS))
    is_limit = np.zeros(len(kinds), bool)
    is_limit[unsigned] = (kinds[unsigned] == NUMBER) & are_of(
        shifted(kinds[unsigned], 1), *RELATIONS
    )
    is_operand, starts_line = are_of(kinds, NAME, NUMBER), lines != shifted(lines, 1)
    may_begin = is_operand | are_of(kinds, *SIGNS, kind.OPEN)
    is_start = shifted(is_limit, 1) & may_begin & (starts_line | are_bounds)
    is_start |= (shifted(kinds, 1) == NAME) & is_operand & (starts_line | are_bounds)
    if are_bounds:
        is_start |= (shifted(kinds, 1) == NAME) & may_begin & starts_line
    is_start |= kinds == kind.LABEL
    ends = np.append(np.flatnonzero(is_start[1:]) + 1, len(kinds))
    words, lines = (np.insert(column, ends, column[ends - 1]) for column in (tokens.words, lines))
    return Tokens(np.insert(kinds, ends, END), words, lines, tokens.vocabulary)


def _check_rows(tokens: Tokens) -> None:
    shape = tokens.kinds.tobytes()
    valid = ROWS.match(shape)
    assert valid is not None
    if valid.end() < len(shape):
        start = ROW_START.match(shape, valid.end())
        assert start is not None
        place = start.end()
        if shape[place] == END:
            cause = f"the row ends after {quoted(tokens.word(place))}, before its limit"
            raise LineError(tokens.lines[place], cause)
        raise _misfit(tokens, place, "a signed term or a relation")


def _misfit(tokens: Tokens, place: int, expected: str) -> LineError:
    """If the grammar stops before a bracket, the fault is inside it."""
    bracket = BRACKET_START.match(tokens.kinds.tobytes(), place)
    if bracket and bracket.end() < len(tokens.kinds):
        return tokens.unexpected(bracket.end(), "a signed term or ]")
    return tokens.unexpected(place, expected)
