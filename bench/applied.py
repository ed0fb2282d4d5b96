"""MinSAT as its applications have it, with random data: `python -m bench.applied FAMILY SIZE SEED`.

In each family a cost is paid once, however many of its causes are chosen.
"""

from __future__ import annotations

import argparse
import random
import sys
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from itertools import accumulate, combinations, pairwise

from minsat import Formula
from minsat._formats.writing import write_wcnf


class _Draft:
    def __init__(self, seed: int) -> None:
        self.rng, self.formula, self._variables = random.Random(seed), Formula(), 0
        self.causes: defaultdict[Hashable, list[int]] = defaultdict(list)

    def fresh(self, count: int) -> list[int]:
        self._variables += count
        return list(range(self._variables - count + 1, self._variables + 1))

    def choice(self, options: int) -> list[int]:
        """Variables of which exactly one is true."""
        chosen = self.fresh(options)
        self.formula.extend([chosen, *([-one, -other] for one, other in combinations(chosen, 2))])
        return chosen

    def limit(self, literals: list[int], most: int) -> None:
        """Sinz's sequential counter. Row i has a variable for "over j of the first i + 1"."""
        rows = [self.fresh(most) for _ in literals]
        self.formula.extend([-literal, row[0]] for literal, row in zip(literals, rows, strict=True))
        for literal, (last, row) in zip(literals[1:], pairwise(rows), strict=True):
            self.formula.extend([-was, stays] for was, stays in zip(last, row, strict=True))
            self.formula.extend([-literal, -last[j], *row[j + 1 : j + 2]] for j in range(most))

    def priced(self, cheapest: int, dearest: int) -> Formula:
        for causes in self.causes.values():
            self.formula.append(causes, self.rng.randint(cheapest, dearest))
        return self.formula


def repairs(orders: int, seed: int) -> Formula:
    """The largest sum of a join of items, orders and customers, where some keys have rival rows."""
    draft = _Draft(seed)
    rng = draft.rng

    def keys(count: int, selectivity: float) -> list[list[int]]:
        sizes = (rng.randint(2, 5) if rng.random() < 0.35 else 1 for _ in range(count))
        return [[row for row in draft.choice(n) if rng.random() < selectivity] for n in sizes]

    customers, by_order = keys(orders // 10, 0.6), keys(orders, 0.7)
    buyers = {order: rng.choice(customers) for rows in by_order for order in rows}
    for item in (row for rows in keys(4 * orders, 1) for row in rows):
        price = rng.randint(1, 1000)
        for order in rng.choice(by_order):
            for customer in buyers[order]:
                draft.formula.append([-item, -order, -customer], price)
    return draft.formula


def setups(jobs: int, seed: int) -> Formula:
    """Each job goes to a machine with room, and needs four tools to be set up there."""
    draft, machines = _Draft(seed), max(3, jobs // 8)
    placed = [draft.choice(machines) for _ in range(jobs)]
    for on_machine in zip(*placed, strict=True):
        draft.limit(list(on_machine), (jobs + machines - 1) // machines + 1)
    for places in placed:
        for tool in draft.rng.sample(range(jobs), 4):
            for machine, place in enumerate(places):
                draft.causes[machine, tool].append(place)
    return draft.priced(5, 20)


def licences(packages: int, seed: int) -> Formula:
    """As many needs as packages, each met by a few. A package comes under several licences."""
    draft = _Draft(seed)
    rng, chosen = draft.rng, draft.fresh(packages)
    draft.formula.extend([rng.sample(chosen, rng.randint(3, 8)) for _ in chosen])
    for package in chosen:
        for licence in rng.sample(range(packages), rng.randint(2, 5)):
            draft.causes[licence].append(package)
    return draft.priced(1, 100)


def routes(demands: int, seed: int) -> Formula:
    """Each demand takes one of six shortest paths in a grid, whose links are to be leased."""
    draft, side = _Draft(seed), round(demands**0.5) + 4
    for _ in range(demands):
        source, target = (complex(*divmod(at, side)) for at in draft.rng.sample(range(side**2), 2))
        for path in draft.choice(6):
            for here, there in pairwise(_shortest_path(source, target, draft.rng)):
                draft.causes[here + there].append(path)
    return draft.priced(10, 50)


def _shortest_path(source: complex, target: complex, rng: random.Random) -> Iterable[complex]:
    across, up = int((target - source).real), int((target - source).imag)
    moves: list[complex] = [across / abs(across) for _ in range(abs(across))]
    moves += [1j * up / abs(up) for _ in range(abs(up))]
    return accumulate(rng.sample(moves, len(moves)), initial=source)


FAMILIES: dict[str, Callable[[int, int], Formula]] = {
    family.__name__: family for family in (repairs, setups, licences, routes)
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("family", choices=FAMILIES)
    parser.add_argument("size", type=int)
    parser.add_argument("seed", type=int)
    arguments = parser.parse_args()
    write_wcnf(FAMILIES[arguments.family](arguments.size, arguments.seed), sys.stdout)
