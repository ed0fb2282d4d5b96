"""Hold the solver against a folder of public files and its table of optima (see bench/data.py).

Every file must be read, or refused with a cause. Every result must fit the known optimum, and pass
`check`. Exits 1 otherwise. Options that are not listed here go to the solver.
"""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import sys
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from bench.data import Known, known_optima
from bench.markdown import table
from bench.runs import SOLVER, warm
from minsat import InputError
from minsat._basics.request import Request
from minsat._formats.options import ReadOptions
from minsat._formats.reading import read_instance
from minsat._launch.arguments import parse
from minsat._launch.tools.batch.plan import plan
from minsat._results.batch import Row, read_rows

TASKS = ("minsat", "maxsat", "clique", "auction", "opb", "wcsp")
MAXIMISING = ("clique", "auction")
VERDICTS = ("proved", "stopped", "refused", "WRONG")


class Attempt(NamedTuple):
    verdict: str
    seconds: float
    remark: str


def fits(result: Mapping[str, Any], optimum: str, maximises: bool) -> bool:
    """Whether the optimum lies between the result's objective and its bound."""
    status, objective, bound = (result[key] for key in ("status", "objective", "bound"))
    if optimum == "unsat":
        return objective is None
    if status == "infeasible" or (status == "optimal" and objective != bound):
        return False
    low, high = (objective, bound) if maximises else (bound, objective)
    return (low is None or low <= Decimal(optimum)) and (high is None or Decimal(optimum) <= high)


def attempts_on(rows: Sequence[Known], options: Sequence[object]) -> dict[Known, Attempt]:
    """One batch, so the rows are all MaxSAT or all not."""
    direction = ["--maxsat"] * (rows[0].task == "maxsat")
    with TemporaryDirectory() as folder:
        words = ["batch", *(str(row.path) for row in rows), "-o", folder, "--jobs=1", *direction]
        words += map(str, options)
        subprocess.run([*SOLVER, *words], check=True)
        results = {Path(run.file): run.path(".json") for run in plan(parse(words))}
        ended = {Path(each.file): each for each in read_rows(Path(folder))}
        paths = {row: Path(os.path.normpath(row.path)) for row in rows}
        return {row: _judged(row, ended[path], results[path]) for row, path in paths.items()}


def _judged(row: Known, ended: Row, saved: Path) -> Attempt:
    if ended.status == "error":
        is_refusal = ended.file in ended.note
        return Attempt("refused" if is_refusal else "WRONG", ended.seconds, ended.note)
    result = json.loads(saved.read_text(), parse_float=Decimal)
    remark = f"objective {ended.objective}, bound {ended.bound}"
    if not fits(result, row.optimum, row.task in MAXIMISING):
        return Attempt("WRONG", ended.seconds, f"{remark}, but the optimum is {row.optimum}")
    check = subprocess.run([*SOLVER, "check", row.path, saved], capture_output=True, text=True)
    if check.returncode != 0:
        return Attempt("WRONG", ended.seconds, (check.stdout + check.stderr).strip())
    return Attempt("proved" if ended.is_solved else "stopped", ended.seconds, remark)


def read_every_file(folder: Path) -> int:
    """Returns how many failed in any way but a refusal."""
    counts = Counter[str]()
    for path in sorted(folder.rglob("*")):
        if path.is_file() and path.suffix != ".tsv":
            try:
                read_instance(path, ReadOptions(), Request()).reduce(Request())
                counts["read"] += 1
            except InputError as refusal:
                counts["refused"] += 1
                print(f"refused: {refusal}", flush=True)
            except Exception as failure:
                counts["failed"] += 1
                print(f"FAILED: {path}: {failure!r}", flush=True)
    print(f"files: {counts['read']} read, {counts['refused']} refused, {counts['failed']} failed")
    return counts["failed"]


def summary(attempts: Mapping[Known, Attempt]) -> str:
    by_task = defaultdict(list)
    for row, tried in attempts.items():
        by_task[row.task].append((row, tried))
    lines = []
    for task, pairs in by_task.items():
        verdicts = Counter(tried.verdict for _, tried in pairs)
        by_peers = [tried.verdict for row, tried in pairs if row.fastest_peer]
        share = f"{by_peers.count('proved')} of {len(by_peers)}" if by_peers else ""
        longest = max((tried.seconds for _, tried in pairs if tried.verdict == "proved"), default=0)
        lines.append([task, len(pairs), *(verdicts[v] for v in VERDICTS), share, f"{longest:.1f}"])
    titles = map(str.title, VERDICTS)
    return table(["Task", "Rows", *titles, "Of those a peer proved", "Longest proof, s"], lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("data", type=Path)
    parser.add_argument("--tasks", nargs="*", default=TASKS, choices=TASKS, help="none: only read")
    parser.add_argument("--time-limit", default="60")
    parser.add_argument("--hard-limit", help="the time limit where peers tried and none finished")
    parser.add_argument("--workers", default="2")
    arguments, options = parser.parse_known_args()
    rows = [row for row in known_optima(arguments.data) if row.task in arguments.tasks]
    tried_by_peers = {row.task for row in rows if row.fastest_peer}
    warm()
    faults, attempts = read_every_file(arguments.data), dict[Known, Attempt]()
    batches = defaultdict(list)
    for row in rows:
        is_hard = row.task in tried_by_peers and not row.fastest_peer
        batches[row.task, (is_hard and arguments.hard_limit) or arguments.time_limit].append(row)
    for (_, limit), some in batches.items():
        attempts |= attempts_on(
            some, [*options, "--time-limit", limit, "--workers", arguments.workers]
        )
    for row, tried in attempts.items():
        if tried.verdict in ("refused", "WRONG"):
            print(f"{tried.verdict}: {row.path}, {row.task}: {tried.remark}")
        faults += tried.verdict == "WRONG"
    if attempts:
        print(f"\n{summary(attempts)}")
    sys.exit(faults > 0)


if __name__ == "__main__":
    main()
