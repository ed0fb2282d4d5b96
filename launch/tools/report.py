"""The `report` command."""

from __future__ import annotations

import os
from argparse import Namespace
from importlib.util import find_spec
from pathlib import Path

from minsat._basics.errors import printable
from minsat._report.record import read_record
from minsat._results.batch import read_rows, read_settings

from ..arguments import PROGRAM, UsageError
from ..destination import Destination, text_output
from ..inputs import check_distinct, source


def run(arguments: Namespace) -> int:
    if find_spec("matplotlib") is None:
        raise UsageError(f"a report needs matplotlib: install it, or the extra {PROGRAM}[report]")
    path = arguments.output
    if os.path.isdir(arguments.result):
        path = path or os.path.join(arguments.result, "report.html")
        page = _batch_page(Path(arguments.result))
    else:
        if path is None and arguments.result != "-":
            path = os.path.splitext(arguments.result)[0] + ".html"
        page = _result_page(arguments.result)
    check_distinct(result=arguments.result, report=None if path == "-" else path)
    with text_output(path) as stream:
        # Standard output may have any encoding.
        stream.write(page.encode("ascii", "xmlcharrefreplace").decode())
    if path and arguments.output is None:
        print(printable(path))
    return 0


def _result_page(file: str) -> str:
    from minsat._report.page import page

    return page(read_record(source(file)))


def _batch_page(folder: Path) -> str:
    """It leaves the plots in the folder."""
    from minsat._report.comparison import Comparison

    limit, rows = read_settings(folder).get("time_limit"), read_rows(folder)
    if not rows:
        raise UsageError(f"{printable(folder)}: no run of the batch has ended yet")
    comparison = Comparison(folder.resolve().name, rows, limit)
    page = comparison.page()
    for name, content in comparison.plots.items():
        Destination(str(folder / name), "plot").write(content)
    return page
