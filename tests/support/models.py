"""Seeded auctions, OPB models and WCSPs as text, each with a brute force on its own definition.

A case holds the objective of every solution, by the solution as we report it.
"""

import io
import itertools
import operator
import random
from decimal import Decimal
from typing import NamedTuple

from minsat._basics.request import Request
from minsat._formats.options import ReadOptions
from minsat._formats.reading import read_instance


class Case(NamedTuple):
    format: str
    text: str
    objectives: dict
    maximises: bool = False

    def optimum(self):
        return (max if self.maximises else min)(self.objectives.values(), default=None)


def read(text, format, notes=None):
    stream = io.BytesIO(text if isinstance(text, bytes) else text.encode())
    return read_instance(
        stream, ReadOptions(format), Request([].append if notes is None else notes.append)
    )


def words(*items):
    return " ".join(map(str, items))


def auction_case(seed):
    rng = random.Random(seed)
    count, goods, is_cats = rng.randint(1, 9), rng.randint(3, 12), seed % 2
    ids = rng.sample(range(50), count) if is_cats else range(1, count + 1)
    prices = [Decimal(rng.randint(0, 999)).scaleb(-rng.choice([0, 1, 3])) for _ in ids]
    bundles = [rng.choices(range(goods), k=rng.randint(1, 4)) for _ in ids]
    lines = [f"goods {goods}\nbids {count}" if is_cats else words(goods, count)]
    for name, price, bundle in zip(ids, prices, bundles, strict=True):
        lines.append(words(name, price, *bundle, "#") if is_cats else words(price, *bundle))
    objectives = {}
    for size in range(count + 1):
        for taken in itertools.combinations(range(count), size):
            sold = [good for bid in taken for good in set(bundles[bid])]
            if len(sold) == len(set(sold)):
                objectives[tuple(ids[bid] for bid in taken)] = sum(prices[bid] for bid in taken)
    return Case("auction", "\n".join(lines), objectives, True)


COMPARE = {
    ">=": operator.ge,
    "<=": operator.le,
    "=": operator.eq,
    ">": operator.gt,
    "<": operator.lt,
}


def opb_case(seed, largest=None):
    rng = random.Random(seed)
    count, maximises = rng.randint(2, 9), seed % 3 == 0
    planted = [rng.random() < 0.5 for _ in range(count)]

    def terms(variables, largest):
        return [(rng.randint(-largest, largest), rng.random() < 0.7, v) for v in variables]

    def value(terms, truth):
        return sum(size for size, is_plain, v in terms if truth[v] == is_plain)

    def written(terms):
        return words(*(f"{size:+} {'' if plain else '~'}x{v + 1}" for size, plain, v in terms))

    objective, rows = terms(range(count), rng.choice([1, 5, 1000])), []
    for _ in range(rng.randint(1, 5)):
        variables = rng.choices(range(count), k=rng.randint(1, 10))
        left = terms(variables, largest or rng.choice([1, 1, 3, 20, 1000, 2**55]))
        if rng.random() < 0.15:
            left = [(size * 10**30, *rest) for size, *rest in left]
        relation = rng.choice([">=", ">=", "<=", "<=", "=", "=", ">", "<"])
        shift = (relation == "<") - (relation == ">") + (rng.random() < 0.1)
        rows.append((left, relation, value(left, planted) + shift))
    lines = [f"{'max' if maximises else 'min'}: {written(objective)} ;"]
    lines += [f"{written(left)} {relation} {right};" for left, relation, right in rows]
    objectives = {
        tuple(f"{'' if on else '-'}x{v}" for v, on in enumerate(truth, 1)): value(objective, truth)
        for truth in itertools.product([False, True], repeat=count)
        if all(COMPARE[relation](value(left, truth), right) for left, relation, right in rows)
    }
    return Case("opb", "\n".join(lines), objectives, maximises)


def wcsp_case(seed):
    rng = random.Random(seed)
    domains = [rng.choice([1, 2, 2, 3, 3, 4]) for _ in range(rng.randint(1, 4))]
    domains.append(rng.choice([2, 5, 12, 35 if len(domains) < 3 else 3]))
    dearest = rng.choice([1, 3, 100])
    top = rng.choice([3 * dearest, 6 * dearest, 10**30])

    def cost():
        return rng.choice([top, top + 7]) if rng.random() < 0.12 else rng.randint(0, dearest)

    functions, shared, lines = [], [], []
    for _ in range(rng.randint(0, 6)):
        scope = rng.choices(range(len(domains)), k=rng.choice([0, 1, 1, 2, 2, 2, 3, 4]))
        sizes = [domains[variable] for variable in scope]
        fitting = [number for number, table in enumerate(shared, 1) if table[0] == sizes]
        if fitting:
            _, default, costs = shared[fitting[-1] - 1]
            lines.append(words(len(scope), *scope, default, -fitting[-1]))
        else:
            tuples = list(itertools.islice(itertools.product(*map(range, sizes)), 300))
            listed = rng.sample(tuples, round(len(tuples) * rng.choice([0.1, 0.5, 0.9, 1])))
            default, costs = rng.choice([0, cost()]), {values: cost() for values in listed}
            is_shared = bool(scope) and rng.random() < 0.5
            shared += [(sizes, default, costs)] * is_shared
            lines.append(
                words(-len(scope) if is_shared else len(scope), *scope, default, len(costs))
            )
            lines += [words(*values, cost) for values, cost in costs.items()]
        functions.append((scope, default, costs))
    totals = {
        values: sum(
            costs.get(tuple(values[variable] for variable in scope), default)
            for scope, default, costs in functions
        )
        for values in itertools.product(*map(range, domains))
    }
    head = [words("case", len(domains), max(domains), len(functions), top), words(*domains)]
    objectives = {values: total for values, total in totals.items() if total < top}
    return Case("wcsp", "\n".join(head + lines), objectives)


