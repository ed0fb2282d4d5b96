"""The real coordinator, with model workers whose messages arrive at random moments."""

import random
from collections import deque

import numpy as np
import pytest

from engines.configurations import CONFIGURATIONS
from engines.engine import Branch
from engines.problem import NO_SCORE
from portfolio.coordinator import Coordinator
from portfolio.errors import InternalFailure, NoConfiguration
from portfolio.messages import Best, Dropped, Found, Give, Ready, Report, Turn, TurnOver
from tests.support.problems import BruteForce, min_ksat, random_problem


class ModelWorker:
    """Searches by brute force. Like a dominance rule, it may drop a half that only ties."""

    def __init__(self, parts, brutes, chance):
        self.parts, self.brutes, self.chance = parts, brutes, chance
        self.orders, self.news = deque(), deque([Ready()])
        self.best, self.jobs, self.turn = {}, {}, None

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
            gift = Branch(cubes.pop(0), turn.bound, 0.3) if len(cubes) > 1 else None
            self.report(turn, gift)

    def report(self, turn, gift=None):
        brute, cubes = self.brutes[turn.part], self.jobs[turn.job][1]
        slack = self.chance.randint(1, 3)
        bound = max([self.best[turn.part], *(brute.optimum(cube) + slack for cube in cubes)])
        self.news.append(Report(turn.racer, turn.job, bound, min(1, len(cubes) / 5), gift))

    def search(self, turn):
        cubes = self.jobs[turn.job][1]
        if cubes and turn.configuration != "local":
            cubes += self.expand(turn, cubes.pop())
        if not cubes or self.chance.random() < 0.2:
            self.report(turn)
            self.news.append(TurnOver(turn.budget, 1))
            self.turn = None

    def expand(self, turn, cube):
        brute, variables = self.brutes[turn.part], self.parts[turn.part].variables
        free = sorted(set(range(variables)) - {literal >> 1 for literal in cube})
        if brute.optimum(cube) <= self.best[turn.part] and (not free or self.chance.random() < 0.6):
            return []
        if not free:
            assignment = np.array([2 * variable in cube for variable in range(variables)])
            self.best[turn.part] = brute.score(assignment)
            self.news.append(Found.of(turn.racer, self.best[turn.part], assignment))
            return []
        literal = 2 * self.chance.choice(free) + self.chance.randrange(2)
        halves = [(*cube, literal), (*cube, literal ^ 1)]
        ties = brute.optimum(halves[0]) == brute.optimum(halves[1])
        return halves[:1] if ties and self.chance.random() < 0.5 else halves


def check_covers(coordinator, brutes):
    for race, brute in zip(coordinator.races, brutes, strict=True):
        optimum = brute.optimum()
        assert race.score <= optimum <= race.bound()
        for racer in race.racers if race.score < optimum else []:
            holders = [job for job in racer.jobs.values() if brute.optimum(job.cube) == optimum]
            assert any(job.bound >= optimum for job in holders)


@pytest.mark.parametrize("worker_count", [1, 2, 5, 40])
def test_covers_keep_their_invariant_and_the_answer_equals_brute_force(worker_count):
    for seed in range(60):
        chance = random.Random(seed)
        parts = [random_problem(seed + 100 * n, most_variables=7) for n in range(1 + seed % 3)]
        brutes = [BruteForce(part) for part in parts]
        exact = [name for name in CONFIGURATIONS if name != "local"]
        names = chance.choice([None, [chance.choice(exact)], ["local", *chance.sample(exact, 2)]])
        coordinator = Coordinator(parts, range(worker_count), names)
        workers = [ModelWorker(parts, brutes, chance) for _ in range(worker_count)]
        while not coordinator.proved:
            active = [rank for rank, w in enumerate(workers) if w.news or w.orders or w.turn]
            assert active, "every worker is waiting"
            rank = chance.choice(active)
            if workers[rank].news and chance.random() < 0.6:
                for addressee, order in coordinator.handle(rank, workers[rank].news.popleft(), 0):
                    workers[addressee].orders.append(order)
                check_covers(coordinator, brutes)
            else:
                workers[rank].step()
        optima = [brute.optimum() for brute in brutes]
        assert coordinator.infeasible == (NO_SCORE in optima)
        assert coordinator.infeasible or [race.score for race in coordinator.races] == optima


def two_turns(names):
    problem = min_ksat(0, 8, 40)
    coordinator = Coordinator([problem], range(2), names)
    turns = [coordinator.handle(rank, Ready(), 0)[0][1] for rank in range(2)]
    assert [turn.configuration for turn in turns] == names
    return problem, coordinator, turns


def test_a_solution_that_beats_a_proved_bound_is_a_failure():
    problem, coordinator, (first, second) = two_turns(["clique", "clique-greedy"])
    coordinator.handle(0, Report(first.racer, first.job, 0, 0.5), 0)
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
    assert coordinator.handle(0, TurnOver(0, 0), 0) == [(1, Give(second.job))]
    assert "a reason" in coordinator.notes[0]
    with pytest.raises(error, match="a reason"):
        coordinator.handle(1, Dropped(second.racer, "a reason", failed), 0)
