"""A random formula in the files that PySAT writes of it."""

from __future__ import annotations

import io
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import partial
from itertools import product
from random import Random
from typing import Any

from pysat.formula import CNF, WCNF, CNFPlus, WCNFPlus

from bench.round_trips.trials import Trial
from minsat._formats.options import ReadOptions

WEIGHTS: list[Callable[[Random], int | Decimal]] = [
    lambda random: random.randint(1, 4),
    lambda random: Decimal(random.randint(1, 999)) / 100,
    lambda random: 10**15 - random.randint(0, 5),
    # Eight of these sum to just under 2^63, and of the next to just under 2^64.
    lambda random: 2**60 - random.randint(1, 5),
    lambda random: 2**61 - random.randint(1, 5),
]


def _optimum(formula: Any, maxsat: bool, at_most: Sequence[Any]) -> Fraction | None:
    costs = []
    for signs in product((1, -1), repeat=formula.nv):
        true = {sign * variable for variable, sign in enumerate(signs, 1)}
        if all(map(true.intersection, formula.hard)) and all(
            len(true.intersection(literals)) <= most for literals, most in at_most
        ):
            soft = zip(formula.soft, formula.wght, strict=True)
            costs.append(sum(Fraction(w) for each, w in soft if true.isdisjoint(each) == maxsat))
    return Fraction(min(costs)) if costs else None


def trials(seed: int) -> Iterator[Trial]:
    random = Random(seed)
    variables, weight = random.randint(1, 6), random.choice(WEIGHTS)
    signs = random.choice([(1,), (1, -1), (1, -1)])

    def clause() -> list[int]:
        chosen = random.sample(range(1, variables + 1), random.randint(1, min(variables, 4)))
        return [variable * random.choice(signs) for variable in chosen]

    weighted, plain, limit = WCNF(), WCNF(), [clause(), 1]
    for _ in range(random.choice([1, 3, 8, 8])):
        weighted.append(clause(), weight(random))
    weighted.extend([clause() for _ in range(random.randint(0, 3))])
    plain.extend(weighted.soft, [1] * len(weighted.soft))
    plain.nv = weighted.nv = variables
    cnf, cnf_plus, wcnf_plus = CNF(from_clauses=plain.soft), CNFPlus(), WCNFPlus()
    cnf_plus.extend(plain.soft)
    wcnf_plus.extend(weighted.soft, weighted.wght)
    wcnf_plus.extend(weighted.hard)
    for formula in (cnf_plus, wcnf_plus):
        formula.append(limit, is_atmost=True)
    writers = {
        "pysat cnf": (cnf.to_fp, plain, []),
        "pysat wcnf": (weighted.to_fp, weighted, []),
        "pysat wcnf, legacy": (partial(weighted.to_fp, format="legacy"), weighted, []),
        "pysat cnf+": (cnf_plus.to_fp, plain, [limit]),
        "pysat wcnf+": (wcnf_plus.to_fp, weighted, [limit]),
        "pysat wcnf+, legacy": (partial(wcnf_plus.to_fp, format="legacy"), weighted, [limit]),
        "pysat cnf as smt": (partial(cnf.to_alien, format="smt"), plain, []),
        "pysat wcnf as smt": (partial(weighted.to_alien, format="smt"), weighted, []),
    }
    for name, (write, meant, at_most) in writers.items():
        write(file := io.StringIO(), comments=["c a formula"] * (seed % 2))
        for maxsat in (False, True):
            options, optimum = ReadOptions(maxsat=maxsat), _optimum(meant, maxsat, at_most)
            yield Trial(name, file.getvalue().encode(), options, optimum)
