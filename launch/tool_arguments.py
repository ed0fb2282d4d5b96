"""The arguments of the tools, and those that `solve` shares. Nothing slow is imported here."""

from __future__ import annotations

from argparse import ArgumentParser, ArgumentTypeError

from minsat._basics.errors import InputError
from minsat._formats.options import FORMATS, parse_columns

GRAPH_PROBLEMS = ["clique", "independent-set", "vertex-cover", "max-cut"]
AUCTIONS = ["L2", "L3", "L4", "L6", "L7"]
TARGETS = ["minsat", "natural", "e1", "e2", "e3"]
MOST_DIGITS = 19
MAX_WORKERS = 4096


def _whole(text: str) -> int:
    if not text.isdecimal() or len(text) > MOST_DIGITS:
        raise ArgumentTypeError(f"{text!r} is not a whole number of at most {MOST_DIGITS} digits")
    return int(text)


def worker_count(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= MAX_WORKERS:
        raise ArgumentTypeError(f"{text!r} is not a whole number from 1 to {MAX_WORKERS}")
    return int(text)


def _columns(text: str) -> tuple[str, ...]:
    try:
        return parse_columns(text)
    except InputError as error:
        raise ArgumentTypeError(str(error)) from None


def add_input_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--maxsat", action="store_true", help="minimise the falsified weight instead")
    add("--format", choices=FORMATS, help="the input's format (default: told from the content)")
    add("--problem", choices=GRAPH_PROBLEMS, help="for graphs (default: clique)")
    add("--columns", type=_columns, metavar="S,T[,W]", help="an edge list's, by title or from 1")


def add_assumptions(parser: ArgumentParser) -> None:
    summary = "fix literals, vertices or bids; a leading - means false or out"
    parser.add_argument("--assume", action="append", default=[], metavar='"1 -4"', help=summary)


def _add_output(parser: ArgumentParser, default: str = "standard output") -> None:
    parser.add_argument("-o", "--output", metavar="PATH", help=f"default: {default}")


def _add_number(
    parser: ArgumentParser, flag: str, summary: str, default: float | None = None
) -> None:
    """It is required if it has no default, and whole unless the default is a float."""
    is_real = isinstance(default, float)
    parser.add_argument(
        flag,
        type=float if is_real else _whole,
        required=default is None,
        default=default,
        metavar="X" if is_real else "N",
        help=summary if default is None else f"{summary} (default: {default})",
    )


def _check(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the problem")
    parser.add_argument("result", metavar="RESULT", help="a JSON result, or saved standard output")
    parser.add_argument("--proof", metavar="FOLDER", help="check the proof there too, with veripb")
    add_input_options(parser)
    parser.epilog = (
        "The input options are needed only if RESULT does not name its problem. "
        "Exits 0 for a right result, 1 for a wrong one, and 2 if a file cannot be read."
    )


def seconds(text: str) -> float:
    try:
        if float(text) >= 0:
            return float(text)
    except ValueError:
        pass
    raise ArgumentTypeError(f"{text!r} is not a number of seconds")


def _explain(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="the problem")
    add("result", nargs="?", metavar="RESULT", help="a JSON result, or saved standard output")
    add_input_options(parser)
    add_assumptions(parser)
    add("--time-limit", type=seconds, metavar="SECONDS", help="then give the conflict so far")
    add("--workers", type=worker_count, default=1, metavar="N", help="local processes (default: 1)")


def _convert(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="the problem")
    add("--to", choices=TARGETS, default="minsat", help="MinSAT (default), or a MaxSAT encoding")
    add(
        "--dialect",
        choices=["2022", "header"],
        default="2022",
        help="h for hard clauses (default), or a `p wcnf` line with a top weight",
    )
    add_input_options(parser)
    _add_output(parser)


def _report(parser: ArgumentParser) -> None:
    parser.add_argument(
        "result", metavar="RESULT", help="a file that --json wrote, or a batch's folder"
    )
    _add_output(parser, "RESULT, ending in .html; for a batch, report.html in its folder")


def _generate(parser: ArgumentParser) -> None:
    kinds = parser.add_subparsers(dest="kind", required=True, metavar="KIND")

    def kind(name: str, summary: str) -> ArgumentParser:
        return kinds.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    uniform = kind("uniform", "k-CNF whose variables are equally likely")
    power = kind("power-law", "k-CNF with a few frequent variables and many rare ones")
    double = kind("double-power-law", "the same, with a few long clauses and many short ones")
    for formula in (uniform, power, double):
        _add_number(formula, "--variables", "the number of variables")
        _add_number(formula, "--soft", "the number of soft clauses")
        _add_number(formula, "--hard", "the number of hard clauses", 0)
        _add_number(formula, "--max-weight", "soft clauses weigh from 1 to this", 1)
    for formula in (uniform, power):
        _add_number(formula, "--length", "the literals in each clause", 3)
    _add_number(double, "--length", "the mean length of a clause", 5)
    for formula, beta in ((power, 1.0), (double, 0.75)):
        _add_number(formula, "--beta", "the exponent for variables", beta)
        _add_number(formula, "--epsilon", "flattens the head of the distribution", 0.01)
    _add_number(double, "--clause-beta", "the exponent for clauses", 0.75)

    graph = kind("graph", "a DIMACS graph whose edges are equally likely")
    _add_number(graph, "--vertices", "the number of vertices")
    size = graph.add_mutually_exclusive_group(required=True)
    size.add_argument("--edges", type=_whole, metavar="N", help="the number of edges")
    size.add_argument("--density", type=float, metavar="X", help="or their share of all pairs")
    _add_number(graph, "--max-weight", "vertices weigh from 1 to this", 1)

    auction = kind("auction", "a CATS file, after one of its legacy distributions")
    auction.add_argument("--distribution", choices=AUCTIONS, required=True)
    _add_number(auction, "--goods", "the number of goods")
    _add_number(auction, "--bids", "the number of bids")

    for each in kinds.choices.values():
        _add_number(each, "--seed", "the same seed gives the same file", 0)
        _add_output(each)


ADD_ARGUMENTS = {
    "check": _check,
    "convert": _convert,
    "explain": _explain,
    "generate": _generate,
    "report": _report,
}
