"""Linear OPB and WBO, the formats of the pseudo-Boolean competitions, and their dialects."""

from __future__ import annotations

import re
from array import array
from dataclasses import replace

import numpy as np

from minsat._basics.errors import InputError, counted
from minsat._basics.limits import MAX_LITERALS, MAX_VARIABLES
from minsat._basics.request import Request
from minsat._basics.weights import HARD, Number, Units, Weighting, as_units
from minsat._engines.kernels.state import int8s, int32s, int64s
from minsat._engines.problem import Clauses
from minsat._formats import labels, lp_solve, scip_comments
from minsat._formats.model_limits import check_sizes
from minsat._formats.options import ReadOptions
from minsat._formats.scanners import statements, tokens
from minsat._formats.scanners.names import Names
from minsat._formats.text import Input, quoted, with_plain_blanks
from minsat._formats.words import LineError, scanner_for, whole_number
from minsat._problems.instance import EXACT
from minsat._problems.model import ModelInstance
from minsat._problems.opb import OpbInstance
from minsat._problems.opb_constraints import Constraints
from minsat._problems.opb_rows import Sum
from minsat._problems.priorities import Priority, Rules
from minsat._problems.wbo import WboInstance

# A number takes in whatever might be meant as part of it, to be refused as a whole.
ODD_NUMBER = re.compile(rb"[+-]?[0-9](?:[0-9.,']|[eE][+-]?[0-9]+(?=[\s*;]))*+")
FIRST_LONG = 1 << 62
"""From here on, a number of the parser's stands for one that is too long for it."""
DECLARED = rb"\s*\*[^\n]*#%s=\s*(\d{1,18})"
EXPECTED = {
    statements.TERM: "a term, >=, <= or =",
    statements.SIGNED_RIGHT: "a number",
    statements.RIGHT: "a number",
    statements.END: "the constraint's ;",
    statements.WEIGHT: "a soft constraint's cost",
    statements.WEIGHT_END: "]",
    statements.TOP: "the top cost or ;",
}
ROW_FIELDS = {"ends": "q", "kinds": "b", "rights": "q", "weights": "q", "lines": "i"}
TERM_FIELDS = {"coefficients": "q", "literals": "i"}


def read(text: Input, options: ReadOptions, request: Request) -> OpbInstance:
    reader, labelled = _Reader(text.head, request), labels.Labels(labels.OPB)
    try:
        for block in text.blocks():
            request.check_cancelled()
            reader.feed(plain := with_plain_blanks(block))
            labelled.feed(plain)
        scip = scip_comments.scale_and_offset(text.head)
        instance = reader.finish(_declared(text, b"variable") or 0, *scip)
        warnings = [] if options.format else lp_solve.doubts(text, instance)
    except InputError as error:
        raise text.error(getattr(error, "line", reader.parser.line), error) from None
    warnings += scip_comments.doubts(text.head, instance.objective.coefficients, instance.scale)
    instance.label_at = labelled
    is_wbo = isinstance(instance, WboInstance)
    request.note(f"read {text.name} as {'WBO' if is_wbo else 'OPB'}: {instance.describe()}")
    if (declared := _declared(text, b"constraint")) not in (None, reader.constraint_count):
        warnings.append(f"its header declares {counted(declared or 0, 'constraint')}")
    for warning in warnings:
        request.note(f"warning: {warning}")
    return instance


def _declared(text: Input, what: bytes) -> int | None:
    header = re.match(DECLARED % what, text.head)
    return int(header[1]) if header else None


