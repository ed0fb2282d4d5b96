"""The parts of a result's `stats`."""

from __future__ import annotations

import time
from collections import Counter
from typing import Any

from minsat._instance import Instance
from minsat._result import Past, Status
from minsat._weights import Number
from minsat._wording import PROBLEMS
from portfolio.coordinator import Coordinator
from portfolio.ledger import Effort

# The history keeps every better solution. A better bound alone is noted only once the run has
# grown by this factor, so that the history of a long run stays short.
HISTORY_GROWTH = 1.05


class History:
    """The objective and the bound over time, from the first of the earlier runs."""

    def __init__(self, past: Past) -> None:
        self.entries = list(past.history)
        self._earlier_seconds = past.seconds
        self._due = 0.0

    def is_due(self, seconds: float) -> bool:
        return seconds >= self._due

    def extend(self, seconds: float, objective: Number | None, bound: Number | None) -> None:
        state = {"objective": objective, "bound": bound}
        self._due = seconds * HISTORY_GROWTH
        if not self.entries or not state.items() <= self.entries[-1].items():
            self.entries.append({"seconds": round(self._earlier_seconds + seconds, 3), **state})


def describe_input(name: str | None, instance: Instance | None) -> dict[str, Any]:
    if instance is None:
        return {"name": name, "format": None, "problem": None, "size": None}
    problem, size = instance.problem, instance.describe()
    return {"name": name, "format": PROBLEMS[problem].format, "problem": problem, "size": size}


def describe_proof(coordinator: Coordinator, status: Status) -> dict[str, Any]:
    """Who proved the answer: with several parts, whoever proved most of the formula."""
    races = coordinator.races
    if status == "infeasible":
        races = [race for race in races if race.assignment is None]
    proved: Counter[str] = Counter()
    for race in races:
        if race.winner is not None:
            proved[race.winner.name] += race.problem.size
    winner = proved.most_common(1)[0][0] if proved else "presolve"
    return {
        "winner": winner if status in ("optimal", "infeasible") else None,
        "floating_point": any(race.rests_on_floating_point() for race in races),
    }


def describe_work(coordinator: Coordinator) -> dict[str, Any]:
    def entry(effort: Effort) -> dict[str, Any]:
        seconds = round(effort.seconds, 3)
        return {"nodes": effort.nodes, "seconds": seconds, "improvements": effort.improvements}

    ledger = coordinator.ledger
    by_name, by_rank = ledger.by_configuration.items(), sorted(ledger.by_worker.items())
    running = (
        (turn.configuration, worker, since)
        for worker, (_, turn, since) in coordinator.running.items()
    )
    return {
        "configurations": {name: entry(effort) for name, effort in by_name},
        "ranks": [{"rank": rank, **entry(effort)} for rank, effort in by_rank],
        "timeline": ledger.timeline.summary(time.monotonic(), running),
    }
