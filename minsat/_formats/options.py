"""What a user may say about a file. Nothing slow is imported here."""

from __future__ import annotations

import csv
from collections.abc import Iterable
from typing import NamedTuple

from minsat._basics.errors import InputError

FORMATS = {
    "wcnf": "wcnf",
    "graph": "graph",
    "metis": "graph",
    "matrix": "graph",
    "adjlist": "graph",
    "lgl": "graph",
    "auction": "auction",
    "opb": "opb",
    "lp": "lp",
    "qubo": "qubo",
    "ising": "ising",
    "wcsp": "wcsp",
}
"""Each value of `--format`, with the kind of problem that it holds."""


class ReadOptions(NamedTuple):
    format: str | None = None
    problem: str | None = None
    maxsat: bool = False
    columns: tuple[str, ...] | None = None
    """An edge list's endpoints and perhaps its weight: titles, or numbers counted from 1."""
    prefers_wcnf: bool = False
    """Whether content that could be WCNF is taken as that, and not refused as ambiguous."""


def parse_columns(columns: object) -> tuple[str, ...]:
    """From `SOURCE,TARGET[,WEIGHT]` as CSV, or from a list of titles and numbers."""
    if isinstance(columns, str):
        columns = next(csv.reader([" ".join(columns.splitlines())], skipinitialspace=True))
    words = tuple(str(word).strip() for word in columns) if isinstance(columns, Iterable) else ()
    if len(words) not in (2, 3) or not all(words):
        raise InputError("the columns are SOURCE,TARGET[,WEIGHT], each a title or a number from 1")
    return words
