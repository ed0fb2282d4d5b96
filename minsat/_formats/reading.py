"""From a file in any format to an instance."""

from __future__ import annotations

import importlib
from typing import NamedTuple

from minsat._errors import InputError
from minsat._formats.detection import detect
from minsat._formats.text import Input, Source
from minsat._instance import Instance
from minsat._preparation import Errand


class Request(NamedTuple):
    """What the user said about a file."""

    format: str | None = None
    problem: str | None = None
    maxsat: bool = False
    prefers_wcnf: bool = False
    """Whether content that could be WCNF is taken as that, and not refused as ambiguous."""


def read_instance(source: Source, request: Request, errand: Errand) -> Instance:
    """Each format's module has a `read` with these arguments, which notes what it has read."""
    text = Input(source)
    hint = "graph" if request.problem else "wcnf" if request.maxsat else None
    name = request.format or detect(text, hint, request.prefers_wcnf)
    if request.problem is not None and name != "graph":
        raise InputError(f"{text.name}: --problem is for graphs, and this is read as {name}")
    if request.maxsat and name != "wcnf":
        raise InputError(f"{text.name}: --maxsat is for CNF and WCNF, and this is read as {name}")
    reader = importlib.import_module(f"minsat._formats.{name}")
    instance: Instance = reader.read(text, request, errand)
    instance.file_name = text.name
    return instance
