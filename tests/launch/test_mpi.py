import json
import signal
import sys
import time

import pytest

import minsat
from tests.support.command import (
    COMMAND,
    LAUNCHERS,
    checked_objective,
    family,
    lines,
    mpirun,
    read_until,
    run,
    run_command,
    started,
    survivors,
)
from tests.support.formulas import min_3sat_text
from tests.support.network import mpirun_on_two_hosts

pytestmark = pytest.mark.usefixtures("warm")
each_launcher = pytest.mark.parametrize("launcher", LAUNCHERS)


@pytest.mark.parametrize(
    ("launcher", "ranks"),
    [("mpich", 1), ("mpich", 2), ("mpich", 32), ("openmpi", 1), ("openmpi", 3)],
)
def test_any_number_of_ranks_proves_the_same_optimum(launcher, ranks, medium_file):
    finished = run_command(
        medium_file, *["--workers=5"] * (ranks > 1), prefix=mpirun(launcher, ranks)
    )
    assert finished.returncode == 0, finished.stderr
    optimum = minsat.solve(minsat.read(medium_file)).objective
    assert checked_objective(finished.stdout, medium_file) == optimum
    assert f" on {ranks} worker" in finished.stdout
    assert finished.stdout.count("--workers is ignored") == (ranks > 1)


@each_launcher
def test_a_launch_of_one_rank_has_the_workers_that_it_asks_for(launcher, medium_file):
    finished = run_command(medium_file, "--workers", "3", prefix=mpirun(launcher, 1))
    assert checked_objective(finished.stdout, medium_file) > 0
    assert (" on 3 workers" in finished.stdout, "ignored" in finished.stdout) == (True, False)


DELIVERY = """
import minsat._launch.main
from mpi4py import MPI
from minsat._portfolio import worker
from minsat._portfolio.transports import delivery

def tell_where_it_lies(self, problem, load=worker.Worker._load):
    at, maps = problem.parts[0].soft.literals.ctypes.data, open("/proc/self/maps").readlines()
    spans = [([int(end, 16) for end in line.split()[0].split("-")], line) for line in maps]
    (line,) = [line for (first, last), line in spans if first <= at < last]
    name = line.split()[-2] if "memfd" in line else "apart"
    self._tell(worker.Note(f"lies {name} {self._neighbours} {self._rank}"))
    load(self, problem)

worker.Worker._load, delivery.PIECE_BYTES = tell_where_it_lies, 100_000
minsat._launch.main.main()
"""


