import random
import subprocess
import sys
import threading
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from engines.engine import Declined
from engines.ilp import engine as ilp
from engines.ilp.engine import IlpEngine
from engines.ilp.precision import MAX_TOTAL_BITS
from tests.support import contract
from tests.support.links import TestLink
from tests.support.problems import make_problem, min_ksat, random_problem

SETTINGS = [{}, {"presolve": True}, {"presolve": False}, {"heuristics": True}]
CHECKS = [contract.check_root, contract.check_cubes, contract.check_pauses_and_gifts]


def near_tie_auction(seed, total):
    """Bids at nearly one price a good, and their best revenue by dynamic programming."""
    chance = random.Random(seed)
    goods = chance.randint(10, 15)
    bids = [
        chance.sample(range(goods), chance.randint(2, 5)) for _ in range(chance.randint(25, 80))
    ]
    price = total // sum(map(len, bids)) - 2 - chance.randrange(50)
    prices = [price * len(bid) + chance.randint(0, 2) for bid in bids]
    masks = [sum(1 << good for good in bid) for bid in bids]
    sold, revenue = np.arange(1 << goods), np.zeros(1 << goods, np.int64)
    for mask, price in zip(masks, prices, strict=True):
        free = sold[sold & mask == 0]
        revenue[free | mask] = np.maximum(revenue[free | mask], revenue[free] + price)
    count = len(bids)
    hard = [[2 * u + 1, 2 * v + 1] for v in range(count) for u in range(v) if masks[u] & masks[v]]
    problem = make_problem(count, hard, [[2 * v + 1] for v in range(count)], prices)
    return problem, int(revenue.max())


def started(problem, link, **settings):
    engine = IlpEngine(problem, link, 0, **settings)
    engine.start(())
    return engine


def highs_threads():
    return sum(thread.name == "highs" for thread in threading.enumerate())


@pytest.mark.parametrize("maxsat", [False, True])
@pytest.mark.parametrize("settings", SETTINGS, ids=str)
def test_keeps_the_contract(settings, maxsat):
    make_engine = partial(IlpEngine, slice_work=1, **settings)
    for seed in range(25):
        problem = random_problem(seed, maxsat, most_variables=8)
        if problem.total_weight <= 2**MAX_TOTAL_BITS:
            for check in CHECKS:
                check(make_engine, problem, seed)


def test_keeps_the_contract_after_a_rehearsal(monkeypatch):
    monkeypatch.setattr(ilp, "LARGE_MODEL_ROWS", 0)
    for seed in range(5):
        for check in CHECKS:
            check(partial(IlpEngine, slice_work=1), min_ksat(seed, 8, 25, hard_count=20), seed)


@pytest.mark.parametrize("seed", range(30))
def test_tells_near_ties_apart_at_the_weight_limit(seed):
    problem, optimum = near_tie_auction(seed, 2**MAX_TOTAL_BITS)
    link = TestLink(problem, best=optimum - 1 if seed % 2 else -1, polls=1)
    engine = started(problem, link)
    while not engine.run():
        assert max(engine.bound(), link.best) >= optimum
    assert link.best == optimum


def test_declines_weights_past_the_limit():
    problem = make_problem(1, [], [[0], [1]], [2**MAX_TOTAL_BITS, 1])
    with pytest.raises(Declined, match="floating point"):
        IlpEngine(problem, TestLink(problem), 0)


def test_declines_what_would_not_fit():
    problem = min_ksat(1, 300, 1000)
    link = TestLink(problem)
    link.memory = 100_000
    with pytest.raises(Declined, match="memory"):
        IlpEngine(problem, link, 0)


def test_pauses_change_nothing_and_nothing_is_printed(capfd):
    problem = min_ksat(1, 14, 55)
    straight, paused = TestLink(problem), TestLink(problem, polls=1)
    assert started(problem, straight).run()
    engine = started(problem, paused)
    while not engine.run():
        assert 0 <= engine.open_share() <= 1
    assert paused.polled > 3
    assert (paused.best, paused.work) == (straight.best, straight.work)
    assert capfd.readouterr() == ("", "")


def test_a_paused_search_ends_with_its_cube_or_its_engine():
    problem = min_ksat(1, 50, 200)
    before = highs_threads()
    engine = started(problem, TestLink(problem, polls=3))
    for leave in (lambda: engine.start((0,)), engine.close):
        assert not engine.run()
        assert highs_threads() == before + 1
        leave()
        assert highs_threads() == before


def test_a_process_can_exit_while_a_search_is_paused():
    script = """
from tests.engines.ilp.test_ilp_engine import TestLink, min_ksat, started
problem = min_ksat(1, 50, 200)
engine = started(problem, TestLink(problem, polls=3))
assert not engine.run()
"""
    root = Path(__file__).parents[3]
    ended = subprocess.run(
        [sys.executable, "-c", script], cwd=root, capture_output=True, timeout=60
    )
    assert (ended.returncode, ended.stderr) == (0, b"")


def test_takes_up_a_better_incumbent_from_elsewhere():
    problem = min_ksat(3, 16, 65)
    alone = TestLink(problem)
    assert started(problem, alone).run()
    link = TestLink(problem, polls=2)
    engine = started(problem, link)
    assert not engine.run()
    link.best = alone.best - 1
    while not engine.run():
        pass
    assert link.best == alone.best


@pytest.mark.parametrize("variables", [0, 3])
def test_an_empty_problem_scores_zero(variables):
    problem = make_problem(variables, [], [], [])
    link = TestLink(problem)
    assert started(problem, link).run()
    assert link.best == 0
