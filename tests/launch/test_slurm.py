"""The job scripts and srun, on a real Slurm."""

import json
import os
import shlex
import sys

import pytest

import minsat
from tests.support.command import COMMAND, LAUNCHERS, ROOT, checked_objective, lines, mpirun
from tests.support.slurm import two_nodes, wait_until

pytestmark = pytest.mark.usefixtures("warm")
MULTI_NODE, SINGLE_NODE, ARRAY = (
    ROOT / f"slurm/{name}.sbatch" for name in ("multi-node", "single-node", "array")
)
GUESTS, GUESTS_OPTIMUM = ROOT / "examples/guests.wcnf", 6
AWKWARD = """-a b 'c' "d" $(touch injected) * \\ %j\n.wcnf"""
OPEN_MPI = {"MPI4PY_LIBMPI": "libmpi.so.40", "OMPI_MCA_btl": "self,tcp"}
DONE = ("COMPLETED", 0, 0)


@pytest.fixture(scope="session")
def running_cluster(tmp_path_factory):
    with two_nodes(tmp_path_factory.mktemp("slurm")) as cluster:
        yield cluster


@pytest.fixture
def cluster(running_cluster):
    yield running_cluster
    running_cluster.ask("scancel", "--user=root")


@pytest.fixture
def submit(cluster, tmp_path, tmp_path_factory):
    """With this checkout as `minsat-portfolio`, after the shell command `before`."""

    def submit(*words, before="", **env):
        command = tmp_path_factory.mktemp("bin") / "minsat-portfolio"
        command.write_text(f'#!/bin/sh\n{before}\nexec {shlex.join(COMMAND)} "$@"\n')
        command.chmod(0o755)
        env["PATH"] = f"{command.parent}{os.pathsep}{os.environ['PATH']}"
        return cluster.submit(*words, cwd=tmp_path, env=env)

    return submit


def result_of(job):
    return json.loads(job.file(".json").read_text())


@pytest.mark.parametrize(
    ("script", "env", "workers"),
    [(MULTI_NODE, {}, 4), (MULTI_NODE, OPEN_MPI, 4), (SINGLE_NODE, {}, 2)],
    ids=["mpich", "openmpi", "single-node"],
)
def test_a_script_solves_a_file_of_any_name(script, env, workers, submit, tmp_path):
    (tmp_path / AWKWARD).write_text((ROOT / "examples/random.wcnf").read_text())
    job = submit(script, AWKWARD, "--seed", "3", **env)
    assert job.wait_for_end() == DONE, job.output()
    optimum = minsat.solve(minsat.read(tmp_path / AWKWARD)).objective
    assert checked_objective(job.output(), tmp_path / AWKWARD) == optimum
    assert (result_of(job)["objective"], result_of(job)["stats"]["workers"]) == (optimum, workers)
    assert not (tmp_path / "injected").exists()


def test_two_levels_of_coordinators_span_the_nodes(cluster, medium_file, tmp_path):
    words = ["srun", "-N2", "-n6", "--overcommit", "--mpi=pmi2", *COMMAND, medium_file]
    output = cluster.ask(*words, "--json", tmp_path / "r.json", env={"MINSAT_GROUP_SIZE": 2})
    assert (
        checked_objective(output, medium_file) == minsat.solve(minsat.read(medium_file)).objective
    )
    ranks = json.loads((tmp_path / "r.json").read_text())["stats"]["ranks"]
    assert any("workers" in rank for rank in ranks)


def test_a_job_is_warned_requeues_resumes_and_proves_the_optimum(submit, medium_file, tmp_path):
    medium_file = medium_file.rename(tmp_path / AWKWARD)
    # Uncompiled, the first run is hundreds of times too slow to finish before its warning.
    slow_at_first = '[ -n "$SLURM_RESTART_COUNT" ] || export NUMBA_DISABLE_JIT=1'
    options = ["--config", "clique", "--json", "my result", "--checkpoint=my checkpoint"]
    job = submit(MULTI_NODE, AWKWARD, *options, before=slow_at_first)
    job.wait_for_output("\no ")
    job.update("TimeLimit=2")  # Now the warning is due, and Slurm itself sends it.
    job.wait_for_requeue()
    first_run = job.output()
    best = checked_objective(first_run, medium_file, "SATISFIABLE")
    job.update("TimeLimit=60")
    job.restart_now()
    assert job.wait_for_end() == ("COMPLETED", 0, 1), job.output()
    second_run = job.output().removeprefix(first_run)
    assert "c resuming from" in second_run
    assert int(lines(second_run, "o")[0]) <= best
    optimum = minsat.solve(minsat.read(medium_file)).objective
    assert checked_objective(second_run, medium_file) == optimum
    assert lines(second_run, "c")[-1] == "job: proved"