class _Reader:
    def __init__(self, head: bytes, request: Request) -> None:
        self.parser = parser = statements.Parser()
        parser.token, parser.names = tokens.Token(), Names()
        parser.line, parser.is_line_start, parser.omits_semicolons = 1, True, True
        self.constraint_count = 0
        self._head, self._request = head, request
        self._columns = {name: array(kind) for name, kind in (ROW_FIELDS | TERM_FIELDS).items()}
        self._long: list[int] = []

    def feed(self, block: bytes) -> None:
        parser, most = self.parser, len(block) // 2 + 2
        parser.token.text, parser.position = memoryview(block), 0
        parser.names.reserve(len(block))
        for name, column in self._columns.items():
            setattr(parser, name, {"q": int64s, "i": int32s, "b": int8s}[column.typecode](most))
        run = scanner_for(statements.run_parser, len(block), self._request)
        while (outcome := run(parser)) == statements.ODD:
            self._judge_number(block)
        if outcome != statements.DONE:
            raise self._explained(outcome, block)
        for name, column in self._columns.items():
            count = parser.row_count if name in ROW_FIELDS else parser.term_count
            column.frombytes(getattr(parser, name)[:count].tobytes())
        parser.row_count = parser.term_count = 0
        if max(parser.terms, len(self._columns["ends"])) > MAX_LITERALS:
            raise InputError(f"the limit is {MAX_LITERALS:,} terms")

    def _judge_number(self, block: bytes) -> None:
        token, expects = self.parser.token, self.parser.expects
        word = ODD_NUMBER.match(block, token.start)
        assert word is not None
        is_right = expects in (statements.SIGNED_RIGHT, statements.RIGHT)
        meaning = "the right-hand side" if is_right else "a coefficient"
        try:
            number = whole_number(word[0], meaning, signed=True)
        except InputError as error:
            raise lp_solve.explained(error, self._line(block), self._head) from None
        size = abs(number)
        if size >= FIRST_LONG:
            self._long.append(size)
            size = FIRST_LONG + len(self._long) - 1
        token.kind, token.end, token.value = (
            tokens.NUMBER,
            word.end(),
            -size if number < 0 else size,
        )
        self.parser.has_judged = True

    def _expected(self) -> str:
        if self.parser.expects == statements.TERM and self.parser.kind != statements.CONSTRAINT:
            return "the objective's ;"
        return EXPECTED.get(self.parser.expects, "a variable")

    def _explained(self, fault: int, block: bytes) -> InputError:
        token = self.parser.token
        cause = f"expected {self._expected()}, not {quoted(block[token.start : token.end])}"
        if fault == statements.PRODUCT and block[token.start : token.end].isascii():
            cause = "products of variables are not supported"
        return lp_solve.explained(InputError(cause), self._line(block), self._head)

    def _line(self, block: bytes) -> bytes:
        start = self.parser.token.start
        return block[block.rfind(b"\n", 0, start) + 1 : block.index(b"\n", start)]

    def _exact(self, name: str) -> Units:
        numbers = np.asarray(self._columns[name])
        is_long = np.abs(numbers) >= FIRST_LONG
        if not is_long.any():
            return numbers
        exact, long = numbers.astype(object), np.array(self._long, object)
        exact[is_long] = long[np.abs(numbers[is_long]) - FIRST_LONG] * np.sign(numbers[is_long])
        return as_units(exact)

    def finish(
        self, declared_variables: int, scip_scale: Number, scip_offset: Number
    ) -> OpbInstance:
        parser, columns = self.parser, self._columns
        parser.line = 0
        may_end = parser.expects == statements.END and parser.omits_semicolons
        if parser.expects != statements.STATEMENT and not may_end:
            raise InputError(f"the file ends where {self._expected()} should be")
        if not columns["ends"]:
            raise InputError("the file holds no objective and no constraint")
        names, numbers = _in_order(parser.names.listed())
        terms = Clauses(
            numbers[columns["literals"]], np.append(0, columns["ends"]).astype(np.int32)
        )
        kinds, lines = np.asarray(columns["kinds"]), np.asarray(columns["lines"])
        sizes, rights = self._exact("coefficients"), self._exact("rights")
        rows = Constraints(terms, sizes, kinds, rights, lines, np.zeros(len(lines), np.int8))
        rows = _without_constants(rows)
        is_heading, weights = kinds >= tokens.MINIMISE, self._exact("weights")
        for second in lines[is_heading][1:2] if tokens.SOFT in kinds else ():
            raise LineError(second, "a model has soft constraints (WBO) or an objective, not both")
        self.constraint_count = int(np.count_nonzero(~is_heading))
        check_sizes(rows.select(~is_heading))
        hard, is_soft = rows.select(~is_heading & (weights == HARD)), weights != HARD
        heading, unused = rows.select(is_heading), _unused(names, declared_variables)
        if tokens.SOFT in heading.relations or (is_soft.any() and not len(heading)):
            if (scip_scale, scip_offset) != (1, 0):
                raise InputError("an Obj. scale or offset is not supported with soft constraints")
            top = next((int(top) for top in heading.rights if top != statements.NO_TOP), None)
            soft = rows.select(is_soft), weights[is_soft].tolist()
            return WboInstance(names, hard, *soft, top, unused)
        for line in lines[is_soft][:1]:
            raise LineError(line, "a model has soft constraints (WBO) or an objective, not both")
        priorities = [_priority(heading, at, scip_scale, scip_offset) for at in range(len(heading))]
        parser.line = max(heading.lines, default=0)
        if len(priorities) > 1:
            several = ModelInstance(names, Rules.of(hard), priorities, unused)
            several.rounded()
            return several
        [(maximises, scale, offset, costs, *_)] = priorities or [
            _priority(heading, 0, scip_scale, scip_offset)
        ]
        instance = OpbInstance(names, costs, hard, maximises, unused, scale=scale, offset=offset)
        instance.check_objective()
        return instance


