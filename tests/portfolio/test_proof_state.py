"""The rules of the proof state, one at a time."""

import itertools

import numpy as np
import pytest

from minsat._engines.engine import Branch
from minsat._engines.problem import NO_SCORE
from minsat._portfolio.errors import InternalFailure
from minsat._portfolio.messages import Report
from minsat._portfolio.proof_state import ProofState
from tests.support.problems import min_ksat

PROBLEM, SOLUTION = min_ksat(0, 8, 40), np.zeros(8, bool)
SCORE = PROBLEM.score(SOLUTION)


def new_state():
    return ProofState(PROBLEM, itertools.count())


def report(state, cover, bound, number=0, best=NO_SCORE, **fields):
    job = min(cover.jobs)
    state.take_report(cover, Report(0, job, number, best, bound, 0.5, **fields))


def resumed(state, keeps_floating_point):
    later = new_state()
    later.resume(state.save(), keeps_floating_point)
    return later


def test_a_solution_is_scored_again():
    with pytest.raises(InternalFailure, match="does not check"):
        new_state().offer(SOLUTION, SCORE + 1, "local")


def test_a_report_waits_for_the_solution_that_it_pruned_by():
    state = new_state()
    cover = state.new_cover("clique", False)
    report(state, cover, SCORE - 1, best=SCORE)
    assert state.bound().score == PROBLEM.total_weight
    state.offer(SOLUTION, SCORE, "local")
    assert state.proof.prover == "clique"


def test_the_reports_of_a_second_search_do_not_mix_with_the_first():
    state = new_state()
    cover = state.new_cover("clique", False)
    report(state, cover, 30, search=1)
    report(state, cover, 30, search=2, donation=Branch((0,), 30, 0.5))
    report(state, cover, NO_SCORE, number=1, search=2)
    assert (state.proof, state.bound().score) == (None, 30)


def test_a_closed_cover_with_an_aim_proves_a_bound_and_the_optimum_only_if_that_is_reached():
    state = new_state()
    cover = state.new_cover("clique", False, aim=SCORE)
    report(state, cover, SCORE)
    state.discard(cover)
    for each in (state, resumed(state, False)):
        assert (each.proof, each.bound().score) == (None, SCORE)
        each.offer(SOLUTION, SCORE, "local")
        assert each.proof.score == SCORE


@pytest.mark.parametrize("bound", [SCORE, SCORE + 2])
def test_floating_point_marks_all_that_rests_on_it_and_an_exact_run_reopens_that(bound):
    state = new_state()
    state.offer(SOLUTION, SCORE, "local")
    exact, floating = state.new_cover("core", False), state.new_cover("ilp", False)
    report(state, exact, SCORE + 5)
    report(state, floating, bound, floating_point=True)
    assert state.new_cover("clique", False, floating).floating_point
    for each in (state, resumed(state, True)):
        assert (each.bound().score, each.bound().floating_point) == (bound, True)
    later = resumed(state, False)
    assert (later.proof, later.bound().score, later.bound().floating_point) == (
        None,
        SCORE + 5,
        False,
    )


@pytest.mark.parametrize(("floating_point", "is_trusted"), [(True, True), (False, False)])
def test_the_bound_of_a_failed_or_inexact_cover_goes_with_it(floating_point, is_trusted):
    state = new_state()
    cover = state.new_cover("ilp", False)
    report(state, cover, 3, floating_point=floating_point)
    state.discard(cover, is_trusted=is_trusted)
    assert state.bound().score == PROBLEM.total_weight
