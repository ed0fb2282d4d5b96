"""The real coordinator, with model workers whose messages arrive at random moments."""

import functools
import math
import random
from collections import Counter, deque

import numpy as np
import pytest

from minsat._engines.configurations import CONFIGURATIONS
from minsat._engines.engine import Branch
from minsat._engines.problem import NO_SCORE
from minsat._portfolio.coordinator import Coordinator
from minsat._portfolio.errors import InternalFailure, NoConfiguration
from minsat._portfolio.messages import (
    Best,
    Busy,
    Dropped,
    Found,
    Give,
    Lost,
    Postponed,
    Ready,
    Report,
    Turn,
    TurnOver,
)
from tests.support.problems import BruteForce, min_ksat, random_problem


class ModelWorker:
    """Searches by brute force. Like a dominance rule, it may drop a half that only ties."""

    def __init__(self, parts, brutes, rng):
        self.parts, self.brutes, self.rng = parts, brutes, rng
        self.orders, self.news = deque(), [Ready()]
        self.best, self.jobs, self.turn, self.reports = {}, {}, None, Counter()
        self.frozen_until = 0

    def step(self):
        if self.orders:
            self.obey(self.orders.popleft())
        elif self.turn:
            self.search(self.turn)

    def obey(self, order):
        if isinstance(order, Turn):
            assert self.turn is None
            self.turn = order
            self.jobs.setdefault(order.job, (order, [order.cube]))
            order = Best(order.part, order.best)
        if isinstance(order, Best):
            self.best[order.part] = max(order.score, self.best.get(order.part, NO_SCORE))
        elif isinstance(order, Give):
            turn, cubes = self.jobs[order.job]
            assert CONFIGURATIONS[turn.configuration].gives
            self.report(turn, Branch(cubes.pop(0), turn.bound, 0.3) if len(cubes) > 1 else None)

    def report(self, turn, donation=None):
        brute, cubes = self.brutes[turn.part], self.jobs[turn.job][1]
        left = [Branch(c, brute.optimum(c) + self.rng.randint(1, 3), 0.2) for c in cubes]
        bound = max([self.best[turn.part], *(branch.bound for branch in left)])
        tells = left and CONFIGURATIONS[turn.configuration].gives and self.rng.random() < 0.5
        names = turn.racer, turn.job, self.reports[turn.job], self.best[turn.part]
        self.news.append(
            Report(*names, bound, min(1, len(cubes) / 5), donation, left if tells else None)
        )
        self.reports[turn.job] += 1

    def search(self, turn):
        cubes = self.jobs[turn.job][1]
        if cubes and CONFIGURATIONS[turn.configuration].proves:
            cubes += self.expand(turn, cubes.pop())
        if not cubes or self.rng.random() < 0.2:
            self.report(turn)
            self.news.append(TurnOver(turn.number, turn.budget, 1))
            self.turn = None

    def expand(self, turn, cube):
        brute, variables = self.brutes[turn.part], self.parts[turn.part].variables
        free = sorted(set(range(variables)) - {literal >> 1 for literal in cube})
        if brute.optimum(cube) <= self.best[turn.part] and (not free or self.rng.random() < 0.6):
            return []
        if not free:
            assignment = np.array([2 * variable in cube for variable in range(variables)])
            self.best[turn.part] = brute.score(assignment)
            self.news.append(Found.of(turn.racer, self.best[turn.part], assignment))
            return []
        literal = 2 * self.rng.choice(free) + self.rng.randrange(2)
        halves = [(*cube, literal), (*cube, literal ^ 1)]
        ties = brute.optimum(halves[0]) == brute.optimum(halves[1])
        return halves[:1] if ties and self.rng.random() < 0.5 else halves


def check_covers(coordinator, brutes):
    for race, brute in zip(coordinator.races, brutes, strict=True):
        optimum = brute.optimum()
        assert race.score <= optimum <= race.bound()
        if race.score < optimum:
            jobs = [[(j.cube, j.bound, 0) for j in racer.jobs.values()] for racer in race.racers]
            for cubes in [*jobs, *(cover.cubes for cover in race.save().covers)]:
                assert any(min(brute.optimum(c), bound) >= optimum for c, bound, _ in cubes)


