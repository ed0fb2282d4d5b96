import random
import subprocess
import sys
import threading
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from minsat._engines.engine import Declined
from minsat._engines.ilp import engine as ilp
from minsat._engines.ilp.engine import IlpEngine
from minsat._engines.ilp.precision import MAX_TRUSTED_TOTAL, MAX_TRUSTED_WEIGHT, trusts_highs
from minsat._engines.ilp.solver import PROVED, Progress, Run
from tests.support import contract
from tests.support.links import TestLink
from tests.support.problems import BruteForce, make_problem, min_ksat, random_problem, random_rows

SETTINGS = [{}, {"presolve": True}, {"presolve": False}, {"heuristics": True}]
CHECKS = [contract.check_root, contract.check_cubes, contract.check_pauses_and_donations]


def near_tie_auction(seed, dearest):
    """Bids at nearly one price a good, and their best revenue by dynamic programming."""
    rng = random.Random(seed)
    goods = rng.randint(10, 15)
    bids = [rng.sample(range(goods), rng.randint(2, 5)) for _ in range(rng.randint(25, 80))]
    price = dearest // 5 - 2 - rng.randrange(50)
    prices = [price * len(bid) + rng.randint(0, 2) for bid in bids]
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
        for check in CHECKS:
            check(make_engine, random_problem(seed, maxsat, most_variables=8), seed)


def test_keeps_the_contract_after_a_rehearsal(monkeypatch):
    monkeypatch.setattr(ilp, "LARGE_MODEL_ROWS", 0)
    for seed in range(5):
        for check in CHECKS:
            check(partial(IlpEngine, slice_work=1), min_ksat(seed, 8, 25, hard_count=20), seed)


@pytest.mark.parametrize("dearest", [MAX_TRUSTED_WEIGHT, 10**15])
@pytest.mark.parametrize("seed", range(15))
def test_tells_near_ties_apart_at_the_limit_of_trust_and_past_it(seed, dearest):
    problem, optimum = near_tie_auction(seed, dearest)
    link = TestLink(problem, best=optimum - 1 if seed % 2 else -1, polls=1)
    engine = started(problem, link)
    while not engine.run():
        assert max(engine.bound(), link.best) >= optimum
    assert link.best == optimum
    assert engine.floating_point == (dearest == MAX_TRUSTED_WEIGHT)


def test_highs_is_trusted_only_with_unit_rows_and_modest_weights():
    def weighing(weights):
        return make_problem(1, [], [[0]] * len(weights), weights)

    most = [MAX_TRUSTED_WEIGHT] * (MAX_TRUSTED_TOTAL // MAX_TRUSTED_WEIGHT)
    assert trusts_highs(weighing(most))
    assert not trusts_highs(weighing([*most, 1]))
    assert not trusts_highs(weighing([MAX_TRUSTED_WEIGHT + 1]))
    assert not trusts_highs(replace(weighing([1]), exact=True))
    rows = random_rows(1).linear
    for coefficient in (1, 2):
        linear = replace(rows, coefficients=np.full_like(rows.coefficients, coefficient))
        assert trusts_highs(replace(weighing([1]), linear=linear)) == (coefficient == 1)


@pytest.mark.parametrize("tiny_model", [0, 100], ids=["cpsat", "enumeration"])
def test_a_false_claim_of_highs_does_not_count_where_it_is_not_trusted(tiny_model, monkeypatch):
    monkeypatch.setattr(ilp, "TINY_MODEL", tiny_model)
    monkeypatch.setattr(Run, "_solve", lambda _: Progress(1, 0, 1e30, None, PROVED))
    for seed in range(20):
        problem = replace(random_rows(seed), exact=True)
        link = TestLink(problem)
        engine = started(problem, link)
        assert engine.run()
        assert (link.best, engine.floating_point) == (BruteForce(problem).optimum(), False)


def test_declines_what_would_not_fit():
    problem = min_ksat(1, 300, 1000)
    link = TestLink(problem)
    link.memory = 100_000
    with pytest.raises(Declined, match="memory"):
        IlpEngine(problem, link, 0)


def test_pauses_change_nothing_and_nothing_is_printed(capfd):
    problem = min_ksat(1, 24, 100)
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


@pytest.mark.parametrize("in_cube", [False, True])
def test_takes_up_a_better_incumbent_from_elsewhere(in_cube):
    problem = min_ksat(3, 30, 125, heaviest=50)
    alone = TestLink(problem)
    assert started(problem, alone).run()
    link, reported = TestLink(problem, polls=1), []
    engine = IlpEngine(problem, link, 0, heuristics=False, slice_work=1)
    engine.start((int(not alone.incumbent[0]),) * in_cube)
    assert not engine.run()
    link.found(alone.incumbent, alone.best)
    engine.offer = lambda *given, offer=engine.offer: reported.append(given) or offer(*given)
    while not engine.run():
        pass
    assert link.best == alone.best
    # Left to itself, HiGHS would climb to the optimum through several solutions of its own.
    assert len(reported) <= 3


def test_the_simplex_iterations_are_read_from_the_log(monkeypatch):
    counts, count = [], Run._count
    monkeypatch.setattr(
        Run, "_count", lambda run, so_far: counts.append(so_far) or count(run, so_far)
    )
    problem = min_ksat(3, 30, 125)
    assert started(problem, TestLink(problem)).run()
    assert len(set(counts)) > 3
    assert counts[-1] > 200


@pytest.mark.parametrize("variables", [0, 3])
def test_an_empty_problem_scores_zero(variables):
    problem = make_problem(variables, [], [], [])
    link = TestLink(problem)
    assert started(problem, link).run()
    assert link.best == 0


def test_without_or_tools_enumeration_confirms_the_answer(monkeypatch):
    monkeypatch.setitem(sys.modules, "minsat._engines.cpsat.engine", None)
    monkeypatch.setattr(ilp, "TINY_MODEL", 0)
    for seed in range(5):
        contract.check_root(IlpEngine, min_ksat(seed, 8, 30, heaviest=2**40), seed)
