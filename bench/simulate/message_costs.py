"""What messages cost between two real ranks, through our own transport's calls.

mpirun -n 2 python -m bench.simulate.message_costs
"""

from __future__ import annotations

import json
import sys
import time
from typing import NamedTuple

import numpy as np

from bench.runs import program, timed
from minsat._engines.cdcl.sharing import BATCH_LITERALS
from minsat._engines.engine import Batch, Branch
from minsat._portfolio.messages import Report, Shared
from minsat._portfolio.transports.post import Post

ROUNDS = 2000
CLAUSE_LENGTH, BATCHES, CUBES = 10, 15, 100


class Costs(NamedTuple):
    """In seconds, at rank 0."""

    send: float
    receive: float
    per_batch: float
    """What a batch of clauses adds to either."""
    per_cube: float
    latency: float

    def of_content(self, message: object) -> float:
        if isinstance(message, Report):
            return self.per_cube * (len(message.frontier or ()) + len(message.given))
        batches = len(getattr(message, "batches", ())) + hasattr(message, "batch")
        return self.per_batch * batches + self.per_cube * len(getattr(message, "bundle", ()))


def full_batch() -> Batch:
    sizes = np.full(BATCH_LITERALS // CLAUSE_LENGTH, CLAUSE_LENGTH, np.uint8)
    return Batch(bytes(16), np.arange(BATCH_LITERALS, dtype=np.int32), sizes, sizes.copy())


def measure_costs() -> Costs:
    words = [program("mpirun"), "-n", 2, sys.executable, "-m", "bench.simulate.message_costs"]
    return Costs(*json.loads(timed(words).output))


def _echo(post: Post, message: object) -> tuple[float, float, float]:
    """The mean time of a send, of the call that brings the answer, and of the whole round trip."""
    sending = receiving = 0.0
    began = time.perf_counter()
    for _ in range(ROUNDS):
        moment = time.perf_counter()
        if post.comm.rank == 0:
            post.send(1, message)
        sending += time.perf_counter() - moment
        while (moment := time.perf_counter()) and post.receive() is None:
            pass
        receiving += time.perf_counter() - moment
        if post.comm.rank == 1:
            post.send(0, message)
    post.flush()
    return sending / ROUNDS, receiving / ROUNDS, (time.perf_counter() - began) / ROUNDS


def main() -> None:
    from mpi4py import MPI

    post = Post(MPI.COMM_WORLD)
    report = Report(1, 2, 3, 100, 120, 0.5, Branch(tuple(range(60)), 120, 0.1))
    send, receive, round_trip = _echo(post, report)
    batches = Shared(0, 100, [full_batch() for _ in range(BATCHES)])
    cubes = report._replace(frontier=[Branch(tuple(range(60)), 120, 0.1) for _ in range(CUBES)])
    per_batch = (_echo(post, batches)[2] - round_trip) / 4 / BATCHES
    per_cube = (_echo(post, cubes)[2] - round_trip) / 4 / CUBES
    latency = max(0, round_trip / 2 - send - receive)
    if post.comm.rank == 0:
        print(json.dumps(Costs(send, receive, per_batch, per_cube, latency)))


if __name__ == "__main__":
    main()
