"""The worker loop: it runs one turn at a time, and answers its engine's polls."""

from __future__ import annotations

import gc
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from queue import SimpleQueue
from typing import Any

from minsat._engines.configurations import CONFIGURATIONS, Configuration, Role
from minsat._engines.engine import AnyState, Batch, Branch, Declined, Engine, OutOfMemory
from minsat._engines.kernels import store
from minsat._engines.kernels.loader import Cancelled, compile_notice, is_compiled, load
from minsat._engines.problem import NO_SCORE, Assignment
from minsat._engines.traits import Splitting

from . import machine
from .errors import describe
from .exchange import Exchange
from .messages import (
    Best,
    Busy,
    Dropped,
    End,
    Forget,
    Found,
    Give,
    Learned,
    Load,
    News,
    Note,
    Order,
    Postponed,
    Ready,
    Report,
    Shared,
    Stop,
    Turn,
    TurnOver,
    Unlogged,
)

MEMORY_CHECK_SECONDS = 0.5
LARGE_SIZE = 500_000
BUSY_SECONDS = 1.5
# Checking a solution takes the coordinator a pass over the problem. Sending one for each
# (problem size / this) of work keeps it mostly free.
SIZE_PER_WORK = 8
# A problem this small never waits for the compiler: as Python, a kernel takes the very same steps.
TINY_VARIABLES, TINY_SIZE = 12, 200
# A somewhat larger one is tried as Python for this long, which is often enough to prove it.
SMALL_SIZE, INTERPRETING_SECONDS = 1_000, 2.5


class _NotCompiled(BaseException):
    """The turn needs a kernel that it may not compile."""


@dataclass
class _Search:
    """A racer's engine on this worker, with the latest turn of the job that it is on."""

    engine: Engine
    turn: Turn
    number: int
    """That of the turn with which it began the job."""
    closed: bool = False
    reports: int = 0


class _Link:
    """An engine's `Link`. It keeps its part, as a paused engine may be asked to donate any time."""

    def __init__(self, worker: Worker, part: int, aim: int) -> None:
        self._worker, self._part, self._aim = worker, part, aim

    @property
    def best(self) -> int:
        return max(self._aim, self._worker.best[self._part])

    @property
    def incumbent(self) -> Assignment | None:
        return self._worker.incumbents.get(self._part, (NO_SCORE, None))[1]

    @property
    def common(self) -> dict[object, Any]:
        return self._worker.common[self._part]

    @property
    def budget(self) -> int:
        return self._worker.budget

    @property
    def trading_work(self) -> int:
        return self._worker.trading_work

    @property
    def memory(self) -> int:
        return self._worker.memory

    @property
    def interprets(self) -> bool:
        return self._worker.interprets

    def poll(self, work: int) -> bool:
        return self._worker.poll(work)

    def found(self, assignment: Assignment, score: int) -> None:
        self._worker.found(assignment, score)

    def trade(self, batch: Batch) -> Sequence[Batch]:
        return self._worker.trade(batch)

    def native(self, entry: Callable[[AnyState], int]) -> Callable[[AnyState], int]:
        return self._worker.native(entry)


