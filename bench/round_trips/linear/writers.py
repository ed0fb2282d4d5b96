"""Each library writes a model in every way that it can, or in none if it cannot state the model."""

from __future__ import annotations

import importlib
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import Any

from bench.round_trips.linear.models import Model, Row, Sum, has_products

Files = Iterator[tuple[str, Model]]
"""The name of a file that is now in the folder, and the model that it states."""


def _expression(terms: Sum, variables: Sequence[Any], zero: Any = 0) -> Any:
    products = (
        math.prod((variables[at] for at in factors), start=float(size))
        for factors, size in terms.items()
    )
    return sum(products, zero)


def _limits(row: Row) -> tuple[float, float]:
    least = -math.inf if row.least is None else float(row.least)
    return least, math.inf if row.most is None else float(row.most)


def _comparisons(row: Row, left: Any) -> list[Any]:
    least, most = _limits(row)
    if least == most:
        return [left == least]
    return [
        *([left >= least] if least > -math.inf else []),
        *([left <= most] if most < math.inf else []),
    ]


def _bounds(model: Model) -> list[tuple[int, int]]:
    return [(model.fixed.get(at, 0), model.fixed.get(at, 1)) for at in range(len(model.names))]


def by_pulp(model: Model, folder: Path) -> Files:
    pulp = importlib.import_module("pulp")
    if model.has_conditions or has_products(model.objective, *(row.terms for row in model.rows)):
        return
    problem = pulp.LpProblem("model", pulp.LpMaximize if model.maximises else pulp.LpMinimize)
    bounded = zip(model.names, _bounds(model), strict=True)
    variables = [problem.add_variable(name, *bounds, "Integer") for name, bounds in bounded]
    if len({variable.name for variable in variables}) < len(variables):
        return
    problem += _expression(model.objective, variables, pulp.lpSum([])) + float(model.constant)
    for row in model.rows:
        for comparison in _comparisons(row, _expression(row.terms, variables)):
            problem += comparison
    # PuLP writes no constant.
    stated = replace(model, constant=Decimal(0))
    problem.writeLP(folder / "plain.lp")
    yield "plain.lp", stated
    for name, options in {
        "comment.mps": {},
        "objsense.mps": {"with_objsense": True},
        "renamed.mps": {"rename": True},
    }.items():
        problem.writeMPS(folder / name, **options)
        yield name, stated


def by_pyomo(model: Model, folder: Path) -> Files:
    pyomo = importlib.import_module("pyomo.environ")
    if model.has_conditions:
        return
    concrete = pyomo.ConcreteModel()
    concrete.x = pyomo.Var(model.names, domain=pyomo.Binary)
    variables = [concrete.x[name] for name in model.names]
    for variable, (least, most) in zip(variables, _bounds(model), strict=True):
        variable.bounds = least, most
    objective = _expression(model.objective, variables) + float(model.constant)
    sense = pyomo.maximize if model.maximises else pyomo.minimize
    concrete.cost = pyomo.Objective(expr=objective, sense=sense)
    concrete.rows = pyomo.ConstraintList()
    for row in model.rows:
        lower, upper = _limits(row)
        concrete.rows.add((lower, _expression(row.terms, variables), upper))
    for form in ("lp", "lp_v1", "mps"):
        for is_symbolic in (False, True):
            name = f"{'named' if is_symbolic else 'numbered'}.{form}"
            concrete.write(
                str(folder / name), form, io_options={"symbolic_solver_labels": is_symbolic}
            )
            yield name, model


