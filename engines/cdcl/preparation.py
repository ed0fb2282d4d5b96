"""What is done to a formula once, for all of a worker's searches on the kernel.

It depends on the problem alone, so all workers come to the same variables.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np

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
        return (yield from with_cliques((yield from simplified(problem, link)), link))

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


def with_cliques(formula: Formula, link: Link) -> Steps[Formula]:
    """A clique's weight leaves its members. All but one must pay it, and the last if all do."""
    driver = Driver(formula.constraints, link)
    most_conflicts = min(
        MOST_CONFLICTS, 1_000_000 + CONFLICTS_PER_LITERAL * formula.constraints.size
    )
    probing, kernel = (
        Probing(driver.solver, formula.costs, most_conflicts),
        link.native(run_probing),
    )
    has_ended = False
    while not has_ended and driver.solver.steps < _allowance(formula):
        has_ended = bool((yield from driver.run_slice(kernel, probing)))
    is_open = np.asarray(driver.solver.value)[formula.costs] != TRUE
    most_members = 1_000 + MEMBERS_PER_COST * len(formula.costs)
    partition = Partition(probing.neighbours(), formula.weights * is_open, most_members)
    yield 300 + len(formula.costs) // 10
    yield from _run(link.native(run_partition), partition, _allowance(formula))
    numbers, weights = partition.result()
    members = Clauses(formula.costs[numbers.literals], numbers.starts)
    cliques = Cliques(
        members, weights, formula.variables, probing.failed[: probing.failed_count].tolist()
    )
    left = np.where(is_open, partition.weight, formula.weights)
    return _rewritten(
        replace(formula, costs=formula.costs[left > 0], weights=left[left > 0]), cliques
    )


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
