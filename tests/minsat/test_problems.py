import io
import itertools
from collections import Counter

import pytest

import minsat
from bench.packings import auction_formula, clique_formula
from minsat._formats.writing import write_wcnf
from minsat._generators import random_auction, random_graph, random_kcnf
from tests.support.formulas import clauses_of, formula_of, messy_clauses


def heaviest_subset(weights, compatible):
    items = range(len(weights))
    subsets = (s for size in range(len(weights) + 1) for s in itertools.combinations(items, size))
    allowed = (s for s in subsets if all(compatible(*p) for p in itertools.combinations(s, 2)))
    return max(sum(weights[item] for item in subset) for subset in allowed)


@pytest.mark.parametrize("seed", range(15))
def test_cliques_and_auctions_equal_their_own_brute_force(seed):
    bids, edges = random_auction(seed, 12, 9, 1, 4), random_graph(seed, 9, 0.6)
    weights = [bid.price for bid in bids]
    clique = heaviest_subset(weights, lambda a, b: (a + 1, b + 1) in edges)
    revenue = heaviest_subset(weights, lambda a, b: set(bids[a].goods).isdisjoint(bids[b].goods))
    assert sum(weights) - minsat.solve(clique_formula(weights, edges)).objective == clique
    assert sum(weights) - minsat.solve(auction_formula(bids)).objective == revenue


@pytest.mark.parametrize("header", [True, False])
def test_written_formulas_read_back(header):
    for seed in range(60):
        formula, stream = formula_of(messy_clauses(seed)), io.StringIO()
        write_wcnf(formula, stream, header=header)
        assert clauses_of(minsat.read(io.StringIO(stream.getvalue()))) == clauses_of(formula)


@pytest.mark.parametrize("beta", [0, 0.8])
def test_variables_follow_their_distribution(beta):
    counts = Counter(abs(c[0]) for c in random_kcnf(0, 100, 40_000, length=1, beta=beta).soft)
    odds = [(variable + 1) ** -beta for variable in range(1, 101)]
    first_ten = sum(counts[variable] for variable in range(1, 11))
    assert first_ten / 40_000 == pytest.approx(sum(odds[:10]) / sum(odds), rel=0.06)
