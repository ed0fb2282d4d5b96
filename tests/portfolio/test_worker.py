import pickle
from dataclasses import replace
from queue import SimpleQueue

import pytest

from minsat._basics.request import Request
from minsat._engines import packing
from minsat._engines.kernels.loader import load
from minsat._generators import random_auction
from minsat._portfolio.messages import End, Found, Learned, Load, Turn, TurnOver
from minsat._portfolio.worker import Worker
from minsat._problems import auction_encoding
from minsat._problems.auction import AuctionInstance, Bid
from minsat._problems.translation import Translation
from tests.support.problems import BruteForce, min_ksat, random_cube


def news_of(problem, turn):
    orders, news = SimpleQueue(), []

    def tell(item):
        news.append(item)
        if isinstance(item, TurnOver):
            orders.put(End())

    orders.put(Load([problem], 0))
    orders.put(turn)
    Worker(0, orders, tell, 1).serve()
    return news


def test_what_holds_only_in_a_cube_does_not_leak_out_of_it():
    shared = 0
    for seed in range(100):
        problem = replace(min_ksat(seed, 10, 14, length=1, heaviest=5), maxsat=True)
        problem = replace(problem, hard=min_ksat(seed, 10, 1, hard_count=25).hard)
        brute, cube = BruteForce(problem), random_cube(seed, 10)
        best = max(-1, brute.optimum() - 2)
        turn = Turn(0, 0, 0, "core", cube, problem.total_weight, best, 10**9, 0, False, True)
        for learned in (item for item in news_of(problem, turn) if isinstance(item, Learned)):
            for clause in learned.clauses:
                assert brute.optimum([literal ^ 1 for literal in clause]) <= learned.best
            shared += len(learned.clauses)
    assert shared > 100


@pytest.mark.parametrize("in_groups", [False, True])
def test_a_dense_graph_is_built_once_for_all_workers(in_groups, monkeypatch):
    for name in ("RACED_PAIRS", "PAIRS_PER_GOOD", "SMALL_BUNDLE") if in_groups else ():
        monkeypatch.setattr(auction_encoding, name, 0)
    instance = AuctionInstance.of([Bid(*bid) for bid in random_auction(0, 200, 400, 10, 20)])
    formula = instance.reduce(Request()).formula
    [problem] = Translation(formula, False, lambda entry: load(entry, None)).presolved.parts
    assert (packing.encoded_groups(problem) is not None) == in_groups
    packing.derive_conflicts(problem, lambda: 1000)
    assert not problem.derived
    packing.derive_conflicts(problem, lambda: 1 << 30)
    turn = Turn(0, 0, 0, "clique-packing", (), problem.total_weight, -1, 10**9, 0, False, True)

    def best(sent):
        return max(item.score for item in news_of(sent, turn) if isinstance(item, Found))

    assert not replace(problem).derived
    optimum = best(replace(problem))
    monkeypatch.delattr(packing, "_build_conflicts")
    assert best(pickle.loads(pickle.dumps(problem))) == optimum
