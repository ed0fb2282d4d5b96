"""The coordinator with the real scheduler."""

import re

import numpy as np
import pytest

from minsat._engines.configurations import CONFIGURATIONS
from minsat._engines.engine import Branch
from minsat._engines.problem import NO_SCORE
from minsat._portfolio.errors import InternalFailure, NoConfiguration
from minsat._portfolio.messages import (
    Best,
    Busy,
    Dropped,
    Forget,
    Found,
    Give,
    Lost,
    Postponed,
    Ready,
    Report,
    TurnOver,
)
from minsat._portfolio.scheduler import tuning
from tests.support.problems import min_ksat
from tests.support.races import check_answer, coordinator_for, next_turn, play, setting


def any_race(parts, rng, workers, saved=()):
    exact = [name for name, each in CONFIGURATIONS.items() if each.traits.proves]
    names = rng.choice([None, [rng.choice(exact)], ["local", "lns-core", *rng.sample(exact, 2)]])
    return coordinator_for(parts, workers, names, saved)


@pytest.mark.parametrize("faults", [False, True])
@pytest.mark.parametrize("workers", [1, 2, 5, 30])
def test_covers_keep_their_invariant_and_the_answer_equals_brute_force(workers, faults):
    for seed in range(60):
        parts, brutes, rng = setting(seed)
        check_answer(play(any_race(parts, rng, workers), brutes, rng, faults), brutes)


def test_a_race_that_is_saved_and_resumed_with_other_racers_equals_brute_force():
    for seed in range(100):
        parts, brutes, rng = setting(seed)
        saved = ()
        for steps in (20, 40, 60, 10**6):
            coordinator = any_race(parts, rng, rng.randint(1, 4), saved)
            play(coordinator, brutes, rng, seed % 2, steps)
            saved = [race.save() for race in coordinator.races]
        check_answer(coordinator, brutes)


def test_a_job_is_not_stranded_on_a_worker_that_is_busy_with_another_racer():
    coordinator = coordinator_for([min_ksat(0, 8, 40)], 2, ["clique", "local"])
    ((_, tree),) = coordinator.handle(0, Ready(), 0)
    while tree.configuration != "clique":
        tree = next_turn(coordinator, 0)
    while next_turn(coordinator, 0).configuration != "local":
        pass
    orders = coordinator.handle(1, Ready(), 0)
    while orders != [(0, Give(tree.job))]:
        ((_, walk),) = orders
        orders = coordinator.handle(1, TurnOver(walk.number, walk.budget, 1), 0)
    has_no_branch = Report(
        tree.racer, tree.job, 0, NO_SCORE, 30, 0.1, None, [Branch((2, 4), 30, 0.1)]
    )
    coordinator.handle(0, has_no_branch, 0)
    coordinator.tick(0.1)
    assert next_turn(coordinator, 1).cube == (2, 4)


def compiled_by(coordinator, now):
    """Those whose turns may compile. All but `core` need that."""
    names = set()
    for _ in range(100):
        turn = coordinator.running[0].turn
        if turn.may_compile:
            names.add(turn.configuration)
        elif turn.configuration != "core":
            coordinator.handle(0, Postponed(turn.racer), now)
        next_turn(coordinator, 0, now)
    return names


@pytest.mark.parametrize("workers", [1, 2])
def test_only_a_run_that_has_lasted_compiles_and_a_long_shot_waits_longer(workers):
    coordinator = coordinator_for([min_ksat(0, 20, 85)], workers)
    coordinator.handle(0, Ready(), 0)
    assert compiled_by(coordinator, 0.9 * tuning.COMPILE_SECONDS) == set()
    soon = compiled_by(coordinator, 5 * tuning.COMPILE_SECONDS)
    assert "clique-plain" in soon and ("maxsat-natural" in soon) == (workers == 1)
    assert "maxsat-natural" in soon | compiled_by(coordinator, 10**6)


def two_turns(names):
    problem = min_ksat(0, 8, 40)
    coordinator = coordinator_for([problem], 2, names)
    turns = [coordinator.handle(rank, Ready(), 0)[0][1] for rank in range(2)]
    assert [turn.configuration for turn in turns] == names
    return problem, coordinator, turns


def test_a_worker_that_says_it_is_busy_keeps_its_job():
    _, coordinator, _ = two_turns(["cpsat", "cpsat-core"])
    for now in range(1, 200):
        coordinator.handle(0, Busy(), now)
        coordinator.tick(now)
    assert coordinator.overdue == {1}


