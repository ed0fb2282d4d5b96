"""`Model` and `Solver` beside CP-SAT's Python layer, mostly on a staff roster."""

from __future__ import annotations

import argparse
import random
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from itertools import product
from pathlib import Path
from statistics import median
from typing import Any

from ortools.sat.python import cp_model
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

import minsat
from bench.markdown import table
from minsat._generators import random_kcnf

Row = list[str]
SHIFTS = 3


class _CpSat:
    """The part of `Model` that is used here. Named constraints can be blamed, if asked."""

    def __init__(self, *, blames: bool = False) -> None:
        self.model, self._blames, self._costs = cp_model.CpModel(), blames, list[Any]()

    def boolean(self, name: str = "") -> Any:
        return self.model.new_bool_var(name)

    def add(self, constraint: Any, name: str = "", weight: int | None = None) -> None:
        added = self.model.add(constraint)
        if weight is not None or self._blames:
            added.only_enforce_if(holds := self.boolean(name))
            if weight is None:
                self.model.add_assumption(holds)
            else:
                self._costs.append(weight * (1 - holds))

    def solve(self, limit: float) -> str:
        solver = cp_model.CpSolver()
        solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, limit
        if not self._blames:
            self.model.minimize(sum(self._costs))
        return f"{solver.status_name(solver.solve(self.model)).lower()} {solver.objective_value:g}"


def roster(
    model: Any, people: int = 40, days: int = 28, seed: int = 0
) -> dict[tuple[int, int, int], Any]:
    rng, shifts = random.Random(seed), range(SHIFTS)
    works = {key: model.boolean(str(key)) for key in product(range(people), range(days), shifts)}
    for day, shift in product(range(days), shifts):
        model.add(sum(works[p, day, shift] for p in range(people)) >= people // 5, name="cover")
    for person, day in product(range(people), range(days)):
        today = sum(works[person, day, shift] for shift in shifts)
        model.add(today <= 1, name="one shift a day")
        if day:
            model.add(works[person, day - 1, 2] + works[person, day, 0] <= 1, name="rest")
        if day % 7 == 0:
            week = product(range(day, day + 7), shifts)
            model.add(sum(works[person, d, s] for d, s in week) <= 5, name="five a week")
        if rng.random() < 0.4:
            model.add(today <= 0, name="day off", weight=rng.randint(1, 9))
        elif rng.random() < 0.5:
            wished = works[person, day, rng.choice(shifts)]
            model.add(wished >= 1, name="wish", weight=rng.randint(1, 9))
    return works


def _timed(action: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    began = time.perf_counter()
    outcome = action(*arguments)
    return time.perf_counter() - began, outcome


def _build(model: Any, variables: int) -> None:
    rng, chosen = random.Random(0), [model.boolean(f"v{at}") for at in range(variables)]
    for _ in range(variables):
        model.add(sum(3 * each for each in rng.choices(chosen, k=10)) <= 20)


def building(_: float) -> Iterator[Row]:
    for count in (10_000, 100_000):
        times = [f"{_timed(_build, each, count)[0]:.2f} s" for each in (minsat.Model(), _CpSat())]
        yield [f"Build {10 * count:,} terms", *times]


def solving(limit: float) -> Iterator[Row]:
    roster(model := minsat.Model())
    roster(peer := _CpSat())
    theirs = "{1} in {0:.2f} s".format(*_timed(peer.solve, limit))
    with tempfile.TemporaryDirectory() as folder:
        model.write(path := Path(folder, "roster.opb"))
        for name, problem in (("a model", model), ("OPB", minsat.read(path))):
            seconds, result = _timed(minsat.solve, problem, 1, limit)
            ours = f"{result.status} {result.objective} in {seconds:.2f} s"
            yield [f"The roster as {name}", ours, theirs]


def explaining(limit: float) -> Iterator[Row]:
    model, peer = minsat.Model(), _CpSat(blames=True)
    for each in (model, peer):
        works = roster(each)
        each.add(works[3, 9, 2] >= 1, name="night")
        each.add(works[3, 10, 0] >= 1, name="morning")
    seconds, reasons = _timed(minsat.explain, model)
    theirs = _timed(peer.solve, limit)[0]
    yield ["`explain`", f"{len(reasons)} rows in {seconds:.2f} s", f"{theirs:.2f} s"]


def editing(_: float) -> Iterator[Row]:
    rng, model, kept, fresh = random.Random(0), minsat.Model(), 0.0, 0.0
    works = list(roster(model, 10, 7).values())
    with minsat.Solver() as solver:
        for step in range(200):
            if step % 2:
                model.add(sum(rng.sample(works, 3)) <= 2)
            else:
                model.cost_if_any(rng.sample(works, 1), rng.randint(1, 3))
            (again, ours), (anew, same) = _timed(solver.solve, model), _timed(minsat.solve, model)
            assert ours.objective == same.objective
            kept, fresh = kept + again, fresh + anew
    yield ["200 edits of a small roster", f"{kept:.1f} s", f"{fresh:.1f} s with fresh solves"]


def starting(_: float) -> Iterator[Row]:
    rng, formula = random.Random(0), WCNF()
    for _ in range(40):
        formula.append([v * rng.choice((1, -1)) for v in rng.sample(range(1, 21), 3)], weight=1)
    ours = median(_timed(lambda: minsat.solve(formula, maxsat=True))[0] for _ in range(50))
    theirs = median(_timed(lambda: RC2(formula).compute())[0] for _ in range(50))
    yield ["20 variables", f"{ours * 1000:.1f} ms", f"{theirs * 1000:.1f} ms with RC2"]


def interrupting(_: float) -> Iterator[Row]:
    formula = random_kcnf(0, 400, 1700)
    with minsat.Solver() as solver:
        threading.Timer(2, solver.interrupt).start()
        seconds, result = _timed(solver.solve, formula)
    yield ["`interrupt`", f"{result.status} after {seconds - 2:.2f} s", ""]


def main() -> None:
    parts = (building, solving, explaining, editing, starting, interrupting)
    named = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="*", default=list(named), choices=named)
    parser.add_argument("--limit", type=float, default=30, help="seconds for each solve")
    arguments = parser.parse_args()
    rows = [row for name in arguments.parts for row in named[name](arguments.limit)]
    print(table(["What", "Ours", "CP-SAT"], rows))


if __name__ == "__main__":
    main()
