"""Seeded random formulas, graphs and auctions."""

from __future__ import annotations

import random
from itertools import accumulate, combinations

from minsat._errors import InputError
from minsat._formula import Formula
from minsat._problems.packing import Bid


def random_kcnf(
    seed: int,
    variables: int,
    soft: int,
    *,
    hard: int = 0,
    length: int = 3,
    heaviest: int = 1,
    beta: float = 0.0,
    epsilon: float = 0.01,
) -> Formula:
    """Clauses of `length` different variables, with weights from 1 to `heaviest`.

    Variable i is drawn in proportion to (i + epsilon * variables)^-beta: uniformly for beta 0, and
    otherwise by the power-law model of Ansotegui, Bonet and Levy.
    """
    if not 1 <= length <= variables:
        raise InputError(f"clauses of {length} literals cannot be made of {variables} variables")
    chance, numbers = random.Random(seed), range(1, variables + 1)
    cumulative = list(accumulate((i + epsilon * variables) ** -beta for i in numbers))

    def draw() -> list[int]:
        if beta == 0:
            return chance.sample(numbers, length)
        while (
            len(set(chosen := chance.choices(numbers, cum_weights=cumulative, k=length))) < length
        ):
            pass
        return chosen

    formula = Formula()
    for index in range(hard + soft):
        clause = [chance.choice((variable, -variable)) for variable in draw()]
        formula.append(clause, None if index < hard else chance.randint(1, heaviest))
    formula._variables = variables
    return formula


def random_chain(seed: int, variables: int, width: int, *, heaviest: int = 1) -> Formula:
    """Four soft clauses in each window of `width` + 1 variables, so the treewidth is `width`."""
    chance, formula = random.Random(seed), Formula()
    names = chance.sample(range(1, variables + 1), variables)
    for start in range(variables - width):
        for _ in range(4):
            chosen = chance.sample(names[start : start + width + 1], min(3, width + 1))
            formula.append([chance.choice((v, -v)) for v in chosen], chance.randint(1, heaviest))
    return formula


def random_graph(seed: int, vertices: int, density: float) -> list[tuple[int, int]]:
    """Each pair of the vertices 1, 2, ... is an edge with this probability."""
    chance = random.Random(seed)
    return [pair for pair in combinations(range(1, vertices + 1), 2) if chance.random() < density]


def random_auction(seed: int, goods: int, bids: int, fewest: int, most: int) -> list[Bid]:
    """Each bid wants from `fewest` to `most` goods, and offers 500 to 1,500 for each."""
    chance = random.Random(seed)
    bundles = (chance.sample(range(goods), chance.randint(fewest, most)) for _ in range(bids))
    return [
        Bid(chance.randint(500 * len(bundle), 1500 * len(bundle)), bundle) for bundle in bundles
    ]
