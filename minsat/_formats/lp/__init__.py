"""CPLEX LP and MPS. Each reader fills a `Program` with exact numbers, and `building` takes that."""

from __future__ import annotations

import re
from collections.abc import Iterator
from decimal import localcontext

from minsat._basics.errors import InputError
from minsat._basics.request import Request
from minsat._formats import labels
from minsat._formats.lp import cplex, mps
from minsat._formats.lp.building import instance_of
from minsat._formats.lp.numbers import Numbers
from minsat._formats.model_signatures import is_lp_solve, is_mps
from minsat._formats.options import ReadOptions
from minsat._formats.text import CONTROL_BYTES, Input, with_plain_blanks
from minsat._formats.words import LineError
from minsat._problems.instance import EXACT
from minsat._problems.lp import LpInstance

PLAIN_BYTES = CONTROL_BYTES.sub(b"", bytes(range(256)))
SCIP_COMMENT = re.compile(rb"^[\\*] +Obj\. (scale +: (?!1$)|offset +: (?!-?0$))", re.M)


def read(text: Input, options: ReadOptions, request: Request) -> LpInstance:
    dialect, reader = ("MPS", mps) if is_mps(text.head) else ("LP", cplex)
    if reader is cplex and is_lp_solve(text.head):
        raise text.error(0, "this is lp_solve's LP format; only CPLEX's is read")
    try:
        content = _content(text)
        # No sum or product of decimals is rounded in this context.
        with localcontext(EXACT):
            program = reader.parse(content, numbers := Numbers(shortens=True), request)
            if numbers.has_shortened_wrongly():
                program = reader.parse(content, Numbers(shortens=False), request)
            instance = instance_of(program)
    except InputError as error:
        raise text.error(getattr(error, "line", 0), f"read as {dialect}, {error}") from None
    instance.label_at = labelled = labels.Labels(labels.MPS if reader is mps else labels.LP)
    labelled.feed(content)
    request.note(f"read {text.name} as {dialect}: {instance.describe()}")
    for note in (*program.notes, *_scip_warnings(text.head, content)):
        request.note(note)
    return instance


def _scip_warnings(head: bytes, content: bytes) -> Iterator[str]:
    if SCIP_COMMENT.search(head):
        yield "warning: as in SCIP, its Obj. scale and offset comments are ignored"
    if head.startswith(b"* SCIP") and b"\nRANGES\nBOUNDS" in content and b"\nQCMATRIX" in content:
        yield "warning: RANGES is empty: SCIP loses the lower limit of a two-sided quadratic row"


def _content(text: Input) -> bytes:
    content = b"".join(map(with_plain_blanks, text.blocks()))
    for byte in content.translate(None, PLAIN_BYTES)[:1]:
        line = content.count(b"\n", 0, content.index(byte)) + 1
        raise LineError(line, f"it holds the control character {chr(byte)!a}")
    return content
