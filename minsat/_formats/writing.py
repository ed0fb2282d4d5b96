"""Writing WCNF."""

from __future__ import annotations

from typing import TextIO

from minsat._formula import Formula
from minsat._result import format_number
from minsat._weights import HARD


def write_wcnf(formula: Formula, stream: TextIO, *, header: bool = True) -> None:
    """With a `p wcnf` line and a top; or in the 2022 form, which cannot name unused variables."""
    weights, hard = formula._weights, "h"
    if header:
        hard = format_number(weights.number(weights.total + 1))
        stream.write(f"p wcnf {formula.nv} {len(weights.units)} {hard}\n")
    for clause, units in formula._clauses():
        weight = hard if units == HARD else format_number(weights.number(units))
        stream.write(" ".join([weight, *map(str, clause), "0\n"]))
