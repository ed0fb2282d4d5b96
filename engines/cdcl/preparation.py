"""What is done to a formula once, for all of a worker's searches on the kernel.

It depends on the problem alone, so all workers come to the same variables.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from itertools import groupby
from operator import itemgetter
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from ..engine import SLICE_WORK, Link, require_memory
from ..problem import Clauses, Problem
from ..stepping import Steps, once
from .cliques import Partition, Probing, run_partition, run_probing
from .driver import STEPS_PER_WORK, Driver, bytes_for
from .elimination import BYTES_PER_LITERAL, Elimination, Restoration, run_elimination
from .formula import Cliques, Formula, disjunctions, stated
from .solver import TRUE

ROUNDS = 6
# Each stage may take this much work, and this much more for each literal.
FREE_WORK, WORK_PER_LITERAL = 20_000, 3
CONFLICTS_PER_LITERAL, MOST_CONFLICTS = 50, 100_000_000
MEMBERS_PER_COST = 20
SHORTEST_LADDER = 3

Stage = TypeVar("Stage", Elimination, Partition)


def require_room(problem: Problem, link: Link) -> None:
    """Decline at once what could not be loaded later."""
    variables = problem.variables + len(problem.soft)
    require_memory(link, bytes_for(variables, problem.size + 2 * len(problem.soft.literals)))


def simplified(problem: Problem, link: Link) -> Steps[Formula]:
    return once(link.common, (problem, "simplified"), lambda: _simplify(problem, link))


def partitioned(problem: Problem, link: Link) -> Steps[Formula]:
    """Simplified too."""

    def steps() -> Steps[Formula]:
        formula = yield from simplified(problem, link)
        if problem.proof is None:
            formula = yield from with_ladders(formula, link)
        return (yield from with_cliques(formula, link))

    return once(link.common, (problem, "partitioned"), steps)


def _allowance(formula: Formula) -> int:
    return STEPS_PER_WORK * (FREE_WORK + WORK_PER_LITERAL * formula.constraints.size)


def _run(kernel: Callable[[Stage], int], stage: Stage, most_steps: int) -> Steps[bool]:
    has_ended = False
    while not has_ended and stage.steps < most_steps:
        start = stage.steps
        stage.step_limit = start + SLICE_WORK * STEPS_PER_WORK
        has_ended = bool(kernel(stage))
        yield 5 + (stage.steps - start) // STEPS_PER_WORK
    return has_ended


def _simplify(problem: Problem, link: Link) -> Steps[Formula]:
    formula = stated(problem)
    every = formula.constraints
    yield 200 + every.size // 50
    if problem.proof is not None:
        return formula
    is_frozen = np.zeros(formula.variables, bool)
    for literals in (formula.costs, every.groups.literals, every.rows.literals):
        is_frozen[literals >> 1] = True
    if is_frozen[every.clauses.literals >> 1].all():
        return _renumbered(formula)
    require_memory(link, BYTES_PER_LITERAL * len(every.clauses.literals))
    elimination, kernel = (
        Elimination(formula.variables, every.clauses),
        link.native(run_elimination),
    )
    # Taking in the clauses is a small part of the allowance, so it always ends.
    for _ in range(ROUNDS):
        has_ended = yield from _run(kernel, elimination, _allowance(formula))
        if not has_ended or not elimination.plan_round(is_frozen):
            break
    assert elimination.clauses >= elimination.given
    rest = replace(every, clauses=elimination.remaining())
    yield 200 + every.size // 30
    return _renumbered(replace(formula, constraints=rest, restoration=Restoration(elimination)))


def _renumbered(formula: Formula) -> Formula:
    """Without the variables that nothing mentions."""
    every, is_used = formula.constraints, np.zeros(formula.variables, bool)
    for part in (every.clauses.literals, every.groups.literals, every.rows.literals, formula.costs):
        is_used[part >> 1] = True
    numbers = np.cumsum(is_used, dtype=np.int32) * is_used - 1
    formula = replace(formula, numbers=numbers)
    clauses, groups, rows = (
        Clauses(formula.literals(part.literals), part.starts)
        for part in (every.clauses, every.groups, every.rows)
    )
    every = replace(every, variables=int(is_used.sum()), clauses=clauses, groups=groups, rows=rows)
    return replace(formula, constraints=every, costs=formula.literals(formula.costs))


def _cliques_among(
    literals: NDArray[np.int32], weights: NDArray[np.int64], formula: Formula, link: Link
) -> Steps[tuple[Probing, Partition]]:
    """In each clique, at most one literal is false. Those that are always true are in none."""
    driver, kernel = Driver(formula.constraints, link), link.native(run_probing)
    most_conflicts = 1_000_000 + CONFLICTS_PER_LITERAL * formula.constraints.size
    probing, has_ended = (
        Probing(driver.solver, literals, min(MOST_CONFLICTS, most_conflicts)),
        False,
    )
    while not has_ended and driver.solver.steps < _allowance(formula):
        has_ended = bool((yield from driver.run_slice(kernel, probing)))
    is_open = np.asarray(driver.solver.value)[literals] != TRUE
    most_members = 1_000 + MEMBERS_PER_COST * len(literals)
    partition = Partition(probing.neighbours(), weights * is_open, most_members)
    yield 300 + len(literals) // 10
    yield from _run(link.native(run_partition), partition, _allowance(formula))
    np.asarray(partition.weight)[~is_open] = weights[~is_open]
    return probing, partition


def with_ladders(formula: Formula, link: Link) -> Steps[Formula]:
    """Of costs that exclude each other, each step to a greater weight becomes one cost.

    Where a variable has several values, a core then needs only "it is this dear at least".
    """
    costs, weights, every = formula.costs, formula.weights, formula.constraints
    _, partition = yield from _cliques_among(costs ^ 1, np.ones_like(weights), formula, link)
    groups, _ = partition.result()
    groups = groups.select(groups.lengths() >= SHORTEST_LADDER)
    rungs: list[list[int]] = []
    steps: list[int] = []
    for group in groups:
        ladder = sorted(zip(weights[group].tolist(), costs[group].tolist(), strict=True))[::-1]
        above: list[int] = []
        for weight, alike in groupby(ladder, key=itemgetter(0)):
            rungs.append([*above, *(cost for _, cost in alike)])
            if above:
                steps[-1] -= weight
            steps.append(weight)
            above = [2 * (every.variables + len(rungs) - 1)]
    yield 100 + 2 * len(groups.literals)
    reached = 2 * np.arange(every.variables, every.variables + len(rungs), dtype=np.int32)
    clauses = every.clauses + disjunctions(Clauses.of(rungs), reached)
    return replace(
        formula,
        constraints=replace(every, variables=every.variables + len(rungs), clauses=clauses),
        costs=np.append(np.delete(costs, groups.literals), reached),
        weights=np.append(np.delete(weights, groups.literals), np.array(steps, np.int64)),
        rungs=Clauses.of(rungs),
    )


def with_cliques(formula: Formula, link: Link) -> Steps[Formula]:
    """A clique's weight leaves its members. All but one must pay it, and the last if all do."""
    probing, partition = yield from _cliques_among(formula.costs, formula.weights, formula, link)
    numbers, weights = partition.result()
    members = Clauses(formula.costs[numbers.literals], numbers.starts)
    unavoidable, left = (
        probing.failed[: probing.failed_count].tolist(),
        np.asarray(partition.weight),
    )
    rest = replace(formula, costs=formula.costs[left > 0], weights=left[left > 0])
    return _rewritten(rest, Cliques(members, weights, formula.variables, unavoidable))


def _rewritten(formula: Formula, cliques: Cliques) -> Formula:
    members, every = cliques.members, formula.constraints
    all_paid = 2 * np.arange(every.variables, every.variables + len(members), dtype=np.int32)
    definitions = disjunctions(Clauses(members.literals ^ 1, members.starts), all_paid ^ 1)
    clauses = every.clauses + Clauses.of([cost] for cost in cliques.unavoidable) + definitions
    return replace(
        formula,
        constraints=replace(every, variables=every.variables + len(members), clauses=clauses),
        costs=np.append(formula.costs, all_paid),
        weights=np.append(formula.weights, cliques.weights),
        ceiling=formula.ceiling - int(cliques.weights @ (members.lengths() - 1)),
        cliques=cliques,
    )
