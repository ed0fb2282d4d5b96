import json
import sys
import time

import pytest

import minsat
from tests.support.command import (
    COMMAND,
    LAUNCHERS,
    checked_objective,
    family,
    family_of,
    lines,
    mpirun,
    read_until,
    run,
    run_command,
    started,
    survivors,
)
from tests.support.formulas import min_3sat_text

pytestmark = pytest.mark.usefixtures("warm")


@pytest.fixture(scope="module")
def search(tmp_path_factory):
    path = tmp_path_factory.mktemp("faults") / "formula.cnf"
    path.write_text(min_3sat_text(5, 115))
    return path, minsat.solve(minsat.read(path)).objective


def wait_until_searching(process):
    """Start-up takes much less CPU time than this."""
    while sum(process.cpu_times()[:2]) < 0.9:
        time.sleep(0.01)


def rank(child, number):
    for process in family(child):
        variables = process.environ()
        if str(number) in (variables.get("PMI_RANK"), variables.get("OMPI_COMM_WORLD_RANK")):
            return process
    raise AssertionError(f"rank {number} is not running")


def test_a_killed_worker_is_replaced_and_the_answer_still_proved(search):
    path, optimum = search
    with started([*COMMAND, path, "--workers", 2]) as child:
        output = read_until(child, "\no ")
        victim = family_of(child, 2)[1]
        wait_until_searching(victim)
        victim.kill()
        output += read_until(child, "worker 1 was lost")
        assert [process.pid != victim.pid for process in family(child)[1:]] == [True]
        output += child.stdout.read()
        assert child.wait() == 0
    assert checked_objective(output, path) == optimum


def test_a_frozen_local_worker_holds_back_neither_answer_nor_exit(search):
    path, optimum = search
    with started([*COMMAND, path, "--workers", 2]) as child:
        output = read_until(child, "\no ")
        victim = family_of(child, 2)[1]
        wait_until_searching(victim)
        victim.suspend()
        output += child.stdout.read()
        assert child.wait() == 0
    assert checked_objective(output, path) == optimum
    assert not survivors([victim])


@pytest.mark.parametrize("launcher", LAUNCHERS)
def test_a_frozen_rank_holds_back_neither_answer_nor_exit(launcher, search, tmp_path):
    path, optimum = search
    with started([*mpirun(launcher, 2), *COMMAND, path, "--json", tmp_path / "r.json"]) as child:
        output = read_until(child, "\no ")
        processes, victim = family(child), rank(child, 1)
        wait_until_searching(victim)
        victim.suspend()
        output += child.stdout.read()
        assert "rank 1 does not answer" in child.stderr.read()
        assert child.wait() == 0
    assert checked_objective(output, path) == optimum
    assert json.loads((tmp_path / "r.json").read_text())["status"] == "optimal"
    assert not survivors(processes)


def test_a_dead_rank_ends_the_job_and_the_checkpoint_resumes_it(search, tmp_path):
    path, optimum = search
    arguments = [path, "--checkpoint", tmp_path / "ck", "--checkpoint-every", 0.1]
    with started([*mpirun("mpich", 2), *COMMAND, *arguments]) as child:
        read_until(child, "\no ")
        processes, victim = family(child), rank(child, 1)
        while not (tmp_path / "ck").exists():
            time.sleep(0.01)
        victim.kill()
        child.communicate(timeout=60)
        assert child.returncode != 0
    assert not survivors(processes)
    resumed = run_command(*arguments).stdout
    assert "c resuming from" in resumed
    assert checked_objective(resumed, path) == optimum


def test_ranks_of_different_versions_are_told_so_once(endless_file):
    program = """
import minsat._launch.launcher, minsat._launch.main, minsat._portfolio.transports.mpi
if minsat._launch.launcher.launched_rank():
    minsat._portfolio.transports.mpi._digest = lambda: bytes(32)
minsat._launch.main.main()
"""
    finished = run([*mpirun("mpich", 3), sys.executable, "-c", program, endless_file])
    assert (finished.returncode, finished.stderr.count("different versions")) == (2, 1)


@pytest.mark.parametrize("fault", ["ZeroDivisionError", "MemoryError"])
def test_the_race_goes_on_without_an_engine_that_fails(fault, medium_file):
    program = f"""
import minsat._launch.main, minsat._engines.core.engine
def fail(_): raise {fault}
minsat._engines.core.engine.CoreEngine.run = fail
minsat._launch.main.main()
"""
    finished = run(
        [sys.executable, "-c", program, medium_file, "--config", "core,clique", "--workers", 1]
    )
    assert checked_objective(finished.stdout, medium_file) > 0
    assert sum(line.startswith("core ") for line in lines(finished.stdout, "c")) == 1


@pytest.mark.parametrize("name", ["core", "ilp", "maxsat-e3"])
def test_engines_with_no_branches_to_give_keep_all_ranks_busy_and_stop_cleanly(name, endless_file):
    with started([*mpirun("mpich", 3), *COMMAND, endless_file, "--config", name]) as child:
        output = read_until(child, "3/3")
        child.terminate()
        output += child.stdout.read()
        assert (child.wait(), child.stderr.read()) == (0, "")
    assert lines(output, "s") in (["SATISFIABLE"], ["UNKNOWN"])
