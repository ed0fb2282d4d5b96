"""`Solver`: nothing stale survives an edit, and a run can be watched and stopped."""

import io
import os
import random
import signal
import sys
import threading

import psutil
import pytest

import minsat
from minsat._api import continuing
from minsat._generators import random_kcnf
from minsat._solving import output
from tests.support.command import mpirun, run
from tests.support.stated import Stated

pytestmark = pytest.mark.usefixtures("warm")
EDITED = int(os.environ.get("MODELS", 300)) // 10


def test_an_edited_model_has_the_optimum_of_brute_force():
    with minsat.Solver() as solver:
        for seed in range(EDITED):
            stated = Stated(seed)
            for step in range(10):
                literals, truths = stated.literals(0, step % 3)
                stated.check(solver.solve(stated.model, assumptions=literals), truths)
                stated.rng.choice([stated.edit] * 4 + [stated.add_variable, list])()


def edit(formula, rng):
    clause = [v * rng.choice([1, -1]) for v in rng.sample(range(1, 10), rng.randint(1, 3))]
    kind = rng.randrange(6)
    if kind < 2:
        formula.append(clause, [None, rng.choice([1, 3, 0.5])][kind])
    elif kind == 2 and formula.hard:
        del formula.hard[rng.randrange(len(formula.hard))]
    elif kind == 3 and formula.hard:
        rng.choice(formula.hard).append(clause[0])
    elif kind == 4:
        formula.wght[rng.randrange(len(formula.wght))] = rng.randint(0, 9)
    else:
        formula.soft[rng.randrange(len(formula.soft))] = clause


def test_an_edited_formula_has_the_optimum_of_a_fresh_solve():
    with minsat.Solver() as solver:
        for seed in range(EDITED):
            rng, formula = random.Random(seed), random_kcnf(seed, 7, 12, hard=8, heaviest=9)
            for step in range(12):
                options = {"assumptions": rng.sample([1, -2, 3], step % 3), "maxsat": step % 7 == 6}
                again, fresh = (each.solve(formula, **options) for each in (solver, minsat))
                assert (again.status, again.objective) == (fresh.status, fresh.objective), seed
                edit(formula, rng)


def test_an_edit_that_leaves_the_solution_optimal_takes_no_search():
    formula = random_kcnf(0, 40, 170, heaviest=9)
    with minsat.Solver() as solver:
        first = solver.solve(formula)
        formula.append(first.solution[:2])
        again = solver.solve(formula)
    assert first.stats["nodes"] > 0
    assert (again.status, again.objective, again.stats["nodes"]) == ("optimal", first.objective, 0)


@pytest.mark.parametrize("work", [300_000, 400])
def test_the_kept_search_is_right_on_formulas_with_many_cores_even_if_cut_short(monkeypatch, work):
    monkeypatch.setattr(continuing, "WORK", work)
    rng, formula, unraced = random.Random(work), random_kcnf(0, 14, 40, hard=12, heaviest=9), 0
    with minsat.Solver() as solver:
        for step in range(2 * EDITED):
            assumptions = rng.sample([1, -2, 3, -4], step % 3)
            again, fresh = (s.solve(formula, assumptions=assumptions) for s in (solver, minsat))
            assert (again.status, again.objective) == (fresh.status, fresh.objective), step
            unraced += again.stats["nodes"] == 0
            formula.wght[rng.randrange(len(formula.wght))] = rng.randint(0, 9)
    assert unraced > EDITED or work < 1000


@pytest.fixture
def usual_ctrl_c():
    """A shell starts its background jobs with the signal ignored."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


@pytest.mark.usefixtures("usual_ctrl_c")
@pytest.mark.parametrize("how", ["thread", "callback", "ctrl-c"])
def test_a_stopped_run_returns_its_best_and_the_solver_goes_on(how):
    before = psutil.Process().children()
    with minsat.Solver(workers=2) as solver:
        stop = {
            "thread": lambda _: threading.Timer(0.1, solver.interrupt).start(),
            "callback": lambda _: solver.interrupt(),
            "ctrl-c": lambda _: (
                None if stopped else stopped.append(signal.raise_signal(signal.SIGINT))
            ),
        }
        stopped, handler = [], signal.getsignal(signal.SIGINT)
        if how == "ctrl-c" and threading.current_thread() is not threading.main_thread():
            how = "callback"
        assert (
            solver.solve(random_kcnf(0, 400, 1700), on_improvement=stop[how]).status == "feasible"
        )
        threading.Event().wait(0.3)
        assert solver.solve(random_kcnf(0, 20, 80)).status == "optimal"
    assert psutil.Process().children() == before and signal.getsignal(signal.SIGINT) is handler


def test_a_callback_that_raises_leaves_a_solver_that_works():
    with minsat.Solver() as solver:
        with pytest.raises(minsat.InputError, match="one call at a time"):
            solver.solve(random_kcnf(0, 400, 1700), on_improvement=lambda _: solver.solve(None))
        assert solver.solve(random_kcnf(0, 20, 80)).status == "optimal"
    with pytest.raises(minsat.InputError, match="closed"):
        solver.solve(random_kcnf(0, 20, 80))


def test_a_run_is_logged_watched_and_resumed(tmp_path, monkeypatch):
    monkeypatch.setattr(output, "FIRST_PROGRESS_SECONDS", 0.2)
    formula, log, seen = random_kcnf(0, 400, 1700), io.StringIO(), []
    with minsat.Solver() as solver:

        def watch(result):
            seen.append(result)
            solver.interrupt()

        first = solver.solve(formula, log=log, on_progress=watch, checkpoint=tmp_path / "saved")
    assert (
        len(seen) == 1
        and "nodes/s" in log.getvalue()
        and "\nv " * (first.solution is not None) in log.getvalue()
    )
    assert (
        minsat.solve(formula, time_limit=2, checkpoint=tmp_path / "saved").stats["earlier"]["runs"]
        == 1
    )


ON_RANKS = """
from mpi4py import MPI
import minsat
model = minsat.Model()
x, y = model.boolean("x"), model.boolean("y")
model.add(x + y >= 1)
model.minimize(3 * x + 5 * y)
with minsat.Solver(comm=MPI.COMM_WORLD) as solver:
    assert solver.solve(model).value(x)
    model.add(~x)
    assert solver.solve(model).value(y)
"""


def test_every_rank_gets_each_result():
    done = run([*mpirun("mpich", 2), sys.executable, "-c", ON_RANKS])
    assert done.returncode == 0, done.stderr
