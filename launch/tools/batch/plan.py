"""The runs of a batch, and where each keeps its files."""

from __future__ import annotations

import hashlib
import os
import re
import time
from argparse import Namespace
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from minsat._basics.errors import printable
from minsat._questions.posing import parse_gap, parse_value
from minsat._results.batch import RUNS
from minsat._solving.options import Options, parse_memory

from ...arguments import UsageError

RACE = "default"
SHARED_OPTIONS = (
    *("time_limit", "work_limit", "workers", "exact", "maxsat", "format", "problem"),
    *("memory_limit", "columns", "gap", "stop_at", "assume", "proof"),
)


class Run(NamedTuple):
    file: str
    config: str
    seed: int
    stem: Path
    """Its files' path, but for their suffixes."""
    words: list[str]
    """The command line of its solve."""

    def path(self, suffix: str) -> Path:
        return Path(f"{self.stem}{suffix}")


def shared_options(arguments: Namespace) -> dict[str, Any]:
    """Those that are given, as JSON has them."""
    given = {name: vars(arguments)[name] for name in SHARED_OPTIONS}
    given["workers"] = arguments.workers or 1
    given["columns"] = arguments.columns and ",".join(arguments.columns)
    given["assume"] = " ".join(arguments.assume) or None
    return {
        name: value for name, value in given.items() if value is not None and value is not False
    }


def _files(arguments: Namespace) -> Iterator[str]:
    own = {os.path.realpath(each) for each in (arguments.output, arguments.proof) if each}

    def refuse(error: OSError) -> None:
        raise UsageError(f"{printable(error.filename)}: {error.strerror}")

    for path in arguments.paths:
        if os.path.isfile(path):
            yield path
        elif os.path.realpath(path) in own:
            raise UsageError(f"{printable(path)}: the results need a folder of their own")
        else:
            for folder, folders, files in os.walk(path, onerror=refuse):
                inner = (name for name in sorted(folders) if name[0] != ".")
                folders[:] = [at for at in inner if os.path.realpath(Path(folder, at)) not in own]
                yield from (os.path.join(folder, name) for name in sorted(files) if name[0] != ".")


def _configs(arguments: Namespace) -> list[str]:
    if arguments.compare and arguments.config:
        raise UsageError("--compare names the configurations, so it cannot go with --config")
    configs: list[str] = arguments.compare or [",".join(arguments.config or [RACE])]
    # A mistake in the options would otherwise fail every run.
    for names in (config.split(",") for config in configs if config != RACE):
        Options(time.monotonic(), configurations=names, proof=arguments.proof)
    parse_memory(arguments.memory_limit)
    parse_gap(arguments.gap or 0), parse_value(arguments.stop_at or 0, "--stop-at")
    return configs


def plan(arguments: Namespace) -> list[Run]:
    files: dict[str, str] = {}
    for file in _files(arguments):
        files.setdefault(os.path.abspath(file), os.path.normpath(file))
    if not files:
        raise UsageError("there are no files to solve")
    options, runs = shared_options(arguments), []
    proofs = options.pop("proof", None)
    flags = [
        f"--{name.replace('_', '-')}" + f"={at}" * (at is not True) for name, at in options.items()
    ]
    seeds = arguments.seeds or [arguments.seed]
    for file, config, seed in product(files.values(), _configs(arguments), seeds):
        # Files of one name may lie in several folders.
        mark = hashlib.sha256(os.fsencode(file)).hexdigest()[:12]
        name = re.sub(r"[^\w.-]|^\.", "_", os.path.basename(file), flags=re.ASCII)[:80]
        place = Path(f"{name}-{mark}", f"{config}-{seed}")
        stem = Path(arguments.output, RUNS, place)
        words = [os.path.join(os.curdir, file), *flags, f"--seed={seed}", f"--json={stem}.json"]
        words += [f"--config={config}"] * (config != RACE)
        words += [f"--proof={Path(proofs, place)}"] if proofs else []
        runs.append(Run(file, config, seed, stem, words))
    return runs