def _priority(
    headings: Constraints, place: int, scip_scale: Number, scip_offset: Number
) -> Priority:
    """Past the last heading, an objective without terms."""
    heading = headings.select(np.arange(len(headings)) == place)
    (factor,), scale = Weighting.of([scip_scale])
    costs = [size * int(factor) for size in heading.coefficients.tolist()]
    offset = EXACT.multiply(scip_scale, EXACT.subtract(scip_offset, sum(heading.rights.tolist())))
    return Priority.linear(
        (tokens.MAXIMISE in heading.relations) != (scip_scale < 0),
        scale,
        int(offset) if offset == int(offset) else EXACT.normalize(offset),
        Sum(costs, heading.terms.literals.tolist()),
    )


def _without_constants(rows: Constraints) -> Constraints:
    """They move to the right, so an objective's right is minus its constant."""
    is_constant = rows.terms.literals == 0
    if not is_constant.any():
        return rows
    lengths = rows.terms.count_marked(~is_constant)
    return replace(
        rows,
        terms=Clauses.from_lengths(rows.terms.literals[~is_constant], lengths),
        coefficients=rows.coefficients[~is_constant],
        rights=as_units(rows.rights.astype(object) - rows.sums(is_constant)),
    )


def _in_order(words: list[bytes]) -> tuple[list[str], Units]:
    """Names such as x12 are put in their numbers' order; others stay as they first appear.

    Also returns the new literal for each old one, a negative one counting from the end.
    """
    text, order = b" ".join(words).decode(errors="replace"), np.arange(len(words))
    names = text.split(" ") if words else []
    for mark in () if text.isascii() else re.findall(r"[^\w\0-\x7f]", text)[:1]:
        raise InputError(f"a variable's name holds {mark!a}")
    if re.fullmatch(r"x[0-9]++(?: x[0-9]++)*+", text):
        order = np.lexsort([np.array(words), np.fromiter(map(len, words), int)])
    numbers = np.argsort(order).astype(np.int32) + 1
    literals = np.concatenate([[0], numbers, -numbers[::-1]], dtype=np.int32)
    return [names[place] for place in order.tolist()], literals


def _unused(names: list[str], declared: int) -> list[str]:
    """The competition's variables are x1 and so on, up to the header's count."""
    if not len(names) < declared <= MAX_VARIABLES:
        return []
    used = set(names)
    unused = [name for number in range(1, declared + 1) if (name := f"x{number}") not in used]
    return unused if len(names) + len(unused) == declared else []
