"""The public functions."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterable
from contextlib import closing
from typing import IO, TYPE_CHECKING, Any

from engines.configurations import CONFIGURATIONS
from minsat._errors import InputError
from minsat._formats.text import Input
from minsat._formats.wcnf import read_wcnf
from minsat._formula import Formula, WcnfLike, snapshot
from minsat._preparation import Errand
from minsat._problems.clauses import ClauseInstance
from minsat._result import Result
from minsat._solving import Observer, Options, Solve
from portfolio.errors import InternalFailure, describe
from portfolio.transports import Transport, mpi
from portfolio.transports.processes import ProcessTransport

if TYPE_CHECKING:
    from mpi4py import MPI


def read(source: str | os.PathLike[str] | IO[Any]) -> Formula:
    """Read CNF or WCNF, compressed or not, from a path or an open file. Raises InputError."""
    return read_wcnf(Input(source), Errand())


def configs() -> list[str]:
    """The names that `solve` takes as `configs`."""
    return list(CONFIGURATIONS)


class _Callback(Observer):
    def __init__(self, on_improvement: Callable[[Result], object] | None) -> None:
        self._on_improvement = on_improvement

    def improved(self, solve: Solve) -> None:
        if self._on_improvement is not None:
            self._on_improvement(solve.answer().result())


def solve(
    formula: Formula | WcnfLike | None,
    workers: int = 1,
    time_limit: float | None = None,
    seed: int = 0,
    configs: Iterable[str] | None = None,
    maxsat: bool = False,
    *,
    on_improvement: Callable[[Result], object] | None = None,
    comm: MPI.Comm | None = None,
) -> Result:
    """Satisfy the hard clauses and the least soft weight; with `maxsat`, the most.

    `on_improvement` is called with each better solution. With `comm`, every rank calls `solve`,
    rank 0's arguments count, `workers` is ignored, and every rank gets the result.
    """
    started = time.monotonic()

    def coordinate(transport: Transport) -> Result:
        if formula is None:
            raise InputError("there is no formula; only ranks above 0 may pass None")
        listed = [configs] if isinstance(configs, str) else configs
        names = None if listed is None else list(dict.fromkeys(listed))
        options = Options(started, time_limit, seed, names)
        run = Solve(options, transport, _Callback(on_improvement))
        return run.run(lambda _: ClauseInstance(snapshot(formula), bool(maxsat))).result()

    if comm is not None:
        return _solve_on_ranks(comm, coordinate)
    if not isinstance(workers, int) or workers < 1:
        raise InputError(f"workers must be a whole number from 1, not {workers!r}")
    with closing(ProcessTransport(workers)) as transport:
        return coordinate(transport)


def _solve_on_ranks(callers: MPI.Comm, coordinate: Callable[[Transport], Result]) -> Result:
    comm = mpi.private_copy(callers)
    try:
        if comm.rank > 0:
            verdict = mpi.serve(comm)
            if isinstance(verdict, BaseException):
                raise verdict
            assert isinstance(verdict, Result)
            return verdict
        with closing(mpi.MpiTransport(comm)) as transport:
            try:
                transport.verdict = result = coordinate(transport)
            except BaseException as error:
                # Whatever a callback raises may not survive pickling.
                is_ours = isinstance(error, InputError)
                transport.verdict = error if is_ours else InternalFailure(describe(error))
                raise
            return result
    finally:
        comm.Free()
