"""A discrete-event simulation of a large run, around the real coordinator.

Measured on this machine: how real search trees split, the coordinator's time for each piece of
news, and the costs of messages between two real ranks. Stated: the latency that a network adds.
The delays of polling are the transport's own. The optimum is found at once, and ranks start
together.
"""

from __future__ import annotations

import argparse
import heapq
import itertools
import random
import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from bench.message_costs import Costs, full_batch, measure_costs
from bench.trees import ModelSearch, Split, Subtree, measure_splits
from minsat._engines.configurations import CONFIGURATIONS
from minsat._engines.engine import SLICE_WORK, Batch, Branch
from minsat._engines.problem import Cube, Problem
from minsat._generators import random_kcnf
from minsat._portfolio.coordinator import ROUND_SECONDS, Coordinator
from minsat._portfolio.messages import (
    Dropped,
    Found,
    Give,
    Learned,
    News,
    Order,
    Ready,
    Report,
    Turn,
    TurnOver,
)
from minsat._portfolio.race import Field
from minsat._portfolio.scheduler.scheduler import Scheduler
from minsat._portfolio.transports import mpi
from minsat._portfolio.transports.post import sleep_seconds
from minsat._problems.translation import Translation

WORK_PER_SECOND = 1e6
# How much larger the other configurations' trees are than that of `clique-plain`, in work.
HANDICAPS = {"clique-plain": 1, "clique": 4, "clique-no-plr": 4.4, "clique-greedy": 8}
OTHERS_HANDICAP = 1e4
# The bound racer's tree shrinks by this for each unit of its aim, from so far above the optimum.
STEP_FACTOR, ROOT_GAP = 1.37, 60


class _Rank:
    def __init__(self, number: int, cluster: Cluster) -> None:
        self.number, self.cluster = number, cluster
        self.searches: dict[int, tuple[Turn, ModelSearch, itertools.count[int]]] = {}
        self.turn: Turn | None = None
        self.began = self.advanced = self.last_traffic = self.inbox_free = 0.0
        self.plans = 0

    def tell(self, news: News) -> None:
        self.last_traffic = self.cluster.now
        self.cluster.to_coordinator(self.number, news)

    def obey(self, order: Order) -> None:
        self.last_traffic = self.cluster.now
        if isinstance(order, Turn):
            self._begin(order)
        elif isinstance(order, Give):
            self._advance()
            for racer, (turn, search, _) in self.searches.items():
                if turn.job == order.job and search.current:
                    self._report(racer, is_asked=True)
            self._plan_end()

    def _begin(self, turn: Turn) -> None:
        cluster = self.cluster
        if turn.configuration == "resolution":
            self.tell(Dropped(turn.racer, "too wide", "declined"))
            return self.tell(TurnOver(turn.number, 0, 0))
        if turn.best < cluster.score:
            self.tell(Found.of(turn.racer, cluster.score, cluster.solution))
        if turn.racer not in self.searches or self.searches[turn.racer][0].job != turn.job:
            whole = cluster.work * HANDICAPS.get(turn.configuration, OTHERS_HANDICAP)
            whole /= STEP_FACTOR ** min(ROOT_GAP, max(0, turn.aim - cluster.score))
            work = cluster.given.pop((turn.racer, turn.aim, turn.cube), whole)
            search = ModelSearch(turn.cube, work, cluster.splits, cluster.rng)
            self.searches[turn.racer] = turn, search, itertools.count()
        self.turn, self.began, self.advanced = turn, cluster.now, cluster.now
        return self._plan_end()

    def _advance(self) -> None:
        if self.turn:
            work = (self.cluster.now - self.advanced) * WORK_PER_SECOND
            self.searches[self.turn.racer][1].advance(work)
            self.advanced = self.cluster.now

    def _plan_end(self) -> None:
        if self.turn:
            self.plans += 1
            left = self.searches[self.turn.racer][1].work_left() / WORK_PER_SECOND
            end = min(self.began + self.turn.budget / WORK_PER_SECOND, self.advanced + left)
            self.cluster.at(end, self._end, self.plans)

    def _end(self, plan: int) -> None:
        if self.turn and plan == self.plans:
            self._advance()
            self._report(self.turn.racer, is_asked=False)
            work = int((self.cluster.now - self.began) * WORK_PER_SECOND)
            if CONFIGURATIONS[self.turn.configuration].traits.shares_clauses:
                self.tell(Learned(0, self.cluster.score, full_batch()))
            self.tell(TurnOver(self.turn.number, work, 0))
            self.turn = None

    def _report(self, racer: int, is_asked: bool) -> None:
        (turn, search, numbers), score = self.searches[racer], self.cluster.score

        def branch(tree: Subtree) -> Branch:
            self.cluster.given[racer, turn.aim, tree.cube] = tree.work
            return Branch(tree.cube, turn.bound, tree.share)

        donation = branch(search.pending.pop(0)) if is_asked and search.pending else None
        frontier = (
            [branch(search.current)] if is_asked and search.current and not donation else None
        )
        bound = min(turn.bound, score + ROOT_GAP) if search.current else max(score, turn.aim)
        state = bound, search.open_share(), donation, frontier
        self.tell(Report(racer, turn.job, next(numbers), score, *state))


