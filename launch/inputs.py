"""The files that a command is given."""

from __future__ import annotations

import argparse
import io
import os

from launch.arguments import UsageError
from minsat._errors import printable
from minsat._formats.reading import Request, read_instance
from minsat._formats.text import Source
from minsat._instance import Instance
from minsat._preparation import Errand


def source(file: str) -> Source:
    if file != "-":
        return file
    # Unbuffered: a buffer's lock, held by a thread that waits for input, would block our exit.
    stream = io.FileIO(0, closefd=False)
    stream.name = "<stdin>"
    return stream


def request_of(arguments: argparse.Namespace) -> Request:
    """From the options of `add_input_options`."""
    return Request(arguments.format, arguments.problem, arguments.maxsat)


def read_input(arguments: argparse.Namespace, errand: Errand) -> Instance:
    return read_instance(source(arguments.file), request_of(arguments), errand)


def check_distinct(**paths: str | None) -> None:
    roles: dict[str, str] = {}
    for role, path in paths.items():
        if path is not None and (earlier := roles.setdefault(os.path.realpath(path), role)) != role:
            raise UsageError(f"{printable(path)}: the {role} would overwrite the {earlier}")
