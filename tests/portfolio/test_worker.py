import pickle
from dataclasses import replace
from queue import SimpleQueue

import pytest

from minsat._basics.request import Request
from minsat._engines import packing
from minsat._engines.kernels.loader import load
from minsat._generators import random_auction
from minsat._portfolio import machine, worker
from minsat._portfolio.messages import (
    Dropped,
    End,
    Found,
    Learned,
    Load,
    Report,
    Shared,
    Turn,
    TurnOver,
)
from minsat._portfolio.worker import Worker
from minsat._problems import auction_encoding
from minsat._problems.auction import AuctionInstance, Bid
from minsat._problems.translation import Translation
from tests.support.links import batch_of
from tests.support.problems import min_ksat


def news_of(problem, *turns, first=()):
    orders, news, waiting = SimpleQueue(), [], iter(turns)

    def tell(item):
        news.append(item)
        if isinstance(item, TurnOver):
            orders.put(next(waiting, End()))

    for order in (Load([problem], 0), *first, next(waiting)):
        orders.put(order)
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
def test_what_holds_only_against_an_aim_does_not_leak(has_aim):
    problem = min_ksat(0, 60, 250, heaviest=9, hard_count=150)
    turn = turn_of(
        "cdcl", problem, budget=200_000, aim=problem.total_weight // 8 if has_aim else -1
    )
    learned = [item for item in news_of(problem, turn) if isinstance(item, Learned)]
    assert any(len(each.batch.sizes) for each in learned) != has_aim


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


def test_shared_clauses_reach_an_engine_only_if_they_are_on_its_formula():
    """These are false, so that an engine which believes them finds nothing."""
    problem = min_ksat(0, 20, 60, hard_count=10)
    turn = turn_of("core", problem)
    digest = next(
        item for item in news_of(problem, turn) if isinstance(item, Learned)
    ).batch.formula
    for formula in (digest, b"another"):
        shared = Shared(0, -1, [batch_of([[0], [1]], formula)])
        news = news_of(problem, turn, first=[shared])
        assert any(isinstance(item, Found) for item in news) == (formula != digest)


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
    monkeypatch.setattr(machine, "memory_left", lambda *_: -1)
    turns = [turn_of("local", problem, racer=racer, budget=5000) for racer in (0, 1)]
    drops = [item for item in news_of(problem, *turns) if isinstance(item, Dropped)]
    assert [(each.racer, each.cause) for each in drops] == [(1, "memory")]
