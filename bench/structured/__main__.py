"""Application files: our solutions and proofs beside the peers', and our speed-up."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path

from bench.runs import warm
from bench.structured import tables
from bench.structured.measuring import OPTIONS, PEERS, load_records, measure, save_record, takes
from bench.structured.tables import LEAST_SECONDS_TO_SCALE, Runs


def _plan(runs: Runs, limit: float, parts: list[str]) -> Iterator[tuple[str, float]]:
    """Solvers and their limits. `runs` is filled in as they are run."""
    yield "ours-1", limit
    ours = runs["ours-1"]
    if "peers" in parts:
        yield from ((peer, limit) for peer in PEERS if peer != "nuwls-c" or not ours.is_proved)
    is_long = ours.is_proved and ours.seconds >= LEAST_SECONDS_TO_SCALE
    if "workers" in parts and (is_long or not ours.is_proved):
        yield "ours-2", limit
    if "workers" in parts and is_long:
        yield "ours-8", limit


def main() -> None:
    parts = ["peers", "workers"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help=f"with some of the folders {', '.join(OPTIONS)}")
    parser.add_argument("records", type=Path, help="where runs are kept; those it has are reused")
    parser.add_argument("--limit", type=float, default=15, help="seconds for each run")
    parser.add_argument("--parts", nargs="*", default=parts, choices=parts)
    arguments = parser.parse_args()
    warm()
    known = load_records(arguments.records)
    for family in OPTIONS:
        for path in sorted((arguments.data / family).glob("*")):
            file = path.name.removesuffix(".xz")
            runs = {run.solver: run for run in known if (run.family, run.file) == (family, file)}
            for solver, limit in _plan(runs, arguments.limit, arguments.parts):
                if solver not in runs and takes(solver, family):
                    runs[solver] = measure(solver, path, limit)
                    save_record(runs[solver], arguments.records)
    files = tables.by_file(load_records(arguments.records))
    print(tables.report(files))
    if wrong := tables.disagreements(files):
        sys.exit(f"a proved optimum was beaten on {', '.join(wrong)}")


if __name__ == "__main__":
    main()