@pytest.mark.parametrize("hosts", [1, 2])
def test_the_ranks_of_a_host_read_one_copy_of_the_formula(hosts, tmp_path):
    path = tmp_path / "large.cnf"
    path.write_text(min_3sat_text(0, 10_000))
    prefix = mpirun("mpich", 4) if hosts == 1 else mpirun_on_two_hosts(tmp_path, 4)
    # Without the launcher's count, the ranks' own word says which of them share a host.
    words = [*prefix, "env", "-u", "MPI_LOCALNRANKS", sys.executable, "-c", DELIVERY, path]
    finished = run(
        [*words, "--config", "local", "--time-limit", 3], env={"MPIR_CVAR_CH4_CMA_ENABLE": 0}
    )
    told = [line.split()[1:3] for line in lines(finished.stdout, "c") if line.startswith("lies")]
    assert len({name for name, _ in told} - {"apart"}) == hosts, finished.stdout + finished.stderr
    assert [name for name, _ in told].count("apart") == 1, "only rank 0 has the original"
    assert [int(count) for _, count in told] == [4 // hosts] * 4


def test_a_large_formula_is_solved_on_two_hosts(tmp_path):
    path, length = tmp_path / "chain.wcnf", 30_000
    path.write_text("".join(f"{1 + v % 7} {v} {-v - 1} 0\n" for v in range(1, length)))
    options = {"prefix": mpirun_on_two_hosts(tmp_path, 4), "env": {"MPIR_CVAR_CH4_CMA_ENABLE": 0}}
    finished = run_command(path, "--config", "resolution", **options)
    assert finished.returncode == 0, finished.stderr
    alone = minsat.solve(minsat.read(path), configs=["resolution"])
    assert checked_objective(finished.stdout, path) == alone.objective
    assert " on 4 workers" in finished.stdout


def test_only_rank_0_reads_the_input(medium_file):
    with medium_file.open() as stream:
        finished = run_command("-", prefix=mpirun("mpich", 3), stdin=stream)
    assert checked_objective(finished.stdout, medium_file) > 0


@each_launcher
@pytest.mark.parametrize("arguments", [["missing.wcnf"], ["--no-such-option"]])
def test_bad_input_is_reported_once_and_ends_every_rank(launcher, arguments):
    finished = run_command(*arguments, prefix=mpirun(launcher, 3))
    assert (finished.returncode, finished.stderr.count("minsat-portfolio: ")) == (2, 1)
    assert "Traceback" not in finished.stderr


def test_help_is_printed_once():
    assert run_command("--help", prefix=mpirun("mpich", 3)).stdout.count("usage:") == 1


@each_launcher
def test_an_error_on_other_ranks_is_reported_once_and_ends_all(launcher, endless_file):
    program = """
import minsat._launch.launcher, minsat._launch.main, minsat._portfolio.worker
if minsat._launch.launcher.launched_rank():
    minsat._portfolio.worker.Worker._take_turn = lambda *_: 1 / 0
minsat._launch.main.main()
"""
    finished = run([*mpirun(launcher, 4), sys.executable, "-c", program, endless_file])
    assert (finished.returncode, finished.stderr.count("ZeroDivisionError")) == (1, 1)
    assert not lines(finished.stdout, "s")


@pytest.mark.parametrize(
    ("launcher", "number"),
    [
        ("mpich", signal.SIGINT),
        ("mpich", signal.SIGTERM),
        ("mpich", signal.SIGUSR1),
        ("openmpi", signal.SIGUSR1),
    ],
)
def test_a_signal_to_the_launcher_gives_the_best_solution(launcher, number, endless_file):
    with started([*mpirun(launcher, 3), *COMMAND, endless_file]) as child:
        output = read_until(child, "nodes/s") + read_until(child, "3/3")
        processes = family(child)
        child.send_signal(number)
        output += child.stdout.read()
    checked_objective(output, endless_file, "SATISFIABLE")
    assert not survivors(processes)


def test_open_mpi_leaves_the_best_solution_in_the_json_file(endless_file, tmp_path):
    path = tmp_path / "result.json"
    with started([*mpirun("openmpi", 2), *COMMAND, endless_file, "--json", path]) as child:
        first = int(lines(read_until(child, "\no "), "o")[0])
        while not path.exists():
            time.sleep(0.05)
        processes = family(child)
        child.terminate()
        child.communicate(timeout=60)
    assert json.loads(path.read_text())["objective"] <= first
    assert not survivors(processes)


def test_a_launcher_without_an_mpi_library_is_explained(medium_file):
    finished = run_command(medium_file, env={"PMI_SIZE": 2, "MPI4PY_LIBMPI": "no-such-library"})
    assert (finished.returncode, finished.stderr.count("\n")) == (2, 1)
    assert "no MPI library" in finished.stderr


@each_launcher
def test_every_rank_of_a_communicator_gets_the_result_or_the_error(launcher, medium_file):
    program = """
import sys, minsat
from mpi4py import MPI
comm = MPI.COMM_WORLD
own = comm.isend("the caller's own message", (comm.rank + 1) % comm.size)
formula = minsat.read(sys.argv[1]) if comm.rank == 0 else None
seen = [minsat.solve(formula, comm=comm).objective for _ in range(2)]
try:
    minsat.solve(formula, configs=["nope"], comm=comm)
except ValueError:
    seen.append(comm.recv())
own.wait()
everyone = comm.gather(seen)
if comm.rank == 0:
    print(everyone)
"""
    finished = run([*mpirun(launcher, 3), sys.executable, "-c", program, medium_file])
    optimum = minsat.solve(minsat.read(medium_file)).objective
    expected = [[optimum, optimum, "the caller's own message"]] * 3
    assert finished.stdout == f"{expected}\n", finished.stderr
