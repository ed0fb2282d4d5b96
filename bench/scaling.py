"""Random Min-3SAT: one worker against the C yardstick, and against more workers.

`yardstick FILE` must be on PATH, and print the optimum and its nodes.
"""

from __future__ import annotations

import argparse
from collections import Counter, defaultdict

from bench.families import as_file
from bench.runs import program, require_agreement, solved, timed, warm
from minsat._generators import random_kcnf

WAYS = {
    "1 worker": (1, 0),
    "2 workers": (2, 0),
    "mpirun -n 2": (1, 2),
    "mpirun -n 32": (1, 32),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--variables", type=int, default=100)
    parser.add_argument("--skip", nargs="*", default=[], choices=["yardstick", *list(WAYS)[1:]])
    arguments = parser.parse_args()
    warm()
    seconds: defaultdict[str, float] = defaultdict(float)
    megabytes: defaultdict[str, float] = defaultdict(float)
    nodes: Counter[str] = Counter()
    for seed in range(arguments.seeds):
        optima: set[object] = set()
        with as_file(random_kcnf(seed, arguments.variables, arguments.variables * 17 // 4)) as path:
            if "yardstick" not in arguments.skip:
                peer = timed([program("yardstick"), path])
                optimum, peer_nodes = map(int, peer.output.split()[:2])
                optima.add(optimum)
                seconds["yardstick"] += peer.seconds
                nodes["yardstick"] += peer_nodes
            for way, (workers, ranks) in WAYS.items():
                if way not in arguments.skip:
                    run = solved(path, "--workers", workers, ranks=ranks)
                    optima |= {run.result["objective"], run.result["bound"]}
                    seconds[way] += run.seconds
                    nodes[way] += run.result["stats"]["nodes"]
                    megabytes[way] = max(megabytes[way], run.megabytes)
        require_agreement(optima)
    print("| Run | Seconds | Speed, 1 worker = 1 | Nodes, 1 worker = 1 | MB a process |")
    print("|---|---|---|---|---|")
    for way, total in seconds.items():
        speed, growth = seconds["1 worker"] / total, nodes[way] / nodes["1 worker"]
        print(f"| {way} | {total:.1f} | {speed:.2f} | {growth:.2f} | {megabytes[way]:.0f} |")


if __name__ == "__main__":
    main()
