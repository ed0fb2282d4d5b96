"""The searches on the kernel, alone and as a team. `TRIALS=10000` checks more than CI does."""

import os
import random
from functools import partial

import numpy as np
import pytest

from bench import applied
from minsat._engines.cdcl.engine import CdclEngine
from minsat._engines.cdcl.preparation import partitioned
from minsat._engines.configurations import CONFIGURATIONS
from minsat._engines.core.engine import CoreEngine
from minsat._engines.problem import MAX_WEIGHT, NO_SCORE
from minsat._engines.stepping import finish
from minsat._problems.translation import tidy_problem
from tests.support import contract
from tests.support.links import TestLink, clauses_in
from tests.support.problems import (
    BruteForce,
    make_problem,
    min_ksat,
    random_network,
    random_problem,
    random_rows,
)
from tests.support.teams import make_eager, run_team

TRIALS = int(os.environ.get("TRIALS", 120))


@pytest.fixture(autouse=True)
def _eager(monkeypatch):
    make_eager(monkeypatch)


def small_problem(seed):
    """Of clauses, rows or tables. The rows and the largest weights nearly tie."""
    on_clauses = (partial(random_problem, maxsat=maxsat) for maxsat in (False, True))
    return [random_rows, random_network, *on_clauses][seed % 4](seed // 4)


def optimum_by(name, problem):
    link = TestLink(problem)
    engine = CONFIGURATIONS[name].build(problem, link, 0)
    engine.start(())
    assert engine.run()
    return link.best


@pytest.mark.parametrize("engine", [CdclEngine, CoreEngine])
def test_keeps_the_contract(engine):
    make_engine = partial(engine, slice_work=2)
    for seed in range(TRIALS):
        contract.check_cubes(make_engine, small_problem(seed), seed)
        contract.check_pauses_and_donations(make_engine, small_problem(seed), seed)


def literal_values(problem, formula, brute):
    """By the formula's literal: its truth in every assignment of the problem."""
    own = [brute.satisfying([2 * variable]) for variable in range(problem.variables)]
    paid = [
        brute.satisfying(clause) != problem.maxsat for clause in problem.soft if len(clause) > 1
    ]
    kept = [each for each, number in zip(own + paid, formula.numbers, strict=True) if number >= 0]
    values = [each for truth in kept for each in (truth, ~truth)]
    for rung in formula.rungs:
        is_reached = np.any([values[literal] for literal in rung], axis=0)
        values += [is_reached, ~is_reached]
    for members in formula.cliques.members:
        all_paid = np.all([values[cost] for cost in members], axis=0)
        values += [all_paid, ~all_paid]
    return values


def test_nothing_shared_cuts_off_a_better_solution():
    checked = received = 0
    for seed in range(TRIALS):
        problem, rng = small_problem(seed), random.Random(seed)
        brute = BruteForce(problem)
        best = rng.choice([NO_SCORE, max(NO_SCORE, brute.optimum() - rng.randint(1, 3))])
        link = run_team(problem, rng, best)
        assert link.best == brute.optimum(), seed
        values = literal_values(problem, finish(partitioned(problem, link))[0], brute)
        for batch, then in link.offered:
            for clause in (each for each in clauses_in(batch) if max(each) < len(values)):
                assert np.any([values[each] for each in clause], axis=0)[brute.scores > then].all()
                checked += 1
        received += link.received
    assert min(checked, received) > 2 * TRIALS


def larger_problem(seed):
    if seed % 2:
        return min_ksat(seed, 24, 60, heaviest=[1, 9, 2**50][seed % 3], hard_count=seed % 80)
    family, size = [("repairs", 12), ("setups", 9), ("licences", 30), ("routes", 7)][seed // 2 % 4]
    return tidy_problem(applied.FAMILIES[family](size, seed), False)[0]


def test_agrees_with_another_engine_where_brute_force_cannot_go():
    for seed in range(TRIALS // 4):
        problem = larger_problem(seed)
        optimum = optimum_by("maxsat-natural", problem)
        assert optimum_by("cdcl", problem) == optimum_by("core", problem) == optimum, seed
        best = max(NO_SCORE, optimum - 1)
        assert run_team(problem, random.Random(seed), best, slice_work=40).best == optimum


def test_keeps_what_it_has_learned_for_the_next_cube():
    problem = min_ksat(0, 40, 150, heaviest=9, hard_count=80)
    engine, counts = CdclEngine(problem, TestLink(problem), 0), []
    for cube in [(0,), (0, 2)]:
        engine.start(cube)
        assert engine.run()
        counts.append(engine.nodes - sum(counts))
    assert counts[0] > 20 and counts[1] == 0


@pytest.mark.parametrize("name", ["cdcl", "core"])
def test_the_extremes(name):
    weights = [2**62, 2**62 - 2, 1]
    assert sum(weights) == MAX_WEIGHT
    assert optimum_by(name, make_problem(2, [], [[0, 2], [1, 2], [1, 3]], weights)) == 2**62
    assert optimum_by(name, make_problem(1, [], [[0]], [MAX_WEIGHT])) == MAX_WEIGHT
    assert optimum_by(name, make_problem(1, [[0]], [[0]], [MAX_WEIGHT])) == 0
    assert optimum_by(name, make_problem(0, [], [], [])) == 0


def test_helpers_make_the_same_counters_and_trade_clauses_on_them():
    on_counters = 0
    for seed in range(TRIALS // 8):
        problem = larger_problem(seed)
        link = run_team(problem, random.Random(seed), slice_work=20, trees=0)
        assert link.best == optimum_by("cdcl", problem), seed
        variables = finish(partitioned(problem, link))[0].variables
        from_helpers = (batch for batch, _ in link.offered if batch.scope and not batch.question)
        on_counters += sum((batch.literals >> 1 >= variables).any() for batch in from_helpers)
    assert on_counters > TRIALS // 8
