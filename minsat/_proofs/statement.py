"""`problem.opb`. This is the part of a certificate that no checker checks."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from fractions import Fraction
from itertools import chain, islice
from math import floor
from pathlib import Path

from minsat._basics.errors import InputError
from minsat._basics.request import Request
from minsat._basics.weights import Number
from minsat._problems.instance import Instance, Reduction
from minsat._problems.model import ModelInstance
from minsat._problems.translation import tidy_problem
from minsat._problems.wording import PROBLEMS

LINES_AT_ONCE = 10_000


def plain_reduction(instance: Instance, request: Request) -> Reduction:
    """One in which nothing has been solved."""
    request.needs_clauses = request.forbids_search = True
    with instance.naming_file():
        if instance.rounded()[1]:
            raise InputError("its weights have too many digits for a proof; round them")
        if isinstance(instance, ModelInstance) and instance.is_ranked:
            raise InputError("a proof is of one objective, and this has several priorities")
        return instance.transcribe(request)


class Statement:
    """It minimises the user's objective, in whole units, and negated if that is to be maximised."""

    def __init__(self, instance: Instance, reduction: Reduction) -> None:
        self.problem, self.names, earned, self.has_empty_hard = tidy_problem(
            reduction.formula, reduction.maxsat
        )
        self._words, weights = PROBLEMS[instance.problem], reduction.formula._weights
        self._factor: int = (-1 if self._words.maximises else 1) * 10**weights.places
        least = weights.number(weights.total - earned - self.problem.total_weight)
        self._constant = self.value_of(reduction.objective(least, self._words.maximises))
        self.limit = reduction.limit

    def value_of(self, objective: Number) -> int:
        """A constant term may have finer decimals than the weights. Those are dropped."""
        return floor(Fraction(objective) * self._factor)

    def value_at(self, score: int) -> int:
        return self._constant + self.problem.total_weight - score

    def digest(self) -> str:
        """Of all that a fragment rests on."""
        problem, digest = self.problem, hashlib.sha256(b"%d" % self.problem.maxsat)
        clauses = problem.hard.literals, problem.hard.starts, problem.soft.literals
        for array in (*clauses, problem.soft.starts, problem.weights, self.names):
            digest.update(b"%d " % len(array) + array.astype("<i8").tobytes())
        return digest.hexdigest()[:16]

    def text(self) -> Iterator[bytes]:
        lines = chain(self._heading(), self._constraints())
        while batch := list(islice(lines, LINES_AT_ONCE)):
            yield "".join(batch).encode()

    def is_in(self, path: Path) -> bool:
        """Raises OSError."""
        with path.open("rb") as stream:
            return all(stream.read(len(part)) == part for part in self.text()) and not stream.read(
                1
            )

    def _heading(self) -> Iterator[str]:
        problem = self.problem
        variables = problem.variables + len(problem.soft) + 1
        definitions = len(problem.soft) + len(problem.soft.literals)
        constraints = 1 + self.has_empty_hard + len(problem.hard) + definitions
        yield f"* #variable= {variables} #constraint= {constraints}\n"
        yield f"* The objective is the input's, times {self._factor}, rounded down.\n"
        costly = "falsified" if problem.maxsat else "satisfied"
        yield f"* Each s says that a soft clause is {costly}.\n"
        yield "min: "
        yield from (f"{weight} s{i} " for i, weight in enumerate(problem.weights.tolist(), 1))
        yield f"{self._constant} one ;\n" if self._constant else ";\n"

    def _constraints(self) -> Iterator[str]:
        terms = [f"1 {sign}x{name} " for name in self.names.tolist() for sign in ("", "~")]
        yield "1 one >= 1 ;\n"
        if self.has_empty_hard:
            yield "1 ~one >= 1 ;\n"
        for clause in self.problem.hard:
            yield f"{''.join([terms[literal] for literal in clause])}>= 1 ;\n"
        satisfied, falsified = ("~s", "s") if self.problem.maxsat else ("s", "~s")
        for number, clause in enumerate(self.problem.soft, 1):
            yield f"{''.join([terms[literal] for literal in clause])}1 {falsified}{number} >= 1 ;\n"
            for literal in clause:
                yield f"{terms[literal ^ 1]}1 {satisfied}{number} >= 1 ;\n"
