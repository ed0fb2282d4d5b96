"""Conflicts a second, of our kernel and of Glucose 4.2, on hard clauses alone."""

from __future__ import annotations

import argparse
import random
import time
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations
from pathlib import Path
from statistics import geometric_mean

import numpy as np
from pysat.solvers import Glucose42

from bench.links import LoneLink
from bench.markdown import table
from bench.prior.problems import largest_part
from minsat._engines.cdcl.bounding import Bounding, run_bounding
from minsat._engines.cdcl.constraints import Constraints
from minsat._engines.cdcl.driver import Driver
from minsat._engines.cdcl.objective import Objective
from minsat._engines.cdcl.search import GOING_ON, Query
from minsat._engines.engine import SLICE_WORK, Link
from minsat._engines.kernels.state import int32s
from minsat._engines.literals import signed
from minsat._engines.problem import Clauses
from minsat._engines.stepping import finish

CONFLICTS, SECONDS = 30_000, 0.5
LEAST_CONFLICTS = 1_000
"""With fewer, the rate is that of finding models."""


class PlainSearch(Driver):
    """The search of `cdcl`, with no objective."""

    def __init__(self, constraints: Constraints, link: Link, slice_work: int = SLICE_WORK) -> None:
        super().__init__(constraints, link, slice_work)
        nothing = Objective(self.solver, np.zeros(0, np.int32), np.zeros(0, np.int64))
        self._bounding = Bounding(Query(self.solver, int32s(0)), nothing)
        self._kernel = link.native(run_bounding)

    def assume(self, literals: Sequence[int]) -> None:
        self._bounding.query = Query(self.solver, int32s(literals))

    def run(self) -> int:
        return finish(self.run_slice(self._kernel, self._bounding))[0]


def pigeons(holes: int) -> Constraints:
    places = 2 * np.arange((holes + 1) * holes).reshape(holes + 1, holes)
    pairs = [[a ^ 1, b ^ 1] for hole in places.T.tolist() for a, b in combinations(hole, 2)]
    return Constraints(places.size, Clauses.of(places.tolist() + pairs))


def _random(variables: int, count: int, length: int) -> Constraints:
    rng = random.Random(1000)
    samples = (rng.sample(range(variables), length) for _ in range(count))
    return Constraints(
        variables, Clauses.of([2 * v + rng.randrange(2) for v in s] for s in samples)
    )


Trial = Callable[[list[int], int], int]
"""From assumptions and a limit on all conflicts so far, to all conflicts so far."""


def _ours(constraints: Constraints) -> Trial:
    search = PlainSearch(constraints, LoneLink())

    def trial(assumptions: list[int], limit: int) -> int:
        search.assume(assumptions)
        while search.run() == GOING_ON and search.solver.conflicts < limit:
            pass
        return search.solver.conflicts

    return trial


def _glucose(constraints: Constraints) -> Trial:
    solver = Glucose42(Clauses(signed(constraints.clauses.literals), constraints.clauses.starts))

    def trial(assumptions: list[int], limit: int) -> int:
        solver.conf_budget(limit - solver.accum_stats()["conflicts"])
        solver.solve_limited(list(map(signed, assumptions)))
        return int(solver.accum_stats()["conflicts"])

    return trial


def _rate(trial: Trial, wishes: list[int]) -> float | None:
    """A file's hard clauses are easy alone, so random sets of its soft units are assumed."""
    rng, began, conflicts = random.Random(0), time.perf_counter(), 0
    while conflicts < CONFLICTS and time.perf_counter() < began + SECONDS:
        conflicts = trial(rng.sample(wishes, rng.randint(0, len(wishes))), CONFLICTS)
    return conflicts / (time.perf_counter() - began) if conflicts >= LEAST_CONFLICTS else None


def _formulas(data: Path | None) -> Iterator[tuple[str, Constraints, list[int]]]:
    yield "pigeon-hole, 10 holes", pigeons(10), []
    yield "3-SAT, 400 variables", _random(400, 1720, 3), []
    yield "5-SAT, 90 variables", _random(90, 1900, 5), []
    for path in sorted((data / "wcnf").glob("*")) if data else ():
        if problem := largest_part(path, ["--maxsat"]):
            units = problem.soft.select(problem.soft.lengths() == 1).literals
            yield (
                path.name,
                Constraints(problem.variables, problem.hard),
                sorted(set(units.tolist())),
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, nargs="?", help="with a folder wcnf")
    rows, ratios = [], []
    for name, constraints, wishes in _formulas(parser.parse_args().data):
        ours, theirs = (_rate(make(constraints), wishes) for make in (_ours, _glucose))
        if ours and theirs:
            ratios.append(ours / theirs)
            rows.append([name, f"{ours:,.0f}", f"{theirs:,.0f}", f"{ratios[-1]:.2f}"])
    rows.append(["Geometric mean", "", "", f"{geometric_mean(ratios):.2f}"])
    print(table(["Formula", "Ours", "Glucose", "Ratio"], rows))


if __name__ == "__main__":
    main()
