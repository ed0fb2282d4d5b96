import pickle
from dataclasses import replace
from queue import SimpleQueue

import pytest

from minsat._basics.request import Request
from minsat._engines import packing
from minsat._engines.kernels.loader import load
from minsat._generators import random_auction
from minsat._portfolio import machine, worker
from minsat._portfolio.messages import Dropped, End, Found, Learned, Load, Report, Turn, TurnOver
from minsat._portfolio.worker import Worker
from minsat._problems import auction_encoding
from minsat._problems.auction import AuctionInstance, Bid
from minsat._problems.translation import Translation
from tests.support.problems import BruteForce, min_ksat, random_cube


def news_of(problem, *turns):
    orders, news, waiting = SimpleQueue(), [], iter(turns)

    def tell(item):
        news.append(item)
        if isinstance(item, TurnOver):
            orders.put(next(waiting, End()))

    orders.put(Load([problem], 0))
    orders.put(next(waiting))
    Worker(0, orders, tell, 1).serve()
    return news


def partial_problem(seed):
    problem = replace(min_ksat(seed, 10, 14, length=1, heaviest=5), maxsat=True)
    return replace(problem, hard=min_ksat(seed, 10, 1, hard_count=25).hard)


def turn_of(name, problem, **fields):
    return Turn(0, 0, 0, name, (), problem.total_weight, -1, 10**9, 0, False, True)._replace(
        **fields
    )


@pytest.mark.parametrize("has_aim", [False, True])
def test_what_holds_only_in_a_cube_or_against_an_aim_does_not_leak(has_aim):
    shared = 0
    for seed in range(100):
        problem = partial_problem(seed)
        brute, cube = BruteForce(problem), random_cube(seed, 10)
        best = max(-1, brute.optimum() - 2)
        turn = turn_of("core", problem, cube=cube, best=best, aim=best + 3 if has_aim else -1)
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
    turn = turn_of("clique-packing", problem)

    def best(sent):
        return max(item.score for item in news_of(sent, turn) if isinstance(item, Found))

    assert not replace(problem).derived
    optimum = best(replace(problem))
    monkeypatch.delattr(packing, "_build_conflicts")
    assert best(pickle.loads(pickle.dumps(problem))) == optimum


def test_a_turns_clauses_reach_its_engine():
    def improves(seed, shared):
        problem = partial_problem(seed)
        turn = turn_of("core", problem, best=BruteForce(problem).optimum() - 1, shared=shared)
        return any(isinstance(item, Found) for item in news_of(problem, turn))

    contradiction = [(literal,) for literal in range(20)]
    assert sum(improves(seed, contradiction) for seed in range(20)) < 15
    assert all(improves(seed, ()) for seed in range(20))


def test_a_job_that_is_begun_again_is_reported_as_another_search():
    problem = partial_problem(0)
    turns = [turn_of("core", problem, job=job, number=at) for at, job in enumerate([5, 6, 5], 1)]
    reports = [item for item in news_of(problem, *turns) if isinstance(item, Report)]
    assert [(each.job, each.search, each.number) for each in reports] == [
        (5, 1, 0),
        (6, 2, 0),
        (5, 3, 0),
    ]


def test_a_worker_past_its_memory_says_so_unless_the_engine_is_its_only_one(monkeypatch):
    problem = min_ksat(0, 100, 425)
    monkeypatch.setattr(worker, "MEMORY_CHECK_SECONDS", 0)
    monkeypatch.setattr(machine, "memory_left", lambda _: -1)
    turns = [turn_of("local", problem, racer=racer, budget=5000) for racer in (0, 1)]
    drops = [item for item in news_of(problem, *turns) if isinstance(item, Dropped)]
    assert [(each.racer, each.cause) for each in drops] == [(1, "memory")]
