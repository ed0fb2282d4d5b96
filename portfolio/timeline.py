"""Who ran what when, on a grid whose size depends neither on the ranks nor on the time."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

MOST_LANES = 64
COLUMNS = 128
FIRST_STEP = 1 / 256


class Timeline:
    """A lane is a rank, or several neighbours. Columns merge in pairs when time outgrows them."""

    def __init__(self, workers: Sequence[int], started: float) -> None:
        self._workers, self._started = workers, started
        self._lane_size = max(1, math.ceil(len(workers) / MOST_LANES))
        self._lanes = {worker: index // self._lane_size for index, worker in enumerate(workers)}
        self._step = FIRST_STEP
        self._rows: dict[tuple[int, str], list[float]] = {}
        """For a lane and a configuration, the busy seconds in each column."""

    def add(
        self, configuration: str, worker: int, since: float, until: float, busy: float = 1
    ) -> None:
        start, end = max(0.0, since - self._started), until - self._started
        self._reach(end)
        key, step = (self._lanes[worker], configuration), self._step
        row = self._rows.get(key) or self._rows.setdefault(key, [0.0] * COLUMNS)
        column = int(start / step)
        while start < end:
            edge = min(end, (column + 1) * step)
            row[column] += (edge - start) * busy
            start, column = edge, column + 1

    def _reach(self, seconds: float) -> None:
        while seconds >= COLUMNS * self._step:
            self._step *= 2
            for row in self._rows.values():
                row[:] = [*map(float.__add__, row[::2], row[1::2]), *[0.0] * (COLUMNS // 2)]

    def summary(self, now: float, running: Iterable[tuple[str, int, float]]) -> dict[str, Any]:
        """For the JSON result. `running` has each open turn's configuration, worker and start."""
        seconds = now - self._started
        self._reach(seconds)
        ended, self._rows = self._rows, {key: row[:] for key, row in self._rows.items()}
        for turn in running:
            self.add(*turn, now)
        rows, self._rows = self._rows, ended

        starts = np.arange(math.ceil(seconds / self._step)) * self._step
        widths = np.minimum(self._step, seconds - starts)
        groups = [
            self._workers[first : first + self._lane_size]
            for first in range(0, len(self._workers), self._lane_size)
        ]
        lanes: list[dict[str, Any]] = [{"ranks": [g[0], g[-1]], "busy": {}} for g in groups]
        for (lane, name), row in rows.items():
            share = np.array(row[: len(widths)]) / (widths * len(groups[lane]))
            percents = np.rint(100 * share).astype(np.uint8).tobytes().rstrip(b"\0")
            if percents:
                lanes[lane]["busy"][name] = list(percents)
        return {"step": self._step, "lanes": lanes}
