"""The real coordinator, with model workers whose messages arrive at random moments."""

import functools
import math
import random
from collections import defaultdict, deque
from dataclasses import dataclass

import numpy as np

from minsat._engines.configurations import CONFIGURATIONS
from minsat._engines.engine import Branch
from minsat._engines.problem import NO_SCORE
from minsat._portfolio.coordinator import Coordinator
from minsat._portfolio.group.coordinator import ABOVE
from minsat._portfolio.group.relay import Relay
from minsat._portfolio.messages import (
    Best,
    Dropped,
    Found,
    Give,
    Learned,
    Load,
    Lost,
    Postponed,
    Ready,
    Report,
    Shared,
    Turn,
    TurnOver,
)
from minsat._portfolio.race import Field
from minsat._portfolio.scheduler.scheduler import Scheduler
from tests.support.links import batch_of, clauses_in
from tests.support.problems import BruteForce, random_problem


def coordinator_for(parts, workers, names=None, saved=(), groups=None, **options):
    field = Field(parts, range(workers), saved, groups=groups)
    return Coordinator(field, Scheduler(field, names, **options))


def next_turn(coordinator, worker, now=0):
    """The worker's turn ends, having achieved nothing."""
    turn = coordinator.running[worker].turn
    coordinator.handle(worker, TurnOver(turn.number, turn.budget, 1), now)
    return coordinator.running[worker].turn


@dataclass
class ModelSearch:
    first_turn: Turn
    cubes: list
    reports: int = 0


class ModelWorker:
    """Searches by brute force. Like a dominance rule, it may drop a half that only ties.

    It believes every clause that it is sent, so a wrong one loses the optimum.
    """

    def __init__(self, parts, brutes, rng, refuses=0):
        self.parts, self.brutes, self.rng, self.refuses = parts, brutes, rng, refuses
        self.orders, self.news = deque(), [Ready()]
        self.best, self.searches, self.turn = defaultdict(lambda: NO_SCORE), {}, None
        self.shared = defaultdict(list)
        self.frozen_until = 0

    def step(self):
        if self.orders:
            self.obey(self.orders.popleft())
        elif self.turn:
            self.search(self.turn)

    def obey(self, order):
        if isinstance(order, Turn):
            assert self.turn is None
            self.turn, search = order, self.searches.get(order.racer)
            if search is None or search.first_turn.job != order.job:
                self.searches[order.racer] = ModelSearch(order, [order.cube])
        if isinstance(order, Shared):
            self.shared[order.part] += [each for b in order.batches for each in clauses_in(b)]
        if isinstance(order, Turn | Shared):
            order = Best(order.part, order.best)
        if isinstance(order, Best):
            self.best[order.part] = max(order.score, self.best[order.part])
        for search in self.searches.values() if isinstance(order, Give) else ():
            if search.first_turn.job == order.job:
                cubes, bound = search.cubes, search.first_turn.bound
                self.report(search, Branch(cubes.pop(0), bound, 0.3) if len(cubes) > 1 else None)

    def report(self, search, donation=None):
        turn, brute = search.first_turn, self.brutes[search.first_turn.part]
        left = [Branch(c, brute.optimum(c) + self.rng.randint(1, 3), 0.2) for c in search.cubes]
        bound = max([self.pruned_by(turn), *(branch.bound for branch in left)])
        frontier = left if left and self.rng.random() < 0.5 else None
        names = turn.racer, turn.job, search.reports, self.best[turn.part]
        state = bound, min(1, len(left) / 5), donation, frontier
        self.news.append(Report(*names, *state, search=turn.number))
        search.reports += 1

    def pruned_by(self, turn):
        return max(turn.aim, self.best[turn.part])

    def search(self, turn):
        search = self.searches[turn.racer]
        if self.rng.random() < self.refuses:
            del self.searches[turn.racer]
            causes = [Dropped(turn.racer, "", cause) for cause in ("declined", "failed", "memory")]
            self.news.append(self.rng.choice([*causes, Postponed(turn.racer)]))
        else:
            if search.cubes and CONFIGURATIONS[turn.configuration].traits.proves:
                search.cubes += self.expand(turn, search.cubes.pop())
            if search.cubes and self.rng.random() < 0.8:
                return
            self.report(search)
        self.news.append(TurnOver(turn.number, turn.budget, 1))
        self.turn = None

    def expand(self, turn, cube):
        brute, variables = self.brutes[turn.part], self.parts[turn.part].variables
        free = sorted(set(range(variables)) - {literal >> 1 for literal in cube})
        if any(all(each ^ 1 in cube for each in clause) for clause in self.shared[turn.part]):
            return []
        if brute.optimum(cube) <= self.pruned_by(turn) and (not free or self.rng.random() < 0.6):
            clause = tuple(sorted(literal ^ 1 for literal in cube))
            self.news.append(Learned(turn.part, self.pruned_by(turn), batch_of([clause])))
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


