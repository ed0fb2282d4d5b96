"""Running the real command, with or without a launcher."""

import os
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest

import minsat
from tests.support.formulas import clauses_of, objective_of

ROOT = Path(__file__).parents[2]
COMMAND = [sys.executable, "-m", "minsat"]
LAUNCHERS = ["mpich", "openmpi"]


def needed(program, folder=None):
    """The program's path. Without it a test is skipped, except in CI."""
    path = shutil.which(program, path=folder)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{program} is not installed")
    return path


def mpirun(launcher, ranks):
    if launcher == "mpich":
        return [needed("mpiexec.hydra", Path(sys.executable).parent), "-n", str(ranks)]
    # mpi4py would otherwise prefer the library of the `mpich` extra.
    return [
        *("env", "MPI4PY_LIBMPI=libmpi.so.40", needed("mpirun.openmpi")),
        *("--allow-run-as-root", "--oversubscribe", "--mca", "btl", "self,vader", "-n", str(ranks)),
    ]


def environment(**changes):
    search_path = os.pathsep.join(filter(None, [str(changes.pop("PYTHONPATH", "")), str(ROOT)]))
    merged = {**os.environ, "PYTHONPATH": search_path, **changes}
    return {name: str(value) for name, value in merged.items() if value is not None}


@contextmanager
def started(words, env=None, **options):
    """A process that is killed, with its descendants, if it outlives the block."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, **options}
    options.setdefault("stdin", subprocess.DEVNULL)
    with subprocess.Popen(list(map(str, words)), env=environment(**env or {}), **options) as child:
        try:
            yield child
        finally:
            for process in family(child) if child.poll() is None else []:
                with suppress(psutil.NoSuchProcess):
                    process.kill()


def run(words, timeout=180, **options):
    with started(words, **options) as child:
        stdout, stderr = child.communicate(timeout=timeout)
    return subprocess.CompletedProcess(words, child.returncode, stdout, stderr)


def run_command(*arguments, prefix=(), **options):
    return run([*prefix, *COMMAND, *arguments], **options)


def family_of(child, count):
    """Once it has so many members. Further workers start only when a search lasts."""
    while len(members := family(child)) < count:
        assert child.poll() is None
        time.sleep(0.01)
    return members


def family(child):
    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(child.pid)
        return [parent, *parent.children(recursive=True)]
    return []


def survivors(processes, timeout=10):
    def is_alive(process):
        with suppress(psutil.NoSuchProcess):
            return process.status() != psutil.STATUS_ZOMBIE

    for _ in range(timeout * 10):
        if not any(map(is_alive, processes)):
            return []
        psutil.wait_procs(processes, timeout=0.1)
    return list(filter(is_alive, processes))


def read_until(child, marker):
    seen = ""
    while marker not in seen:
        line = child.stdout.readline()
        assert line, f"the output ended without {marker!r}:\n{seen}\n{child.stderr.read()}"
        seen += line
    return seen


def lines(output, kind):
    return [line[2:] for line in output.splitlines() if line.startswith(f"{kind} ")]


def checked_objective(output, path, status="OPTIMUM FOUND"):
    """The last `o` value, after checking it and the `s` and `v` lines against the file."""
    assert lines(output, "s") == [status], output
    (bits,) = lines(output, "v")
    formula = minsat.read(path)
    assert len(bits) == formula.nv
    solution = [index if bit == "1" else -index for index, bit in enumerate(bits, 1)]
    objectives = list(map(int, lines(output, "o")))
    assert objectives == sorted(set(objectives), reverse=True)
    assert objective_of(clauses_of(formula), solution) == objectives[-1]
    return objectives[-1]
