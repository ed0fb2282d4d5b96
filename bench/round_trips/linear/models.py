"""Seeded models, and their optima by brute force on decimals."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import combinations_with_replacement, product
from random import Random

Sum = dict[tuple[int, ...], Decimal]
"""A coefficient for each variable or pair of variables."""

ODD_NAMES = (
    *("pick[0]", "pick[a,1]", "y(1,2)", "x.1", "a_b", "e1", "E", "inflow", "nanny", "été", "#7"),
    *("name", "NAME", "RHS", "BOUNDS", "MARKER", "end", "st", "bin", "gen", "max", "free"),
    *("bounds", "obj", "two words", "x-y", "3d"),
)


@dataclass
class Row:
    terms: Sum
    least: Decimal | None
    most: Decimal | None
    condition: tuple[int, int] | None = None
    """A variable, and the value at which the row binds."""

    def holds(self, values: Sequence[int]) -> bool:
        if self.condition and values[self.condition[0]] != self.condition[1]:
            return True
        total = value_of(self.terms, values)
        is_low = self.least is not None and total < self.least
        return not is_low and (self.most is None or total <= self.most)


@dataclass
class Model:
    names: list[str]
    maximises: bool
    objective: Sum
    constant: Decimal
    rows: list[Row]
    fixed: dict[int, int]

    def objectives(self) -> Iterator[Decimal]:
        """Of each solution."""
        for values in product((0, 1), repeat=len(self.names)):
            is_kept = all(values[variable] == value for variable, value in self.fixed.items())
            if is_kept and all(row.holds(values) for row in self.rows):
                yield value_of(self.objective, values) + self.constant

    def optimum(self) -> Decimal | None:
        return (max if self.maximises else min)(self.objectives(), default=None)

    @property
    def has_conditions(self) -> bool:
        return any(row.condition for row in self.rows)


def value_of(terms: Sum, values: Sequence[int]) -> Decimal:
    true = (size for factors, size in terms.items() if all(values[at] for at in factors))
    return sum(true, Decimal(0))


def has_products(*sums: Sum) -> bool:
    return any(len(factors) > 1 for terms in sums for factors in terms)


def random_model(seed: int) -> Model:
    """No number has more than the 12 digits that PuLP writes."""
    rng = Random(seed)
    count = rng.randint(2, 6)
    names = [f"x{at}" for at in range(count)]
    if rng.random() < 0.4:
        names = rng.sample([*ODD_NAMES, *names], count)
    planted, is_quadratic = [rng.randint(0, 1) for _ in names], rng.random() < 0.25
    objective = _sum(rng, count, is_quadratic) if rng.random() < 0.9 else {}
    constant = Decimal(rng.randint(-999, 999)).scaleb(-rng.randint(0, 2)) * rng.randint(0, 1)
    rows = [_row(rng, planted, is_quadratic) for _ in range(rng.randint(0, 4))]
    fixed = {at: value for at, value in enumerate(planted) if rng.random() < 0.07}
    return Model(names, rng.random() < 0.5, objective, constant, rows, fixed)


def _sum(rng: Random, count: int, is_quadratic: bool) -> Sum:
    base, spread, places = rng.choice(
        [(0, 3, 0), (0, 99, 0), (0, 9, 1), (0, 999, 2), (10**9, 3, 0), (10**7, 3, 7)]
    )
    keys: list[tuple[int, ...]] = [(at,) for at in rng.sample(range(count), rng.randint(1, count))]
    if is_quadratic:
        keys += rng.sample(list(combinations_with_replacement(range(count), 2)), rng.randint(1, 3))
    return {
        key: Decimal(rng.choice([1, 1, -1]) * (base + rng.randint(1, spread))).scaleb(-places)
        for key in keys
    }


def _row(rng: Random, planted: list[int], is_quadratic: bool) -> Row:
    """Its limits are sums that some values reach exactly, or miss by one in the last place."""
    terms = _sum(rng, len(planted), is_quadratic and rng.random() < 0.3)
    own, other = (value_of(terms, each) for each in (planted, rng.sample(planted, len(planted))))
    miss = Decimal(rng.random() < 0.1).scaleb(int(own.as_tuple().exponent))
    limits = [
        (own + miss, None),
        (None, own - miss),
        (own, own),
        (min(own, other), max(own, other)),
    ]
    is_conditional = not has_products(terms) and rng.random() < 0.12
    condition = (rng.randrange(len(planted)), rng.randint(0, 1)) if is_conditional else None
    return Row(terms, *rng.choice(limits), condition)
