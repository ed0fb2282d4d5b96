"""The peers that are Python libraries, as commands: `python -m bench.libraries PEER FILE`.

Each prints as a MaxSAT solver does. Nothing of ours is imported, so their start-up is their own.
"""

from __future__ import annotations

import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

# With fewer, CP-SAT leaves the core-guided and the strong linear searches out of its portfolio.
CP_SAT_WORKERS = 8


class Model(NamedTuple):
    variables: int
    clauses: list[list[int]]
    at_most_one: list[list[int]]
    wishes: list[tuple[int, int]]
    """Literals, each with the cost of its being false."""


def _read(path: str) -> Model:
    return Model(**json.loads(Path(path).read_text()))


def rc2(path: str) -> int | None:
    """With the settings of RC2-B in the MaxSAT Evaluation."""
    from pysat.examples.rc2 import RC2, RC2Stratified
    from pysat.formula import WCNF

    model, formula = _read(path), WCNF()
    formula.extend(model.clauses)
    for literal, weight in model.wishes:
        formula.append([literal], weight)
    kind = RC2Stratified if len(set(formula.wght)) > 1 else RC2
    with kind(formula, solver="g3", adapt=True, exhaust=True, minz=True) as solver:
        return None if solver.compute() is None else int(solver.cost)


def scip(path: str) -> int | None:
    import pyscipopt

    model, solver = _read(path), pyscipopt.Model()
    solver.hideOutput()
    variables = [solver.addVar(vtype="B") for _ in range(model.variables)]

    def value(literal: int) -> Any:
        return variables[literal - 1] if literal > 0 else 1 - variables[-literal - 1]

    for clause in model.clauses:
        solver.addCons(pyscipopt.quicksum(map(value, clause)) >= 1)
    for group in model.at_most_one:
        solver.addCons(pyscipopt.quicksum(map(value, group)) <= 1)
    solver.setObjective(pyscipopt.quicksum(weight * value(-lit) for lit, weight in model.wishes))
    solver.optimize()
    if solver.getStatus() == "infeasible":
        return None
    if solver.getStatus() != "optimal":
        sys.exit(f"SCIP ended as {solver.getStatus()}")
    return round(float(solver.getObjVal()))


def cp_sat(path: str) -> int | None:
    from ortools.sat.python import cp_model

    model, built, solver = _read(path), cp_model.CpModel(), cp_model.CpSolver()
    variables = [built.new_bool_var("") for _ in range(model.variables)]

    def value(literal: int) -> Any:
        return variables[literal - 1] if literal > 0 else ~variables[-literal - 1]

    for clause in model.clauses:
        built.add_bool_or(list(map(value, clause)))
    for group in model.at_most_one:
        built.add_at_most_one(list(map(value, group)))
    built.minimize(sum(weight * value(-literal) for literal, weight in model.wishes))
    solver.parameters.num_workers = CP_SAT_WORKERS

    class Printer(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            print(f"o {round(self.objective_value)}", flush=True)

    status = solver.solve(built, Printer())
    if status == cp_model.INFEASIBLE:
        return None
    if status != cp_model.OPTIMAL:
        sys.exit(f"CP-SAT ended as {solver.status_name(status)}")
    return round(solver.objective_value)


def toulbar2(path: str) -> int | None:
    # It would start MPI wherever mpi4py is installed, and be charged for that.
    sys.modules["mpi4py"] = None  # type: ignore[assignment]
    import pytoulbar2

    network = pytoulbar2.CFN()
    network.Read(path)
    answer = network.Solve()
    return None if answer is None else round(float(answer[1]))


SOLVERS: dict[str, Callable[[str], int | None]] = {
    "rc2": rc2,
    "scip": scip,
    "cp-sat": cp_sat,
    "toulbar2": toulbar2,
}

if __name__ == "__main__":
    cost = SOLVERS[sys.argv[1]](sys.argv[2])
    print("s UNSATISFIABLE" if cost is None else f"o {cost}\ns OPTIMUM FOUND")