def by_scip(model: Model, folder: Path) -> Files:
    pyscipopt = importlib.import_module("pyscipopt")
    scip = pyscipopt.Model()
    scip.hideOutput()
    bounded = zip(model.names, _bounds(model), strict=True)
    variables = [scip.addVar(name, "B", *bounds) for name, bounds in bounded]
    objective = _expression(model.objective, variables, pyscipopt.Expr()) + float(model.constant)
    sense = "maximize" if model.maximises else "minimize"
    if has_products(model.objective):
        recipes = importlib.import_module("pyscipopt.recipes.nonlinear")
        recipes.set_nonlinear_objective(scip, objective, sense)
    else:
        scip.setObjective(objective, sense)
    for row in model.rows:
        left, (least, most) = _expression(row.terms, variables), _limits(row)
        # An indicator has one side, and SCIP's MPS loses the other side of a quadratic row.
        if row.condition is None and not has_products(row.terms):
            scip.addCons(pyscipopt.scip.ExprCons(left, least, most))
            continue
        for side in (replace(row, least=None), replace(row, most=None)):
            for comparison in _comparisons(side, left):
                if row.condition is None:
                    scip.addCons(comparison)
                else:
                    variable, value = row.condition
                    scip.addConsIndicator(comparison, variables[variable], activeone=bool(value))
    is_linear = not has_products(model.objective, *(row.terms for row in model.rows))
    has_opb = is_linear and not model.has_conditions
    for form in ("lp", "mps", "opb") if has_opb else ("lp", "mps"):
        for is_generic in (False, True):
            name = f"{'numbered' if is_generic else 'named'}.{form}"
            scip.writeProblem(str(folder / name), genericnames=is_generic, verbose=False)
            yield name, model


def by_highs(model: Model, folder: Path) -> Files:
    highspy = importlib.import_module("highspy")
    if model.has_conditions or has_products(*(row.terms for row in model.rows)):
        return
    highs, count = highspy.Highs(), len(model.names)
    highs.silent()
    for at, bounds in enumerate(_bounds(model)):
        highs.addCol(float(model.objective.get((at,), 0)), *bounds, 0, [], [])
        highs.changeColIntegrality(at, highspy.HighsVarType.kInteger)
    for row in model.rows:
        sizes = list(map(float, row.terms.values()))
        highs.addRow(*_limits(row), len(sizes), [at for (at,) in row.terms], sizes)
    highs.changeObjectiveOffset(float(model.constant))
    highs.changeObjectiveSense(highspy.ObjSense(-1 if model.maximises else 1))
    if pairs := sorted(factors for factors in model.objective if len(factors) == 2):
        starts = [sum(first < at for first, _ in pairs) for at in range(count)]
        sizes = [float(model.objective[a, b]) * (2 if a == b else 1) for a, b in pairs]
        triangular = highspy.HessianFormat.kTriangular
        highs.passHessian(count, len(pairs), triangular, starts, [b for _, b in pairs], sizes)
    for stem in ("numbered", "named"):
        for at, name in enumerate(model.names if stem == "named" else []):
            highs.passColName(at, name)
        for name in (f"{stem}.lp", f"{stem}.mps"):
            highs.writeModel(str(folder / name))
            yield name, model


def by_dimod(model: Model, folder: Path) -> Files:
    dimod = importlib.import_module("dimod")
    sums = model.objective, *(row.terms for row in model.rows)
    # It adds a square to the linear term in floating point, and so writes another number.
    if model.has_conditions or any(len(set(key)) < len(key) for terms in sums for key in terms):
        return
    sign = -1 if model.maximises else 1
    objective = {factors: sign * size for factors, size in model.objective.items()}
    stated = replace(model, maximises=False, objective=objective, constant=sign * model.constant)
    quadratic, variables = dimod.ConstrainedQuadraticModel(), list(dimod.Binaries(model.names))
    zero = dimod.BinaryQuadraticModel("BINARY")
    quadratic.set_objective(_expression(objective, variables, zero) + float(stated.constant))
    for number, row in enumerate(model.rows):
        for side, comparison in enumerate(_comparisons(row, _expression(row.terms, variables))):
            quadratic.add_constraint(comparison, f"row{number}_{side}")
    for at, value in model.fixed.items():
        quadratic.add_constraint(variables[at] == value, f"fixed{at}")
    # It declines names that the format does not allow.
    with suppress(ValueError):
        (folder / "plain.lp").write_text(dimod.lp.dumps(quadratic), "utf-8")
        yield "plain.lp", stated


WRITERS = {
    "PuLP": by_pulp,
    "Pyomo": by_pyomo,
    "PySCIPOpt": by_scip,
    "highspy": by_highs,
    "dimod": by_dimod,
}