def wbo_case(seed):
    rng = random.Random(seed)
    count, top = rng.randint(1, 6), rng.choice([None, 4, 12])
    rows = []
    for _ in range(rng.randint(1, 7)):
        left = [(rng.randint(-3, 4), v) for v in rng.choices(range(count), k=rng.randint(1, 4))]
        cost = rng.choice([None, 0, 1, 1, 2, 5])
        rows.append((cost, left, rng.choice([">=", ">=", "<=", "="]), rng.randint(-1, 3)))
    lines = [f"* #variable= {count}", f"soft: {top or ''} ;"]
    for cost, left, relation, right in rows:
        terms = words(*(f"{size:+} x{v + 1}" for size, v in left))
        lines.append(f"{'' if cost is None else [cost]} {terms} {relation} {right} ;")
    objectives = {}
    for truth in itertools.product([0, 1], repeat=count):
        broken = [
            cost
            for cost, left, relation, right in rows
            if not COMPARE[relation](sum(size * truth[v] for size, v in left), right)
        ]
        if None not in broken and sum(broken) < (top or 99):
            objectives[tuple(f"{'-' * (not on)}x{v}" for v, on in enumerate(truth, 1))] = sum(
                broken
            )
    return Case("opb", "\n".join(lines), objectives)


def lp_case(seed):
    """CPLEX LP, or for every other seed MPS."""
    rng = random.Random(seed)
    count, maximises = rng.randint(1, 6), rng.random() < 0.5
    numbers = [Decimal(text) for text in ("1", "2", "-3", "0.1", "0.25", "-1.5", "7")]
    costs, constant = rng.choices(numbers, k=count), rng.choice(numbers)
    rows = [
        (rng.choices(numbers, k=count), rng.choice([">=", "<=", "<=", "="]), rng.choice(numbers))
        for _ in range(rng.randint(1, 2))
    ]

    def written(sizes):
        return words(*(f"{size:+} v{v}" for v, size in enumerate(sizes)))

    if seed % 2:
        lines = ["Maximize" if maximises else "Minimize", f" cost: {written(costs)} {constant:+}"]
        lines += [
            "Subject To",
            *(f" r{r}: {words(written(row[0]), *row[1:])}" for r, row in enumerate(rows)),
        ]
        lines += ["Binary", words(*(f" v{v}" for v in range(count))), "End"]
    else:
        kinds = {">=": "G", "<=": "L", "=": "E"}
        lines = ["NAME case", "OBJSENSE", "    MAX" if maximises else "    MIN", "ROWS", " N cost"]
        lines += [*(f" {kinds[row[1]]} r{r}" for r, row in enumerate(rows)), "COLUMNS"]
        for v in range(count):
            lines += [
                f" v{v} cost {costs[v]}",
                *(f" v{v} r{r} {row[0][v]}" for r, row in enumerate(rows)),
            ]
        lines += [
            "RHS",
            f" rhs cost {-constant}",
            *(f" rhs r{r} {row[2]}" for r, row in enumerate(rows)),
        ]
        lines += ["BOUNDS", *(f" BV bound v{v}" for v in range(count)), "ENDATA"]

    def value(sizes, truth):
        return sum(map(operator.mul, sizes, truth))

    objectives = {
        tuple(f"{'-' * (not on)}v{v}" for v, on in enumerate(truth)): constant + value(costs, truth)
        for truth in itertools.product([0, 1], repeat=count)
        if all(COMPARE[relation](value(left, truth), right) for left, relation, right in rows)
    }
    return Case("lp", "\n".join(lines), objectives, maximises)


def subsets(items):
    return (
        chosen for size in range(len(items) + 1) for chosen in itertools.combinations(items, size)
    )


def qubo_case(seed):
    rng = random.Random(seed)
    count = rng.randint(1, 6)
    sizes = rng.choice([[-1, 1], [-7, -2, 0, 3, Decimal("0.5")]])
    terms = [
        (*rng.choices(range(count), k=2), rng.choice(sizes)) for _ in range(rng.randint(0, 12))
    ]
    linear = sum(one == other for one, other, _ in terms)
    lines = ["c a case", words("p qubo 0", count, linear, len(terms) - linear)]
    objectives = {
        chosen: sum(size for one, other, size in terms if one in chosen and other in chosen)
        for chosen in subsets(range(count))
    }
    return Case("qubo", "\n".join(lines + [words(*term) for term in terms]), objectives)


def ising_case(seed):
    rng = random.Random(seed)
    sizes, offset = [-7, -2, 0, 3, Decimal("0.5")], rng.choice([0, 4, Decimal("-0.125")])
    terms = [(*rng.choices(range(1, 7), k=2), rng.choice(sizes)) for _ in range(rng.randint(1, 12))]

    def energy(up):
        is_even = [(one in up) == (one == other or other in up) for one, other, _ in terms]
        return sum(term[2] * (2 * even - 1) for term, even in zip(terms, is_even, strict=True))

    spins = sorted({spin for term in terms for spin in term[:2]})
    lines = ["# vartype=SPIN", f"# offset={offset}", *(words(*term) for term in terms)]
    return Case("ising", "\n".join(lines), {up: energy(up) + offset for up in subsets(spins)})


CASES = {"auction": auction_case, "opb": opb_case, "wcsp": wcsp_case}
