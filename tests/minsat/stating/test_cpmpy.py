import cpmpy
import pytest

from minsat.cpmpy import CPM_minsat

pytestmark = pytest.mark.usefixtures("warm")


def queens(count):
    rows = cpmpy.intvar(1, count, shape=count)
    diagonals = ([row + sign * at for at, row in enumerate(rows)] for sign in (0, 1, -1))
    return rows, cpmpy.Model([cpmpy.AllDifferent(each) for each in diagonals])


def test_global_constraints_have_all_their_solutions():
    assert CPM_minsat(queens(6)[1]).solveAll(call_from_model=True) == 4


def test_an_objective_can_be_replaced_and_agrees_with_cp_sat():
    rows, model = queens(7)
    solver = CPM_minsat(model)
    for aim, objective in [("minimize", 2 * rows[0] - rows[3]), ("maximize", cpmpy.min(rows[:3]))]:
        for each in (model, solver):
            getattr(each, aim)(objective)
        assert model.solve() and solver.solve()
        assert solver.objective_value() == model.objective_value() == objective.value()


def test_a_core_has_the_assumptions_that_conflict():
    x, (low, odd, high) = cpmpy.intvar(0, 9), cpmpy.boolvar(3)
    solver = CPM_minsat(
        cpmpy.Model(low.implies(x < 3), odd.implies(x != 4), (~high).implies(x > 6))
    )
    assert not solver.solve(assumptions=[low, odd, ~high]) and x.value() is None
    assert list(map(str, solver.get_core())) == [str(low), str(~high)]
