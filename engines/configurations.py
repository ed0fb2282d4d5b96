"""The table of configurations. A name, once released, keeps working."""

from __future__ import annotations

import importlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from engines.engine import Engine, Link
from engines.problem import NO_SCORE, Problem
from engines.shape import Shape

Promise = Callable[[Shape], float]
"""A configuration's share of the default race before anything is measured, relative to the
favourite's 1. With 0 it runs only when asked for by name."""

TREE_SEARCHES = ("clique",)
# With fewer variables, a proof is quicker than a head start.
LOCAL_SEARCH_VARIABLES = 30


@dataclass(frozen=True)
class Configuration:
    name: str
    summary: str
    settings: Mapping[str, object]
    promise: Promise

    @property
    def engine(self) -> str:
        return self.name.partition("-")[0]

    @property
    def proves(self) -> bool:
        return self.engine != "local"

    @property
    def gives(self) -> bool:
        """Whether its engine can give open branches away."""
        return self.engine in TREE_SEARCHES

    def build(self, problem: Problem, link: Link, seed: int) -> Engine:
        """Only now is the engine imported and, if need be, compiled."""
        if self.gives and link.best == NO_SCORE and problem.variables >= LOCAL_SEARCH_VARIABLES:
            from engines.local.engine import LocalEngine

            LocalEngine(problem, link, seed).run_briefly()
        module = importlib.import_module(f"engines.{self.engine}.engine")
        engine_class: Callable[..., Engine] = getattr(module, f"{self.engine.title()}Engine")
        return engine_class(problem, link, seed, **self.settings)


def _inherits_well(shape: Shape) -> bool:
    return not shape.weighted and shape.long_hard == 0


_TABLE = [
    Configuration("local", "tabu search; finds solutions but proves nothing", {}, lambda _: 1),
    Configuration(
        "clique",
        "MinSatz, repairing the parent node's clique partition",
        {"partition": "repair"},
        lambda shape: 1 if _inherits_well(shape) else 0.02,
    ),
    Configuration(
        "clique-greedy",
        "MinSatz, with a new weight-splitting partition at each node",
        {"partition": "splitting"},
        lambda shape: 0.02 if _inherits_well(shape) else 1,
    ),
    Configuration(
        "clique-rounds",
        "MinSatz, with the paper's partition in rounds (Algorithm 2)",
        {"partition": "rounds"},
        lambda _: 0.005,
    ),
    Configuration(
        "clique-no-plr",
        "clique without the pure literal rule",
        {"partition": "repair", "plr": False},
        lambda _: 0.005,
    ),
    Configuration(
        "clique-greedy-no-plr",
        "clique-greedy without the pure literal rule",
        {"partition": "splitting", "plr": False},
        lambda _: 0.002,
    ),
    Configuration(
        "clique-rounds-no-plr",
        "clique-rounds without the pure literal rule",
        {"partition": "rounds", "plr": False},
        lambda _: 0.001,
    ),
]
CONFIGURATIONS = {configuration.name: configuration for configuration in _TABLE}
