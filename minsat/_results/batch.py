"""A batch's folder: its settings, a row for each finished run, and the table of all rows."""

from __future__ import annotations

import csv
import io
import json
import os
from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from minsat._basics.errors import InputError, printable

FORMAT_VERSION = 1
SETTINGS, TABLE, RUNS, ROW_SUFFIX = "batch.json", "results.csv", "runs", ".row"
COLUMNS = ("file", "config", "seed", "status", "objective", "bound", "seconds", "nodes", "note")
UNFINISHED = "unfinished"
ESCAPES = str.maketrans({"\\": r"\\", "\t": r"\t", "\n": r"\n", "\r": r"\r"})
FORMULA_STARTS = tuple("=+-@\t\r")
"""A spreadsheet would run a cell that begins with one of these."""


class Row(NamedTuple):
    file: str
    config: str
    seed: int
    status: str
    objective: str | None = None
    bound: str | None = None
    seconds: float = 0.0
    nodes: int | None = None
    note: str = ""
    maximises: bool = False

    @property
    def is_solved(self) -> bool:
        return self.status in ("optimal", "infeasible")

    def cost(self, number: str) -> Decimal:
        """Less is better."""
        return Decimal(number).copy_negate() if self.maximises else Decimal(number)


def _document(path: Path) -> Any:
    try:
        return json.loads(path.read_text())
    except (OSError, ValueError) as error:
        cause = error.strerror if isinstance(error, OSError) else "it is damaged"
        raise InputError(f"{printable(path)}: cannot read the batch: {cause}") from None


def encode_settings(options: dict[str, Any]) -> bytes:
    return json.dumps({"format_version": FORMAT_VERSION, "options": options}, indent=2).encode()


def read_settings(folder: Path) -> dict[str, Any]:
    match _document(folder / SETTINGS):
        case {"format_version": version, "options": dict(options)} if version == FORMAT_VERSION:
            return options
    raise InputError(f"{printable(folder)}: this is no batch of format {FORMAT_VERSION}")


def read_rows(folder: Path) -> list[Row]:
    rows = []
    for path in (folder / RUNS).glob(f"*/*{ROW_SUFFIX}"):
        try:
            rows.append(Row(**_document(path)))
        except TypeError:
            raise InputError(f"{printable(path)}: it is damaged; delete it to run again") from None
    return sorted(rows, key=lambda row: row[:3])


def by_file(rows: Iterable[Row]) -> dict[str, list[Row]]:
    grouped = defaultdict(list)
    for row in rows:
        grouped[row.file].append(row)
    return grouped


def disagreements(rows: Iterable[Row]) -> list[str]:
    """The files on which one run has a solution that another has ruled out."""

    def is_contradicted(runs: list[Row]) -> bool:
        found = [row.cost(row.objective) for row in runs if row.objective is not None]
        bounds = [row.cost(row.bound) for row in runs if row.bound is not None]
        is_refuted = any(row.status == "infeasible" for row in runs)
        return bool(found) and (is_refuted or any(bound > min(found) for bound in bounds))

    return [file for file, runs in by_file(rows).items() if is_contradicted(runs)]


def table(rows: Sequence[Row]) -> bytes:
    text, disputed = io.StringIO(), set(disagreements(rows))
    writer = csv.writer(text)
    writer.writerow(COLUMNS)
    for row in rows:
        note = f"THE RUNS DISAGREE {row.note}".strip() if row.file in disputed else row.note
        file = "./" * row.file.startswith(FORMULA_STARTS) + row.file
        writer.writerow([file, *row[1:8], "'" * note.startswith(FORMULA_STARTS) + note])
    return text.getvalue().encode(errors="backslashreplace")


def short_table(rows: Sequence[Row], first_path: str) -> bytes:
    """Separated by tabs, with the files of the first folder named from there."""
    lines, start = ["file\tstatus\tobjective\tbound\tnodes\tseconds"], os.path.normpath(first_path)
    for row in rows:
        seconds = None if row.nodes is None else row.seconds
        cells = row.status, row.objective, row.bound, row.nodes, seconds
        name = row.file.removeprefix(start + os.sep).translate(ESCAPES)
        lines.append("\t".join([name, *("" if cell is None else str(cell) for cell in cells)]))
    return os.fsencode("\n".join([*lines, ""]))
