"""Local coordinators on real ranks, in groups that are made small."""

import json
import sys

import pytest

import minsat
from tests.support.command import (
    COMMAND,
    LAUNCHERS,
    checked_objective,
    mpirun,
    needed,
    run,
    run_command,
)
from tests.support.formulas import min_3sat_text
from tests.support.network import mpirun_on_two_hosts
from tests.support.tools import output_of

pytestmark = pytest.mark.usefixtures("warm")
GROUPS = {"MINSAT_GROUP_SIZE": 3}


@pytest.fixture(scope="module")
def search(tmp_path_factory):
    path = tmp_path_factory.mktemp("levels") / "formula.cnf"
    path.write_text(min_3sat_text(5, 105))
    return path, minsat.solve(minsat.read(path)).objective


@pytest.mark.parametrize("launcher", [*LAUNCHERS, "two hosts"])
def test_a_stopped_run_of_groups_resumes_and_is_reported(launcher, search, tmp_path):
    (path, optimum), saved = search, tmp_path / "r.json"
    words = [path, "--checkpoint", tmp_path / "ck", "--json", saved]
    prefix = mpirun(launcher, 7) if launcher in LAUNCHERS else mpirun_on_two_hosts(tmp_path, 8)
    stopped = run_command(*words, "--work-limit", 600_000, prefix=prefix, env=GROUPS)
    checked_objective(stopped.stdout, path, "SATISFIABLE")
    finished = run_command(*words, prefix=mpirun("mpich", 9), env=GROUPS)
    assert (checked_objective(finished.stdout, path), finished.stderr) == (optimum, "")
    stats = json.loads(saved.read_text())["stats"]
    groups = [each for each in stats["ranks"] if each.get("workers") == 2 and each["nodes"]]
    assert (stats["workers"], [each["rank"] for each in groups]) == (6, [3, 6])
    output_of("report", saved)
    assert "stands for its whole group" in (tmp_path / "r.html").read_text()


@pytest.mark.parametrize("config", ["clique", "cdcl"])
def test_groups_leave_a_certificate(config, tmp_path):
    (path := tmp_path / "formula.cnf").write_text(min_3sat_text(1, 42))
    words = [path, "--config", config, "--proof", tmp_path / "proof"]
    finished = run_command(*words, prefix=mpirun("mpich", 7), env=GROUPS)
    assert checked_objective(finished.stdout, path) == minsat.solve(minsat.read(path)).objective
    checked = run([needed("veripb"), tmp_path / "proof/problem.opb", tmp_path / "proof/proof.pbp"])
    assert "s VERIFIED BOUNDS" in checked.stdout


def test_a_frozen_local_coordinator_costs_only_its_cubes(search):
    path, optimum = search
    program = """
import os, signal, minsat._launch.main, minsat._portfolio.transports.mpi
from minsat._portfolio.group.coordinator import LocalCoordinator
minsat._portfolio.transports.mpi.START_SECONDS = 5
if os.environ["PMI_RANK"] == "3":
    LocalCoordinator._finish_turn = lambda *_: os.kill(os.getpid(), signal.SIGSTOP)
minsat._launch.main.main()
"""
    finished = run([*mpirun("mpich", 7), sys.executable, "-c", program, path], env=GROUPS)
    assert checked_objective(finished.stdout, path) == optimum
    assert "rank 3 does not answer" in finished.stderr


def test_groups_take_one_problem_after_another(medium_file):
    words = [*COMMAND, medium_file, "--best", 3]
    listed, alone = run([*mpirun("mpich", 7), *words], env=GROUPS), run(words)
    costs = [
        [line for line in each.stdout.splitlines() if line.startswith("c solution")]
        for each in (listed, alone)
    ]
    assert costs[0] == costs[1] != [] and listed.stderr == ""
