"""The comments in which SCIP keeps what OPB cannot say.

Its objective is the scale times the sum of the written terms and the offset. A negative scale
marks a maximum.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import suppress
from decimal import Context, Inexact

from minsat._basics.limits import MAX_DECIMAL_PLACES
from minsat._basics.weights import Number, Scale, format_number
from minsat._formats.text import is_number, parse_number, quoted
from minsat._formats.words import LineError

COMMENT = rb"(?:\s*+\*.*\n)*?\s*+\*[ \t]*Obj\. %s[ \t]*:(.*)"
PAST_DOUBLES = re.compile(rb"^\*.* (multiplied by 10{15,} |Obj\. scale *: -?1e-1[5-9])", re.M)
ADVICE = "SCIP's LP and MPS files are not scaled"


def scale_and_offset(head: bytes) -> tuple[Number, Number]:
    return _value(head, "scale", 1), _value(head, "offset", 0)


def _value(head: bytes, what: str, default: int) -> Number:
    found = re.match(COMMENT % what.encode(), head)
    if found is None:
        return default
    top, _, bottom = found[1].strip().partition(b"/")
    if is_number(top) and re.fullmatch(rb"|0*[1-9]\d{0,99}", bottom):
        # In its exact mode SCIP writes fractions.
        with suppress(Inexact):
            context = Context(prec=MAX_DECIMAL_PLACES, traps=[Inexact])
            number = context.divide(parse_number(top), int(bottom or 1))
            if number or not default:
                return int(number) if number == int(number) else context.normalize(number)
    line = head.count(b"\n", 0, found.end()) + 1
    raise LineError(line, f"the objective's {what} cannot be {quoted(found[1].strip())}")


def doubts(head: bytes, costs: Iterable[int], scale: Scale) -> list[str]:
    """SCIP scales in floating point and cuts off the rest, so it writes 8.29 times 100 as 828."""
    if PAST_DOUBLES.search(head):
        return [f"SCIP scaled it past the digits of a double, which changes numbers; {ADVICE}"]
    unit = 10**scale.places
    for size in sorted(set(map(abs, costs))) if 1 < unit < 2**53 else ():
        if int((size + 1) / unit * unit) == size:
            written, meant = (format_number(scale.number(each)) for each in (size, size + 1))
            return [f"the cost {written} is read as written, but SCIP writes {meant} so; {ADVICE}"]
    return []
