"""Graphs, in all their formats."""

from __future__ import annotations

import importlib

from minsat._basics.errors import InputError
from minsat._basics.request import Request
from minsat._formats.detection import EDGE_LIST, Format
from minsat._formats.graph.reader import GraphReader
from minsat._formats.options import ReadOptions
from minsat._formats.text import Input
from minsat._problems.vertex_sets import GRAPH_PROBLEMS, GraphInstance
from minsat._problems.wording import PROBLEMS


def read(text: Input, found: Format, options: ReadOptions, request: Request) -> GraphInstance:
    if options.columns and found.reader != EDGE_LIST:
        raise text.error(0, f"--columns is for edge lists, and this is read as {found.name}")
    _, module, name = found.reader.split(".")
    kind = getattr(importlib.import_module(f"minsat._formats.graph.{module}"), name)
    reader: GraphReader = kind(text, request, options, found.name)
    try:
        instance = GRAPH_PROBLEMS[options.problem or "clique"](reader.read())
    except InputError as error:
        raise text.error(getattr(error, "line", reader.line), error) from None
    title = PROBLEMS[instance.problem].title
    request.note(
        f"read {text.name} as a graph ({reader.dialect}), for a {title}: {instance.describe()}"
    )
    for warning in reader.warnings:
        request.note(f"warning: {warning}")
    return instance
