"""The numbers of an LP or MPS file, as integers and decimals."""

from __future__ import annotations

import re
from decimal import Context, Decimal

import numpy as np

from minsat._basics.errors import InputError
from minsat._basics.limits import MAX_DECIMAL_PLACES
from minsat._basics.weights import Number
from minsat._formats.lp.program import Exact, Places
from minsat._formats.text import is_number, quoted
from minsat._formats.words import LineError, not_a_number

INFINITY = Decimal("Infinity")
INFINITE_WORDS = (b"inf", b"infinity")
SAFE_DIGITS = 15
"""A decimal with no more digits than this comes back from a double as it was."""
SAFE = Context(SAFE_DIGITS)
PRINTED_DIGITS = (17, 16, 18, 19, 20)
TRUSTED_DIGITS = 12
"""PuLP writes no more, and later ones may be the noise of floating point."""
FORTRAN_EXPONENT = bytes.maketrans(b"dD", b"ee")


class Numbers(dict[bytes, Number]):
    """Gives each word's value, or raises InputError.

    HiGHS, Pyomo and others print 0.1 as 0.10000000000000001. With `shortens`, that is undone.
    """

    def __init__(self, shortens: bool) -> None:
        self._shortens = shortens
        self._has_changed = self._has_short_double = self._has_no_double = False

    def has_shortened_wrongly(self) -> bool:
        """It takes evidence: each long decimal is a double's print, and some double is short."""
        return self._has_changed and (self._has_no_double or not self._has_short_double)

    def of(self, words: Places, vocabulary: list[bytes], lines: Places) -> Exact:
        """The values of many words, each on its line."""
        table = np.zeros(len(vocabulary), object)
        for word in np.flatnonzero(np.bincount(words)).tolist():
            try:
                table[word] = self[vocabulary[word]]
            except InputError as error:
                raise LineError(lines[words == word][0], error) from None
        return table[words]

    def __missing__(self, word: bytes) -> Number:
        self[word] = number = self._parsed(word)
        return number

    def _parsed(self, word: bytes) -> Number:
        if not is_number(text := word.translate(FORTRAN_EXPONENT)):
            if re.fullmatch(rb"[+-]?inf(inity)?", word, re.I):
                return Decimal(word.decode())
            raise not_a_number(word, "a value", "a number")
        number = plain(Decimal(text.decode()))
        if isinstance(number, int):
            return number
        if (
            len(text) - number.adjusted() > MAX_DECIMAL_PLACES
            and places(number) > MAX_DECIMAL_PLACES
        ):
            raise InputError(f"{quoted(word)} has more than {MAX_DECIMAL_PLACES} decimal places")
        is_long = self._shortens and len(text) > SAFE_DIGITS and _is_long(number)
        return self._shortened(number) if is_long else number

    def _shortened(self, number: Decimal) -> Decimal:
        double = float(number)
        shortest = Decimal(repr(double))
        if number == shortest:
            return number
        if all(number != Decimal(f"{double:.{count}g}") for count in PRINTED_DIGITS):
            self._has_no_double = True
            return number
        self._has_changed = True
        self._has_short_double |= not _is_long(shortest)
        return shortest


def plain(number: Number) -> Number:
    """Of a finite number: an integer if it is whole, and otherwise without trailing zeros."""
    return int(number) if isinstance(number, int) or number == int(number) else number.normalize()


def places(number: Number) -> int:
    """As it is written, so trailing zeros count."""
    return 0 if isinstance(number, int) else -int(number.as_tuple().exponent)


def other_end(limit: Number, span: Number, is_down: bool) -> Number:
    """Of a range. SCIP and HiGHS write one from 0.3 to 0.4 as 0.4 and 0.10000000000000003.

    So where a shorter end gives just the written span in floating point, that end is meant.
    """
    end = limit - span if is_down else limit + span
    if (
        isinstance(span, Decimal)
        and span.is_finite()
        and Context(TRUSTED_DIGITS).plus(span) != span
    ):
        for count in range(places(span)):
            shorter = round(Decimal(end), count)
            double = (float(Decimal(limit)) - float(shorter)) * (1 if is_down else -1)
            if span in (Decimal(f"{double:{form}}") for form in ("", ".15g", ".17g")):
                return shorter
    return end


def _is_long(number: Decimal) -> bool:
    return SAFE.plus(number) != number
