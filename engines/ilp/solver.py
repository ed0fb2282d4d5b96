"""One HiGHS run that can be paused.

HiGHS cannot resume a search that it has left. So it runs on a thread of its own, and waits inside
its callback until the next slice is asked for. Only one of the two threads is ever awake, so the
search repeats exactly.
"""

from __future__ import annotations

import math
import re
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

from ..linear.model import Model
from ..problem import Cube
from ..stepping import LibraryRun
from .precision import row_units

Callback = highspy.cb.HighsCallbackType
Status = highspy.HighsModelStatus


class Progress(NamedTuple):
    work: int
    nodes: int
    least_cost: float
    """No point costs less, unless it is above the cutoff."""
    point: NDArray[np.float64] | None = None
    outcome: str | None = None
    """In the last report only: PROVED, or why HiGHS gave up."""


PROVED = "proved"
_ITERATIONS = re.compile(r"(\d+)([km]?) +[\d.]+s$")
"""The end of a line of an integer program's log. No callback is told the simplex iterations."""
_THOUSANDS = {"": 1, "k": 10**3, "m": 10**6}
_LOGGING = {"output_flag": True, "mip_min_logging_interval": 0.0}
WAIT_SECONDS = 0.5
TREE_SPEEDUP = 5
"""An iteration at the root also pays for the cuts of its round."""


class Run(LibraryRun[Progress]):
    def __init__(
        self,
        model: Model,
        cube: Cube,
        options: dict[str, Any],
        cost_unit: float,
        slice_work: int,
        *,
        integral: bool,
    ) -> None:
        super().__init__("highs", WAIT_SECONDS)
        self._model = model
        self._cost_unit = cost_unit
        self._cube = model.columns_of(cube)
        self._options = options
        self._slice_work = slice_work
        self._integral = integral
        entries = len(model.rows.coefficients) + len(model.costs)
        self._call_work = 100 + entries // 50
        self._iteration_work = 7 * math.isqrt(entries) if integral else 20 + entries // 100
        self._nodes = 0
        self.suggestion: NDArray[np.float64] | None = None
        """A solution from elsewhere, which HiGHS takes when it next asks for one."""
        self._iterations = 0
        self._work = 0

    def _solve(self) -> Progress:
        highs = highspy.Highs()  # type: ignore[no-untyped-call]
        logging = _LOGGING if self._integral else {"output_flag": False}
        for name, value in {
            "log_to_console": False,
            "threads": 1,
            **logging,
            **self._options,
        }.items():
            if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise RuntimeError(f"HiGHS refuses {name} = {value}")
        _pass_model(highs, self._model, self._cube, self._cost_unit, self._integral)
        highs.setCallback(self._called_back, None)
        if self._integral:
            highs.startCallback(Callback.kCallbackMipInterrupt)
            highs.startCallback(Callback.kCallbackMipImprovingSolution)
            highs.startCallback(Callback.kCallbackMipUserSolution)
            highs.startCallback(Callback.kCallbackLogging)
        else:
            highs.startCallback(Callback.kCallbackSimplexInterrupt)
        highs.run()
        status, solution = highs.getModelStatus(), highs.getSolution()
        proved = status in (Status.kOptimal, Status.kInfeasible)
        report = Progress(
            self._work + 10 * self._call_work,
            max(0, highs.getInfo().mip_node_count),
            -math.inf,
            np.array(solution.col_value) if self._integral and solution.value_valid else None,
            PROVED if proved else highs.modelStatusToString(status).lower(),
        )
        # The callback forms a cycle that would keep the solver's memory until the next collection.
        highs.setCallback(None, None)
        return report

    def _called_back(self, kind: Any, message: str, state: Any, reply: Any, _data: Any) -> None:
        match Callback(int(kind)):
            case Callback.kCallbackLogging:
                if found := _ITERATIONS.search(message):
                    self._count(int(found[1]) * _THOUSANDS[found[2]])
            case Callback.kCallbackMipImprovingSolution:
                point = np.array(state.mip_solution)
                self._hand_over(Progress(0, state.mip_node_count, -math.inf, point))
            case Callback.kCallbackMipUserSolution:
                if self.suggestion is not None:
                    reply.setSolution(self.suggestion)
                    self.suggestion = None
            case Callback.kCallbackMipInterrupt:
                self._nodes = state.mip_node_count
                self._work += self._call_work
                self._pause_if_due(state.mip_dual_bound / self._cost_unit, reply)
            case _:
                self._count(max(self._iterations + 1, state.simplex_iteration_count))
                self._pause_if_due(-math.inf, reply)

    def _count(self, iterations: int) -> None:
        work = max(0, iterations - self._iterations) * self._iteration_work
        self._work += work // (TREE_SPEEDUP if self._nodes > 0 else 1)
        self._iterations = iterations

    def _pause_if_due(self, least_cost: float, reply: Any) -> None:
        if self._work >= self._slice_work:
            work, self._work = self._work, 0
            self._hand_over(Progress(work, self._nodes, least_cost))
        reply.user_interrupt = self._stopping


def _pass_model(
    highs: highspy.Highs, model: Model, cube: Cube, cost_unit: float, integral: bool
) -> None:
    columns, rows, literals = len(model.costs), model.rows, model.rows.terms.literals
    lower, upper = np.zeros(columns), np.ones(columns)
    lower[[literal >> 1 for literal in cube if not literal & 1]] = 1
    upper[[literal >> 1 for literal in cube if literal & 1]] = 0
    negative = literals & 1 == 1
    shifts, units = rows.sums(negative), row_units(rows)
    status = highs.passModel(
        columns,
        len(rows),
        len(literals),
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        (model.costs * cost_unit).astype(np.float64),
        lower,
        upper,
        np.where(rows.least > 0, rows.least - shifts, -math.inf) * units,
        np.where(rows.most < rows.sums(), rows.most - shifts, math.inf) * units,
        rows.terms.starts,
        literals >> 1,
        np.where(negative, -1.0, 1.0) * rows.coefficients * units[rows.terms.owners()],
        np.full(columns, int(integral), np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS refuses the model")
