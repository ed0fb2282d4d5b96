"""Who did how much: the statistics of a run."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from .messages import TurnOver
from .timeline import Timeline


@dataclass
class Effort:
    work: int = 0
    nodes: int = 0
    seconds: float = 0.0
    improvements: int = 0


class Ledger:
    def __init__(self, workers: Sequence[int], groups: Mapping[int, int], started: float) -> None:
        self.timeline, self._groups = Timeline(workers, started), groups
        self.by_configuration: defaultdict[str, Effort] = defaultdict(Effort)
        self.by_worker: defaultdict[int, Effort] = defaultdict(Effort)
        self.total = Effort()

    def _accounts(self, configuration: str, worker: int) -> list[Effort]:
        return [self.by_configuration[configuration], self.by_worker[worker], self.total]

    def add_turn(
        self, configuration: str, worker: int, over: TurnOver, since: float, until: float
    ) -> None:
        most = (until - since) * self._groups.get(worker, 1)
        seconds = most if over.seconds is None else over.seconds
        self.timeline.add(configuration, worker, since, until, min(1, seconds / (most or 1)))
        for effort in self._accounts(configuration, worker):
            effort.work += over.work
            effort.nodes += over.nodes
            effort.seconds += seconds

    def add_improvement(self, configuration: str, worker: int) -> None:
        for effort in self._accounts(configuration, worker):
            effort.improvements += 1
