"""The efficiency of a large run, simulated; with --real, beside the same run on real ranks."""

from __future__ import annotations

import argparse

from bench.simulate.cluster import Cluster
from bench.simulate.message_costs import measure_costs
from bench.simulate.real import seconds_on_real_ranks
from bench.simulate.trees import WORK_PER_SECOND, Model, measure_splits, min_3sat
from minsat._portfolio.transports.layout import GROUP_SIZE


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--ranks", type=int, nargs="+", default=[32, 1024, 10_000])
    add("--seconds", type=float, default=60, help="of search, for each rank")
    add("--latency", type=float, default=50, help="microseconds, one way")
    add("--group-size", type=int, default=GROUP_SIZE)
    add("--config", help="one configuration alone, such as cdcl, which trades clauses")
    add("--seed", type=int, default=0, help="of the tree")
    add("--real", action="store_true")
    arguments = parser.parse_args()
    problem, costs, size = min_3sat(0), measure_costs(), arguments.group_size
    print(", ".join(f"{name} {cost * 1e6:.1f} us" for name, cost in costs._asdict().items()))
    costs = costs._replace(latency=costs.latency + arguments.latency / 1e6)
    splits = measure_splits(problem) + measure_splits(min_3sat(1))
    print("| Ranks | Seconds | Efficiency | Rank 0 busy | Busiest group | On real ranks |")
    print("|---|---|---|---|---|---|")
    for ranks in arguments.ranks:
        work, names = arguments.seconds * ranks * WORK_PER_SECOND, arguments.config
        model = Model(work, splits, names and [names], arguments.seed)
        cluster = Cluster(problem, ranks, size, model, costs)
        seconds = cluster.run()
        top, *groups = (boss.busy for boss in cluster.bosses.values())
        shares = [f"{at / seconds:.1%}" for at in (arguments.seconds, top, max(groups, default=0))]
        real = seconds_on_real_ranks(model, ranks, size) if arguments.real else None
        shares.append(f"{arguments.seconds / real:.1%}" if real else "")
        print(f"| {ranks:,} | {seconds:,.1f} | {' | '.join(shares)} |", flush=True)


if __name__ == "__main__":
    main()
