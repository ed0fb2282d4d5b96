"""Quadratic objectives without constraints. A solution lists the variables that are 1."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from minsat._basics.bulk import add_rows, empty_formula
from minsat._basics.errors import counted
from minsat._basics.formula import Formula
from minsat._basics.request import Request
from minsat._basics.weights import Number, Weighting, exact_sum, format_number
from minsat._engines.problem import MAX_WEIGHT
from minsat._problems.decoding import Decoding
from minsat._problems.fingerprint import digest
from minsat._problems.graph import Graph
from minsat._problems.instance import EXACT, Instance, Reduction
from minsat._problems.vertex_sets import Chosen, GraphInstance


class Qubo(GraphInstance):
    """Each product is an edge of the graph, which here has loops: they are the linear terms."""

    problem = "qubo"
    _growth = 2
    """A term's clauses weigh up to this many times the term."""

    def __init__(self, graph: Graph, offset: Number = 0) -> None:
        super().__init__(graph)
        self.offset = offset

    def describe(self) -> str:
        return (
            f"{counted(len(self.graph), 'variable')} and {counted(len(self.graph.lower), 'term')}"
        )

    def fingerprint(self) -> str:
        terms = super().fingerprint()
        return digest(terms, format_number(self.offset)) if self.offset else terms

    def rounded(self) -> tuple[Instance, Number]:
        weights, error = self.graph.weighted_edges().rounded(MAX_WEIGHT // self._growth)
        return type(self)(replace(self.graph, edge_weights=weights), self.offset), error

    def term_values(self, chosen: Chosen) -> tuple[Weighting, Chosen]:
        """What each term adds to the energy, if it is among those that count."""
        graph = self.graph
        return graph.weighted_edges(), chosen[graph.lower] & chosen[graph.upper]

    def _objective(self, chosen: Chosen) -> Number:
        values, counts = self.term_values(chosen)
        return self._shifted(values.at(counts).total())

    def _shifted(self, energy: Number) -> Number:
        if isinstance(energy, int) and isinstance(self.offset, int):
            return energy + self.offset
        return EXACT.add(energy, self.offset)

    def reduce(self, request: Request) -> Reduction:
        weights, vertices = self.graph.weighted_edges(), np.arange(len(self.graph))
        formula = empty_formula(len(vertices), weights.scale)
        least = weights.scale.number(self._add_clauses(formula, weights))
        decoding = Decoding(vertices + 1, vertices, self._named)
        return Reduction(formula, decoding, True, self._shifted(least))

    def _add_clauses(self, formula: Formula, weights: Weighting) -> int:
        """Returns the energy at which none is falsified, in units.

        A negative product is gained beforehand, and paid back by its first false factor.
        """
        one, other, is_gain = self.graph.lower + 1, self.graph.upper + 1, weights.units < 0
        sizes = np.abs(weights.units)
        add_rows(formula, np.column_stack([-one, np.where(is_gain, other, -other)]), sizes)
        add_rows(formula, one[is_gain, None], sizes[is_gain])
        return exact_sum(weights.units[is_gain])


class Ising(Qubo):
    """The variables are spins: those of a solution are +1, and the others -1."""

    problem = "ising"
    _growth = 4

    def term_values(self, chosen: Chosen) -> tuple[Weighting, Chosen]:
        graph, weights = self.graph, self.graph.weighted_edges()
        other = chosen[graph.upper] | (graph.lower == graph.upper)
        units = np.where(chosen[graph.lower] == other, weights.units, -weights.units)
        return weights._replace(units=units), np.ones(len(units), bool)

    def _add_clauses(self, formula: Formula, weights: Weighting) -> int:
        """Each term is its size gained, and paid back twice if the spins make it positive."""
        one, other = self.graph.lower + 1, self.graph.upper + 1
        is_linear, sizes = one == other, np.abs(weights.units)
        against = np.where(weights.units < 0, other, -other)
        pairs = np.column_stack([-one, against])[~is_linear]
        for sign in (1, -1):
            add_rows(formula, sign * pairs, 2 * sizes[~is_linear])
        add_rows(formula, against[is_linear, None], 2 * sizes[is_linear])
        return -exact_sum(sizes)
