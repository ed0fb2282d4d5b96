"""The answer, in Python and as JSON."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Any, Literal, NamedTuple, Protocol, overload

import numpy as np

from minsat._basics.digits import joined
from minsat._basics.errors import InputError
from minsat._basics.weights import Number, format_number
from minsat._engines.problem import Assignment
from minsat._problems.instance import Solution, listed

FORMAT_VERSION = 1
Status = Literal["optimal", "feasible", "infeasible", "unknown"]
STATUS_LINES: dict[Status, str] = {
    "optimal": "OPTIMUM FOUND",
    "feasible": "SATISFIABLE",
    "infeasible": "UNSATISFIABLE",
    "unknown": "UNKNOWN",
}
EFFORT_FIELDS = {
    "nodes": int,
    "work": int,
    "seconds": float,
    "workers": int,
    "earlier": dict,
    "configurations": dict,
    "ranks": list,
    "timeline": dict,
    "provenance": dict,
}
"""The members of `stats` that describe a search, and not its answer."""
OPTIONAL_FIELDS = ("work", "provenance")
LITERALS_AT_ONCE = 1 << 18


class HasValue(Protocol):
    def _value_in(self, entries: set[Any], model: object) -> Number: ...


class HasTruth(HasValue, Protocol):
    def __invert__(self) -> Any: ...


@dataclass(frozen=True)
class Result:
    """The same fields as the JSON result. A value that does not exist is None."""

    __module__ = "minsat"

    status: Status
    objective: Number | None
    """In the problem's own terms: for MinSAT, the satisfied soft weight."""
    bound: Number | None
    """Proved: no solution has a better objective."""
    solution: list[Any] | None = field(repr=False)
    """For a formula, a signed literal for each variable, in order."""
    stats: dict[str, Any] = field(repr=False)
    format_version: int = field(default=FORMAT_VERSION, repr=False)

    @property
    def objectives(self) -> list[Number | None]:
        """One for each priority, the highest first."""
        listed = self.stats.get("priorities")
        return [each["objective"] for each in listed] if listed else [self.objective]

    @overload
    def value(self, x: int | HasTruth) -> bool: ...
    @overload
    def value(self, x: HasValue) -> Number: ...
    def value(self, x: int | HasValue) -> bool | Number:
        """Of a model's literal or expression; or of a formula's literal, a signed integer."""
        if self.solution is None:
            raise InputError(f"there is no solution to take a value from: it is {self.status}")
        if hasattr(x, "_value_in"):
            return x._value_in(self._entries, vars(self).get("_model"))
        if self.stats["input"]["format"] != "wcnf":
            if isinstance(x, int) and x == 0 and self.stats["input"]["format"] == "opb":
                return 0  # It is what `sum` gives for no terms.
            raise InputError(f"expected a literal or an expression of the model, not {x!r}")
        if isinstance(x, bool) or not isinstance(x, int | np.integer):
            raise InputError(f"a formula's literal is a signed integer, not {x!r}")
        if not 0 < abs(x) <= len(self.solution):
            raise InputError(f"the formula has no variable {abs(x)}")
        return bool(self.solution[abs(x) - 1] == x)

    @cached_property
    def _entries(self) -> set[Any]:
        return set(self.solution or ())


class Past(NamedTuple):
    """The runs so far, added up."""

    runs: int = 0
    seconds: float = 0.0
    nodes: int = 0
    history: Sequence[dict[str, Any]] = ()
    last_search: dict[str, Any] | None = None
    """The `stats` on the effort of the last run, if that came to its end."""


class Answer(NamedTuple):
    """A result whose solution may still be an array."""

    status: Status
    objective: Number | None
    bound: Number | None
    solution: Solution | None
    stats: dict[str, Any]
    solutions: Sequence[tuple[Number | None, Solution]] | None = None
    """With their objectives, where several were asked for."""

    def result(self) -> Result:
        solution = self.solution
        if isinstance(solution, np.ndarray):
            solution = _signed(solution, 0) if solution.dtype == bool else listed(solution)
        return Result(self.status, self.objective, self.bound, solution, self.stats)

    def json(self) -> bytes:
        return b"".join(piece.encode() for piece in self._json_pieces())

    def _json_pieces(self) -> Iterator[str]:
        yield f'{{\n  "format_version": {FORMAT_VERSION},\n'
        for name in ("status", "objective", "bound", "stats"):
            yield f'  "{name}": {_exact_json(getattr(self, name))},\n'
        if self.solutions is not None:
            yield '  "solutions": ['
            for place, (objective, solution) in enumerate(self.solutions):
                yield "," * bool(place)
                yield f'\n    {{"objective": {_exact_json(objective)}, "solution": '
                yield from (*_solution_pieces(solution), "}")
            yield "],\n"
        yield from ('  "solution": ', *_solution_pieces(self.solution), "\n}\n")


def _solution_pieces(solution: Solution | None) -> Iterator[str]:
    if not isinstance(solution, np.ndarray):
        yield json.dumps(solution)
        return
    yield "["
    if solution.dtype != bool:
        yield joined(solution, ", ")
    else:
        for start in range(0, len(solution), LITERALS_AT_ONCE):
            literals = _signed(solution[start : start + LITERALS_AT_ONCE], start)
            yield (", " if start else "") + json.dumps(literals)[1:-1]
    yield "]"


def _signed(values: Assignment, skipped: int) -> list[int]:
    variables = np.arange(skipped + 1, skipped + len(values) + 1)
    literals: list[int] = np.where(values, variables, -variables).tolist()
    return literals


def _exact_json(value: object) -> str:
    """The `json` module can write a Decimal only as a float or a string."""
    if isinstance(value, Decimal):
        return format_number(value)
    if isinstance(value, dict):
        members = (f"{json.dumps(key)}: {_exact_json(item)}" for key, item in value.items())
        return "{" + ", ".join(members) + "}"
    if isinstance(value, list) and not {int}.issuperset(map(type, value)):
        return "[" + ", ".join(map(_exact_json, value)) + "]"
    return json.dumps(value)