@pytest.mark.parametrize("script", [MULTI_NODE, SINGLE_NODE], ids=["multi-node", "single-node"])
def test_a_job_drops_the_requests_of_the_job_that_submitted_it(script, submit):
    inherited = {
        "SLURM_MEM_PER_NODE": 9000,
        "SLURM_MEM_PER_GPU": 100,
        "SLURM_CPU_BIND": "mask_cpu:0xF000",
        "SLURM_CPU_BIND_LIST": "0xF000",
        "SLURM_TRES_PER_TASK": "gres/gpu:1",
    }
    show = "env | grep -E '^SLURM_(MEM_PER|CPU_BIND|TRES)'"
    job = submit("--mem-per-cpu=1500", script, GUESTS, before=show, **inherited)
    assert job.wait_for_end() == DONE, job.output()
    assert checked_objective(job.output(), GUESTS) == GUESTS_OPTIMUM
    seen = {line for line in job.output().splitlines() if line.startswith("SLURM_")}
    assert seen == {"SLURM_MEM_PER_CPU=1500"}


def test_a_lost_rank_restarts_the_job_until_the_cap(submit, endless_file, tmp_path):
    script = tmp_path / "edited.sbatch"
    script.write_text(MULTI_NODE.read_text().replace("MAX_RESTARTS=20", "MAX_RESTARTS=1"))
    job = submit(script, endless_file, "--checkpoint-every", "1")
    wait_until(lambda: job.file(".checkpoint").exists() and job.file(".json").exists(), job.output)
    job.rank(3).kill()
    job.wait_for_requeue()
    first_run = job.output()
    job.restart_now()
    job.wait_for_output("c resuming from")
    job.warn()
    assert job.wait_for_end() == ("COMPLETED", 0, 1), job.output()
    checked_objective(job.output().removeprefix(first_run), endless_file, "SATISFIABLE")
    assert "MAX_RESTARTS is 1" in job.output()


def test_a_preempted_job_saves_its_work_and_queues_again(submit, endless_file):
    job = submit(MULTI_NODE, endless_file)
    job.wait_for_output("\no ")
    submit("--partition=urgent", "--wrap=true")
    job.wait_for_requeue()
    checked_objective(job.output(), endless_file, "SATISFIABLE")
    assert job.file(".checkpoint").exists()


def test_the_users_time_limit_ends_the_job(submit, endless_file):
    job = submit(MULTI_NODE, endless_file, "--time-limit", "1")
    assert job.wait_for_end() == DONE, job.output()
    assert "stopped without a proof" in job.output()


@pytest.mark.parametrize("words", [["missing.wcnf"], [GUESTS, "--no-such-option"]])
def test_a_mistake_ends_the_job(words, submit):
    job = submit(MULTI_NODE, *words)
    state, _, restarts = job.wait_for_end()
    assert (state, restarts, job.output().count("minsat-portfolio: ")) == ("FAILED", 0, 1)


def test_a_cancelled_job_saves_its_work_and_stays_cancelled(submit, cluster, endless_file):
    job = submit(MULTI_NODE, endless_file, "--checkpoint-every", "3600")
    job.wait_for_output("\no ")
    cluster.ask("scancel", job.number)
    state, _, restarts = job.wait_for_end()
    assert (state, restarts) == ("CANCELLED", 0)
    checked_objective(job.output(), endless_file, "SATISFIABLE")
    assert job.file(".checkpoint").exists()


def test_a_warned_single_node_job_gives_its_best_solution(submit, endless_file):
    job = submit(SINGLE_NODE, endless_file)
    job.wait_for_output("\no ")
    job.warn()
    assert job.wait_for_end() == DONE
    checked_objective(job.output(), endless_file, "SATISFIABLE")
    assert job.file(".checkpoint").exists()


def table_of(job):
    header, *rows = (line.split("\t") for line in job.file(".tsv").read_text().splitlines())
    assert header == ["file", "status", "objective", "bound", "nodes", "seconds"]
    assert {len(row) for row in rows} == {len(header)}
    return {name: cells[:3] for name, *cells in rows}


def test_an_array_solves_each_file_once_and_makes_a_table(submit, tmp_path):
    folder = tmp_path / "-my $files"
    (folder / "a folder").mkdir(parents=True)
    files = {AWKWARD: GUESTS.read_text(), "half": "h 1 0\n0.5 1 0\n", "none": "h 1 0\nh -1 0\n"}
    for name, content in {**files, "broken": "1 x 0\n"}.items():
        (folder / name).write_text(content)
    job = submit("--array=2,7", ARRAY, folder.name)
    job.wait_for_end()
    assert table_of(job) == {
        AWKWARD.replace("\\", "\\\\").replace("\n", "\\n"): ["optimal", "6", "6"],
        "half": ["optimal", "0.5", "0.5"],
        "none": ["infeasible", "", ""],
        "broken": ["error", "", ""],
    }
    logs = [path.read_text() for path in job.file("").glob("runs/*/*.log")]
    assert sorted(len(lines(log, "s")) for log in logs) == [0, 1, 1, 1]
    assert job.file("").joinpath("results.csv").read_text().count(",default,0,") == 4


