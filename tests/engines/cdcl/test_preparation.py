"""Elimination and the clique partition keep the score of every solution."""

import random
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from minsat._engines.cdcl.decoding import Decoder
from minsat._engines.cdcl.preparation import partitioned, simplified
from minsat._engines.problem import NO_SCORE, Clauses, Problem
from minsat._engines.stepping import finish
from tests.support.links import TestLink
from tests.support.problems import BruteForce, make_problem, min_ksat, random_problem


def sparse_problem(seed):
    if seed % 3 == 0:
        return random_problem(seed, seed % 2 == 0, most_variables=4)
    problem = min_ksat(seed, 11, 3, length=1 + seed % 2, heaviest=9, hard_count=8 + seed % 45)
    return replace(problem, maxsat=random.Random(seed).random() < 0.5)


@pytest.mark.parametrize("prepare", [simplified, partitioned])
def test_the_models_have_the_solutions_scores_and_lead_back_to_them(prepare):
    eliminated = checked = 0
    for seed in range(300):
        problem = sparse_problem(seed)
        link = TestLink(problem)
        formula, _ = finish(prepare(problem, link))
        if formula.variables > 15:
            continue
        plain = Problem(formula.variables, formula.constraints.clauses, Clauses.of([]), np.zeros(0))
        indices = np.flatnonzero(BruteForce(plain).scores != NO_SCORE)
        models = (indices[:, None] >> np.arange(formula.variables)) & 1 == 1
        assert set(map(formula.score, models)) == set(BruteForce(problem).scores) - {NO_SCORE}
        for model in models[:20]:
            (solution, score), _ = finish(Decoder(problem, formula, link).solution(model))
            assert score == problem.score(solution) == formula.score(model)
        eliminated += (formula.numbers < 0).sum()
        checked += 1
    assert checked > 200 and eliminated > 500


def test_a_clique_bounds_the_score_before_any_search():
    pairs = [[2 * u + 1, 2 * v + 1] for u, v in combinations(range(30), 2)]
    problem = make_problem(30, pairs, [[2 * v + 1] for v in range(30)], range(1, 31))
    assert finish(partitioned(problem, TestLink(problem)))[0].ceiling == 30


def test_it_is_done_once_a_worker_and_comes_out_the_same_on_all():
    problem = min_ksat(0, 300, 200, heaviest=9, hard_count=700)
    link = TestLink(problem)
    half_done = partitioned(problem, link)
    begun = next(half_done) + next(half_done)
    half_done.close()
    formula, rest = finish(partitioned(problem, link))
    elsewhere, whole = finish(partitioned(replace(problem), TestLink(problem)))
    assert (formula.digest, begun + rest) == (elsewhere.digest, whole)
    assert finish(partitioned(problem, link)) == (formula, 0)


def test_the_values_of_one_variable_cost_a_step_each():
    """One of four values must be chosen. They cost 3, 5, 5 and 9."""
    values = [0, 2, 4, 6]
    hard = [values, *([one ^ 1, other ^ 1] for one, other in combinations(values, 2))]
    problem = make_problem(4, hard, [[each] for each in values], [3, 5, 5, 9])
    formula, _ = finish(partitioned(problem, TestLink(problem)))
    assert sorted(formula.weights.tolist()) == [2, 3, 4] and len(formula.cliques.unavoidable) == 1