class Cluster:
    def __init__(
        self, problem: Problem, ranks: int, hours: float, splits: Sequence[Split], costs: Costs
    ) -> None:
        self.work, self.splits, self.rng = (
            hours * 3600 * WORK_PER_SECOND,
            splits,
            random.Random(0),
        )
        self.solution = np.zeros(problem.variables, bool)
        self.score = problem.score(self.solution)
        self.given: dict[tuple[int, int, Cube], float] = {}
        self.now = self.coordinator_busy = self._coordinator_free = 0.0
        self.ramp_up: float | None = None
        workers = range(ranks > mpi.FEW_RANKS, ranks)
        field = Field([problem], workers)
        self._coordinator = Coordinator(field, Scheduler(field, None))
        self._ranks = {number: _Rank(number, self) for number in workers}
        self._costs = costs
        self._events: list[tuple[float, int, Callable[..., None], tuple[Any, ...]]] = []
        self._order = itertools.count()

    def at(self, moment: float, action: Callable[..., None], *arguments: Any) -> None:
        heapq.heappush(self._events, (max(moment, self.now), next(self._order), action, arguments))

    def to_coordinator(self, rank: int, news: News) -> None:
        self.at(
            self.now + self._costs.latency, self._coordinate, self._coordinator.handle, rank, news
        )

    def _tick(self) -> None:
        if self._coordinator_free <= self.now:
            self._coordinate(self._coordinator.tick)
            assert not self._coordinator.overdue, "a model search cannot be handed on"
        self.at(self.now + ROUND_SECONDS, self._tick)

    def _coordinate(self, step: Callable[..., list[tuple[int, Order]]], *arguments: Any) -> None:
        quiet = self.now - self._coordinator_free
        asleep = self.rng.random() * sleep_seconds("coordinator", quiet) if quiet > 0 else 0
        start = max(self.now + asleep, self._coordinator_free)
        began = time.thread_time()
        orders = step(*arguments, start)
        moment = start + time.thread_time() - began + self._costs.receive
        moment += self._cost_of_clauses(
            [each.batch for each in arguments if isinstance(each, Learned)]
        )
        for number, order in orders:
            moment += self._costs.send + self._cost_of_clauses(getattr(order, "batches", ()))
            self._deliver(self._ranks[number], order, moment + self._costs.latency)
        self.coordinator_busy += moment - start
        self._coordinator_free = moment
        if self.ramp_up is None and len(self._coordinator.running) >= 0.95 * len(self._ranks):
            self.ramp_up = moment

    def _cost_of_clauses(self, batches: Sequence[Batch]) -> float:
        return sum(len(batch.literals) for batch in batches) * self._costs.per_literal

    def _deliver(self, rank: _Rank, order: Order, arrival: float) -> None:
        delay = sleep_seconds("worker", arrival - rank.last_traffic)
        delay += SLICE_WORK / WORK_PER_SECOND if rank.turn else 0
        rank.inbox_free = max(rank.inbox_free, arrival + self.rng.random() * delay)
        self.at(rank.inbox_free, rank.obey, order)

    def run(self) -> float:
        """The seconds until the proof."""
        for rank in self._ranks.values():
            rank.tell(Ready())
        self._tick()
        while not self._coordinator.proved:
            self.now, _, action, arguments = heapq.heappop(self._events)
            action(*arguments)
        return self._coordinator_free


def min_3sat(seed: int, variables: int) -> Problem:
    formula = random_kcnf(seed, variables, variables * 17 // 4)
    return Translation(formula, False, lambda entry: entry).presolved.parts[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ranks", type=int, nargs="+", default=[32, 1024, 10_000])
    parser.add_argument("--cpu-hours", type=float, default=100)
    parser.add_argument("--latency", type=float, default=50, help="microseconds, one way")
    arguments = parser.parse_args()
    problem, costs = min_3sat(0, 100), measure_costs()
    costs = costs._replace(latency=costs.latency + arguments.latency / 1e6)
    splits = measure_splits(problem) + measure_splits(min_3sat(1, 100))
    sending, receiving = f"{costs.send * 1e6:.0f} us", f"{costs.receive * 1e6:.0f} us"
    print(f"{len(splits)} measured splits; a send costs {sending}, a receive {receiving}")
    print(f"a shared literal adds {costs.per_literal * 1e9:.0f} ns")
    print("| Ranks | Seconds | Efficiency | 95% busy after, s | Coordinator busy |")
    print("|---|---|---|---|---|")
    for ranks in arguments.ranks:
        cluster = Cluster(problem, ranks, arguments.cpu_hours, splits, costs)
        seconds = cluster.run()
        efficiency, busy = (
            arguments.cpu_hours * 3600 / ranks / seconds,
            cluster.coordinator_busy / seconds,
        )
        ramp_up = "never" if cluster.ramp_up is None else f"{cluster.ramp_up:.2f}"
        print(
            f"| {ranks:,} | {seconds:,.0f} | {efficiency:.1%} | {ramp_up} | {busy:.1%} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