def play(parts, brutes, rng, worker_count, faults, saved=(), steps=10**6):
    """With `faults`, workers die or freeze, and news comes twice and out of order."""
    exact = [name for name, configuration in CONFIGURATIONS.items() if configuration.proves]
    names = rng.choice([None, [rng.choice(exact)], ["local", "lns-core", *rng.sample(exact, 2)]])
    coordinator = Coordinator(parts, range(worker_count), names, saved)
    workers = [ModelWorker(parts, brutes, rng) for _ in range(worker_count)]
    for step in range(steps):
        now, orders = step / 100, []
        active = [rank for rank, w in enumerate(workers) if w.news or w.orders or w.turn]
        if coordinator.proved:
            break
        assert active, "every worker is waiting"
        worker = workers[rank := rng.choice(active)]
        if worker.frozen_until > now:
            orders = coordinator.tick(now)
        elif faults and rng.random() < 0.01:
            workers[rank] = ModelWorker(parts, brutes, rng)
            orders = coordinator.handle(rank, Lost("killed"), now)
        elif faults and rank > 0 and rng.random() < 0.01:
            worker.frozen_until = now + rng.choice([5, math.inf])
        elif worker.news and rng.random() < 0.6:
            index = rng.randrange(len(worker.news)) if faults else 0
            repeats = faults and rng.random() < 0.2
            news = worker.news[index] if repeats else worker.news.pop(index)
            orders = coordinator.handle(rank, news, now)
            check_covers(coordinator, brutes)
        else:
            worker.step()
        for addressee, order in orders:
            workers[addressee].orders.append(order)
    return coordinator


def setting(seed):
    parts = [random_problem(seed + 100 * n, most_variables=7) for n in range(1 + seed % 3)]
    brutes = [BruteForce(part) for part in parts]
    for brute in brutes:
        brute.optimum = functools.cache(brute.optimum)
    return parts, brutes, random.Random(seed)


def check_answer(coordinator, brutes):
    optima = [brute.optimum() for brute in brutes]
    assert coordinator.proved
    assert coordinator.infeasible == (NO_SCORE in optima)
    assert coordinator.infeasible or [race.score for race in coordinator.races] == optima


@pytest.mark.parametrize("faults", [False, True])
@pytest.mark.parametrize("worker_count", [1, 2, 5, 30])
def test_covers_keep_their_invariant_and_the_answer_equals_brute_force(worker_count, faults):
    for seed in range(60):
        parts, brutes, rng = setting(seed)
        check_answer(play(parts, brutes, rng, worker_count, faults), brutes)


def test_a_race_that_is_saved_and_resumed_with_other_racers_equals_brute_force():
    for seed in range(100):
        parts, brutes, rng = setting(seed)
        saved = ()
        for steps in (20, 40, 60, 10**6):
            coordinator = play(parts, brutes, rng, rng.randint(1, 4), seed % 2, saved, steps)
            saved = [race.save() for race in coordinator.races]
        check_answer(coordinator, brutes)


def test_a_job_is_not_stranded_on_a_worker_that_is_busy_with_another_racer():
    coordinator = Coordinator([min_ksat(0, 8, 40)], range(2), ["clique", "local"])
    ((_, tree),) = coordinator.handle(0, Ready(), 0)
    ((_, walk),) = coordinator.handle(0, TurnOver(tree.number, 30_000, 1), 0)
    assert walk.configuration == "local"
    assert coordinator.handle(1, Ready(), 0) == [(0, Give(tree.job))]
    has_no_branch = Report(
        tree.racer, tree.job, 0, NO_SCORE, 30, 0.1, None, [Branch((2, 4), 30, 0.1)]
    )
    coordinator.handle(0, has_no_branch, 0)
    ((rank, turn),) = coordinator.tick(0.1)
    assert (rank, turn.cube) == (1, (2, 4))


def test_a_low_prior_racer_waits_to_be_compiled_until_the_run_has_lasted():
    coordinator = Coordinator([min_ksat(0, 20, 85)], range(2), None)

    def next_turn(turn, now):
        orders = coordinator.handle(0, TurnOver(turn.number, turn.budget, 1), now)
        return next(order for _, order in orders if isinstance(order, Turn))

    coordinator.tick(0)
    ((_, turn),) = coordinator.handle(0, Ready(), 0)
    while turn.may_compile:
        turn = next_turn(turn, 0)
    unlikely = turn.racer
    coordinator.handle(0, Postponed(unlikely), 0)
    for _ in range(300):
        turn = next_turn(turn, 20)
        assert turn.racer != unlikely
    coordinator.tick(20)
    turn = next_turn(turn, 20)
    assert (turn.racer, turn.may_compile) == (unlikely, True)


def two_turns(names):
    problem = min_ksat(0, 8, 40)
    coordinator = Coordinator([problem], range(2), names)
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


@pytest.mark.parametrize(("failed", "error"), [(True, InternalFailure), (False, NoConfiguration)])
def test_the_race_goes_on_without_a_dropped_racer_until_none_is_left(failed, error):
    _, coordinator, (first, second) = two_turns(["clique", "clique-greedy"])
    coordinator.handle(0, Dropped(first.racer, "a reason", failed), 0)
    assert coordinator.handle(0, TurnOver(first.number, 0, 0), 0) == [(1, Give(second.job))]
    assert "a reason" in coordinator.notes[0]
    with pytest.raises(error, match="a reason"):
        coordinator.handle(1, Dropped(second.racer, "a reason", failed), 0)
