"""Count right answers, refusals and wrong answers. The exit status is 1 if any is wrong."""

from __future__ import annotations

import argparse
import importlib
import sys
from collections import Counter

from bench.round_trips.trials import Tally

KINDS = ("linear", "graphs", "quadratic", "formulas")
"""Each is a module with a function `trials(seed)`."""


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m bench.round_trips", description=__doc__)
    parser.add_argument("kind", choices=KINDS)
    parser.add_argument("--count", type=int, default=2000, help="problems, each in many files")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--by-writer", action="store_true", help="say whose files were refused")
    arguments = parser.parse_args()
    make, tally = importlib.import_module(f"bench.round_trips.{arguments.kind}").trials, Tally()
    for seed in range(arguments.first_seed, arguments.first_seed + arguments.count):
        tally.add(make, seed)
    causes: Counter[str] = Counter()
    for (writer, cause), count in tally.refused.items():
        causes[f"{writer}: {cause}" if arguments.by_writer else cause] += count
    for line in (*tally.wrong, *(f"{count:8,} {cause}" for cause, count in causes.most_common())):
        print(line)
    if tally.miswritten:
        print(f"{tally.miswritten:8,} were changed by their writer, and get a warning")
    print(f"{tally.right.total():,} right, {causes.total():,} refused, {len(tally.wrong):,} wrong")
    return int(bool(tally.wrong))


if __name__ == "__main__":
    sys.exit(main())
