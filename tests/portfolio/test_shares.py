import math
from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest

from minsat._engines.configurations import CONFIGURATIONS
from minsat._portfolio.moves import Enter
from minsat._portfolio.race import Field
from minsat._portfolio.scheduler import tuning
from minsat._portfolio.scheduler.shares import shares, work_left
from tests.support.problems import min_ksat

PROBLEM, WORK = min_ksat(0, 50, 200), 5 * 10**6


def racer(name, prior, left=math.inf, gap=10, work=WORK, improved_at=0):
    return name, prior, left, gap, work, improved_at


def race_of(*racers, has_solution=True):
    [race] = Field([PROBLEM], range(1)).races
    if has_solution:
        race.state.offer(np.zeros(50, bool), PROBLEM.score(np.zeros(50, bool)), "local")
    for name, prior, left, gap, work, improved_at in racers:
        made = race.enter(0, Enter(0, CONFIGURATIONS[name], prior))
        made.work, made.work_at_improvement = work, improved_at
        race.work += work
        for job in made.jobs.values():
            job.bound, job.open_share = race.state.score + gap, 1 / (1 + work / left)
    return race


def share_of(*racers, suited=(), has_solution=True):
    """That of the first."""
    race = race_of(*racers, has_solution=has_solution)
    return shares(race, race.racers, SimpleNamespace(suited=suited, is_named=False))[race.racers[0]]


def test_before_anything_is_measured_the_shares_are_the_priors():
    assert share_of(racer("core", 0.75, work=0), racer("clique", 0.25, work=0)) == (
        0.75,
        "its prior",
    )


def test_a_long_shot_that_is_nearly_done_leads_and_nobody_is_left_without_work():
    size, reason = share_of(racer("resolution", 0.03, left=WORK / 4), racer("core", 0.98))
    assert 0.5 < size < 1 and reason == "it expects to finish soon"


def test_a_tree_is_believed_less_where_another_bound_is_far_tighter():
    tree = racer("clique", 0.1, left=WORK, gap=50)
    assert share_of(tree, racer("ilp", 0.9, gap=1)).size < 0.2
    assert share_of(tree, racer("ilp", 0.9, gap=50)).size > 0.6


def test_a_share_changes_little_when_an_estimate_does():
    lefts = [WORK * 1.1**power for power in range(-50, 200)]
    shown = [share_of(racer("clique", 0.2, left), racer("core", 0.8)).size for left in lefts]
    assert shown == pytest.approx(sorted(shown, reverse=True))
    assert max(a / b for a, b in pairwise(shown)) < 1.2


@pytest.mark.parametrize("has_solution", [False, True])
def test_a_stalled_race_gives_a_real_turn_to_what_suits_the_shape(has_solution):
    racers = racer("cpsat", 0.002, gap=150, work=0), racer("ilp", 1, gap=150)
    assert share_of(*racers, suited={"cpsat"}, has_solution=has_solution).size > 0.15
    assert share_of(*racers, has_solution=has_solution).size < 0.01


def test_a_finder_keeps_its_share_while_it_succeeds_or_no_proof_is_in_sight():
    def share(improved_at, prover):
        return share_of(racer("improve", 0.5, improved_at=improved_at), prover).size

    on_course, far_off = racer("clique", 1, left=WORK), racer("core", 1, gap=90)
    assert share(WORK // 2, far_off) > 0.4
    assert share(WORK // 100, far_off) > 0.1
    assert 0 < share(WORK // 100, on_course) < 0.02


def test_the_work_left_follows_the_recent_pace():
    [made] = race_of(racer("clique", 1, work=0)).racers
    for open_share in (0.6, 0.4, 0.3):
        [job] = made.jobs.values()
        job.open_share = open_share
        made.add_work(max(WORK, made.work))
    assert work_left(made) == pytest.approx(6 * WORK)


def test_at_most_twenty_numbers_tune_the_scheduler():
    assert len([name for name in vars(tuning) if name.isupper()]) <= 20
