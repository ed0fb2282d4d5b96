"""The configurations that only look for solutions. The link checks each one that they report."""

from contextlib import closing, suppress

import numpy as np
import pytest

from minsat._engines.configurations import CONFIGURATIONS
from minsat._engines.engine import Declined
from minsat._engines.problem import NO_SCORE
from tests.support.links import TestLink
from tests.support.problems import (
    BruteForce,
    make_problem,
    min_ksat,
    random_network,
    random_problem,
    random_rows,
)

FINDERS = [
    name
    for name, each in CONFIGURATIONS.items()
    if not each.traits.proves and name not in ("local", "core-helper")
]


def search(name, problem, link, work, goal=None, seed=0):
    with closing(CONFIGURATIONS[name].build(problem, link, seed)) as engine:
        engine.start(())
        while link.work < work and link.best != goal:
            assert not engine.run() or link.best == problem.total_weight
    assert not link.offered


@pytest.mark.parametrize("name", FINDERS)
def test_finds_the_optimum_but_claims_no_proof(name):
    problems = [random_problem(seed, seed % 2 == 0) for seed in range(60)]
    problems += [random_network(seed) for seed in range(20)]
    problems += [random_rows(seed) for seed in range(20)]
    hits = []
    for seed, problem in enumerate(problems):
        link, optimum = TestLink(problem, polls=2), BruteForce(problem).optimum()
        with suppress(Declined):
            if optimum == NO_SCORE:
                search(name, problem, link, 20_000, seed=seed)
            else:
                search(name, problem, link, 500_000, optimum, seed)
            hits.append(link.best == optimum)
    assert len(hits) >= 60
    assert sum(hits) >= 0.95 * len(hits)


def colouring(vertices, colours):
    """A ring, each vertex of one colour. A colour costs its number."""
    places = 2 * np.arange(vertices * colours).reshape(vertices, colours)
    pairs = np.stack([places, np.roll(places, 1, axis=0)], axis=-1).reshape(-1, 2) + 1
    hard = places.tolist() + np.sort(pairs).tolist()
    weights = np.tile(np.arange(1, colours + 1), vertices)
    return make_problem(places.size, hard, (places.reshape(-1, 1) + 1).tolist(), weights, True)


@pytest.mark.parametrize("name", FINDERS)
def test_improves_on_a_solution_from_elsewhere(name):
    problem = colouring(200, 5)
    dearest = np.tile([0, 0, 0, 1, 0, 0, 0, 0, 0, 1], 100).astype(bool)
    link = TestLink(problem, polls=5)
    link.found(dearest, problem.score(dearest))
    search(name, problem, link, 600_000)
    # The start costs 900, and the optimum 300.
    assert problem.total_weight - link.best < 400


@pytest.mark.parametrize("name", FINDERS)
def test_repeats_exactly(name):
    problem, ends = min_ksat(0, 50, 100, heaviest=50, hard_count=100), []
    for _ in range(2):
        link = TestLink(problem, polls=1)
        search(name, problem, link, 400_000)
        ends.append((link.work, link.best, link.incumbent.tobytes()))
    assert ends[0] == ends[1]
