"""Large files: the time to a first solution, and the memory that each further worker takes."""

from __future__ import annotations

import argparse
import json
import subprocess
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

from bench.formulas import as_file
from bench.runs import SOLVER, solved, warm
from minsat._generators import random_chain, random_kcnf

SAMPLE_SECONDS = 0.5


def _row(path: Path, limit: float, options: list[str]) -> list[str]:
    """Memory is the peak of the proportional set size, in which a shared page counts once."""
    with TemporaryDirectory() as folder:
        saved, began = Path(folder, "result.json"), time.monotonic()
        words = [*SOLVER, str(path), f"--time-limit={limit}", f"--json={saved}", *options]
        solver, total, further = psutil.Popen(words, stdout=subprocess.DEVNULL), 0, 0
        while True:
            with suppress(psutil.Error):
                sizes = [each.memory_full_info().pss for each in [solver, *solver.children()]]
                total, further = max(total, sum(sizes)), max([further, *sizes[1:]])
            with suppress(psutil.TimeoutExpired):
                solver.wait(SAMPLE_SECONDS)
                break
        late, result = time.monotonic() - began - limit, json.loads(saved.read_text())
    found = (each for each in result["stats"]["history"] if each["objective"] is not None)
    first = next((f"{each['seconds']:.1f}" for each in found), "-")
    return [first, f"{late:.1f}", str(result["objective"]), f"{total >> 20}", f"{further >> 20}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--clauses", type=int, default=1_000_000, help="half of them are hard")
    parser.add_argument("--workers", type=int, nargs="+", default=[1, 2, 4, 8])
    parser.add_argument("--time-limit", type=float, default=20)
    arguments, options = parser.parse_known_args()
    warm()
    with as_file(random_chain(0, 20_000, 5, heaviest=100)) as path:
        run = solved(path, "--workers", 2)
        print(f"A chain of 20,000 variables: {run.result['status']} in {run.seconds:.1f} s")
    print(
        "| Workers | First solution, s | Past the limit, s | Cost | MB in all | Largest further |"
    )
    print("|---|---|---|---|---|---|")
    half = arguments.clauses // 2
    with as_file(random_kcnf(0, half // 2, half, hard=half, heaviest=100)) as path:
        for workers in arguments.workers:
            cells = _row(path, arguments.time_limit, [f"--workers={workers}", *options])
            print(f"| {workers} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
