import random
from functools import partial

import pytest

from engines.clique.engine import CliqueEngine
from engines.clique.packing.engine import PackingEngine
from engines.engine import Declined
from tests.support import contract
from tests.support.links import TestLink
from tests.support.problems import WEIGHT_RANGES, make_problem, min_ksat

STEPWISE = partial(PackingEngine, slice_work=0)


def packing(seed, count, density=None):
    """With either sign for each variable, and some soft clauses missing or repeated."""
    chance, maxsat = random.Random(seed), seed % 3 == 0
    sparing = [2 * variable + chance.randrange(2) for variable in range(count)]
    density = density or chance.random()
    hard = [[u, v] for v in sparing for u in sparing if u < v and chance.random() < density]
    soft = [
        [literal ^ maxsat] for literal in sparing for _ in range(chance.choice([0, 1, 1, 1, 2]))
    ]
    low, high = chance.choice(WEIGHT_RANGES) if count < 100 else (1, 200)
    return make_problem(count, hard, soft, [chance.randint(low, high) for _ in soft], maxsat)


@pytest.mark.parametrize(
    "check", [contract.check_root, contract.check_cubes, contract.check_pauses_and_gifts]
)
def test_equals_brute_force(check):
    for seed in range(400):
        check(STEPWISE, packing(seed, 1 + seed % 13), seed)


def test_no_index_or_weight_leaves_its_range_when_uncompiled():
    for seed in range(60):
        contract.check_root(STEPWISE, packing(seed, 1 + seed % 13), seed, compiled=False)


def test_agrees_with_the_general_search_on_several_blocks():
    problem, optima = packing(1, 540, density=0.93), set()
    for engine_class in (PackingEngine, CliqueEngine):
        link = TestLink(problem)
        engine = engine_class(problem, link, 0)
        engine.start(())
        assert engine.run()
        optima.add(link.best)
    assert len(optima) == 1


@pytest.mark.parametrize(
    "problem", [min_ksat(0, 5, 9), make_problem(2, [[1, 2]], [[1], [3]], [1, 1])]
)
def test_other_problems_are_declined(problem):
    with pytest.raises(Declined, match="not a clique or auction"):
        PackingEngine(problem, TestLink(problem), 0)