class ModelGroup:
    """A real local coordinator over model workers. It passes for one of them."""

    def __init__(self, parts, brutes, rng, refuses, size, faults):
        self.workers = [ModelWorker(parts, brutes, rng, refuses) for _ in range(size)]
        self.relay, self.rng, self.faults, self.now = Relay(range(size)), rng, faults, 0
        self.orders, self.news, self.frozen_until = deque([Load(parts, 0)]), [], 0

    @property
    def turn(self):
        local = self.relay.coordinator
        return local._turn or any(w.news or w.orders or w.turn for w in self.workers)

    def step(self):
        rng, relay = self.rng, self.relay
        for _ in range(rng.randint(1, 6)):
            self.now += 0.01
            worker, mail = self.workers[rank := rng.randrange(len(self.workers))], []
            if self.orders and rng.random() < 0.5:
                mail = relay.obey(self.orders.popleft(), self.now)
            elif worker.frozen_until > self.now or not (
                worker.news or worker.orders or worker.turn
            ):
                mail = relay.tick(self.now)
            elif self.faults and rank > 0 and rng.random() < 0.01:
                worker.frozen_until = self.now + rng.choice([5, math.inf])
            elif worker.news and rng.random() < 0.6:
                mail = relay.handle(rank, worker.news.pop(0), self.now)
            else:
                worker.step()
            for addressee, message in mail:
                (self.news if addressee == ABOVE else self.workers[addressee].orders).append(
                    message
                )


def check_invariants(coordinator, brutes):
    for race, brute in zip(coordinator.races, brutes, strict=True):
        state, optimum, saved = race.state, brute.optimum(), race.save()
        assert state.score <= optimum <= min(state.bound().score, saved.bound)
        live = (cover.jobs.values() for cover in state.covers if cover.aim < optimum)
        covers = [[(job.cube, job.bound, 0) for job in jobs] for jobs in live]
        for cubes in [*covers, *(each.cubes for each in saved.covers)] * (state.score < optimum):
            assert any(min(brute.optimum(cube), bound) >= optimum for cube, bound, _ in cubes)
        for clause in (each for _, batch in state.clauses._batches for each in clauses_in(batch)):
            assert brute.optimum(tuple(literal ^ 1 for literal in clause)) <= state.score


def play(coordinator, brutes, rng, faults, steps=10**6, refuses=0):
    """With `faults`, workers die or freeze, and news comes twice and out of order."""
    parts = [race.problem for race in coordinator.races]

    def new_worker(rank):
        if size := coordinator.field.groups.get(rank):
            return ModelGroup(parts, brutes, rng, refuses, size, faults)
        return ModelWorker(parts, brutes, rng, refuses)

    workers = list(map(new_worker, coordinator.workers))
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
            workers[rank] = new_worker(rank)
            orders = coordinator.handle(rank, Lost("killed"), now)
        elif faults and rank > 0 and rng.random() < 0.01:
            worker.frozen_until = now + rng.choice([5, math.inf])
        elif worker.news and rng.random() < 0.6:
            index = rng.randrange(len(worker.news)) if faults else 0
            repeats = faults and rng.random() < 0.2
            news = worker.news[index] if repeats else worker.news.pop(index)
            orders = coordinator.handle(rank, news, now)
            check_invariants(coordinator, brutes)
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
    assert coordinator.infeasible or [race.state.score for race in coordinator.races] == optima
