"""The simulation's trees on real MPI ranks, through the real workers and transport.

A search sleeps for as long as its work would take, so that many ranks fit on a few cores.
"""

from __future__ import annotations

import json
import sys
import time

import numpy as np

from bench.runs import program, timed
from bench.simulate.message_costs import full_batch
from bench.simulate.trees import ROOT_GAP, WORK_PER_SECOND, Model, Split, min_3sat
from minsat._engines.cdcl.sharing import TRADING_WORK
from minsat._engines.configurations import Configuration
from minsat._engines.engine import SLICE_WORK, Branch, Declined, Engine, Link
from minsat._engines.problem import Cube, Problem
from minsat._portfolio.coordinator import Coordinator
from minsat._portfolio.race import Field
from minsat._portfolio.run import run
from minsat._portfolio.scheduler.scheduler import Scheduler
from minsat._portfolio.transports import mpi
from minsat._portfolio.transports.inline import import_ahead


class SleepingEngine(Engine):
    model: Model

    def __init__(
        self, configuration: Configuration, problem: Problem, link: Link, seed: int
    ) -> None:
        super().__init__(problem, link, seed)
        if configuration.name == "resolution":
            raise Declined("too wide")
        self._configuration, self._untraded = configuration, 0
        solution = np.zeros(problem.variables, bool)
        self._score = problem.score(solution)
        link.found(solution, self._score)

    def start(self, cube: Cube) -> None:
        lead = self.link.best - self._score
        self._search = self.model.search(self._configuration.name, lead, cube)

    def run(self) -> bool:
        until = time.monotonic()
        while True:
            time.sleep(min(SLICE_WORK, self._search.work_left()) / WORK_PER_SECOND)
            since, until = until, time.monotonic()
            self._search.advance(work := int((until - since) * WORK_PER_SECOND))
            self._untraded += work * self._configuration.traits.shares_clauses
            if self._untraded >= max(TRADING_WORK, self.link.trading_work):
                self._untraded = 0
                self.link.trade(full_batch())
            if not self.link.poll(work) or not self._search.open:
                return not self._search.open

    def bound(self) -> int:
        return self._score + ROOT_GAP

    def open_share(self) -> float:
        return self._search.open_share()

    def give(self) -> Branch | None:
        return self._search.give(self.bound())

    def frontier(self) -> list[Branch]:
        return [tree.branch(self.bound()) for tree in self._search.open]


def seconds_on_real_ranks(model: Model, ranks: int, size: int) -> float:
    words = [program("mpirun"), "-n", ranks, sys.executable, "-m", "bench.simulate.real"]
    return float(timed([*words, json.dumps(model)], MINSAT_GROUP_SIZE=str(size)).output)


def main() -> None:
    from mpi4py import MPI

    work, splits, names, seed = json.loads(sys.argv[1])
    SleepingEngine.model = Model(work, [Split(*each) for each in splits], names, seed)
    Configuration.build = lambda *arguments: SleepingEngine(*arguments)  # type: ignore[method-assign]
    import_ahead()
    problem, comm = min_3sat(0), mpi.private_copy(MPI.COMM_WORLD)
    if comm.rank > 0:
        mpi.serve(comm)
        return
    transport = mpi.MpiTransport(comm)
    field, began = Field([problem], transport.workers, groups=transport.groups), time.monotonic()
    coordinator = Coordinator(field, Scheduler(field, names, began), started=began)
    run(coordinator, transport, 0, lambda: False, lambda: None)
    print(time.monotonic() - began, flush=True)
    transport.close()


if __name__ == "__main__":
    main()
