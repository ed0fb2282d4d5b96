"""Our defaults beside each peer that is on PATH or importable, in turns, as whole processes.

Each family's target peers run beside one and two workers of ours. With --contest, every peer runs
on every instance that it can take, beside two workers. Exits 1 if any optima differ.
"""

from __future__ import annotations

import argparse
import sys
import time
from collections.abc import Sequence
from pathlib import Path

from bench.runs import warm
from bench.solvers import OURS, PEERS, is_present
from bench.suite import cactus, tables
from bench.suite.families import FAMILIES, cases
from bench.suite.measuring import Session
from bench.suite.records import Records, disagreements

START_UP_RUNS = 5
CONTEST_SECONDS = 60
HEAD_TO_HEAD_SECONDS = {"quick": 60, "standard": 120, "long": 1800}


def parse(words: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m bench.suite", description=__doc__)
    add, add_length = parser.add_argument, parser.add_mutually_exclusive_group().add_argument
    for length, meaning in ("quick", "one instance a family"), ("long", "add larger instances"):
        add_length(f"--{length}", dest="length", action="store_const", const=length, help=meaning)
    parser.set_defaults(length="standard")
    add("--contest", action="store_true", help="count the instances that each solver proves")
    add("--data", type=Path, metavar="DIR", help="public files, with their OPTIMA.tsv")
    add("--families", nargs="+", default=list(FAMILIES), choices=FAMILIES, metavar="FAMILY")
    everyone = [*OURS, *PEERS]
    add("--solvers", nargs="+", default=everyone, choices=everyone, metavar="SOLVER")
    add("--time-limit", type=float, metavar="SECONDS", help="the most that any one run gets")
    add("--out", type=Path, metavar="DIR", help="the tables cover all that was recorded here")
    add("--resume", action="store_true", help="skip what --out has recorded")
    add("--redraw", action="store_true", help="only write the table and plot of --out again")
    arguments = parser.parse_args(words)
    if arguments.out is None and (arguments.resume or arguments.redraw):
        parser.error("--resume and --redraw need --out")
    if arguments.time_limit is not None and not arguments.time_limit > 0:
        parser.error("--time-limit must be above 0")
    return arguments


def measure(arguments: argparse.Namespace, records: Records) -> None:
    present = list(filter(is_present, arguments.solvers))
    if absent := [solver for solver in arguments.solvers if solver not in present]:
        print(f"not found: {', '.join(absent)}")
    plan = [
        (family, case)
        for family in arguments.families
        for case in cases(family, arguments.length, arguments.data)
    ]
    limit = CONTEST_SECONDS if arguments.contest else HEAD_TO_HEAD_SECONDS[arguments.length]
    session = Session(records, present, arguments.time_limit or limit, arguments.resume)
    if OURS.keys() & present:
        warm()
    if arguments.contest:
        solvers = [tables.TWO_WORKERS, *PEERS]
        plan = list({case.name: (family, case) for family, case in plan}.values())
    else:
        solvers = [*OURS, *(peer for name in arguments.families for peer in FAMILIES[name].peers)]
    for solver in dict.fromkeys(solvers):
        session.start_up(solver, 0 if arguments.contest else START_UP_RUNS)
    for family, case in plan:
        if arguments.contest:
            session.contest(family, case, solvers)
        else:
            session.head_to_head(family, case)


def main(words: Sequence[str] | None = None) -> None:
    arguments = parse(words)
    folder = arguments.out or Path("bench-results") / time.strftime("%Y%m%d-%H%M%S")
    stem = "contest" if arguments.contest else "head-to-head"
    raw = folder / f"{stem}.jsonl"
    if arguments.redraw and not raw.exists():
        sys.exit(f"{raw} does not exist")
    folder.mkdir(parents=True, exist_ok=True)
    records = Records(raw)
    try:
        if not arguments.redraw:
            measure(arguments, records)
    except KeyboardInterrupt:
        print(f"interrupted; go on with --resume --out {folder}")
    faults = disagreements(records.all())
    text = tables.contest(records) if arguments.contest else tables.head_to_head(records)
    text += "\n" + "\n\n".join(faults or ["All optima agree."]) + "\n"
    raw.with_suffix(".md").write_text(text, encoding="utf-8")
    cactus.draw(records.timings(), raw.with_suffix(".png"), merges_peers=not arguments.contest)
    print(f"\n{text}\nThe table, the plot and the records are in {folder}")
    if faults:
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    main()