def test_a_solution_that_beats_a_proved_bound_is_a_failure():
    problem, coordinator, (first, second) = two_turns(["clique", "clique-greedy"])
    coordinator.handle(0, Report(first.racer, first.job, 0, NO_SCORE, 0, 0.5), 0)
    assignment = np.zeros(8, bool)
    with pytest.raises(InternalFailure, match="proved bound"):
        coordinator.handle(1, Found.of(second.racer, problem.score(assignment), assignment), 0)


def test_a_better_score_goes_to_every_worker_at_once():
    problem, coordinator, turns = two_turns(["clique", "clique-greedy"])
    score = problem.score(np.zeros(8, bool))
    orders = coordinator.handle(1, Found.of(turns[1].racer, score, np.zeros(8, bool)), 0)
    assert sorted(orders) == [(0, Best(0, score)), (1, Best(0, score))]


@pytest.mark.parametrize(
    ("cause", "error"), [("failed", InternalFailure), ("declined", NoConfiguration)]
)
def test_the_race_goes_on_without_a_dropped_racer_until_none_is_left(cause, error):
    _, coordinator, (first, second) = two_turns(["clique", "clique-greedy"])
    coordinator.handle(0, Dropped(first.racer, "a reason", cause), 0)
    assert coordinator.handle(0, TurnOver(first.number, 0, 0), 0) == [(1, Give(second.job))]
    assert "a reason" in coordinator.notes[0]
    with pytest.raises(error, match="a reason"):
        coordinator.handle(1, Dropped(second.racer, "a reason", cause), 0)


def test_only_the_worker_that_is_out_of_memory_steps_back():
    coordinator = coordinator_for([min_ksat(0, 8, 40)], 3, ["clique"])
    ((_, first),) = coordinator.handle(0, Ready(), 0)
    left = [Branch((2, 4), 30, 0.1), Branch((2, 5, 6), 30, 0.1)]
    coordinator.handle(0, Report(first.racer, first.job, 0, NO_SCORE, 30, 0.2, None, left), 0)
    orders = coordinator.handle(0, Dropped(first.racer, "no room", "memory"), 0)
    orders += coordinator.handle(0, TurnOver(first.number, 1, 1), 0)
    orders += coordinator.handle(1, Ready(), 0) + coordinator.handle(2, Ready(), 0)
    assert not any(isinstance(order, Forget) for _, order in orders)
    assert [(rank, turn.cube) for rank, turn in orders] == [(1, (2, 4)), (2, (2, 5, 6))]
    assert coordinator.notes == ["worker 0 leaves clique: no room"]

    coordinator.handle(1, Dropped(first.racer, "no room", "memory"), 0)
    with pytest.raises(NoConfiguration, match="no room"):
        coordinator.handle(2, Lost("killed"), 0)
    [cover] = coordinator.races[0].save().covers
    assert sorted(cube for cube, _, _ in cover.cubes) == [(2, 4), (2, 5, 6)]


def test_a_worker_without_room_keeps_no_other_from_work():
    coordinator = coordinator_for([min_ksat(0, 8, 40)], 3, ["clique"])
    ((_, turn),) = coordinator.handle(0, Ready(), 0)
    coordinator.handle(0, Dropped(turn.racer, "no room", "memory"), 0)
    coordinator.handle(0, TurnOver(turn.number, 1, 1), 0)
    ((_, turn),) = coordinator.handle(1, Ready(), 0)
    assert coordinator.handle(2, Ready(), 0) == [(1, Give(turn.job))]
    donation = Report(turn.racer, turn.job, 0, NO_SCORE, 30, 0.5, Branch((2,), 30, 0.5))
    ((rank, turn),) = coordinator.handle(1, donation, 0)
    assert (rank, turn.cube) == (2, (2,))


@pytest.mark.parametrize("workers", [1, 3])
def test_a_race_whose_engines_refuse_at_random_ends_rightly_or_gives_up(workers):
    ended = 0
    for seed in range(100):
        parts, brutes, rng = setting(seed)
        try:
            coordinator = play(any_race(parts, rng, workers), brutes, rng, False, refuses=0.03)
        except (NoConfiguration, InternalFailure) as error:
            assert re.search("cannot take this formula|failed: $", str(error))
        else:
            check_answer(coordinator, brutes)
            ended += 1
    assert ended > 50
