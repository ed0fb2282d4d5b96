"""The library peers that read application files: `python -m bench.structured.peers PEER FILE S`.

Each stops itself S seconds after it began, and prints as a MaxSAT solver does. Nothing of ours is
imported, so their start-up is their own.
"""

from __future__ import annotations

import re
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

Answer = tuple[int | None, bool]
"""The best objective, and whether the search ended."""

IPAMIR_ENDS = {"unsatisfiable": 20, "optimal": 30}


def _weighted_clauses(path: Path) -> Iterator[tuple[list[int], int | None]]:
    top = None
    for words in map(str.split, path.read_text().splitlines()):
        if words and words[0] == "p":
            top = int(words[4]) if len(words) > 4 else None
        elif words and not words[0].startswith("c"):
            is_hard = words[0] == "h" or (top is not None and int(words[0]) >= top)
            yield list(map(int, words[1:-1])), None if is_hard else int(words[0])


def uwrmaxsat(path: Path, _deadline: float) -> Answer:
    """It is only asked for proofs, so it runs until it is killed."""
    from hermax.core.urmaxsat_comp_py import UWrMaxSAT

    clauses, solver = list(_weighted_clauses(path)), UWrMaxSAT()
    for _ in range(max(abs(literal) for clause, _ in clauses for literal in clause)):
        solver.newVar()
    # The interface takes one weight a literal, so repeated units are summed first.
    units: dict[int, int] = {}
    for clause, weight in clauses:
        if weight is not None and len(clause) == 1:
            units[clause[0]] = units.get(clause[0], 0) + weight
        else:
            solver.addClause(clause, weight)
    for literal, weight in units.items():
        solver.addClause([literal], weight)
    end = solver.solve()
    return solver.getCost() if end == IPAMIR_ENDS["optimal"] else None, end in IPAMIR_ENDS.values()


def scip(path: Path, deadline: float) -> Answer:
    import pyscipopt

    solver = pyscipopt.Model()
    solver.hideOutput()
    with TemporaryDirectory() as folder:
        # SCIP reads the old spellings `3*x1` and `3*v1` as an empty model.
        copy = Path(folder) / "model.opb"
        copy.write_text(re.sub(r"(\d) *\* *(~?)[a-z](?=\d)", r"\1 \2x", path.read_text()))
        solver.readProblem(str(copy))
    solver.setParam("limits/time", deadline - time.monotonic())
    solver.optimize()
    objective = round(solver.getObjVal()) if solver.getNSols() else None
    return objective, solver.getStatus() in ("optimal", "infeasible")


def toulbar2(path: Path, deadline: float) -> Answer:
    # It would start MPI wherever mpi4py is installed, and be charged for that.
    sys.modules["mpi4py"] = None  # type: ignore[assignment]
    import pytoulbar2

    network = pytoulbar2.CFN()
    network.Read(str(path))
    answer = network.Solve(timeLimit=max(1, round(deadline - time.monotonic())))
    return None if answer is None else round(float(answer[1])), not network.Limit


SOLVERS: dict[str, Callable[[Path, float], Answer]] = {
    "uwrmaxsat": uwrmaxsat,
    "scip": scip,
    "toulbar2": toulbar2,
}

if __name__ == "__main__":
    name, file, seconds = sys.argv[1:]
    cost, has_ended = SOLVERS[name](Path(file), time.monotonic() + float(seconds))
    if cost is not None:
        print(f"o {cost}")
    if has_ended:
        print("s UNSATISFIABLE" if cost is None else "s OPTIMUM FOUND")
