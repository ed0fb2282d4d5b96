"""A decoding that is data, so that a checkpoint can keep it beside the formula."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engines.problem import Assignment
from minsat._instance import Solution

ALWAYS = 0


class Completion(NamedTuple):
    """Items that no variable stands for. In turn, each is chosen unless a rival of it has been."""

    items: NDArray[np.integer[Any]]
    rival_counts: NDArray[np.integer[Any]]
    rivals: NDArray[np.integer[Any]]

    def __call__(self, items: NDArray[np.integer[Any]]) -> NDArray[np.integer[Any]]:
        chosen, rivals = set(items.tolist()), self.rivals.tolist()
        spans = pairwise([0, *np.cumsum(self.rival_counts).tolist()])
        for item, (start, end) in zip(self.items.tolist(), spans, strict=True):
            if chosen.isdisjoint(rivals[start:end]):
                chosen.add(item)
        return np.fromiter(chosen, np.int64, len(chosen))


@dataclass(frozen=True)
class Legend:
    """Item `items[k]` is chosen if `variables[k]` is true, or is ALWAYS."""

    variables: NDArray[np.integer[Any]]
    items: NDArray[np.integer[Any]]
    solution: Callable[[NDArray[np.integer[Any]]], Solution]
    """From the chosen items. What it makes of them must never change."""
    completion: Completion | None = None

    def __call__(self, values: Assignment) -> Solution:
        chosen = self.items[np.append(True, values)[self.variables]]
        return self.solution(chosen if self.completion is None else self.completion(chosen))
