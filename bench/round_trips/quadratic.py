"""A random QUBO or Ising model in the files that dimod writes of it."""

from __future__ import annotations

import json
from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations, product
from random import Random

import dimod
from dimod.serialization import coo

from bench.round_trips.trials import Trial
from minsat._formats.options import ReadOptions


def trials(seed: int) -> Iterator[Trial]:
    """COO has six decimal places, and no offset."""
    random = Random(seed)
    is_spin, labels = random.random() < 0.5, random.sample(range(10), random.randint(2, 7))
    base, unit = random.choice([(0, 1), (0, 100), (0, 10**6), (10**12, 1), (10**6, 10**6)])

    def bias() -> Fraction:
        return Fraction(random.choice([-base, base]) + random.randint(-9, 9), unit)

    linear = {label: bias() for label in labels if seed % 4}
    couplings = {pair: bias() for pair in combinations(labels, 2) if random.random() < 0.7}
    couplings[labels[0], labels[1]] = bias()
    optimum = min(
        Fraction(sum(size * value[label] for label, size in linear.items()))
        + sum(size * value[one] * value[other] for (one, other), size in couplings.items())
        for values in product((-1 if is_spin else 0, 1), repeat=len(labels))
        for value in [dict(zip(labels, values, strict=True))]
    )
    model = dimod.BinaryQuadraticModel(linear, couplings, 0, "SPIN" if is_spin else "BINARY")
    bare, told = coo.dumps(model).encode(), ReadOptions("ising" if is_spin else "qubo")
    yield Trial("dimod coo", coo.dumps(model, vartype_header=True).encode(), ReadOptions(), optimum)
    yield Trial("dimod coo, bare", bare, ReadOptions(), optimum)
    yield Trial("dimod coo, bare with --format", bare, told, optimum)
    yield Trial("dimod json", json.dumps(model.to_serializable()).encode(), ReadOptions(), optimum)
    with model.to_file() as file:
        yield Trial("dimod binary", file.read(), ReadOptions(), optimum)
