"""Estimate the work left from how fast a bound has been falling."""

from __future__ import annotations

from bisect import bisect_right


class Pace:
    """Assumes that equal steps of the bound multiply the work by equal factors."""

    def __init__(self) -> None:
        self._works: list[int] = []
        self._bounds: list[int] = []

    def note(self, work: int, bound: int) -> None:
        if not self._bounds or bound < self._bounds[-1]:
            self._works.append(max(1, work))
            self._bounds.append(bound)

    def open_share(self, work: int, target: int) -> float:
        """The share of the work still to come, if the bound must fall to the target."""
        if len(self._bounds) < 2:
            return 1.0
        # The first steps are cheap and large, so only the later half of the work counts.
        since = max(0, min(bisect_right(self._works, work // 2), len(self._works) - 1) - 1)
        fallen = self._bounds[since] - self._bounds[-1]
        to_fall = max(0, self._bounds[-1] - target)
        return float(1 - min(0.5, self._works[since] / max(1, work)) ** (to_fall / fallen))
