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

from bench.runs import find_program, program, solved, timed

OPTIONS = {
    "wcnf": ["--maxsat"],
    "opb": [],
    "wcsp": [],
    "cover": ["--problem", "vertex-cover"],
    "maxcut": ["--problem", "max-cut"],
}
"""By the name of a family's folder."""
PEERS = {"nuwls-c": "wcnf", "uwrmaxsat": "wcnf", "scip": "opb", "toulbar2": "wcsp"}
LIBRARIES = {"uwrmaxsat": "hermax", "scip": "pyscipopt", "toulbar2": "pytoulbar2"}
# A peer that is told to stop gets this long to print its solution.
PRINTING_SECONDS = 1.5


class Record(NamedTuple):
    family: str
    file: str
    solver: str
    """A peer, or `ours-N` for the default race on N workers."""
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


def takes(solver: str, family: str) -> bool:
    if solver not in PEERS:
        return True
    is_present = find_spec(LIBRARIES[solver]) if solver in LIBRARIES else find_program(solver)
    return PEERS[solver] == family and bool(is_present)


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
        run = _run_peer if solver in PEERS else _run_ours
        is_proved, seconds, objective = run(solver, family, plain, limit)
    return Record(family, plain.name, solver, is_proved and seconds < limit, seconds, objective)


def _workers(solver: str) -> int:
    return int(solver.removeprefix("ours-")) if solver.startswith("ours-") else 1


def _run_ours(solver: str, family: str, path: Path, limit: float) -> tuple[bool, float, int | None]:
    options = [*OPTIONS[family], "--workers", _workers(solver), "--time-limit", limit]
    seconds, _, result = solved(path, *options)
    return result["status"] in ("optimal", "infeasible"), seconds, result["objective"]


def _run_peer(solver: str, _: str, path: Path, limit: float) -> tuple[bool, float, int | None]:
    words: list[object] = [sys.executable, "-m", "bench.structured.peers", solver, path, limit]
    if solver not in LIBRARIES:
        words = ["timeout", limit, program(solver), path]
    seconds, _peak, output = timed(words, answers=None, limit=limit + PRINTING_SECONDS)
    costs = re.findall(r"^o\s+(-?\d+)", output, re.M)
    has_ended = re.search(r"^s\s+(OPTIMUM FOUND|UNSATISFIABLE)", output, re.M)
    return bool(has_ended), seconds, int(costs[-1]) if costs else None
