"""The numbers of an LP or MPS file, as integers and decimals."""

from __future__ import annotations

import re
from decimal import Decimal

from minsat._basics.errors import InputError
from minsat._basics.limits import MAX_DECIMAL_PLACES
from minsat._basics.weights import Number
from minsat._formats.text import is_number, quoted
from minsat._formats.words import not_a_number

INFINITY = Decimal("Infinity")
INFINITE_WORDS = (b"inf", b"infinity")
SAFE_DIGITS = 15
"""A decimal with no more digits than this comes back from a double as it was."""
TRUSTED_DIGITS = 12
"""PuLP writes no more, and later ones may be the noise of floating point."""
AS_ZEROS = bytes.maketrans(b"123456789.", b"0" * 10)
LONG = re.compile(rb"(?<![\w.])(?=[\d.]{17})\d{0,40}\.\d{1,60}(?:[eE][+-]?\d{1,2})?(?![\d.])")
FORTRAN_EXPONENT = bytes.maketrans(b"dD", b"ee")


class Numbers(dict[bytes, Number]):
    """Gives each word's value, or raises InputError."""

    def __init__(self, content: bytes) -> None:
        self._shortened = _printed_doubles(content)

    def __missing__(self, word: bytes) -> Number:
        self[word] = number = self._parsed(word)
        return number

    def _parsed(self, word: bytes) -> Number:
        sign, size = (word[:1], word[1:]) if word[:1] in b"+-" else (b"", word)
        if size.lower() in INFINITE_WORDS:
            return -INFINITY if sign == b"-" else INFINITY
        text = sign + self._shortened.get(size, size).translate(FORTRAN_EXPONENT)
        if not is_number(text):
            raise not_a_number(word, "a value", "a number")
        if size.isdigit():
            return int(word)
        number = plain(Decimal(text.decode()))
        if places(number) > MAX_DECIMAL_PLACES:
            raise InputError(f"{quoted(word)} has more than {MAX_DECIMAL_PLACES} decimal places")
        return number


def plain(number: Number) -> Number:
    """Of a finite number: an integer if it is whole, and otherwise without trailing zeros."""
    return int(number) if isinstance(number, int) or number == int(number) else number.normalize()


def places(number: Number) -> int:
    """Of a plain number."""
    return 0 if isinstance(number, int) else -int(number.as_tuple().exponent)


def other_end(limit: Number, span: Number, is_down: bool) -> Number:
    """Of a range. SCIP and HiGHS write one from 0.3 to 0.4 as 0.4 and 0.10000000000000003.

    So where a shorter end gives just the written span in floating point, that end is meant.
    """
    end = limit - span if is_down else limit + span
    if isinstance(span, Decimal) and span.is_finite() and _digits(span) > TRUSTED_DIGITS:
        for count in range(places(span)):
            shorter = round(Decimal(end), count)
            double = abs(float(limit) - float(shorter))
            if span in (Decimal(f"{double:{form}}") for form in ("", ".15g", ".17g")):
                return shorter
    return end


def _printed_doubles(content: bytes) -> dict[bytes, bytes]:
    """Pyomo, Gurobi and others print 0.1 as 0.10000000000000001. This undoes that.

    It takes evidence: every long decimal is what a double prints as, and some double is short.
    """
    shortest: dict[bytes, bytes] = {}
    has_short = False
    for word in set(LONG.findall(content) if b"0" * 17 in content.translate(AS_ZEROS) else ()):
        number = Decimal(word.decode())
        if (digits := _digits(number)) > SAFE_DIGITS and number != int(number):
            double = float(word)
            if number not in (Decimal(f"{double:.{digits - 1}e}"), Decimal(repr(double))):
                return {}
            shortest[word] = repr(double).encode()
            has_short |= _digits(Decimal(repr(double))) <= SAFE_DIGITS
    return shortest if has_short else {}


def _digits(number: Decimal) -> int:
    return len(number.normalize().as_tuple().digits)
