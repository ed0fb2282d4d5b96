"""MinSatz, Tables 3 and 4: auctions as MinSAT, as MaxSAT, by a packing search and as an ILP."""

from __future__ import annotations

import random
from collections import defaultdict
from pathlib import Path

from bench.data import known_optima, read_problem
from bench.markdown import table
from bench.papers.comparing import compare, named, parser, seeds
from bench.papers.searching import flat
from bench.problems import Auction
from minsat._generators import legacy_auction

METHODS = named("clique-greedy", "maxsat-light", "clique-packing", "ilp")
LEGACY = ("L2", "L3", "L4", "L6", "L7")
APPLICATIONS = ("paths", "scheduling", "arbitrary", "matching", "regions")


def variable_size(seed: int, name: str, most_bids: int) -> Auction:
    """As in the paper's suite, each has a size of its own, here with five bids for a good."""
    bids = random.Random(seed).randint(min(50, most_bids), most_bids)
    return Auction(legacy_auction(seed, name, max(10, bids // 5), bids))


def public_auctions(data: Path) -> dict[str, list[Auction]]:
    """By the CATS distribution that their names begin with. We have no generator for these."""
    sets = defaultdict(list)
    for name in APPLICATIONS:
        for row in known_optima(data):
            if row.task == "auction" and row.path.name.startswith(name):
                auction = read_problem(row.path)
                assert isinstance(auction, Auction)
                sets[name].append(auction)
    return sets


def main() -> None:
    options = parser(__doc__, instances=5, limit=1)
    options.add_argument("--data", type=Path, help="public files, with their OPTIMA.tsv")
    options.add_argument("--most-bids", type=int, default=600, help="of a generated auction")
    arguments = options.parse_args()
    sets = public_auctions(arguments.data) if arguments.data else {}
    for name in LEGACY:
        sets[name] = [
            variable_size(s, name, arguments.most_bids) for s in seeds(arguments.instances)
        ]
    lines = []
    for name, auctions in sets.items():
        row = compare(map(flat, auctions), METHODS, arguments.time_limit)
        lines.append([f"{name} ({len(auctions)})", *(cell.show_proved() for cell in row.values())])
    print(table(["Auctions", *(f"`{name}`" for name in METHODS)], lines))


if __name__ == "__main__":
    main()
