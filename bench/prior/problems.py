"""The problems that the prior is fitted on and checked on."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from bench import applied
from bench.data import known_optima
from bench.models import roster
from bench.problems import Auction, Clique, Cut, Sat, write_ours
from bench.problems import Problem as Stated
from bench.structured.measuring import OPTIONS
from minsat import Model
from minsat._basics.request import Request
from minsat._engines.kernels.loader import load
from minsat._engines.problem import Problem
from minsat._formats.options import ReadOptions
from minsat._formats.reading import read_instance
from minsat._generators import random_auction, random_edges, random_kcnf, random_weights
from minsat._generators.formulas import random_chain
from minsat._problems.translation import Translation

SEEDS = range(4)
# Smaller problems are over before a race could matter.
LEAST_VARIABLES = 40

Make = Callable[[int, float], Stated]
"""From a seed, and a scale around 1."""


def _formula(
    variables: int, soft: float, hard: float = 0, maxsat: bool = False, **options: int
) -> Make:
    def make(seed: int, scale: float) -> Stated:
        count = round(variables * scale)
        return Sat(
            random_kcnf(seed, count, round(soft * count), hard=round(hard * count), **options),
            maxsat,
        )

    return make


def _graph(sizes: dict[float, int], heaviest: int) -> Make:
    """By density, the vertices."""

    def make(seed: int, scale: float) -> Stated:
        density, vertices = list(sizes.items())[seed % len(sizes)]
        vertices = round(vertices * scale)
        edges = random_edges(seed, vertices, round(density * vertices * (vertices - 1) / 2))
        return Clique(random_weights(seed, vertices, heaviest), edges)

    return make


def _auction(goods: int, bids: int, fewest: int, most: int) -> Make:
    return lambda seed, scale: Auction(
        random_auction(seed, goods, round(bids * scale), fewest, most)
    )


def _applied(family: str, *sizes: int) -> Make:
    return lambda seed, scale: Sat(
        applied.FAMILIES[family](round(sizes[seed % len(sizes)] * scale), seed)
    )


def _cut(seed: int, scale: float) -> Stated:
    degree, vertices = [(10, 90), (5, 150), (25, 55)][seed % 3]
    vertices = round(vertices * scale)
    return Cut(vertices, random_edges(seed, vertices, degree * vertices // 2))


GENERATED: dict[str, Make] = {
    "min-2sat": _formula(280, 4, length=2),
    "min-3sat": _formula(95, 4.25),
    "sparse-min-3sat": _formula(190, 2),
    "min-5sat": _formula(48, 10, length=5),
    "weighted": _formula(85, 4.25, heaviest=100),
    "partial": _formula(95, 4.25, 3),
    "lightly-partial": _formula(85, 4.25, 0.3),
    "weighted-partial": _formula(85, 4.25, 3, heaviest=100),
    "mostly-hard": _formula(150, 2, 4),
    "power-law": _formula(2800, 0.1, 5 / 6, beta=1),
    "max-2sat": _formula(95, 11, maxsat=True, length=2),
    "max-3sat": _formula(58, 10, maxsat=True),
    "chain": lambda seed, _: Sat(random_chain(seed, 2000 << seed, 4 + 2 * (seed % 3), heaviest=9)),
    "max-cut": _cut,
    "clique": _graph({0.9: 170, 0.7: 270, 0.5: 550, 0.97: 170}, 1),
    "weighted-clique": _graph({0.9: 190, 0.7: 330, 0.5: 650, 0.97: 200}, 200),
    "sparse-auction": _auction(140, 480, 1, 5),
    "larger-sparse-auction": _auction(135, 560, 1, 5),
    "middling-auction": _auction(100, 400, 3, 12),
    "dense-auction": _auction(400, 800, 10, 35),
    "repairs": _applied("repairs", 300, 1000, 3000),
    "setups": _applied("setups", 17, 19, 21),
    "licences": _applied("licences", 90, 110, 125),
    "routes": _applied("routes", 30, 45, 55),
}


def largest_part(path: Path, options: list[str]) -> Problem | None:
    task = options[1] if "--problem" in options else None
    request = Request(needs_clauses=False)
    instance = read_instance(path, ReadOptions(maxsat="--maxsat" in options, problem=task), request)
    reduction = instance.reduce(request)
    translation = Translation(reduction.formula, reduction.maxsat, partial(load, observer=None))
    largest = max(translation.presolved.parts, key=lambda part: part.size, default=None)
    return largest if largest and largest.variables >= LEAST_VARIABLES else None


def _generate(make: Make, seed: int) -> Problem | None:
    with TemporaryDirectory() as folder:
        path = Path(folder) / "input"
        with path.open("w") as stream:
            options = write_ours(make(seed, random.Random(seed).uniform(0.9, 1.05)), stream)
        return largest_part(path, options)


def _roster(seed: int) -> Problem | None:
    roster(model := Model(), 15 + 10 * seed, 14 + 7 * (seed % 3), seed + 1)
    with TemporaryDirectory() as folder:
        model.write(path := Path(folder) / "roster.opb")
        return largest_part(path, [])


def problems(data: Path) -> Iterator[tuple[str, Callable[[], Problem | None]]]:
    """By name. Names that are next to each other are of one family, as far as is known."""
    for family, options in OPTIONS.items():
        for path in sorted((data / "hard" / family).glob("*")):
            yield f"{family}/{path.name}", partial(largest_part, path, options)
    for family, make in GENERATED.items():
        for seed in SEEDS:
            yield f"{family}-{seed}", partial(_generate, make, seed)
    for seed in SEEDS:
        yield f"roster-{seed}", partial(_roster, seed)
    for known in known_optima(data):
        options = ["--maxsat"] * (known.task == "maxsat")
        yield f"{known.task}/{known.path.name}", partial(largest_part, known.path, options)
