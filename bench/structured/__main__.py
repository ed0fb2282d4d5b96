"""Application files: our solutions and proofs beside the peers', and our speed-up."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path

from bench.runs import warm
from bench.structured import tables
from bench.structured.measuring import (
    FINDERS,
    OPTIONS,
    PROVERS,
    is_present,
    load_records,
    measure,
    save_record,
)
from bench.structured.tables import LEAST_SECONDS_TO_SCALE, Runs


def _plan(runs: Runs, family: str, parts: list[str]) -> Iterator[str]:
    """`runs` is filled in as the solvers are run."""
    yield "ours-1"
    ours = runs["ours-1"]
    if "provers" in parts or "peers" in parts:
        yield from PROVERS.get(family, ())
    if ("finders" in parts or "peers" in parts) and not ours.is_proved:
        yield from FINDERS.get(family, ())
    is_long = ours.is_proved and ours.seconds >= LEAST_SECONDS_TO_SCALE
    if "workers" in parts and (is_long or not ours.is_proved):
        yield "ours-2"
    if "workers" in parts and is_long:
        yield from ("ours-8", "unshared-8")


def main() -> None:
    parts = ["peers", "workers"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help=f"with some of the folders {', '.join(OPTIONS)}")
    parser.add_argument("records", type=Path, help="where runs are kept; those it has are reused")
    parser.add_argument("--limit", type=float, default=15, help="seconds for each run")
    parser.add_argument("--parts", nargs="*", default=parts, choices=[*parts, "provers", "finders"])
    arguments = parser.parse_args()
    warm()
    known = load_records(arguments.records)
    for family in OPTIONS:
        for path in sorted((arguments.data / family).glob("*")):
            file = path.name.removesuffix(".xz")
            runs = {run.solver: run for run in known if (run.family, run.file) == (family, file)}
            for solver in _plan(runs, family, arguments.parts):
                if solver not in runs and is_present(solver):
                    runs[solver] = measure(solver, path, arguments.limit)
                    save_record(runs[solver], arguments.records)
    files = tables.by_file(load_records(arguments.records))
    print(tables.report(files))
    if wrong := tables.disagreements(files):
        sys.exit(f"a proved optimum was beaten on {', '.join(wrong)}")


if __name__ == "__main__":
    main()
