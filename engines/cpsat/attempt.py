"""One run of CP-SAT, on a thread of its own.

CP-SAT calls back only with solutions, and waits there until it is let go. In between it cannot be
paused, only stopped, so a run has a limit in deterministic time. What it reports, and after how
much work, is therefore the same every time.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from ortools.sat.python import cp_model_helper

from ..engine import Declined
from ..stepping import LibraryRun

Status = cp_model_helper.CpSolverStatus
WAIT_SECONDS = 0.02


class Progress(NamedTuple):
    seconds: float
    """The deterministic time since the run began."""
    branches: int
    least_cost: int
    values: list[int] | None
    is_last: bool = False
    is_proved: bool = False


class _Listener(cp_model_helper.SolutionCallback):
    def __init__(self, hear: Callable[[Progress], None]) -> None:
        super().__init__()
        self._hear = hear

    def OnSolutionCallback(self) -> None:
        response = self.Response()  # type: ignore[no-untyped-call]
        self._hear(_progress(response, has_solution=True))


def _progress(response: Any, has_solution: bool) -> Progress:
    values = list(response.solution) if has_solution else None
    least_cost = response.inner_objective_lower_bound
    return Progress(response.deterministic_time, response.num_branches, least_cost, values)


class Attempt(LibraryRun[Progress]):
    def __init__(self, proto: Any, settings: Mapping[str, object]) -> None:
        super().__init__("cpsat", WAIT_SECONDS)
        parameters = cp_model_helper.SatParameters()
        if not parameters.parse_text_format(" ".join(f"{k}:{v}" for k, v in settings.items())):
            raise RuntimeError(f"CP-SAT refuses the settings {settings}")
        self._solver: Any = cp_model_helper.SolveWrapper()
        self._solver.set_parameters(parameters)
        self._proto = proto

    def _interrupt(self) -> None:
        self._solver.stop_search()

    def _solve(self) -> Progress:
        listener = _Listener(self._hand_over)
        self._solver.add_solution_callback(listener)
        try:
            response = self._solver.solve(self._proto)
        finally:
            self._solver.clear_solution_callback(listener)
        if response.status == Status.MODEL_INVALID:
            raise Declined(f"CP-SAT refuses it: {response.solution_info.partition(':')[0]}")
        last = _progress(response, response.status in (Status.OPTIMAL, Status.FEASIBLE))
        is_proved = response.status in (Status.OPTIMAL, Status.INFEASIBLE)
        return last._replace(is_last=True, is_proved=is_proved)
