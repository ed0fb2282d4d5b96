"""What `read` makes of a graph, an auction, OPB or WCSP."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import NoReturn

from minsat._basics.errors import InputError
from minsat._basics.formula import Formula
from minsat._basics.request import Request
from minsat._basics.weights import Number
from minsat._problems.instance import Instance
from minsat._problems.wording import PROBLEMS


class LoadedProblem(Formula):
    """`solve` answers it in its own terms. Its clauses are an encoding, made only on request."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance

    @cached_property
    def _encoding(self) -> Formula:
        return self._instance.rounded()[0].transcribe(Request()).formula

    def append(self, clause: Iterable[int], weight: Number | float | None = None) -> None:
        raise InputError("clauses can be added only to a formula that was CNF or WCNF")

    @property
    def nv(self) -> int:
        return self._encoding.nv

    @nv.setter
    def nv(self, count: int) -> None:
        self._begin_edit()

    def _stored(self) -> Formula:
        return self._encoding

    def _begin_edit(self) -> NoReturn:
        raise InputError(
            "only a formula that was CNF or WCNF can be edited; "
            "to edit this one's encoding, give its hard, soft and wght to a new Formula"
        )

    def __copy__(self) -> Formula:
        return LoadedProblem(self._instance)

    def __repr__(self) -> str:
        title = PROBLEMS[self._instance.problem].title
        return f"<minsat.Formula: {title}, {self._instance.describe()}>"
