from functools import partial

import pytest

from minsat._engines.core.engine import CoreEngine
from minsat._engines.encodings import ENCODINGS
from minsat._engines.engine import Declined
from tests.support import contract
from tests.support.links import TestLink
from tests.support.problems import min_ksat, random_problem

SETTINGS = [
    {"simplifies": False},
    {"stratifies": False},
    {"is_stable": True},
    *({"encoding": encoding} for encoding in ENCODINGS),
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
    link = TestLink(problem, polls=20)
    engine = CoreEngine(problem, link, 0)
    engine.start(())
    assert not engine.run()
    assert link.best > 0


def test_closes_as_soon_as_the_shared_bound_meets_its_own():
    problem = min_ksat(2, 200, 800)
    link = TestLink(problem, polls=30)
    engine = CoreEngine(problem, link, 0)
    engine.start(())
    assert not engine.run()
    link.best, polled = engine.bound(), link.polled
    assert engine.run()
    assert link.polled <= polled + 1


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
