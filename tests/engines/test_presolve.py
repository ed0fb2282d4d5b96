import numpy as np
import pytest

from minsat._engines.presolve import duplicates, presolve
from minsat._engines.problem import NO_SCORE, Clauses
from tests.support.links import TestLink
from tests.support.problems import BruteForce, make_problem, min_ksat, random_problem


def uncompiled(entry):
    return entry


def side_by_side(problems):
    hard, soft, weights, shift = [], [], [], 0
    for problem in problems:
        hard += [[literal + shift for literal in clause] for clause in problem.hard]
        soft += [[literal + shift for literal in clause] for clause in problem.soft]
        weights += problem.weights.tolist()
        shift += 2 * problem.variables
    return make_problem(shift // 2, hard, soft, weights, problems[0].maxsat)


def check(problem, optimum, native=uncompiled):
    presolved = presolve(problem, native)
    brutes = [BruteForce(part) for part in presolved.parts]
    if not presolved.feasible or NO_SCORE in (brute.optimum() for brute in brutes):
        assert optimum == NO_SCORE
        return presolved
    assignments = [
        (brute.scores.argmax() >> np.arange(part.variables)) & 1 == 1
        for brute, part in zip(brutes, presolved.parts, strict=True)
    ]
    assert presolved.offset + sum(brute.optimum() for brute in brutes) == optimum
    assert problem.score(presolved.restore(assignments)) == optimum
    return presolved


@pytest.mark.parametrize("maxsat", [False, True])
def test_keeps_the_optimum_and_maps_solutions_back(maxsat):
    for seed in range(500):
        problem = side_by_side([random_problem(seed + n, maxsat, 6) for n in (0, 1000)])
        native = TestLink(problem).native if seed % 2 else uncompiled
        check(problem, BruteForce(problem).optimum(), native)


@pytest.mark.parametrize("maxsat", [False, True])
def test_many_tiny_components_are_solved_at_once(maxsat):
    pieces = [random_problem(seed, maxsat, 7) for seed in range(300)]
    pieces = [p for p in pieces if BruteForce(p).optimum() != NO_SCORE and p.total_weight < 2**50]
    whole = side_by_side(pieces)
    optimum = sum(BruteForce(piece).optimum() for piece in pieces)
    assert not check(whole, optimum, TestLink(whole).native).parts
    refuted = make_problem(2, [[0, 2], [0, 3], [1, 2], [1, 3]], [], [], maxsat)
    assert not presolve(side_by_side([whole, refuted]), TestLink(whole).native).feasible


def test_components_become_parts():
    presolved = presolve(side_by_side([min_ksat(seed, 12, 90) for seed in range(3)]), uncompiled)
    assert [part.variables for part in presolved.parts] == [12, 12, 12]


def test_the_pure_literal_rule_runs_to_a_fixed_point():
    # Each fixing satisfies the one hard clause that held back the next.
    chain = [[2 * v + 1, 2 * v + 2] for v in range(50)]
    presolved = presolve(
        make_problem(51, chain, [[2 * v] for v in range(51)], [1] * 51), uncompiled
    )
    assert (presolved.parts, presolved.offset) == ([], 51)


def test_duplicates_merge_but_clauses_whose_hashes_collide_do_not(monkeypatch):
    monkeypatch.setattr(Clauses, "hashes", lambda clauses: np.zeros(len(clauses), np.uint64))
    problem = make_problem(2, [], [[0, 2], [1, 2], [0, 2], [0]], [1, 2, 4, 8])
    merged, _ = duplicates.merge_duplicates(problem)
    assert list(merged.soft) == [[0, 2], [1, 2], [0]]
    assert merged.weights.tolist() == [5, 2, 8]