class Worker:
    def __init__(
        self, rank: int, orders: SimpleQueue[Order], tell: Callable[[News], None], neighbours: int
    ) -> None:
        """`neighbours` counts the workers that share this machine's memory, this one included."""
        self._rank, self._orders, self._tell, self._neighbours = rank, orders, tell, neighbours
        self._problem = Load([], 0)
        self._searches: dict[int, _Search] = {}
        self.best: dict[int, int] = {}
        self.incumbents: dict[int, tuple[int, Assignment]] = {}
        self.common: defaultdict[int, dict[object, Any]] = defaultdict(dict)
        self._exchanges: defaultdict[int, Exchange] = defaultdict(Exchange)
        self._stopping = self._ending = self._has_garbage = False
        self._running: Turn | None = None
        self._work = 0
        self._donation_wanted = False
        self._forgotten: list[int] = []
        self._unsent: Found | None = None
        self._next_sending = 0
        self._next_busy = self._interprets_until = 0.0
        self.interprets = False
        self._next_memory_check = time.monotonic() + MEMORY_CHECK_SECONDS

    def serve(self) -> None:
        try:
            while not self._ending:
                self._obey(self._orders.get())
                while self._forgotten:
                    self._free(self._forgotten.pop())
        finally:
            for racer in list(self._searches):
                self._free(racer)

    def _obey(self, order: Order) -> None:
        match order:
            case Load():
                self._load(order)
            case Turn():
                self._take_turn(order)
            case Best(part, score):
                self.best[part] = max(score, self.best.get(part, NO_SCORE))
            case Shared(part, score, batches):
                self._obey(Best(part, score))
                for batch in batches:
                    self._exchanges[part].post(None, batch)
            case Give(job) if self._running and self._running.job == job:
                self._donation_wanted = True
            case Give(job):
                for search in self._searches.values():
                    if search.turn.job == job and not search.closed:
                        donation = search.engine.give()
                        self._report(search, donation, with_frontier=donation is None)
            case Forget(racers):
                self._forgotten += racers
            case Stop():
                self._stopping = True
                for racer, search in self._searches.items():
                    if not search.closed and not (self._running and self._running.racer == racer):
                        self._report(search, None, with_frontier=True)
            case End():
                self._stopping = self._ending = True

    def _load(self, problem: Load) -> None:
        for warning in () if self._problem.parts else store.warnings():
            self._tell(Note(warning))
        for racer in list(self._searches):
            self._free(racer)
        self._problem, self._stopping = problem, False
        self.best, self.incumbents, self._interprets_until = {}, {}, 0
        self.common.clear()
        self._exchanges.clear()
        self._tell(Ready(problem.number))

    def _take_turn(self, turn: Turn) -> None:
        self._obey(Best(turn.part, turn.best))
        self._take_incumbent(turn)
        self._running, self._work, self._next_sending, self._donation_wanted = turn, 0, 0, False
        self._next_busy, self.interprets = time.monotonic() + BUSY_SECONDS, False
        nodes = 0
        try:
            search = self._search_for(turn)
            nodes_before = search.engine.nodes
            # Messages may be reordered, so a turn may come for a cube that is already closed.
            search.closed = search.closed or search.engine.run()
            nodes = search.engine.nodes - nodes_before
            wanted = self._donation_wanted and not search.closed
            donation = search.engine.give() if wanted else None
            had_none = wanted and donation is None
            self._report(search, donation, turn.wants_frontier or had_none or self._stopping)
        except Cancelled:
            pass
        except _NotCompiled:
            self._free(turn.racer)
            self._tell(Postponed(turn.racer))
        except (OutOfMemory, MemoryError) as refusal:
            self._drop(Dropped(turn.racer, str(refusal) or "it ran out of memory", "memory"))
        except Declined as refusal:
            self._drop(Dropped(turn.racer, str(refusal), "declined"))
        except Exception as error:
            self._drop(Dropped(turn.racer, describe(error), "failed"))
        self._send_solution()
        self._running = None
        self._tell(TurnOver(turn.number, self._work, nodes))

    def _take_incumbent(self, turn: Turn) -> None:
        found, variables = turn.incumbent, self._problem.parts[turn.part].variables
        if found and found.score > self.incumbents.get(turn.part, (NO_SCORE,))[0]:
            self.incumbents[turn.part] = found.score, found.assignment(variables)

    def _search_for(self, turn: Turn) -> _Search:
        search = self._searches.get(turn.racer)
        if search is None:
            configuration, part = CONFIGURATIONS[turn.configuration], self._problem.parts[turn.part]
            link = _Link(self, turn.part, turn.aim)
            engine = configuration.build(part, link, self._seed(configuration))
            search = self._searches[turn.racer] = _Search(engine, turn, turn.number)
            engine.start(turn.cube)
        elif search.turn.job != turn.job:
            search.engine.start(turn.cube)
            search.number, search.closed, search.reports = turn.number, False, 0
        search.turn = turn
        return search

    def _seed(self, configuration: Configuration) -> int:
        """An engine that learns searches on any rank as it would alone: ranks add no bad luck."""
        learns = configuration.traits.splitting is Splitting.BY_CUTTING
        offset = (configuration.role is Role.VARIANT) if learns else self._rank
        return self._problem.seed + 7919 * offset

    def _report(
        self, search: _Search, donation: Branch | None, with_frontier: bool = False
    ) -> None:
        self._send_solution()
        engine, turn = search.engine, search.turn
        engine.secure_proof()
        if engine.fragment and engine.fragment.fault:
            self._tell(Unlogged(engine.fragment.fault))
        bound, open_share, frontier = max(turn.aim, self.best[turn.part]), 0.0, None
        if not search.closed:
            bound, open_share = max(bound, engine.bound()), engine.open_share()
            with_frontier |= donation is not None and not engine.keeps_complement
            frontier = engine.frontier() if with_frontier else None
        names = turn.racer, turn.job, search.reports, self.best[turn.part]
        report = Report(*names, bound, open_share, donation, frontier, engine.floating_point)
        self._tell(report._replace(pivot=engine.pivot(), search=search.number))
        search.reports += 1

    def _drop(self, dropped: Dropped) -> None:
        self._send_solution()
        self._free(dropped.racer)
        self._tell(dropped)

    def _free(self, racer: int) -> None:
        if search := self._searches.pop(racer, None):
            search.engine.close()
            if all(other.turn.part != search.turn.part for other in self._searches.values()):
                self.common.pop(search.turn.part, None)
                self._exchanges.pop(search.turn.part, None)
            self._has_garbage |= search.engine.problem.size > LARGE_SIZE

    def _send_solution(self) -> None:
        if self._unsent is not None:
            self._tell(self._unsent)
            self._unsent = None
            size = self._problem.parts[self._turn.part].size
            self._next_sending = self._work + size // SIZE_PER_WORK

    def _is_unwanted(self) -> bool:
        # After a Stop, the next order may be another problem, which must wait for the turn's end.
        while not self._stopping and not self._orders.empty():
            self._obey(self._orders.get())
        return self._stopping or self._turn.racer in self._forgotten

    @property
    def _turn(self) -> Turn:
        assert self._running is not None
        return self._running

    # What the running engine asks through its link.

    @property
    def budget(self) -> int:
        return max(0, self._turn.budget - self._work)

    @property
    def trading_work(self) -> int:
        return self._turn.trading_work

    @property
    def memory(self) -> int:
        return max(0, self._memory_left())

    def _memory_left(self) -> int:
        if self._has_garbage:  # An engine's generators refer to it, so only this frees it.
            self._has_garbage = False
            gc.collect()
        if self._problem.parts[self._turn.part].size > LARGE_SIZE:
            machine.return_freed_memory()
        is_first = self._rank == self._problem.first_worker
        return machine.memory_left(self._neighbours, self._problem.memory_limit, is_first)

    def poll(self, work: int) -> bool:
        self._work += work
        if self._work >= self._next_sending:
            self._send_solution()
        if self._is_unwanted():
            return False
        search = self._searches.get(self._turn.racer)
        if self._donation_wanted and search and (donation := search.engine.give()):
            self._donation_wanted = False
            self._report(search, donation)
        now = time.monotonic()
        if now >= self._next_busy:
            self._next_busy = now + BUSY_SECONDS
            self._tell(Busy())
        if now >= self._next_memory_check:
            self._next_memory_check = now + MEMORY_CHECK_SECONDS
            self._check_memory()
        return self.budget > 0 and self.best[self._turn.part] < self._turn.bound

    def _check_memory(self) -> None:
        """Past a limit, it gives up the running engine; past a mere share, not its only one."""
        if self._memory_left() < 0 and (self._problem.memory_limit or len(self._searches) > 1):
            raise OutOfMemory("it passed this worker's share of the memory")

    def found(self, assignment: Assignment, score: int) -> None:
        if score > self.best[self._turn.part]:
            self.best[self._turn.part] = score
            self.incumbents[self._turn.part] = score, assignment.copy()
            self._unsent = Found.of(self._turn.racer, score, assignment)
            if self._work >= self._next_sending:
                self._send_solution()

    def trade(self, batch: Batch) -> Sequence[Batch]:
        """What a bound racer learns rests on its aim, so it only takes."""
        turn, exchange = self._turn, self._exchanges[self._turn.part]
        if turn.aim == NO_SCORE:
            exchange.post(turn.racer, batch)
            self._send_solution()
            self._tell(Learned(turn.part, self.best[turn.part], batch))
        return exchange.collect(turn.racer)

    def native(self, entry: Callable[[AnyState], int]) -> Callable[[AnyState], int]:
        part = self._problem.parts[self._turn.part]
        if part.variables <= TINY_VARIABLES and part.size <= TINY_SIZE:
            return load(entry, None)
        if self._turn.may_compile or is_compiled(entry):
            return load(entry, self)
        if part.size > SMALL_SIZE or not CONFIGURATIONS[self._turn.configuration].traits.proves:
            raise _NotCompiled
        self.interprets = True
        end = self._interprets_until = (
            self._interprets_until or time.monotonic() + INTERPRETING_SECONDS
        )

        def interpreted(state: AnyState) -> int:
            if time.monotonic() > end:
                raise _NotCompiled
            return entry(state)

        return interpreted

    # What the kernel loader asks of its `CompileObserver`.

    def compiling(self, module: str) -> None:
        self._tell(Note(compile_notice(module)))

    def check_cancelled(self) -> None:
        self._send_solution()
        if self._is_unwanted():
            raise Cancelled
