"""Random Min-2SAT against `akmaxsat` (from PATH), which is given the natural encoding."""

from __future__ import annotations

from statistics import median

from bench.families import FAMILIES, as_file
from bench.runs import program, require_agreement, solved, timed, warm
from minsat import Formula
from minsat._generators import random_kcnf

SEEDS = 10


def natural(formula: Formula) -> Formula:
    encoded = Formula()
    for clause, weight in zip(formula.soft, formula.wght, strict=True):
        for index, literal in enumerate(clause):
            encoded.append([*clause[:index], -literal], weight)
    return encoded


def main() -> None:
    warm()
    with as_file(random_kcnf(0, 40, 160, length=2)) as trivial:
        start_up = median(solved(trivial, "--workers", 1).seconds for _ in range(5))
    ours = theirs = 0.0
    for seed in range(SEEDS):
        formula = FAMILIES["min-2sat"](seed)
        with as_file(formula) as path, as_file(natural(formula)) as encoded:
            run = solved(path, "--workers", 1)
            peer = timed([program("akmaxsat"), encoded], answers=(0, 10, 30))
        costs = [int(line[2:]) for line in peer.output.splitlines() if line.startswith("o ")]
        require_agreement({run.result["objective"], run.result["bound"], costs[-1]})
        ours, theirs = ours + run.seconds, theirs + peer.seconds
    print(
        f"akmaxsat {theirs:.1f} s; one worker {ours:.1f} s, of it start-up {SEEDS * start_up:.1f} s"
    )


if __name__ == "__main__":
    main()
