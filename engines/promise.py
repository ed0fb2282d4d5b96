"""Which engine is likely to win on which shape of problem, relative to the favourite's 1.

The rules follow `bench/race.py`. They only set the race's opening shares: every engine keeps some
work, and takes the lead once its own estimate says that it should.
"""

from __future__ import annotations

from typing import NamedTuple

from engines.shape import Shape


class Promises(NamedTuple):
    clique: float
    maxsat: float
    core: float
    ilp: float
    resolution: float


def promises(shape: Shape) -> Promises:
    return Promises(1, 1, 1, 1, 1)
