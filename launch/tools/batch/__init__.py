"""The `batch` command.

Any number of processes may work on one folder: MPI ranks, or the tasks of a Slurm array. A run is
claimed by a lock, which a kill frees, and is done once its row is there.
"""

from __future__ import annotations

import json
import signal
import sys
import threading
import time
from argparse import Namespace
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from minsat._basics.errors import counted, printable
from minsat._engines.system.children import STOP_SIGNALS
from minsat._engines.system.files import replace_file
from minsat._engines.system.locks import FileLock
from minsat._portfolio.machine import usable_cpus
from minsat._results import batch

from ...arguments import PROGRAM, UsageError
from ...launcher import find_launcher, launched_rank
from .plan import Run, plan, shared_options
from .runner import Runner

DISAGREEMENT = 1
TABLE_SECONDS = 10


@contextmanager
def _turn_at(folder: Path) -> Iterator[None]:
    lock = FileLock(folder / ".lock")
    while not lock.acquire():
        time.sleep(0.02)
    try:
        yield
    finally:
        lock.release()


def _open(folder: Path, arguments: Namespace) -> None:
    options = shared_options(arguments)
    folder.mkdir(parents=True, exist_ok=True)
    with _turn_at(folder):
        if not (folder / batch.SETTINGS).exists():
            if (folder / batch.TABLE).exists():
                raise UsageError(f"{printable(folder / batch.TABLE)} would be overwritten")
            replace_file(folder / batch.SETTINGS, batch.encode_settings(options))
    earlier = batch.read_settings(folder)
    if others := sorted(
        name for name in earlier | options if earlier.get(name) != options.get(name)
    ):
        flags = ", ".join(f"--{name.replace('_', '-')}" for name in others)
        raise UsageError(f"{printable(folder)} has results with another {flags}; name a new folder")


def _write_table(runs: list[Run], arguments: Namespace) -> list[batch.Row]:
    with _turn_at(folder := Path(arguments.output)):
        rows = batch.read_rows(folder)
        replace_file(folder / batch.TABLE, batch.table(rows))
        if arguments.tsv is not None:
            done = {row[:3]: row for row in rows}
            every = [done.get(at[:3]) or batch.Row(*at[:3], batch.UNFINISHED) for at in runs]
            replace_file(Path(arguments.tsv), batch.short_table(every, arguments.paths[0]))
    return rows


def _say(text: str) -> None:
    """Each rank tells of its own runs, which matter more than whoever has stopped reading."""
    with suppress(OSError, UnicodeError):
        print(f"{text}\n", end="", file=sys.__stdout__ if launched_rank() else None, flush=True)


def _work(runs: list[Run], time_limit: float | None, stop: threading.Event) -> None:
    with closing(Runner(time_limit, stop.is_set)) as runner:
        for place, each in enumerate(runs, 1):
            done, lock = each.path(batch.ROW_SUFFIX), FileLock(each.path(".lock"))
            if stop.is_set() or done.exists():
                continue
            done.parent.mkdir(parents=True, exist_ok=True)
            try:
                if lock.acquire() and not done.exists() and (row := runner.row(each)):
                    replace_file(done, json.dumps(row._asdict()).encode())
                    outcome = printable(f"{row.status} {row.objective or row.note}".strip())
                    name = f"{printable(row.file)} ({row.config}, seed {row.seed})"
                    _say(f"{place}/{len(runs)} {name}: {outcome} in {row.seconds:.2f} s")
            finally:
                lock.release()


@contextmanager
def _stopping_on_signals() -> Iterator[threading.Event]:
    stop = threading.Event()
    handlers = {number: signal.signal(number, lambda *_: stop.set()) for number in STOP_SIGNALS}
    try:
        yield stop
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)


def _run_all(runs: list[Run], arguments: Namespace) -> bool:
    """False if it was stopped."""
    jobs = 1 if find_launcher() else max(1, usable_cpus() // (arguments.workers or 1))
    jobs = min(arguments.jobs or jobs, len(runs))
    with _stopping_on_signals() as stop, ThreadPoolExecutor(jobs) as pool:
        working = {pool.submit(_work, runs, arguments.time_limit, stop) for _ in range(jobs)}
        try:
            while working:
                ended, working = wait(working, TABLE_SECONDS, "FIRST_EXCEPTION")
                for job in ended:
                    job.result()
                if working:
                    _write_table(runs, arguments)
            return not stop.is_set()
        finally:
            stop.set()


def run(arguments: Namespace) -> int:
    runs, folder = plan(arguments), Path(arguments.output)
    try:
        _open(folder, arguments)
        is_whole = _run_all(runs, arguments)
        rows = _write_table(runs, arguments)
    except OSError as error:
        raise UsageError(f"{printable(folder)}: cannot keep a batch: {error.strerror}") from None
    counts = Counter(row.status for row in rows).most_common()
    statuses = "".join(f", {count} {status}" for status, count in counts)
    if not find_launcher() or all(each.path(batch.ROW_SUFFIX).exists() for each in runs):
        _say(f"{printable(folder / batch.TABLE)}: {counted(len(rows), 'run')}{statuses}")
    for file in (disputed := batch.disagreements(rows)):
        print(f"{PROGRAM}: THE RUNS DISAGREE on {printable(file)}; one is wrong", file=sys.stderr)
    if not (is_whole or disputed):
        raise KeyboardInterrupt
    return DISAGREEMENT if disputed else 0
