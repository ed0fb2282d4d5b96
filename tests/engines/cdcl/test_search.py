"""The kernel as a SAT solver, against PySAT's."""

import random

import numpy as np
import pytest
from pysat.solvers import Glucose42, Minisat22

from bench.conflicts import PlainSearch, pigeons
from minsat._engines.cdcl.constraints import Constraints, from_rows
from minsat._engines.cdcl.search import GOING_ON, REFUTED, SATISFIED, luby
from minsat._engines.engine import OutOfMemory
from minsat._engines.literals import signed
from minsat._engines.problem import NO_SCORE, Clauses
from tests.support.links import TestLink
from tests.support.problems import BruteForce, random_clause, random_cube, random_rows


class Sat(PlainSearch):
    def __init__(self, constraints, compiled=True, slice_work=2_000):
        super().__init__(constraints, TestLink(None, compiled=compiled), slice_work)

    def solve(self, assumptions=(), is_restless=False):
        """If restless, it reduces, vivifies and changes its mode all the time."""
        solver = self.solver
        self.assume(list(dict.fromkeys(assumptions)))
        while (outcome := self.run()) == GOING_ON:
            if is_restless:
                solver.next_reduction = min(solver.next_reduction, solver.conflicts + 15)
                solver.next_vivifying = solver.next_mode = solver.mode_steps = 0
                solver.restart_unit = 2
        return outcome


def threshold_formula(rng, variables):
    lengths, ratio = rng.choice([([3], 4.2), ([2, 3, 3, 3, 4], 3.4), ([3, 4, 5, 8], 9)])
    count = round(ratio * variables)
    return [random_clause(rng, variables, rng.choice(lengths)) for _ in range(count)]


@pytest.mark.parametrize("peer", [Glucose42, Minisat22])
def test_agrees_with_pysat_under_assumptions_and_new_clauses(peer):
    answers = []
    for seed in range(peer is Minisat22, 2_000, 2):
        rng = random.Random(seed)
        variables = rng.randint(5, 110)
        clauses = threshold_formula(rng, variables)
        ours = Sat(Constraints(variables, Clauses.of(clauses)), slice_work=rng.choice([15, 500]))
        with peer([list(map(signed, clause)) for clause in clauses]) as theirs:
            for trial in range(3):
                cube = random_cube(seed + trial, variables)[:trial]
                answers.append(ours.solve(cube, is_restless=seed % 3 > 0) == SATISFIED)
                assert answers[-1] == theirs.solve(list(map(signed, cube))), seed
                every = Clauses.of([*clauses, *([literal] for literal in cube)])
                assert not answers[-1] or every.satisfied_by(ours.solver.model(variables)).all()
                clauses.append(random_clause(rng, variables, rng.randint(1, 3)))
                ours.solver.add_clauses(Clauses.of(clauses[-1:]))
                theirs.add_clause(list(map(signed, clauses[-1])))
    assert 0.2 < np.mean(answers) < 0.8


def test_a_long_search_forgets_clauses_and_finds_room_for_more():
    ours = Sat(pigeons(8))
    room = len(ours.solver.arena)
    assert ours.solve() == REFUTED
    assert ours.solver.clauses < ours.solver.conflicts / 2 and len(ours.solver.arena) > room


def test_a_full_pool_of_watches_is_laid_out_anew():
    for seed in range(40):
        clauses = Clauses.of(threshold_formula(random.Random(seed), 80))
        usual, cramped = (Sat(Constraints(80, clauses), slice_work=2) for _ in range(2))

        def fill(solver=cramped.solver):
            solver.pool_size = len(solver.pool)

        cramped.after_slice = fill
        assert cramped.solve() == usual.solve()


def test_rows_allow_what_brute_force_does():
    for seed in range(600):
        problem = random_rows(seed)
        ours, brute = Sat(from_rows(problem.variables, problem.linear)), BruteForce(problem)
        for trial in range(4):
            cube = random_cube(4 * seed + trial, problem.variables)[:trial]
            is_satisfied = ours.solve(cube) == SATISFIED
            assert is_satisfied == (brute.optimum(cube) != NO_SCORE), seed
            assert not is_satisfied or problem.linear.allow(ours.solver.model(problem.variables))


def test_takes_the_same_steps_uncompiled():
    searches = [Sat(pigeons(5), compiled, slice_work=20) for compiled in (False, True)]
    ends = [(each.solve(is_restless=True), each.solver.steps) for each in searches]
    assert ends[0] == ends[1] and searches[0].solver.reductions > 0


def test_stops_at_its_memory():
    ours = Sat(pigeons(9))
    ours.solver.memory = 200_000
    with pytest.raises(OutOfMemory):
        ours.solve()


def test_the_luby_sequence():
    assert [luby(index) for index in range(1, 16)] == [1, 1, 2, 1, 1, 2, 4] * 2 + [8]
