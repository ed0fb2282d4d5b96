"""Time the contenders on many problems, fit the race's prior, and check it."""

from __future__ import annotations

import argparse
import json
from pathlib import Path
from typing import Any

from bench.prior.fitting import fit_and_check
from bench.prior.problems import problems
from bench.prior.survey import survey
from bench.runs import warm
from minsat._basics.errors import InputError
from minsat._engines.shape import Shape


def _read(path: Path) -> dict[str, dict[str, Any]]:
    lines = path.read_text().splitlines() if path.exists() else []
    return {record["name"]: record for record in map(json.loads, lines)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="with OPTIMA.tsv, and the families under hard/")
    parser.add_argument("times", type=Path, help="where times are kept; those it has are reused")
    parser.add_argument("--limit", type=float, default=7, help="seconds for each contender")
    parser.add_argument("--write", type=Path, help="for the fit: engines/prior.json")
    arguments = parser.parse_args()
    warm()
    samples, known = [], _read(arguments.times)
    for name, make in problems(arguments.data):
        try:
            problem = make()
        except InputError:
            continue
        if problem is not None and name not in known:
            known[name] = {"name": name, "seconds": survey(problem, arguments.limit)}
            with arguments.times.open("a") as stream:
                print(json.dumps(known[name]), file=stream)
        if problem is not None and known[name]["seconds"]:
            samples.append((name, Shape.of(problem), known[name]["seconds"]))
    document = fit_and_check(samples)
    if arguments.write:
        arguments.write.write_text(document)


if __name__ == "__main__":
    main()
