"""Timing whole processes."""

from __future__ import annotations

import compileall
import json
import os
import shutil
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from typing import Any, NamedTuple

import psutil

SOLVER = [sys.executable, "-m", "minsat"]


class Timed(NamedTuple):
    seconds: float
    megabytes: float
    """The peak of the largest single process."""
    output: str


class Solved(NamedTuple):
    seconds: float
    megabytes: float
    result: dict[str, Any]


def timed(
    words: Sequence[object],
    answers: Sequence[int] | None = (0,),
    limit: float | None = None,
    **environment: str,
) -> Timed:
    """An exit code outside `answers` raises. After `limit` seconds, the process is killed."""
    with TemporaryFile("w+", errors="replace") as output:
        began = time.perf_counter()
        child = subprocess.Popen(
            list(map(str, words)),
            stdin=subprocess.DEVNULL,
            stdout=output,
            # A warm cache includes the byte code of libraries, which not every installer writes.
            env={**os.environ, "PYTHONDONTWRITEBYTECODE": "", **environment},
        )
        with _killed_after(child.pid, limit):
            _, status, usage = os.wait4(child.pid, 0)
            seconds = time.perf_counter() - began
        child.returncode = os.waitstatus_to_exitcode(status)
        if answers is not None and child.returncode not in answers:
            raise subprocess.CalledProcessError(child.returncode, child.args)
        output.seek(0)
        return Timed(seconds, usage.ru_maxrss / 1024, output.read())


@contextmanager
def _killed_after(pid: int, limit: float | None) -> Iterator[None]:
    """With its descendants, since a peer may be a script that starts the real solver."""
    root = psutil.Process(pid)

    def kill() -> None:
        with suppress(psutil.NoSuchProcess):
            for process in [root, *root.children(recursive=True)]:
                with suppress(psutil.NoSuchProcess):
                    process.kill()

    timer = threading.Timer(limit or 0, kill)
    if limit is not None:
        timer.start()
    try:
        yield
    except BaseException:
        kill()
        raise
    finally:
        timer.cancel()


def solved(path: Path, *options: object, ranks: int = 0, command: Sequence[str] = SOLVER) -> Solved:
    launcher = [program("mpirun"), "-n", ranks] if ranks else []
    with TemporaryDirectory() as folder:
        result = Path(folder) / "result.json"
        run = timed([*launcher, *command, path, "--json", result, *options])
        return Solved(
            run.seconds, run.megabytes, json.loads(result.read_text(), parse_float=Decimal)
        )


def find_program(name: str) -> str | None:
    """From beside our interpreter, where the `mpich` extra puts mpirun, or from PATH."""
    return shutil.which(name, path=Path(sys.executable).parent) or shutil.which(name)


def program(name: str) -> str:
    return find_program(name) or sys.exit(f"{name} is not on PATH")


def warm() -> None:
    """Leave the checkout as an installed, warmed copy is: with byte code and machine code."""
    for package in ("engines", "launch", "minsat", "portfolio"):
        compileall.compile_dir(Path(__file__).parents[1] / package, quiet=1)
    timed([*SOLVER, "warm"])


def require_agreement(optima: set[object]) -> None:
    if len(optima) > 1:
        sys.exit(f"the optima differ: {optima}")
