"""Solve the files of a data folder, and compare with the known optima in its OPTIMA.tsv.

The table's columns are `file`, `task` (minsat or maxsat), `optimum` (or unsat) and `fastest_peer`,
which is empty where no peer has finished.
"""

from __future__ import annotations

import argparse
import csv
import sys
from pathlib import Path

from bench.runs import solved, warm


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--tasks", nargs="+", default=["minsat", "maxsat"])
    parser.add_argument("--time-limit", default="60")
    parser.add_argument("--workers", default="2")
    arguments, options = parser.parse_known_args()
    options += ["--time-limit", arguments.time_limit, "--workers", arguments.workers]
    warm()
    with (arguments.data / "OPTIMA.tsv").open() as table:
        rows = [r for r in csv.DictReader(table, delimiter="\t") if r["task"] in arguments.tasks]
    wrong = finished = 0
    for row in rows:
        direction = ["--maxsat"] if row["task"] == "maxsat" else []
        run = solved(arguments.data / row["file"], *direction, *options)
        status, objective, bound = (run.result[key] for key in ("status", "objective", "bound"))
        if row["optimum"] == "unsat":
            is_right = objective is None
        else:
            optimum = int(row["optimum"])
            is_right = status != "infeasible" and (bound or 0) <= optimum
            is_right &= objective is None or optimum <= objective
        wrong += not is_right
        finished += status in ("optimal", "infeasible") and bool(row["fastest_peer"])
        cells = row["file"], row["task"], status, bound, objective, run.result["stats"]["winner"]
        print(f"{run.seconds:6.2f}", *cells, "" if is_right else "WRONG", flush=True)
    by_peers = sum(bool(row["fastest_peer"]) for row in rows)
    print(f"finished {finished} of the {by_peers} rows that a peer finished; {wrong} wrong")
    sys.exit(wrong > 0)


if __name__ == "__main__":
    main()
