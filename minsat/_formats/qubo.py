"""QUBO and Ising models as terms `I J WEIGHT`: qbsolv's format, and dimod's COO."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from minsat._basics.errors import InputError, counted
from minsat._basics.request import Request
from minsat._basics.weights import Number, Weighting, as_digits, format_number
from minsat._formats.graph.reader import GAP, INDEX, LineReader, run_of, whole_number
from minsat._formats.options import ReadOptions
from minsat._formats.signatures import QBSOLV, VARTYPE
from minsat._formats.text import NUMBER, Input, parse_number, quoted
from minsat._problems.graph import Graph, check_size, edge_keys
from minsat._problems.qubo import Ising, Qubo
from minsat._problems.wording import PROBLEMS

HEADER = re.compile(rb"p\s+qubo\s+\S+\s+(\d{1,18})\s+(\d{1,18})\s+(\d{1,18})", re.I)
COMMENT = re.compile(rb"\s[cC#].*")
VARTYPES = {b"BINARY": Qubo, b"SPIN": Ising}
# In a comment, a setting has a colon or an equals sign, or stands alone.
SETTING = rb"(?i)(?:%s)(?:[ \t]*[:=][ \t]*|[ \t]+(?=\S+$))(%s)(?![\w.])"
OFFSET = re.compile(SETTING % (rb"offset|\bconstant(?: term)?", NUMBER))
SCALE = re.compile(SETTING % (rb"\bscale", NUMBER))
MAXIMUM = re.compile(rb"(?i)sense[ \t]*[:=][ \t]*max|^.\s*maximi[sz]e$")


def read(text: Input, options: ReadOptions, request: Request) -> Qubo:
    dialect = "qbsolv" if re.match(QBSOLV, text.head) else "COO"
    reader = _Reader(text, request, options._replace(problem="max-cut"), dialect)
    try:
        graph = reader.read()
        instance = reader.kind()(graph, reader.offset or 0)
    except InputError as error:
        raise text.error(reader.line, error) from None
    title = PROBLEMS[instance.problem].title
    offset = f", and the offset {format_number(instance.offset)}" * bool(instance.offset)
    request.note(f"read {text.name} as {title} ({reader.dialect}): {instance.describe()}{offset}")
    for warning in reader.warnings:
        request.note(f"warning: {warning}")
    return instance


class _Reader(LineReader):
    offset: Number | None = None
    _header_line = _variables = _terms = 0
    _declared: type[Qubo] | None = None

    def kind(self) -> type[Qubo]:
        if self.options.format == "ising" and self._declared is Qubo:
            raise InputError("--format ising is for spins, and the header says 0 or 1")
        return self._declared or (Ising if self.options.format == "ising" else Qubo)

    def take_line(self, line: bytes) -> None:
        if line[0] in b"cC#":
            self._take_comment(line)
            return
        line = COMMENT.sub(b"", line).rstrip()
        if line[0] in b"pP" and not self._header_line and not self.edge_lines:
            self._take_header(line)
        elif len(words := line.split()) == 3:
            one, other = (whole_number(word, "a variable") for word in words[:2])
            self.add_edge(one, other, words[2])
            self.runs = self.runs or [run_of(GAP.join([INDEX, INDEX, NUMBER]))]
        else:
            raise InputError(f"expected 'VARIABLE VARIABLE WEIGHT', found {quoted(line)}")

    def _take_comment(self, line: bytes) -> None:
        if found := VARTYPE.match(b"#" + line):
            kind = VARTYPES.get(found[1].upper().removeprefix(b"VARTYPE."))
            if kind is None or self._declared not in (None, kind):
                raise InputError(f"expected one vartype, BINARY or SPIN, found {quoted(found[1])}")
            self._declared = kind
        if found := OFFSET.search(line):
            if self.offset is not None:
                raise InputError("a comment gives a second offset")
            self.offset = parse_number(found[1])
            as_digits(self.offset)
        scale = SCALE.search(line)
        if MAXIMUM.search(line) or (scale and parse_number(scale[1]) != 1):
            raise InputError(
                f"the sense or scale in {quoted(line)} is not read; the terms are minimised "
                "as they stand, so apply it to them and remove the comment"
            )

    def _take_header(self, line: bytes) -> None:
        if (header := HEADER.fullmatch(line)) is None:
            expected = "qbsolv's 'p qubo 0 VARIABLES DIAGONALS COUPLERS'"
            raise InputError(f"expected {expected}, found {quoted(line)}")
        self._variables, diagonals, couplers = map(int, header.groups())
        self._header_line, self._terms, self.dialect = self.line, diagonals + couplers, "qbsolv"
        check_size(self._variables, self._terms)

    def finish(self) -> Graph:
        names: Sequence[int]
        if self._header_line:
            self.check_count(self._terms, self._header_line, "terms")
            if len(self.edge_lines) > self._terms:
                self.warnings.append(f"its header declares only {counted(self._terms, 'term')}")
            ends = self.ends_within(names := range(self._variables))
        elif self.edge_lines or self._declared:
            labels, places = np.unique(self.edge_table(), return_inverse=True)
            names, ends = labels.tolist(), places.reshape(-1, 2)
            check_size(len(names), 0)
        else:
            raise InputError("the file ends before any term or header")
        listed = edge_keys(*ends.T)
        keys, self.line = np.unique(listed), 0
        if repeats := len(listed) - len(keys):
            self.warnings.append(f"added up: {counted(repeats, 'repeated term')}")
        weights = (self.listed_weights() or Weighting.of([])).summed(listed)
        return Graph(names, (keys >> 32).astype(np.int32), keys.astype(np.int32), None, weights)
