"""The prior has no cliffs, and knows the families that the race is best at."""

import json
from dataclasses import replace

import pytest

from minsat._engines.configurations import CONFIGURATIONS
from minsat._engines.prior import FITTED
from minsat._engines.problem import Clauses
from minsat._engines.shape import Shape
from minsat._generators import random_graph
from tests.support.problems import make_problem, min_ksat


def by_engine(problem):
    shape, shares = Shape.of(problem), {}
    for each in CONFIGURATIONS.values():
        engine = each.traits.package.partition(".")[0].replace("improve", "local")
        shares[engine] = shares.get(engine, 0) + each.prior(shape)
    return shares


def independent_set(vertices, density):
    hard = [sorted((2 * u - 1, 2 * v - 1)) for u, v in random_graph(0, vertices, density)]
    return make_problem(vertices, hard, [[2 * v + 1] for v in range(vertices)], [1] * vertices)


def test_the_fit_is_for_these_features():
    features = Shape.of(min_ksat(0, 10, 20)).features()
    assert list(json.loads(FITTED.read_text())["ranges"]) == list(features)


@pytest.mark.parametrize("variables", [100, 400, 600, 1200])
def test_one_more_variable_changes_little(variables):
    before, after = (by_engine(min_ksat(0, n, 4 * n)) for n in (variables, variables + 1))
    assert after == pytest.approx(before, abs=0.03)


@pytest.mark.parametrize("problem", [independent_set(200, 0.3), min_ksat(0, 100, 425)])
def test_one_more_hard_clause_changes_little(problem):
    before = by_engine(problem)
    after = by_engine(replace(problem, hard=problem.hard + Clauses.of([[0, 2, 4]])))
    assert before["clique"] > 0.8
    assert after == pytest.approx(before, abs=0.03)
