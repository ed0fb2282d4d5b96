import pytest

from minsat._engines.local.engine import LocalEngine
from tests.support.links import TestLink
from tests.support.problems import BruteForce, min_ksat, random_problem


@pytest.mark.parametrize("maxsat", [False, True])
def test_finds_the_optimum_of_small_problems_but_claims_no_proof(maxsat):
    for seed in range(150):
        problem = random_problem(seed, maxsat)
        link = TestLink(problem, polls=2)
        assert not LocalEngine(problem, link, seed).run()
        assert link.best == BruteForce(problem).optimum()


def test_satisfies_many_hard_clauses():
    problem = min_ksat(0, 2000, 4000, heaviest=100, hard_count=6500)
    link = TestLink(problem, polls=100)
    LocalEngine(problem, link, 0).run()
    assert link.best > problem.total_weight // 8


def test_compiled_and_uncompiled_take_the_same_steps():
    problem = min_ksat(1, 40, 170, heaviest=2**50, hard_count=60)
    walks = []
    for compiled in (True, False):
        engine = LocalEngine(problem, TestLink(problem, polls=1, compiled=compiled), 5)
        engine._search._search.step_limit = 100_000
        engine.run()
        walks.append(
            (
                engine._search._search.flips,
                engine._search._search.record.score,
                bytes(engine._search._search.walk.value),
            )
        )
    assert walks[0] == walks[1]
