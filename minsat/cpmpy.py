"""A solver interface for CPMpy, which brings integer variables and global constraints.

>>> import cpmpy
>>> x = cpmpy.intvar(1, 3, shape=3)
>>> solver = CPM_minsat(cpmpy.Model(cpmpy.AllDifferent(x), minimize=x[0] - x[2]))
>>> solver.solve(), solver.objective_value()
(True, -2)
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from importlib.metadata import version
from typing import Any

from minsat._api import explain
from minsat._api.expressions import Expression, Literal
from minsat._api.model import Model
from minsat._api.solver import Solver

try:
    from cpmpy.exceptions import NotSupportedError
    from cpmpy.expressions.core import BoolVal, Comparison
    from cpmpy.expressions.utils import argval, eval_comparison, is_num
    from cpmpy.expressions.variables import NegBoolView, _BoolVarImpl
    from cpmpy.solvers.pindakaas import CPM_pindakaas
    from cpmpy.solvers.solver_interface import ExitStatus, SolverInterface
    from cpmpy.transformations.get_variables import get_variables
    from cpmpy.transformations.to_cnf import to_cnf_objective
except ImportError as error:
    raise ImportError(f"minsat.cpmpy needs the extra `cpmpy`: {error}") from None

__all__ = ["CPM_minsat"]

STATUSES = {
    "optimal": ExitStatus.OPTIMAL,
    "feasible": ExitStatus.FEASIBLE,
    "infeasible": ExitStatus.UNSATISFIABLE,
    "unknown": ExitStatus.UNKNOWN,
}


class CPM_minsat(CPM_pindakaas):  # type: ignore[misc]
    """It takes the same linear constraints over booleans as its base, and keeps them as rows."""

    @staticmethod
    def version() -> str:
        return version("minsat-portfolio")

    def __init__(self, cpm_model: Any = None, subsolver: None = None) -> None:
        self.ivarmap: dict[str, Any] = {}
        self.encoding, self.unsatisfiable = "auto", False
        self._model, self._booleans = Model(), list[Any]()
        self._solver, self._workers = Solver(), 1
        self._objective: Any = None
        self._minimised: Expression | int = 0
        self._refuted: list[Any] | None = None
        SolverInterface.__init__(self, "minsat", cpm_model, subsolver)

    @property
    def native_model(self) -> Model:
        return self._model

    def solver_var(self, cpm_var: Any) -> Any:
        if is_num(cpm_var):
            return cpm_var
        if isinstance(cpm_var, NegBoolView):
            return ~self.solver_var(cpm_var._bv)
        if not isinstance(cpm_var, _BoolVarImpl):
            raise TypeError(f"only a boolean has a variable of the solver's, unlike {cpm_var}")
        if cpm_var.name not in self._varmap:
            self._varmap[cpm_var.name] = self._model.boolean(cpm_var.name)
            self._booleans.append(cpm_var)
        return self._varmap[cpm_var.name]

    def _sum(self, weights: Iterable[int], terms: Iterable[Any]) -> Any:
        return sum(w * term for w, term in zip(weights, self.solver_vars(terms), strict=True))

    def _post_constraint(self, constraint: Any, conditions: Sequence[Literal] = ()) -> None:
        stated: Any
        if isinstance(constraint, BoolVal):
            stated = bool(constraint.args[0])
        elif isinstance(constraint, _BoolVarImpl):
            stated = self.solver_var(constraint)
        elif constraint.name == "or":
            stated = self.solver_vars(constraint.args)
        elif constraint.name in ("and", "->"):
            (*parts,) = constraint.args
            given = (
                [*conditions, self.solver_var(parts.pop(0))]
                if constraint.name == "->"
                else conditions
            )
            for part in parts:
                self._post_constraint(part, given)
            return
        elif isinstance(constraint, Comparison):
            left, right = constraint.args
            terms = [left] if isinstance(left, _BoolVarImpl) else left.args
            is_weighted = not isinstance(left, _BoolVarImpl) and left.name == "wsum"
            total = self._sum(*terms) if is_weighted else self._sum([1] * len(terms), terms)
            stated = eval_comparison(constraint.name, total, right)
        else:
            raise NotSupportedError(f"minsat cannot take the constraint {constraint}")
        self._model.add(stated, only_if=conditions)

    def objective(self, expr: Any, minimize: bool) -> None:
        """It replaces any earlier one."""
        get_variables(expr, collect=self.user_vars)
        weights, terms, _, definitions = to_cnf_objective(
            expr, encoding=self.encoding, csemap=self._csemap, ivarmap=self.ivarmap
        )
        for constraint in self.transform(definitions):
            self._post_constraint(constraint)
        minimised = self._sum(weights, terms) * (1 if minimize else -1)
        self._model.minimize(minimised - self._minimised)
        self._objective, self._minimised = expr, minimised

    def has_objective(self) -> bool:
        return self._objective is not None

    def solve(
        self,
        time_limit: float | None = None,
        assumptions: Iterable[Any] | None = None,
        workers: int = 1,
        **options: Any,
    ) -> bool:
        """The other options are those of `minsat.solve`."""
        if time_limit is not None and time_limit <= 0:
            raise ValueError("the time limit must be positive")
        if workers != self._workers:
            self._solver, self._workers = Solver(workers), workers
        self.user_vars: set[Any] = self._int2bool_user_vars()
        assumed = list(assumptions or ())
        literals = self.solver_vars(assumed)
        result = self._solver.solve(self._model, time_limit, assumptions=literals, **options)
        is_solved = result.solution is not None
        for each in self._booleans:
            each._value = result.value(self._varmap[each.name]) if is_solved else None
        for encoding in self.ivarmap.values():
            encoding._x._value = encoding.decode() if is_solved else None
        self.objective_value_ = (
            argval(self._objective) if is_solved and self.has_objective() else None
        )
        status = "feasible" if is_solved and not self.has_objective() else result.status
        self.cpm_status.exitstatus = STATUSES[status]
        self.cpm_status.solve_time = self.cpm_status.runtime = result.stats["seconds"]
        self._refuted = assumed if result.status == "infeasible" else None
        return is_solved

    def get_core(self) -> list[Any]:
        """The assumptions of a minimal conflict."""
        assert self._refuted is not None, "a core needs a solve that found no solution"
        literals = self.solver_vars(self._refuted)
        blamed = {
            reason.name
            for reason in explain(self._model, assumptions=literals)
            if not reason.number
        }
        return [
            each for each, at in zip(self._refuted, literals, strict=True) if _name(at) in blamed
        ]


def _name(literal: Literal) -> str:
    return "-" * (literal._number < 0) + literal._variables.names[abs(literal._number) - 1]
