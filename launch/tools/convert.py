"""The `convert` command."""

from __future__ import annotations

import sys
from argparse import Namespace

from launch.destination import text_output
from launch.inputs import check_distinct, read_input
from minsat._conversion import convert
from minsat._errors import printable
from minsat._formats.writing import write_wcnf
from minsat._preparation import Errand
from portfolio.native.loader import compile_notice


class _Notebook(Errand):
    """Notes on the input go into the file, which must not depend on what is compiled."""

    def __init__(self) -> None:
        self.notes: list[str] = []
        super().__init__(self.notes.append)

    def compiling(self, module: str) -> None:
        print(compile_notice(module), file=sys.stderr)


def run(arguments: Namespace) -> int:
    path, has_header = arguments.output, arguments.dialect == "header"
    check_distinct(input=arguments.file, output=None if path == "-" else path)
    with text_output(path) as stream:
        errand = _Notebook()
        instance = read_input(arguments, errand)
        formula, comments = convert(instance, arguments.to, has_header, errand)
        stream.writelines(f"c {printable(line)}\n" for line in errand.notes + comments)
        write_wcnf(formula, stream, header=has_header)
    return 0
