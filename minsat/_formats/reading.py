"""From a file in any format to an instance."""

from __future__ import annotations

import importlib

from minsat._basics.errors import InputError
from minsat._basics.request import Request
from minsat._formats.detection import detect
from minsat._formats.options import ReadOptions
from minsat._formats.text import Input, Source
from minsat._problems.instance import Instance


def read_instance(source: Source, options: ReadOptions, request: Request) -> Instance:
    """Each format's module has a `read`, which notes what it has read."""
    text = Input(source)
    found = detect(text, options)
    name = found.family
    for flag, value in (("--problem", options.problem), ("--columns", options.columns)):
        if value is not None and name != "graph":
            raise InputError(f"{text.name}: {flag} is for graphs, and this is read as {name}")
    if options.maxsat and name != "wcnf":
        raise InputError(f"{text.name}: --maxsat is for CNF and WCNF, and this is read as {name}")
    instance: Instance
    if name == "graph":
        from minsat._formats import graph

        instance = graph.read(text, found, options, request)
    else:
        reader = importlib.import_module(f"minsat._formats.{found.reader}")
        instance = reader.read(text, options, request)
    instance.file_name, instance.columns = text.name, options.columns
    return instance
