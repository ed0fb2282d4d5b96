"""A discrete-event simulation of a job, around the real coordinators and the real layout.

Measured on this machine: how real search trees split, each coordinator's time for each message, and
the costs of messages between two real ranks. Stated: the latency that a network adds. The delays of
polling are the transport's own. The optimum is found at once, and ranks start together.
"""

from __future__ import annotations

import heapq
import itertools
import random
import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from bench.simulate.message_costs import Costs, full_batch
from bench.simulate.trees import ROOT_GAP, WORK_PER_SECOND, Model, ModelSearch
from minsat._engines.cdcl.sharing import TRADING_WORK
from minsat._engines.configurations import CONFIGURATIONS
from minsat._engines.engine import SLICE_WORK
from minsat._engines.problem import Problem
from minsat._portfolio.coordinator import Coordinator
from minsat._portfolio.group.coordinator import ABOVE
from minsat._portfolio.group.relay import Relay
from minsat._portfolio.messages import (
    Dropped,
    Found,
    Give,
    Learned,
    Load,
    News,
    Order,
    Ready,
    Report,
    Turn,
    TurnOver,
)
from minsat._portfolio.race import Field
from minsat._portfolio.run import TICK_SECONDS
from minsat._portfolio.scheduler.scheduler import Scheduler
from minsat._portfolio.transports.layout import Whereabouts, roles
from minsat._portfolio.transports.post import sleep_seconds

RANKS_PER_NODE = 128
BATCH = full_batch()


class _Worker:
    def __init__(self, rank: int, boss: _Boss, cluster: Cluster) -> None:
        self.rank, self._boss, self._cluster = rank, boss, cluster
        self._searches: dict[int, tuple[Turn, ModelSearch, itertools.count[int]]] = {}
        self._turn: Turn | None = None
        self._began = self._advanced = self._last_traffic = self._inbox_free = self._traded = 0.0
        self._plans = 0

    def tell(self, news: News) -> None:
        self._last_traffic = self._cluster.now
        self._boss.post(self.rank, news, self._cluster.now)

    def post(self, _sender: int, order: Order, sent: float) -> None:
        arrival = sent + self._cluster.costs.latency
        delay = sleep_seconds("worker", arrival - self._last_traffic)
        delay += SLICE_WORK / WORK_PER_SECOND if self._turn else 0
        self._inbox_free = max(self._inbox_free, arrival + self._cluster.rng.random() * delay)
        self._cluster.at(self._inbox_free, self._obey, order)

    def _obey(self, order: Order) -> None:
        self._last_traffic = self._cluster.now
        if isinstance(order, Turn):
            self._begin(order)
        elif isinstance(order, Give):
            self._advance()
            for racer, (turn, search, _) in self._searches.items():
                if turn.job == order.job and search.open:
                    self._report(racer, is_asked=True)
            self._plan_pause()

    def _begin(self, turn: Turn) -> None:
        cluster = self._cluster
        if turn.configuration == "resolution":
            self.tell(Dropped(turn.racer, "too wide", "declined"))
            return self.tell(TurnOver(turn.number, 0, 0))
        if turn.best < cluster.score:
            self.tell(Found.of(turn.racer, cluster.score, cluster.solution))
        if turn.racer not in self._searches or self._searches[turn.racer][0].job != turn.job:
            search = cluster.model.search(turn.configuration, turn.aim - cluster.score, turn.cube)
            self._searches[turn.racer] = turn, search, itertools.count()
        self._turn, self._began, self._advanced = turn, cluster.now, cluster.now
        return self._plan_pause()

    def _advance(self) -> None:
        if self._turn:
            work = (self._cluster.now - self._advanced) * WORK_PER_SECOND
            self._searches[self._turn.racer][1].advance(work)
            self._advanced = self._cluster.now

    def _plan_pause(self) -> None:
        if turn := self._turn:
            self._plans += 1
            left = self._searches[turn.racer][1].work_left() / WORK_PER_SECOND
            end = min(self._began + turn.budget / WORK_PER_SECOND, self._advanced + left)
            trade = self._traded + max(TRADING_WORK, turn.trading_work) / WORK_PER_SECOND
            if trade < end and CONFIGURATIONS[turn.configuration].traits.shares_clauses:
                self._cluster.at(trade, self._trade, self._plans)
            else:
                self._cluster.at(end, self._end, self._plans)

    def _trade(self, plan: int) -> None:
        if plan == self._plans:
            self._traded = self._cluster.now
            self.tell(Learned(0, self._cluster.score, BATCH))
            self._plan_pause()

    def _end(self, plan: int) -> None:
        if self._turn and plan == self._plans:
            self._advance()
            self._report(self._turn.racer, False, self._turn.wants_frontier)
            work = int((self._cluster.now - self._began) * WORK_PER_SECOND)
            self.tell(TurnOver(self._turn.number, work, 0))
            self._turn = None

    def _report(self, racer: int, is_asked: bool, with_frontier: bool = False) -> None:
        (turn, search, numbers), score = self._searches[racer], self._cluster.score
        bound = min(turn.bound, score + ROOT_GAP) if search.open else max(score, turn.aim)
        donation, frontier = search.give(bound) if is_asked else None, None
        if with_frontier or (is_asked and not donation):
            frontier = [tree.branch(bound) for tree in search.open]
        state = bound, search.open_share(), donation, frontier
        self.tell(Report(racer, turn.job, next(numbers), score, *state))


