"""Who runs where, and what a turn brings with it."""

from collections import Counter, defaultdict, deque
from dataclasses import replace

import numpy as np
import pytest

from minsat._engines import configurations
from minsat._portfolio import exchange
from minsat._portfolio.messages import Found, Learned, Lost, Ready, Shared, Turn, TurnOver
from minsat._portfolio.scheduler import tuning
from tests.support.links import batch_of, clauses_in
from tests.support.problems import min_ksat
from tests.support.races import coordinator_for, next_turn

PROBLEM = replace(min_ksat(0, 60, 200, hard_count=30), maxsat=True)


def turns_of(coordinator, arrivals, count):
    """Workers come up after the given numbers of turns, and their turns achieve nothing."""
    running, taken = deque(), []

    def take(orders):
        running.extend(order for order in orders if isinstance(order[1], Turn))

    for step in range(count):
        for worker in (worker for worker, arrival in enumerate(arrivals) if arrival == step):
            take(coordinator.handle(worker, Ready(), 0))
        taken.append(running.popleft())
        worker, turn = taken[-1]
        take(coordinator.handle(worker, TurnOver(turn.number, turn.budget, 1), 0))
    return taken


@pytest.mark.parametrize("workers", [3, 4, 8])
def test_the_strongest_learners_each_keep_a_worker_even_if_one_worker_is_early(
    monkeypatch, workers
):
    priors = defaultdict(float, core=0.5, ilp=0.45, cpsat=0.05)
    monkeypatch.setattr(configurations, "priors", lambda _: priors)
    monkeypatch.setattr(tuning, "LONG_RUN", 10**15)
    coordinator = coordinator_for([PROBLEM], workers, None)
    taken = turns_of(coordinator, [0, *[20] * (workers - 1)], 300 * workers)
    whole = {r.number for r in coordinator.races[0].racers if r.cover and not r.cover.is_cut}
    homes = {turn.configuration: worker for worker, turn in taken if turn.racer in whole}
    assert homes["core"] != homes["ilp"]
    for name in ("core", "ilp"):
        there = Counter(
            turn.configuration for w, turn in taken[-100 * workers :] if w == homes[name]
        )
        assert there[name] >= 0.9 * there.total()


@pytest.mark.parametrize(("workers", "are_in"), [(15, False), (16, True)])
def test_the_methods_of_the_papers_open_a_race_of_sixteen_and_then_fall_behind(workers, are_in):
    coordinator = coordinator_for([min_ksat(0, 60, 255)], workers, None)
    taken = [turn for _, turn in turns_of(coordinator, [0] * workers, 3 * workers)]
    names = {"clique-rounds", "maxsat-e1", "maxsat-e2", "maxsat-e3"}
    names |= {f"{name}-no-plr" for name in ("clique", "clique-greedy", "clique-rounds")}
    assert names & {turn.configuration for turn in taken} == (names if are_in else set())
    shares = coordinator._scheduler.standings[0].shares()
    assert sum(shares[racer] for racer in shares if racer.configuration.name in names) < 1 / workers


def test_a_finder_runs_on_every_worker_that_its_share_pays_for():
    coordinator = coordinator_for([PROBLEM], 4, ["lns-core"])
    assert {worker for worker, _ in turns_of(coordinator, [0] * 4, 8)} == {0, 1, 2, 3}


def two_workers(*names):
    coordinator = coordinator_for([min_ksat(0, 8, 40)], 2, names)
    for worker in range(2):
        coordinator.handle(worker, Ready(), 0)
    return coordinator


def test_the_incumbent_goes_to_a_worker_once_and_again_to_its_successor():
    coordinator, assignment = two_workers("improve"), np.ones(8, bool)
    score = coordinator.races[0].problem.score(assignment)
    coordinator.handle(0, Found.of(coordinator.running[0].turn.racer, score, assignment), 0)
    assert next_turn(coordinator, 1).incumbent.assignment(8).all()
    assert next_turn(coordinator, 1).incumbent is None
    coordinator.handle(1, Lost("killed"), 0)
    coordinator.handle(1, Ready(), 0)
    assert coordinator.running[1].turn.incumbent.score == score


def test_clauses_pass_once_in_bounded_messages_unless_they_rest_on_an_unchecked_solution(
    monkeypatch,
):
    monkeypatch.setattr(exchange, "LITERALS_AT_ONCE", 4)
    coordinator = two_workers("core", "cdcl")

    def answer(worker, news):
        orders = (order for to, order in coordinator.handle(worker, news, 0) if to == worker)
        shared = (order for order in orders if isinstance(order, Shared))
        return [clauses_in(batch) for order in shared for batch in order.batches]

    assert answer(0, Learned(0, 5, batch_of([[9]]))) == []
    for clauses in ([[0], [2, 4]], [[3, 7]], [[6, 8]]):
        assert answer(0, Learned(0, -1, batch_of(clauses))) == []
    assert answer(1, Learned(0, -1, batch_of([]))) == [[[6, 8]], [[3, 7]]]
    assert answer(1, Learned(0, -1, batch_of([]))) == []
    coordinator.handle(1, Lost("killed"), 0)
    assert answer(1, Ready()) == [[[6, 8]], [[3, 7]]]


def test_sharing_never_stops_and_never_grows():
    passing = exchange.Exchange()
    for number in range(10_000):
        passing.post("one", batch_of([range(number, number + 30)]))
        assert clauses_in(*passing.collect("other"))[0][0] == number
    assert len(passing.collect("latecomer")) == exchange.KEPT_BATCHES
