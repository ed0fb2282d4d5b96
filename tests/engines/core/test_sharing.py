"""Nothing that is shared may cut off a better solution, and nothing taken in may lose one."""

import random
from dataclasses import replace

import pytest

from minsat._engines.configurations import CONFIGURATIONS
from minsat._engines.core.engine import CoreEngine
from minsat._engines.core.simplify import Simplified
from minsat._engines.problem import NO_SCORE
from tests.support.links import TestLink
from tests.support.problems import BruteForce, min_ksat, random_clause, random_cube, random_problem

CORES = [name for name, each in CONFIGURATIONS.items() if each.traits.shares_clauses]


def problem_for(seed):
    problem = random_problem(seed, maxsat=seed % 3 > 0, most_variables=8)
    return replace(problem, weights=problem.weights % 1000 + 1)


@pytest.mark.parametrize("name", CORES)
def test_an_offered_clause_holds_in_every_better_assignment_of_the_cube(name):
    offered = 0
    for seed in range(150):
        problem = problem_for(seed)
        brute, cube = BruteForce(problem), random_cube(seed, problem.variables)[: seed % 3]
        link = TestLink(problem, best=max(NO_SCORE, brute.optimum() - 1 - seed % 5))
        engine = CONFIGURATIONS[name].build(problem, link, seed)
        engine.start(cube)
        assert engine.run()
        for clause, best in link.offered:
            assert brute.optimum([*cube, *(literal ^ 1 for literal in clause)]) <= best
        offered += sum(len(clause) > 0 for clause, _ in link.offered)
    assert offered > 30 or name[-2:] in ("e1", "e2", "e3")


@pytest.mark.parametrize("name", CORES)
def test_clauses_that_come_in_lose_no_optimum(name):
    for seed in range(100):
        problem, rng = problem_for(seed), random.Random(seed)
        brute = BruteForce(problem)
        link = TestLink(problem, best=max(NO_SCORE, brute.optimum() - 1), polls=1)
        configuration = CONFIGURATIONS[name]
        engine = CoreEngine(problem, link, seed, slice_work=1, **configuration.settings)
        engine.start(())
        while not engine.run():
            clause = random_clause(rng, problem.variables, rng.randint(1, 3))
            if brute.optimum([literal ^ 1 for literal in clause]) <= link.best:
                link.shared.append(tuple(clause))
        assert link.best == brute.optimum()


def test_simplifying_keeps_the_cost_of_every_solution():
    eliminated = 0
    for seed in range(200):
        original = min_ksat(seed, 12, 3, length=1 + seed % 2, heaviest=9, hard_count=10 + seed % 50)
        original = replace(original, maxsat=True)
        simplified, scores = Simplified(original), set(BruteForce(original).scores) - {NO_SCORE}
        if simplified.is_refuted:
            assert not scores
            continue
        brute, count = BruteForce(simplified.formula), simplified.formula.variables
        assert set(brute.scores) - {NO_SCORE} == scores
        for index in (brute.scores != NO_SCORE).nonzero()[0][:20]:
            values = (index >> brute.indices[:count]) & 1 == 1
            assert original.score(simplified.restore(values)) == brute.scores[index]
        eliminated += original.variables - count
    assert eliminated > 500


@pytest.mark.parametrize("name", [name for name in CORES if name[-2:] not in ("e1", "e2", "e3")])
def test_clauses_that_come_in_are_used(name):
    """These are false, so that an engine which believes them misses the optimum."""
    missed = 0
    for seed in range(30):
        problem = replace(min_ksat(seed, 10, 40, length=1, heaviest=9, hard_count=12), maxsat=True)
        optimum = BruteForce(problem).optimum()
        link = TestLink(problem, best=optimum - 1)
        link.shared += [(literal,) for literal in range(2 * problem.variables)]
        engine = CONFIGURATIONS[name].build(problem, link, seed)
        engine.start(())
        assert engine.run()
        missed += link.best < optimum
    assert missed > 3
