"""How long each contender takes on a problem, in one process."""

from __future__ import annotations

import time
from contextlib import ExitStack, closing, suppress

from bench.links import LoneLink
from minsat._engines.configurations import CONFIGURATIONS
from minsat._engines.engine import Declined, Engine
from minsat._engines.prior import CONTENDERS, general_clique
from minsat._engines.problem import Problem
from minsat._engines.shape import Shape

TURN_SECONDS = 0.03
FINDING_SECONDS = 0.05
# Once one has finished, the others may take this many times as long.
PATIENCE = 2.5
# After this long, a tree is stopped if it would need this many times the limit.
TRIAL_SECONDS, MOST_OVERRUN = 0.1, 100
UNFINISHED = 10
"""What has not finished counts as needing this many times what it has had."""
NEVER = 1e4


class _Link(LoneLink):
    deadline = last_moment = 0.0

    def poll(self, work: int) -> bool:
        # A poll without work comes while a library's thread runs, which no pause would stop.
        return time.perf_counter() < (self.deadline if work else self.last_moment)


class _Runner:
    def __init__(self, name: str, problem: Problem, link: _Link) -> None:
        began = time.perf_counter()
        self._link, self._is_tree = (
            link,
            CONFIGURATIONS[name].traits.measures_tree and name != "resolution",
        )
        self.engine: Engine = CONFIGURATIONS[name].build(problem, link, 0)
        self.engine.start(())
        self.seconds, self.is_done = time.perf_counter() - began, False

    def run_until(self, seconds: float, limit: float) -> None:
        if self.seconds < min(seconds, limit) and not self.is_done:
            began = time.perf_counter()
            self._link.deadline = began + seconds - self.seconds
            self._link.last_moment = began + limit - self.seconds
            self.is_done = self.engine.run() or self.engine.bound() <= self._link.best
            self.seconds += time.perf_counter() - began
            if self.seconds >= limit:
                self.engine.close()

    def is_hopeless(self, seconds: float) -> bool:
        """Whether its tree would take far longer than this."""
        if not self._is_tree or self.seconds < TRIAL_SECONDS:
            return False
        return self.seconds > (1 - self.engine.open_share()) * MOST_OVERRUN * seconds


def _configurations(shape: Shape) -> dict[str, str]:
    clique = "clique-plain" if shape.is_plain else general_clique(shape)
    names = {name: name for name in CONTENDERS} | {"clique": clique, "packing": "clique-packing"}
    return {name: names[name] for name in names if name != "packing" or shape.is_packing}


def survey(problem: Problem, limit: float) -> dict[str, float] | None:
    """Seconds by contender, each from a short local search's solution; None if none finishes."""
    start = _Link()
    with suppress(Declined):
        _Runner("local", problem, start).run_until(FINDING_SECONDS, limit)
    with ExitStack() as stack:
        runners = {}
        for name, configuration in _configurations(Shape.of(problem)).items():
            with suppress(Declined):
                runners[name] = _Runner(configuration, problem, _Link(start.best, start.incumbent))
                stack.enter_context(closing(runners[name].engine))
        if not _race(runners, limit):
            return None
    seconds = dict.fromkeys(CONTENDERS, NEVER)
    longest = PATIENCE * min(runner.seconds for runner in runners.values() if runner.is_done)
    for name, runner in runners.items():
        seconds[name] = (
            runner.seconds if runner.is_done else UNFINISHED * max(longest, runner.seconds)
        )
    return seconds if "packing" in runners else {**seconds, "packing": seconds["clique"]}


def _race(runners: dict[str, _Runner], limit: float) -> bool:
    """Those that decline are taken out."""
    seconds, first = 0.0, None
    while seconds < limit:
        seconds += TURN_SECONDS + seconds / 5
        for name, runner in list(runners.items()):
            try:
                if not runner.is_hopeless(first or limit):
                    runner.run_until(seconds, limit)
            except Declined:
                del runners[name]
        first = min((runner.seconds for runner in runners.values() if runner.is_done), default=None)
        if first is not None:
            limit = min(limit, PATIENCE * first + TURN_SECONDS)
    return first is not None
