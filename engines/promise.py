"""Which engine is likely to win on which shape of problem, relative to the favourite's 1.

The rules follow `bench/race.py`. They only set the race's opening shares: every engine keeps some
work, and takes the lead once its own estimate says that it should.
"""

from __future__ import annotations

from typing import NamedTuple

from engines.clique.plain.limits import fits
from engines.shape import Shape

# Past this many variables a tree search seldom finishes, unless the formula has structure.
MANY_VARIABLES = 600
SHORT_CLAUSES = 2.3
SMALL_BUNDLE = 8
SMALL_GRAPH = 400
# With fewer conflicts a clause, dominance decides much, and `clique-plain` has none.
SPARSE_DEGREE = 8


class Promises(NamedTuple):
    clique: float
    maxsat: float
    core: float
    ilp: float
    resolution: float
    packing: float = 0


def promises(shape: Shape) -> Promises:
    if shape.hard > 0 and shape.long_hard == 0 and shape.soft_length < 1.05:
        return _packing(shape)
    if shape.rows_per_variable > 0:
        # Only `ilp` sees a model's constraints. Cost tables, which come as MaxSAT, lose less.
        if shape.maxsat:
            return Promises(clique=0.005, maxsat=0.2, core=0.6, ilp=1, resolution=0.1)
        return Promises(clique=0.005, maxsat=0.02, core=0.25, ilp=1, resolution=0.02)
    if shape.variables > MANY_VARIABLES:
        return Promises(clique=0.05, maxsat=0.3, core=1, ilp=0.1, resolution=1)
    if shape.maxsat or shape.soft_length < SHORT_CLAUSES:
        core = 0.5 if shape.long_hard else 0.2
        return Promises(clique=0.02, maxsat=1, core=core, ilp=0.02, resolution=0.1)
    if shape.long_hard > 1.5 * shape.soft:
        return Promises(clique=0.1, maxsat=1, core=0.3, ilp=0.01, resolution=0.1)
    return Promises(clique=1, maxsat=0.015, core=0.008, ilp=0.001, resolution=0.02)


def is_plain(shape: Shape) -> bool:
    """Whether `clique-plain` takes the formula, and is quicker than the general clique search."""
    is_taken = shape.hard == 0 and fits(shape.variables, shape.soft, shape.equal_clauses)
    mean_degree = shape.soft_length**2 * shape.soft / max(1, 2 * shape.variables)
    return is_taken and mean_degree >= SPARSE_DEGREE and not shape.maxsat


def _packing(shape: Shape) -> Promises:
    """Cliques and auctions. The smaller the bundles, the tighter an LP bound."""
    density = 2 * shape.hard / shape.variables**2
    if 0 < shape.rows_per_variable < SMALL_BUNDLE:
        return Promises(clique=0.01, maxsat=0, core=0.02, ilp=1, resolution=0.02, packing=0.1)
    if density < 0.03:
        # The general search has dominance rules, which decide the sparsest graphs.
        if shape.variables < 3 * SMALL_GRAPH and not shape.weighted:
            # Where another engine wins here, it wins by so much that a small share serves.
            return Promises(clique=0.08, maxsat=0, core=0.03, ilp=0.03, resolution=0.02, packing=1)
        return Promises(clique=0.3, maxsat=0.02, core=1, ilp=1, resolution=0.1, packing=1)
    if shape.weighted and density < 0.3 and shape.variables > SMALL_GRAPH:
        return Promises(clique=0.02, maxsat=0, core=0.02, ilp=0.6, resolution=0.01, packing=1)
    ilp = 0.05 if shape.weighted else 0.005
    return Promises(clique=0.01, maxsat=0, core=0.01, ilp=ilp, resolution=0.005, packing=1)
