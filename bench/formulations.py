"""Each kind of peer's input. They share no encoding with the solver, so agreement checks ours."""

from __future__ import annotations

import json
from collections import defaultdict
from decimal import Decimal
from typing import NamedTuple, TextIO

from bench.problems import Auction, Clique, Cut, Problem, Sat, conflict_matrix, pairs
from minsat._formats.writing import write_dimacs_graph, write_wcnf

YARDSTICK_CLAUSES = 512
YARDSTICK_VARIABLES = 511


class Unsuited(Exception):
    """The peer cannot take this problem."""


class Scale(NamedTuple):
    """How a peer's value gives the problem's objective."""

    constant: int = 0
    sign: int = 1
    places: int = 0

    def objective(self, value: int) -> Decimal:
        return Decimal(self.constant + self.sign * value).scaleb(-self.places)


class MaxSat(NamedTuple):
    """Its value is the least falsified weight."""

    variables: int
    hard: list[list[int]]
    soft: list[tuple[list[int], int]]
    scale: Scale = Scale()


def natural(problem: Problem) -> MaxSat:
    """With no new variables: the natural encoding, or a hard clause for each conflict."""
    if isinstance(problem, Cut):
        soft = [([sign * u, sign * v], 1) for u, v in problem.edges.tolist() for sign in (1, -1)]
        return MaxSat(problem.vertices, [], soft, Scale(len(problem.edges), -1))
    if not isinstance(problem, Sat):
        hard = (-pairs(problem.conflicts())).tolist()
        return _packing(problem)._replace(hard=hard)
    formula = problem.formula
    soft = list(zip(formula.soft, map(int, formula.wght), strict=True))
    if not problem.maxsat:
        soft = [
            ([*clause[:index], -literal], weight)
            for clause, weight in soft
            for index, literal in enumerate(clause)
        ]
    return MaxSat(formula.nv, formula.hard, soft)


def with_selectors(problem: Problem) -> MaxSat:
    """All its soft clauses are units: a longer one has a variable that is true if it costs."""
    if isinstance(problem, Sat) and not problem.maxsat:
        given, is_minsat = natural(Sat(problem.formula, maxsat=True)), True
    else:
        given, is_minsat = natural(problem), False
    variables, hard, soft = given.variables, list(given.hard), []
    for clause, weight in given.soft:
        if len(clause) == 1:
            soft.append(([-clause[0]] if is_minsat else clause, weight))
            continue
        variables += 1
        hard += [[-lit, variables] for lit in clause] if is_minsat else [[*clause, variables]]
        soft.append(([-variables], weight))
    return MaxSat(variables, hard, soft, given.scale)


def write_natural(problem: Problem, stream: TextIO) -> Scale:
    return _write_with_header(natural(problem), stream)


def write_selectors_as_wcnf(problem: Problem, stream: TextIO) -> Scale:
    return _write_with_header(with_selectors(problem), stream)


def _write_with_header(formula: MaxSat, stream: TextIO) -> Scale:
    """Old and new solvers read that."""
    top = sum(weight for _, weight in formula.soft) + 1
    clauses = [(clause, top) for clause in formula.hard] + formula.soft
    stream.write(f"p wcnf {formula.variables} {len(clauses)} {top}\n")
    stream.writelines(f"{weight} {' '.join(map(str, clause))} 0\n" for clause, weight in clauses)
    return formula.scale


def write_selectors(problem: Problem, stream: TextIO) -> Scale:
    """JSON for `bench.libraries`."""
    return _write_model(with_selectors(problem), [], stream)


def write_rows(problem: Problem, stream: TextIO) -> Scale:
    """As `write_selectors`, but an auction has one constraint for each good."""
    if isinstance(problem, Auction):
        return _write_model(_packing(problem), problem.exclusive_groups(), stream)
    return write_selectors(problem, stream)


def write_weighted_clique(problem: Problem, stream: TextIO) -> Scale:
    graph, scale = _as_clique(problem)
    write_dimacs_graph(len(graph.weights), graph.edges, graph.weights, stream)
    return scale


def write_clique(problem: Problem, stream: TextIO) -> Scale:
    graph, scale = _as_clique(problem)
    if set(graph.weights) != {1}:
        raise Unsuited
    write_dimacs_graph(len(graph.weights), graph.edges, (), stream)
    return scale


def write_minsat(problem: Problem, stream: TextIO) -> Scale:
    if not isinstance(problem, Sat) or problem.maxsat:
        raise Unsuited
    write_wcnf(problem.formula, stream)
    return Scale()


def write_plain_minsat(problem: Problem, stream: TextIO) -> Scale:
    if not isinstance(problem, Sat) or problem.maxsat:
        raise Unsuited
    formula = problem.formula
    fits = len(formula.soft) <= YARDSTICK_CLAUSES and formula.nv <= YARDSTICK_VARIABLES
    if formula.hard or set(formula.wght) != {1} or not fits:
        raise Unsuited
    write_wcnf(formula, stream)
    return Scale()


def _packing(problem: Clique | Auction) -> MaxSat:
    """A variable for each item, and nothing yet to keep them apart."""
    weights = problem.weights
    soft = [([item], weight) for item, weight in enumerate(weights, 1)]
    places = problem.places if isinstance(problem, Auction) else 0
    return MaxSat(len(weights), [], soft, Scale(sum(weights), -1, places))


def _write_model(formula: MaxSat, groups: list[list[int]], stream: TextIO) -> Scale:
    model = {
        "variables": formula.variables,
        "clauses": formula.hard,
        "at_most_one": groups,
        "wishes": [(literal, weight) for (literal,), weight in formula.soft],
    }
    json.dump(model, stream)
    return formula.scale


def _as_clique(problem: Problem) -> tuple[Clique, Scale]:
    """The complement of the conflict graph. A clique of soft clauses can be falsified at once."""
    if isinstance(problem, Clique):
        return problem, Scale()
    if isinstance(problem, Auction):
        return Clique(problem.weights, pairs(~problem.conflicts())), Scale(places=problem.places)
    if not isinstance(problem, Sat) or problem.maxsat or problem.formula.hard:
        raise Unsuited
    weights = list(map(int, problem.formula.wght))
    holding: defaultdict[int, list[int]] = defaultdict(list)
    for number, clause in enumerate(problem.formula.soft, 1):
        for literal in clause:
            holding[literal].append(number)
    sides = [(holding[v], holding[-v]) for v in range(1, problem.formula.nv + 1)]
    return Clique(weights, pairs(~conflict_matrix(len(weights), sides))), Scale(sum(weights), -1)
