"""Writing a model as LP, OPB or WCNF. Variables are x1 and so on; comments give their names."""

from __future__ import annotations

import io
import json
import os
import re
from collections.abc import Iterator
from pathlib import Path

from minsat._basics.errors import InputError, printable
from minsat._basics.request import Request
from minsat._basics.weights import Number, Scale, format_number
from minsat._engines.system.files import replace_file
from minsat._formats.writing import write_wcnf
from minsat._problems.conversion import convert
from minsat._problems.instance import EXACT
from minsat._problems.lowering import Lowering
from minsat._problems.model import ModelInstance
from minsat._problems.opb_rows import Constraint, Sum, conditional, positive_terms
from minsat._problems.priorities import Priority

TERMS_A_LINE = 12


def write_model(model: ModelInstance, path: str | os.PathLike[str]) -> None:
    writers = {".lp": _as_lp, ".opb": _as_opb, ".wcnf": _as_wcnf}
    name, suffix = printable(os.fspath(path)), Path(path).suffix.lower()
    if suffix not in writers:
        raise InputError(f"{name}: a model is written as .lp, .opb or .wcnf")
    if len(model.priorities) > 1 and suffix != ".opb":
        raise InputError(f"{name}: only .opb can hold several priorities")
    try:
        replace_file(Path(path), ["".join(writers[suffix](model)).encode()])
    except OSError as error:
        # It would name the temporary file.
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None


def _names(model: ModelInstance, mark: str) -> Iterator[str]:
    return (f"{mark} x{at} is {json.dumps(name)}\n" for at, name in enumerate(model.names, 1))


def _as_wcnf(model: ModelInstance) -> Iterator[str]:
    formula, comments = convert(model, "minsat", False, Request())
    write_wcnf(formula, text := io.StringIO(), header=False)
    yield from (*(f"c {line}\n" for line in comments), *_names(model, "c"), text.getvalue())


def _plain(terms: Sum) -> tuple[list[tuple[int, int]], int]:
    """A coefficient for each variable, and a constant."""
    sizes, literals, constant = positive_terms(terms)
    pairs = list(zip(sizes, literals, strict=True))
    constant += sum(size for size, literal in pairs if literal < 0)
    return [(size if literal > 0 else -size, abs(literal)) for size, literal in pairs], constant


class _Linear:
    """The model with a variable for each product and soft rule."""

    def __init__(self, model: ModelInstance) -> None:
        self._lowering = lowering = Lowering(max(1, len(model.names)), model.hard, Request())
        self.objectives: list[tuple[Priority, list[tuple[int, int]], Number]] = []
        for priority in model.priorities:
            lowering.add(priority, 1, is_linear=True)
            sizes, literals, constant = lowering.take_terms()
            terms, shift = _plain(Sum(sizes, literals))
            self.objectives.append((priority, terms, priority.number(constant + shift)))
        self.variables, self.count = lowering.variables, len(lowering.constraints)
        rules = zip(model.hard.each(), model.hard.names, strict=True)
        self._names = [name for rule, name in rules for _ in conditional(*rule)]

    def rows(self) -> Iterator[tuple[str, Constraint, list[tuple[int, int]], int]]:
        """Each with a label that both formats take, its terms and its right-hand side."""
        for at, row in enumerate(self._lowering.constraints):
            name = self._names[at] if at < len(self._names) else None
            label = f"c{at + 1}" + (f"_{re.sub('[^A-Za-z0-9]+', '_', name)[:200]}" if name else "")
            terms, constant = _plain(row.left)
            yield label, row, terms, row.right - constant


def _sum(terms: list[tuple[int, int]], scale: Scale, line_end: str) -> str:
    words = (
        f"{'-' if size < 0 else '+'}{format_number(scale.number(abs(size)))} x{variable}"
        + (line_end if at % TERMS_A_LINE == 0 else "")
        for at, (size, variable) in enumerate(terms or [(0, 1)], 1)
    )
    return " ".join(words)


def _as_opb(model: ModelInstance) -> Iterator[str]:
    linear, places = _Linear(model), max(each.scale.places for each in model.priorities)
    yield f"* #variable= {linear.variables} #constraint= {linear.count}\n"
    if places:
        yield f"* Obj. scale : {format_number(Scale(places, True).number(1))}\n"
    yield from _names(model, "*")
    for priority, terms, constant in linear.objectives:
        whole = [(size * 10 ** (places - priority.scale.places), at) for size, at in terms]
        shift = f" {int(EXACT.scaleb(constant, places)):+}" * bool(constant)
        yield f"{'max' if priority.maximises else 'min'}: {_sum(whole, Scale(), '')}{shift} ;\n"
    for label, row, terms, right in linear.rows():
        # The competition's format has no <=.
        sign, relation = (-1, ">=") if row.relation == "<=" else (1, row.relation)
        left = _sum([(sign * size, at) for size, at in terms], Scale(), "")
        yield f"{f'@{label} ' * ('_' in label)}{left} {relation} {sign * right} ;\n"


def _as_lp(model: ModelInstance) -> Iterator[str]:
    linear, wrap = _Linear(model), "\n"
    [(priority, terms, constant)] = linear.objectives
    yield from _names(model, "\\")
    shift = f" {'-' if constant < 0 else '+'}{format_number(constant).lstrip('-')}" * bool(constant)
    yield "Maximize\n" if priority.maximises else "Minimize\n"
    yield f" obj: {_sum(terms, priority.scale, wrap)}{shift}\nSubject To\n"
    for label, row, terms, right in linear.rows():
        yield f" {label}: {_sum(terms, Scale(), wrap)} {row.relation} {right}\n"
    yield "Binary\n"
    yield from (f" x{variable}\n" for variable in range(1, linear.variables + 1))
    yield "End\n"