def test_a_warned_array_still_makes_its_table(submit, endless_file, tmp_path):
    folder = tmp_path / "files"
    folder.mkdir()
    endless_file.rename(folder / "a")
    (folder / "b").write_text(GUESTS.read_text())
    job = submit("--array=1", ARRAY, folder)
    wait_until(lambda: list(job.file("").glob("runs/*/*.json")), job.output)
    job.warn()
    assert job.wait_for_end() == DONE
    statuses = {name: cells[0] for name, cells in table_of(job).items()}
    assert statuses == {"a": "unfinished", "b": "unfinished"}


@pytest.mark.parametrize(
    ("kind", "env", "cause", "remedy"),
    [
        ("none", {}, "3 copies without PMI", "--mpi=pmi2"),
        ("none", OPEN_MPI, "3 copies without PMI", "--mpi=pmix"),
        ("pmix", {}, "loads MPICH", "--mpi=pmi2"),
        ("pmi2", OPEN_MPI, "loads Open MPI", "--mpi=pmix"),
    ],
)
def test_srun_of_the_wrong_mpi_type_is_explained_once(kind, env, cause, remedy, cluster):
    finished = cluster.run("srun", "-N2", "-n3", f"--mpi={kind}", *COMMAND, GUESTS, env=env)
    (message,) = (line for line in finished.stderr.splitlines() if not line.startswith("srun: "))
    assert (finished.returncode, finished.stdout) == (2, "")
    assert cause in message
    assert remedy in message


def test_a_node_without_the_library_is_named_and_ends_the_others(cluster):
    lose = '[ $SLURM_NODEID = 1 ] && export MPI4PY_LIBMPI=no-such-library; exec "$@"'
    finished = cluster.run("srun", "-N2", "--mpi=pmi2", "sh", "-c", lose, "-", *COMMAND, GUESTS)
    assert finished.returncode != 0
    assert finished.stderr.count("on node2, but mpi4py finds no MPI library") == 1


@pytest.mark.parametrize("kind", ["none", "pmi2", "pmix"])
def test_an_srun_of_one_task_uses_its_cpus_and_needs_no_mpi(kind, cluster):
    words = ["srun", "-n1", "-c2", f"--mpi={kind}", *COMMAND, GUESTS]
    output = cluster.ask(*words, env={"MPI4PY_LIBMPI": "no-such-library"})
    assert checked_objective(output, GUESTS) == GUESTS_OPTIMUM
    assert " on 2 workers" in output


def test_a_plain_command_works_in_a_job_of_many_tasks(submit):
    job = submit("-N2", "-n4", f"--wrap=minsat-portfolio {shlex.quote(str(GUESTS))}")
    assert job.wait_for_end() == DONE
    assert checked_objective(job.output(), GUESTS) == GUESTS_OPTIMUM


@pytest.mark.parametrize("launcher", LAUNCHERS)
def test_mpirun_works_in_a_job(launcher, submit):
    command = shlex.join([*mpirun(launcher, 4), "minsat-portfolio", str(GUESTS)])
    command = command.replace("self,vader", "self,tcp")  # These ranks are on two nodes.
    job = submit("-N2", "-n4", f"--wrap={command}")
    assert job.wait_for_end() == DONE, job.output()
    assert checked_objective(job.output(), GUESTS) == GUESTS_OPTIMUM
    assert " on 4 workers" in job.output()


def test_a_plain_command_works_in_an_interactive_shell_of_many_tasks(cluster):
    typed = f"[ $SLURM_PROCID != 0 ] || {shlex.join([*COMMAND, str(GUESTS)])}; exit"
    in_terminal = [sys.executable, "-c", "import pty, sys; pty.spawn(sys.argv[1:])"]
    output = cluster.ask(*in_terminal, "srun", "-n2", "--mpi=pmi2", "--pty", "bash", "-c", typed)
    assert checked_objective(output, GUESTS) == GUESTS_OPTIMUM


def test_doctor_sees_slurms_limits_and_ranks(submit):
    command = "srun --mpi=pmi2 minsat-portfolio doctor"
    job = submit("-N2", "--ntasks-per-node=2", "--mem-per-cpu=512", f"--wrap={command}")
    assert job.wait_for_end() == DONE
    assert "1.0 GiB, limited by SLURM_MEM_PER_CPU; 0.4 GiB for each of 2" in job.output()
    assert job.output().count("4 joined") == 1
