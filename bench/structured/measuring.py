"""One solver on one application file, as a whole process."""

from __future__ import annotations

import json
import lzma
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from bench.formulations import write_natural, write_selectors, write_selectors_as_wcnf
from bench.problems import Sat
from bench.runs import SOLVER, find_program, program, solved, timed
from minsat import read

OPTIONS = {
    "wcnf": ["--maxsat"],
    "applied": [],
    "opb": [],
    "wcsp": [],
    "cover": ["--problem", "vertex-cover"],
    "maxcut": ["--problem", "max-cut"],
}
"""By the name of a family's folder."""
PROVERS = {
    "wcnf": ["uwrmaxsat", "wmaxcdcl"],
    "applied": ["uwrmaxsat", "wmaxcdcl", "cp-sat", "scip"],
    "opb": ["scip"],
    "wcsp": ["toulbar2"],
}
FINDERS = {
    "wcnf": ["aperture", "nuwls-c"],
    "applied": ["aperture", "cp-sat"],
    "opb": ["scip"],
    "wcsp": ["toulbar2"],
}
"""The peers for the files that we leave unproved."""
LIBRARIES = {
    "uwrmaxsat": "hermax",
    "scip": "pyscipopt",
    "toulbar2": "pytoulbar2",
    "cp-sat": "ortools",
}
# A peer that is told to stop gets this long to print its solution.
PRINTING_SECONDS = 1.5


class Record(NamedTuple):
    family: str
    file: str
    solver: str
    """A peer, or `ours-N` for the default race on N workers; `unshared-N` passes no clauses."""
    is_proved: bool
    seconds: float
    objective: int | None


def load_records(path: Path) -> list[Record]:
    """The latest for each file and solver."""
    lines = path.read_text().splitlines() if path.exists() else []
    records = (Record(**json.loads(line)) for line in lines)
    return list({record[:3]: record for record in records}.values())


def save_record(record: Record, path: Path) -> None:
    with path.open("a") as stream:
        print(json.dumps(record._asdict()), file=stream)


def is_present(solver: str) -> bool:
    if _is_ours(solver):
        return True
    return bool(find_spec(LIBRARIES[solver]) if solver in LIBRARIES else find_program(solver))


def oversubscription(solver: str) -> float:
    """How many workers share each core. Such a run gets that many times the time limit."""
    return max(1, _workers(solver) / len(os.sched_getaffinity(0)))


@contextmanager
def unpacked(path: Path) -> Iterator[Path]:
    """Not every peer reads compressed files."""
    if path.suffix != ".xz":
        yield path
        return
    with TemporaryDirectory() as folder:
        plain = Path(folder) / path.stem
        plain.write_bytes(lzma.decompress(path.read_bytes()))
        yield plain


def measure(solver: str, path: Path, limit: float) -> Record:
    family, limit = path.parent.name, limit * oversubscription(solver)
    with unpacked(path) as plain:
        run = _run_ours if _is_ours(solver) else _run_peer
        is_proved, seconds, objective = run(solver, family, plain, limit)
    return Record(family, plain.name, solver, is_proved and seconds < limit, seconds, objective)


def _is_ours(solver: str) -> bool:
    return solver.startswith(("ours-", "unshared-"))


def _workers(solver: str) -> int:
    return int(solver.partition("-")[2]) if _is_ours(solver) else 1


def _run_ours(solver: str, family: str, path: Path, limit: float) -> tuple[bool, float, int | None]:
    options = [*OPTIONS[family], "--workers", _workers(solver), "--time-limit", limit]
    unshared = [sys.executable, "-m", "bench.varied", "no-sharing"]
    seconds, _, result = solved(
        path, *options, command=unshared if "unshared" in solver else SOLVER
    )
    return result["status"] in ("optimal", "infeasible"), seconds, result["objective"]


def _peer_command(solver: str, family: str, path: Path, limit: float, copy: Path) -> list[object]:
    """Formulas are written anew as `copy`: MinSAT with a selector for each soft clause."""
    is_program = family == "applied" and solver in ("scip", "cp-sat")
    if family in ("wcnf", "applied"):
        problem = Sat(read(path), maxsat=family == "wcnf")
        write = write_natural if problem.maxsat else write_selectors_as_wcnf
        with (path := copy).open("w") as stream:
            (write_selectors if is_program else write)(problem, stream)
    if is_program:
        return ["timeout", limit, sys.executable, "-m", "bench.libraries", solver, path]
    if solver in LIBRARIES:
        return [sys.executable, "-m", "bench.structured.peers", solver, path, limit]
    return ["timeout", limit, program(solver), path]


def _run_peer(solver: str, family: str, path: Path, limit: float) -> tuple[bool, float, int | None]:
    with TemporaryDirectory() as folder:
        words = _peer_command(solver, family, path, limit, Path(folder, "formula.wcnf"))
        seconds, _peak, output = timed(words, answers=None, limit=limit + PRINTING_SECONDS)
    costs = re.findall(r"^o\s+(-?\d+)", output, re.M)
    has_ended = re.search(r"^s\s+(OPTIMUM FOUND|UNSATISFIABLE)", output, re.M)
    return bool(has_ended), seconds, int(costs[-1]) if costs else None
