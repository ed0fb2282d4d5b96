import math
from itertools import pairwise

import pytest

from minsat._engines.configurations import CONFIGURATIONS
from minsat._engines.problem import NO_SCORE
from minsat._portfolio.cover import Job, Racer
from minsat._portfolio.shares import shares
from tests.support.problems import min_ksat

PROBLEM, SCORE, WORK = min_ksat(0, 50, 200), 100, 10**6


def racer(name, prior, left=math.inf, gap=10, work=WORK, improved_at=0):
    made = Racer(0, 0, CONFIGURATIONS[name], prior, work=work, work_at_improvement=improved_at)
    made.credit = 0.5 * (improved_at > 0)
    made.add(Job(0, made, (), SCORE + gap, 1.0))
    made.work_left = lambda: left
    return made


def share_of(first, *others, score=SCORE):
    return shares([first, *others], PROBLEM, score)[first]


def test_before_anything_is_measured_the_shares_are_the_priors():
    assert share_of(racer("core", 0.75, work=0), racer("clique", 0.25, work=0)) == 0.75


def test_the_smaller_tree_takes_over_from_the_favourite():
    favourite = racer("maxsat-natural", 0.9, left=10**5 * WORK)
    assert share_of(racer("clique", 0.1, left=100 * WORK), favourite) > 0.9


def test_the_nearer_bound_takes_over_from_the_favourite():
    assert share_of(racer("ilp", 0.3, gap=2), racer("core", 0.7, gap=50)) > 0.7


def test_a_long_shot_that_is_nearly_done_leads_and_nobody_is_left_without_work():
    assert 0.5 < share_of(racer("resolution", 0.03, left=WORK), racer("core", 0.98)) < 1


def test_a_share_changes_little_when_an_estimate_does():
    lefts = [WORK * 1.1**power for power in range(-50, 200)]
    shown = [share_of(racer("clique", 0.2, left), racer("core", 0.8)) for left in lefts]
    assert shown == sorted(shown, reverse=True)
    assert max(a / b for a, b in pairwise(shown)) < 1.2


def test_a_finder_keeps_its_share_while_it_succeeds_or_no_proof_is_in_sight():
    def share(improved_at, prover, score=SCORE):
        return share_of(racer("improve", 0.5, improved_at=improved_at), prover, score=score)

    on_course, far_off = racer("clique", 1, left=100 * WORK), racer("core", 1, gap=90)
    assert share(WORK // 2, on_course) > 0.25
    assert 0 < share(WORK // 100, on_course) < 0.02
    assert share(WORK // 100, far_off) > 0.1
    assert share(0, far_off, NO_SCORE) > 0.02


def test_an_end_that_recedes_is_not_believed():
    def left_after(open_shares):
        made = Racer(0, 0, CONFIGURATIONS["clique"], 1)
        made.add(job := Job(0, made, (), SCORE, 1.0))
        for step, job.open_share in enumerate(open_shares):
            made.work = WORK << step
            left = made.work_left()
        return left

    assert left_after([0.9, 0.8, 0.6]) == pytest.approx(6 * WORK)
    assert left_after([0.81, 0.8, 0.6]) == pytest.approx(6 * WORK)
    assert left_after([0.6, 0.4, 0.3]) > 20 * WORK
