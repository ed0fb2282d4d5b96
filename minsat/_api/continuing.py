"""After an edit, a search that has kept its clauses is tried before the race starts afresh."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from minsat._basics.request import Request
from minsat._engines.cdcl.formula import ABSENT, Formula, stated
from minsat._engines.core.harvest import run_harvest
from minsat._engines.core.incremental import IncrementalSearch, Numbers
from minsat._engines.engine import OutOfMemory
from minsat._engines.kernels.loader import is_compiled, load
from minsat._engines.links import ForwardingLink
from minsat._engines.problem import Clauses
from minsat._portfolio.machine import memory_left
from minsat._problems.clauses import ClauseInstance
from minsat._problems.instance import Instance, Solution
from minsat._problems.model import ModelInstance
from minsat._problems.translation import tidy_problem

WORK = 300_000
"""For one solve. Core-guided search suits only some problems, and the race suits all."""


class Continuation:
    def __init__(self) -> None:
        self._search: IncrementalSearch | None = None
        self._stated: Any = None
        self._failures = self._rest = 0

    def optimum(
        self, now: Any, instance: Instance, cube: Sequence[int], wants_stop: Callable[[], bool]
    ) -> Solution | None:
        """In the highest priority. `now` is the instance as `edits.py` states it."""
        assert isinstance(instance, ClauseInstance | ModelInstance)
        self._rest -= 1
        if self._rest >= 0 or not is_compiled(run_harvest) or instance.rounded()[1]:
            return None
        is_formula = isinstance(instance, ClauseInstance)
        variables = instance.formula.nv if is_formula else len(instance.names)  # type: ignore[union-attr]
        literals, work = [2 * abs(each) - 2 + (each < 0) for each in cube], 0

        def may_go_on(so_far: int) -> bool:
            nonlocal work
            return (work := so_far) < WORK and not wants_stop()

        # An exception may leave the search half edited, so it is put back only at the end.
        search, self._search, values = self._search, None, None
        with suppress(OutOfMemory):
            search = self._up_to_date(search, now, instance, variables)
            values = search.optimum(variables, literals, may_go_on)
            self._search, self._stated = search, now
        # Each failure in a row doubles the number of solves that it sits out.
        self._failures = (self._failures + 1) * (work >= WORK or self._search is None)
        self._rest = 2**self._failures - 1
        if values is None or isinstance(instance, ClauseInstance):
            return values
        return instance._decode(values)

    def _up_to_date(
        self, search: IncrementalSearch | None, now: Any, instance: Instance, variables: int
    ) -> IncrementalSearch:
        is_alike = search is not None and type(now) is type(self._stated)
        edit = now.edit_since(self._stated, instance) if is_alike else None
        if search is None or edit is None:
            link = ForwardingLink(None, memory=memory_left(1), native=lambda at: load(at, None))
            return IncrementalSearch(*_for_kernel(instance, variables, keeps_rows=True), link)
        search.add(*_for_kernel(edit.added, variables))
        if edit.subtracted is not None:
            search.add(*_for_kernel(edit.subtracted, variables), subtracts=True)
        return search


def _for_kernel(
    instance: Instance, variables: int, *, keeps_rows: bool = False
) -> tuple[Formula, Numbers]:
    reduction = instance.reduce(Request(needs_clauses=not keeps_rows))
    problem, used, _, has_empty_hard = tidy_problem(reduction.formula, reduction.maxsat)
    if has_empty_hard:
        problem = replace(problem, hard=Clauses.of([[]]))
    if has_empty_hard or not keeps_rows:
        problem = replace(problem, linear=None)
    return stated(problem), np.where(used <= variables, used - 1, ABSENT)
