import signal
from functools import partial

import pytest

from minsat._engines.core import search, shrink
from minsat._engines.core.engine import CoreEngine
from minsat._engines.encodings import ENCODINGS
from minsat._engines.engine import Declined
from minsat._engines.problem import MAX_WEIGHT
from tests.support import contract
from tests.support.links import TestLink
from tests.support.problems import make_problem, min_ksat, random_problem

TECHNIQUES = ["stratify", "minimise", "at_most_ones", "exhaust", "harden"]
SETTINGS = [
    {},
    {"solver": "minisat"},
    *({"encoding": encoding} for encoding in ENCODINGS),
    *({technique: False} for technique in TECHNIQUES),
    dict.fromkeys(TECHNIQUES, False),
]
CHECKS = [contract.check_root, contract.check_cubes, contract.check_pauses_and_donations]


def solve(problem, seed=0, link=None, **settings):
    link = link or TestLink(problem)
    engine = CoreEngine(problem, link, seed, **settings)
    engine.start(())
    assert engine.run()
    return link


@pytest.mark.parametrize("maxsat", [False, True])
@pytest.mark.parametrize("settings", SETTINGS, ids=str)
def test_keeps_the_contract(settings, maxsat):
    make_engine = partial(CoreEngine, slice_work=50, **settings)
    for seed in range(25):
        for check in CHECKS:
            check(make_engine, random_problem(seed, maxsat, most_variables=9), seed)


@pytest.mark.parametrize("maxsat", [False, True])
def test_keeps_the_contract_with_the_methods_for_large_formulas(maxsat, monkeypatch):
    monkeypatch.setattr(search, "FIRST_WINDOW", 2)
    monkeypatch.setattr(shrink, "MANY_VARIABLES", -(10**9))
    for seed in range(25):
        for check in CHECKS:
            check(partial(CoreEngine, slice_work=50), random_problem(seed, maxsat, 9), seed)


def test_pauses_change_nothing_and_the_bound_only_falls():
    problem = min_ksat(1, 30, 100, heaviest=20, hard_count=20)
    straight = solve(problem)
    link = TestLink(problem, polls=1)
    engine = CoreEngine(problem, link, 0)
    engine.start(())
    bounds = []
    while not engine.run():
        bounds.append(engine.bound())
        assert 0 <= engine.open_share() <= 1
    assert len(set(bounds)) > 3
    assert bounds == sorted(bounds, reverse=True)
    assert bounds[-1] >= link.best
    assert (link.best, link.work) == (straight.best, straight.work)


def test_has_a_solution_before_the_first_core():
    problem = min_ksat(2, 200, 800, hard_count=300)
    link = TestLink(problem, polls=5)
    engine = CoreEngine(problem, link, 0)
    engine.start(())
    assert not engine.run()
    assert link.best > 0


def test_closes_as_soon_as_the_shared_bound_meets_its_own():
    problem = min_ksat(2, 200, 800)
    link = TestLink(problem, polls=10)
    engine = CoreEngine(problem, link, 0)
    engine.start(())
    assert not engine.run()
    link.best, polled = engine.bound(), link.polled
    assert engine.run()
    assert link.polled <= polled + 1


def test_at_most_ones_save_work_on_a_clique():
    pairs = [[2 * u + 1, 2 * v + 1] for v in range(30) for u in range(v)]
    problem = make_problem(30, pairs, [[2 * v + 1] for v in range(30)], range(1, 31))
    merged, plain = solve(problem), solve(problem, at_most_ones=False)
    assert merged.best == plain.best == 30
    assert merged.work < plain.work


def test_weights_may_sum_to_the_largest_integer():
    weights = [2**62, 2**62 - 2, 1]
    assert sum(weights) == MAX_WEIGHT
    assert solve(make_problem(2, [], [[0, 2], [1, 2], [1, 3]], weights)).best == 2**62


def test_an_empty_problem_scores_zero():
    assert solve(make_problem(0, [], [], [])).best == 0


def test_leaves_signal_handlers_alone():
    handler = signal.getsignal(signal.SIGINT)
    solve(min_ksat(1, 20, 80))
    assert signal.getsignal(signal.SIGINT) is handler


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_declines_what_would_not_fit(encoding):
    problem = min_ksat(1, 300, 1000)
    link = TestLink(problem)
    link.memory = 100_000
    with pytest.raises(Declined, match="memory"):
        CoreEngine(problem, link, 0, encoding=encoding)


def test_a_search_that_declined_never_closes_its_cube():
    problem = min_ksat(1, 30, 120)
    link = TestLink(problem)
    engine = CoreEngine(problem, link, 0)
    link.memory = 1_000
    engine.start(())
    for _ in range(2):
        with pytest.raises(Declined, match="memory"):
            engine.run()