class _Boss:
    """A coordinator's rank. It does one thing at a time, and each takes what it took here."""

    def __init__(self, rank: int, machine: Coordinator | Relay, cluster: Cluster) -> None:
        self._rank, self._machine, self._cluster = rank, machine, cluster
        self.busy = self.free_at = 0.0

    def post(self, sender: int, message: Any, sent: float) -> None:
        machine, costs = self._machine, self._cluster.costs
        is_order = isinstance(machine, Relay) and sender == 0
        step = (
            machine.obey
            if isinstance(machine, Relay) and is_order
            else partial(machine.handle, sender)
        )
        cost = costs.receive + costs.of_content(message)
        self._cluster.at(sent + costs.latency, self._take, partial(step, message), cost)

    def tick(self) -> None:
        if self.free_at <= self._cluster.now:
            self._take(self._machine.tick, 0)
        self._cluster.at(self._cluster.now + TICK_SECONDS, self.tick)

    def _take(self, step: Callable[[float], Sequence[tuple[int, Any]]], cost: float) -> None:
        cluster, costs = self._cluster, self._cluster.costs
        quiet = cluster.now - self.free_at
        asleep = cluster.rng.random() * sleep_seconds("coordinator", quiet) if quiet > 0 else 0
        start, began = max(cluster.now + asleep, self.free_at), time.thread_time()
        mail = step(start)
        moment = start + time.thread_time() - began + cost
        for rank, message in mail:
            moment += costs.send + costs.of_content(message)
            addressee = cluster.bosses[0] if rank == ABOVE else cluster.ranks[rank]
            addressee.post(self._rank, message, moment)
        self.busy, self.free_at = self.busy + moment - start, moment


class Cluster:
    def __init__(self, problem: Problem, ranks: int, size: int, model: Model, costs: Costs) -> None:
        self.model, self.costs, self.rng, self.now = model, costs, random.Random(0), 0.0
        self.solution = np.zeros(problem.variables, bool)
        self.score = problem.score(self.solution)
        self._events: list[tuple[float, int, Callable[..., None], tuple[Any, ...]]] = []
        self._order = itertools.count()
        dealt = roles([Whereabouts(str(at // RANKS_PER_NODE), "") for at in range(ranks)], size)
        groups = {at: len(role.members) for at, role in enumerate(dealt) if at and role.members}
        field = Field([problem], dealt[0].members, groups=groups)
        self._coordinator = Coordinator(field, Scheduler(field, model.names))
        self.bosses = {0: _Boss(0, self._coordinator, self)}
        self.bosses |= {at: _Boss(at, Relay(dealt[at].members), self) for at in groups}
        searching = (at for boss in self.bosses for at in dealt[boss].members if at not in groups)
        workers = {at: _Worker(at, self.bosses[dealt[at].boss], self) for at in searching}
        self.ranks: dict[int, _Boss | _Worker] = {**self.bosses, **workers}
        for rank in groups:
            self.bosses[rank].post(0, Load([problem], 0), 0)
        for worker in workers.values():
            worker.tell(Ready())

    def at(self, moment: float, action: Callable[..., None], *arguments: Any) -> None:
        heapq.heappush(self._events, (max(moment, self.now), next(self._order), action, arguments))

    def run(self) -> float:
        """The seconds until the proof."""
        for boss in self.bosses.values():
            boss.tick()
        while not self._coordinator.proved:
            self.now, _, action, arguments = heapq.heappop(self._events)
            action(*arguments)
        return self.bosses[0].free_at
