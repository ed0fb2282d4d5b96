"""The public functions."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from typing import IO, TYPE_CHECKING, Any, TextIO

from minsat._api.calling import (
    Settings,
    local_transport,
    passing_on_warnings,
    solve_once,
    solve_repeatedly,
)
from minsat._api.labelled import (
    BidLike,
    GraphLike,
    auction_instance,
    formula_instance,
    graph_instance,
    qubo_instance,
)
from minsat._api.model import Model
from minsat._api.solver import Solver as Solver
from minsat._basics.errors import InputError
from minsat._basics.formula import Formula, WcnfLike
from minsat._basics.request import Request
from minsat._basics.weights import Number
from minsat._engines.configurations import CONFIGURATIONS
from minsat._explaining.explanation import caveat, explain_conflict, explain_cost
from minsat._explaining.reasons import Reason as Reason
from minsat._explaining.reasons import Reasons
from minsat._formats.options import FORMATS, ReadOptions, parse_columns
from minsat._formats.reading import read_instance
from minsat._problems.clauses import ClauseInstance
from minsat._problems.instance import WrongSolution
from minsat._problems.loaded import LoadedProblem
from minsat._problems.vertex_sets import GRAPH_PROBLEMS, Clique, IndependentSet, MaxCut, VertexCover
from minsat._questions.assumptions import Assumptions
from minsat._results.result import Result
from minsat._solving.options import Options

if TYPE_CHECKING:
    from mpi4py import MPI


def read(
    source: str | os.PathLike[str] | IO[Any],
    *,
    format: str | None = None,
    problem: str | None = None,
    columns: str | Sequence[str | int] | None = None,
) -> Formula:
    """Read any format, compressed or not, from a path or an open file. Raises InputError.

    The keywords are the command's options. `solve` answers in the file's own terms.
    """
    for name, value, known in (("format", format, FORMATS), ("problem", problem, GRAPH_PROBLEMS)):
        if value not in (None, *known):
            raise InputError(f"{name} must be one of {', '.join(known)}, not {value!r}")
    chosen = None if columns is None else parse_columns(columns)
    options = ReadOptions(format, problem, columns=chosen, prefers_wcnf=True)
    instance = read_instance(source, options, Request(passing_on_warnings))
    return instance.formula if isinstance(instance, ClauseInstance) else LoadedProblem(instance)


def configs() -> list[str]:
    """The names that `solve` takes as `configs`."""
    return list(CONFIGURATIONS)


def solve(
    formula: Model | Formula | WcnfLike | None,
    workers: int = 1,
    time_limit: float | None = None,
    seed: int = 0,
    configs: Iterable[str] | None = None,
    maxsat: bool = False,
    *,
    on_improvement: Callable[[Result], object] | None = None,
    comm: MPI.Comm | None = None,
    exact: bool = False,
    start: Result | Iterable[Any] | None = None,
    gap: Number | float | str | None = None,
    stop_at: Number | float | None = None,
    assumptions: Assumptions | None = None,
    proof: str | os.PathLike[str] | None = None,
    on_progress: Callable[[Result], object] | None = None,
    log: TextIO | bool | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    checkpoint_every: float = 60,
    work_limit: int | None = None,
    memory_limit: int | str | None = None,
) -> Result:
    """Satisfy the hard clauses and the least soft weight; with `maxsat`, the most.

    `on_improvement` is called with each better solution. With `comm`, every rank calls `solve`,
    rank 0's arguments count, `workers` is ignored, and every rank gets the result. With `exact`,
    no proof or bound rests on floating point. `start` is a first solution, `gap` and `stop_at` say
    what is good enough, and `assumptions` fixes literals. `proof` is a folder for a certificate.
    `log` takes the command's lines, and `on_progress` a result with each of its progress rows.
    """
    return solve_once(Settings.among(locals()), lambda: formula_instance(formula, maxsat))


def solutions(
    formula: Model | Formula | WcnfLike | None,
    workers: int = 1,
    time_limit: float | None = None,
    seed: int = 0,
    configs: Iterable[str] | None = None,
    maxsat: bool = False,
    *,
    on_improvement: Callable[[Result], object] | None = None,
    comm: MPI.Comm | None = None,
    exact: bool = False,
    start: Result | Iterable[Any] | None = None,
    gap: Number | float | str | None = None,
    stop_at: Number | float | None = None,
    assumptions: Assumptions | None = None,
    over: Assumptions | None = None,
    memory_limit: int | str | None = None,
) -> Iterator[Result]:
    """Yield every solution once, best first. The status of those after the optima is "feasible".

    The arguments are `solve`'s, and the time limit is for all solutions together. With `comm`,
    every rank must take equally many. With `over`, solutions must differ on those variables.
    """
    return solve_repeatedly(Settings.among(locals()), lambda: formula_instance(formula, maxsat))


def max_clique(
    graph: GraphLike | Iterable[Iterable[Hashable]] | None,
    workers: int = 1,
    time_limit: float | None = None,
    seed: int = 0,
    configs: Iterable[str] | None = None,
    *,
    weight: Hashable | None = None,
    on_improvement: Callable[[Result], object] | None = None,
    comm: MPI.Comm | None = None,
    exact: bool = False,
    start: Result | Iterable[Any] | None = None,
    gap: Number | float | str | None = None,
    stop_at: Number | float | None = None,
    assumptions: Assumptions | None = None,
    proof: str | os.PathLike[str] | None = None,
) -> Result:
    """A largest clique of a NetworkX graph or a list of edges, as a list of the vertices given.

    With `weight`, the name of a node attribute, a heaviest. The other arguments are `solve`'s.
    """
    return solve_once(Settings.among(locals()), lambda: graph_instance(Clique, graph, weight))


def independent_set(
    graph: GraphLike | Iterable[Iterable[Hashable]] | None,
    workers: int = 1,
    time_limit: float | None = None,
    seed: int = 0,
    configs: Iterable[str] | None = None,
    *,
    weight: Hashable | None = None,
    on_improvement: Callable[[Result], object] | None = None,
    comm: MPI.Comm | None = None,
    exact: bool = False,
    start: Result | Iterable[Any] | None = None,
    gap: Number | float | str | None = None,
    stop_at: Number | float | None = None,
    assumptions: Assumptions | None = None,
    proof: str | os.PathLike[str] | None = None,
) -> Result:
    """A largest or heaviest set of vertices with no edge inside. See `max_clique`."""
    return solve_once(
        Settings.among(locals()), lambda: graph_instance(IndependentSet, graph, weight)
    )


def vertex_cover(
    graph: GraphLike | Iterable[Iterable[Hashable]] | None,
    workers: int = 1,
    time_limit: float | None = None,
    seed: int = 0,
    configs: Iterable[str] | None = None,
    *,
    weight: Hashable | None = None,
    on_improvement: Callable[[Result], object] | None = None,
    comm: MPI.Comm | None = None,
    exact: bool = False,
    start: Result | Iterable[Any] | None = None,
    gap: Number | float | str | None = None,
    stop_at: Number | float | None = None,
    assumptions: Assumptions | None = None,
    proof: str | os.PathLike[str] | None = None,
) -> Result:
    """A smallest or lightest set of vertices that touches every edge. See `max_clique`."""
    return solve_once(Settings.among(locals()), lambda: graph_instance(VertexCover, graph, weight))


def max_cut(
    graph: GraphLike | Iterable[Iterable[Hashable]] | None,
    workers: int = 1,
    time_limit: float | None = None,
    seed: int = 0,
    configs: Iterable[str] | None = None,
    *,
    weight: Hashable | None = None,
    on_improvement: Callable[[Result], object] | None = None,
    comm: MPI.Comm | None = None,
    exact: bool = False,
    start: Result | Iterable[Any] | None = None,
    gap: Number | float | str | None = None,
    stop_at: Number | float | None = None,
    assumptions: Assumptions | None = None,
    proof: str | os.PathLike[str] | None = None,
) -> Result:
    """One side of a cut with the most edges across it. See `max_clique`.

    `weight` names an edge attribute. In a list of edges, a third item is the edge's weight.
    """
    return solve_once(Settings.among(locals()), lambda: graph_instance(MaxCut, graph, weight))


def auction(
    bids: Iterable[BidLike] | Mapping[Any, BidLike] | None,
    workers: int = 1,
    time_limit: float | None = None,
    seed: int = 0,
    configs: Iterable[str] | None = None,
    *,
    on_improvement: Callable[[Result], object] | None = None,
    comm: MPI.Comm | None = None,
    exact: bool = False,
    start: Result | Iterable[Any] | None = None,
    gap: Number | float | str | None = None,
    stop_at: Number | float | None = None,
    assumptions: Assumptions | None = None,
    proof: str | os.PathLike[str] | None = None,
) -> Result:
    """The bids of most revenue that share no good. A bid is a price and a collection of goods.

    The solution lists a mapping's keys, or else positions counted from 1. The other arguments are
    `solve`'s.
    """
    return solve_once(Settings.among(locals()), lambda: auction_instance(bids))


def qubo(
    Q: Mapping[Any, Number | float] | Any,
    workers: int = 1,
    time_limit: float | None = None,
    seed: int = 0,
    configs: Iterable[str] | None = None,
    *,
    on_improvement: Callable[[Result], object] | None = None,
    comm: MPI.Comm | None = None,
    exact: bool = False,
    start: Result | Iterable[Any] | None = None,
    gap: Number | float | str | None = None,
    stop_at: Number | float | None = None,
    assumptions: Assumptions | None = None,
    proof: str | os.PathLike[str] | None = None,
) -> Result:
    """The least x'Qx, for a mapping from pairs of labels, or a NumPy or SciPy matrix.

    The solution lists the labels that are 1; a matrix's are 0 and so on. The other arguments are
    `solve`'s.
    """
    return solve_once(Settings.among(locals()), lambda: qubo_instance(Q))


def explain(
    formula: Model | Formula | WcnfLike,
    result: Result | None = None,
    *,
    assumptions: Assumptions | None = None,
    workers: int = 1,
    time_limit: float | None = None,
) -> Reasons:
    """What makes up a result's objective. Without a solution, a minimal conflict, if there is one.

    The conflict is among the hard clauses or constraints and the assumptions, by default those of
    the result. After `time_limit` it is the conflict so far, and the list's `is_minimal` is False.
    """
    options = Options(time.monotonic(), time_limit)
    if result is not None and not isinstance(result, Result):
        raise InputError(f"expected a Result, not {type(result).__name__}")
    is_maxsat = result is not None and result.stats["input"]["problem"] == "maxsat"
    labelled = formula_instance(formula, is_maxsat)
    instance, assumptions = labelled.instance, labelled.assumptions(assumptions)
    if result is not None and result.solution is not None:
        try:
            return explain_cost(instance, result.solution).reasons
        except WrongSolution as fault:
            raise InputError(f"the result is no solution of this problem: {fault}") from None
    if assumptions is None and result is not None:
        assumptions = result.stats["assumptions"]
    with closing(local_transport(workers)) as transport:
        reasons = explain_conflict(instance, assumptions, options, transport).reasons
    if not reasons.is_minimal:
        passing_on_warnings(f"warning: not minimal: {caveat(reasons)}")
    return reasons
