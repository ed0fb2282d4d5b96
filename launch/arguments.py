"""The command line. Nothing slow is imported here, so `--help` is instant."""

from __future__ import annotations

import argparse
import re
from collections.abc import Iterator, Sequence
from typing import NoReturn

from .tool_arguments import ADD_ARGUMENTS, add_assumptions, add_input_options, seconds, worker_count

PROGRAM = "minsat-portfolio"
COMMANDS = {
    "batch": "solve many files under several settings, and keep a table",
    "check": "verify a result's solution and objective against the input",
    "explain": "name a minimal conflict, or what makes up a result's cost",
    "convert": "write any input as MinSAT or MaxSAT WCNF",
    "generate": "write a seeded random formula, graph or auction",
    "report": "turn a JSON result, or a batch, into one HTML page",
    "warm": "compile the kernels now, so that no later run has to",
    "doctor": "check the CPUs, memory, cache, MPI library and launcher",
    "slurm": "write out the Slurm job scripts",
}
MOST_SEEDS = 10_000
TOOLS = ["batch", "check", "convert", "explain", "generate", "report"]


class UsageError(Exception):
    """The message is one line."""


class NodeError(UsageError):
    """A fault of one node. Rank 0 may not see it, so a rank of that node reports it."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message} (see {self.prog} --help)")


def _best(text: str) -> int | str:
    if text != "all" and not (text.isdecimal() and len(text) < 19 and int(text) > 0):
        raise argparse.ArgumentTypeError(f"{text!r} is neither a whole number from 1 nor 'all'")
    return text if text == "all" else int(text)


def _names(text: str) -> list[str]:
    return list(dict.fromkeys(name.strip() for name in text.split(",")))


def _work(text: str) -> int:
    if not text.isdecimal() or len(text) > 18:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of units of work")
    return int(text)


def _seeds(text: str) -> list[int]:
    spans = [re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", each) for each in text.split(",")]
    ranges = [range(int(at[1]), int(at[2] or at[1]) + 1) if at else range(0) for at in spans]
    if not all(ranges) or sum(map(len, ranges)) > MOST_SEEDS:
        raise argparse.ArgumentTypeError(f"{text!r} is no list of up to {MOST_SEEDS} such as 1-5,9")
    return list(dict.fromkeys(seed for each in ranges for seed in each))


def _add_search_options(parser: argparse.ArgumentParser, default_workers: str) -> None:
    """Those that a batch passes on to its runs."""
    add = parser.add_argument
    add("--time-limit", type=seconds, metavar="SECONDS", help="reading the input included")
    add("--work-limit", type=_work, metavar="N", help="in units of about a microsecond; it repeats")
    add("--memory-limit", metavar="SIZE", help="for each worker, in bytes or such as 4G")
    add("--workers", type=worker_count, metavar="N", help=f"local processes ({default_workers})")
    add("--config", type=_names, metavar="A[,B...]", help="race only these configurations")
    add("--exact", action="store_true", help="let no proof or bound rest on floating point")
    add("--seed", type=int, default=0, metavar="N", help="one worker and one seed repeat exactly")
    add_input_options(parser)
    add("--gap", metavar="G", help="stop within this share of the objective: 0.02 or 2%%")
    add("--stop-at", metavar="VALUE", help="stop once the objective is at least this good")
    add_assumptions(parser)


def _add_batch_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("paths", nargs="+", metavar="PATH", help="files, and folders to search to any depth")
    add("-o", "--output", required=True, metavar="FOLDER", help="the same command resumes there")
    add("--tsv", metavar="PATH", help="a short table too, with the runs that are unfinished")
    add("--compare", type=_names, metavar="A,B", help="run each alone; `default` is the race")
    add("--seeds", type=_seeds, metavar="1-5", help="a run for each")
    add("--jobs", type=worker_count, metavar="N", help="runs at once (default: as the CPUs allow)")
    add("--proof", metavar="FOLDER", help="leave a folder there with each run's proof")
    _add_search_options(parser, "for each run; default: 1")


def solve_parser() -> argparse.ArgumentParser:
    commands = "".join(f"\n  {PROGRAM} {name:10}{summary}" for name, summary in COMMANDS.items())
    parser = _Parser(
        prog=PROGRAM,
        usage=f"[mpirun -n RANKS] {PROGRAM} FILE [options]",
        description="Satisfy every hard clause and as little soft weight as possible, with proof.",
        epilog=f"other commands:{commands}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    add = parser.add_argument
    add(
        "file", nargs="?", metavar="FILE", help="the problem; may be .gz, .xz, .bz2, or - for stdin"
    )
    _add_search_options(parser, "default: one for each CPU")
    add("--list-configs", action="store_true", help="print the configurations, one a line")
    add("--start", metavar="PATH", help="begin with this JSON result, or this file's v line")
    add("--best", type=_best, metavar="K|all", help="list the K best solutions, or all optima")
    add("--over", metavar="NAMES", help="with --best: solutions must differ on these")
    add("--json", metavar="PATH", help="keep the best result so far in this file")
    add("--proof", metavar="FOLDER", help="leave problem.opb and proof.pbp there, for VeriPB")
    add("--checkpoint", metavar="PATH", help="save progress there, and resume from it if it exists")
    add("--checkpoint-every", type=seconds, default=60, metavar="SECONDS", help="(default: 60)")
    add(
        "--exit-codes",
        choices=["maxsat"],
        help="exit 30 optimum, 20 infeasible, 10 feasible, 0 unknown (default: 0 for any answer)",
    )
    add("--verbose", action="store_true", help="say why a configuration gains or loses its share")
    add("--version", action="store_true", help="print the version")
    return parser


def command_parser(name: str) -> argparse.ArgumentParser:
    parser = _Parser(prog=f"{PROGRAM} {name}", description=COMMANDS[name], allow_abbrev=False)
    if name in ADD_ARGUMENTS:
        ADD_ARGUMENTS[name](parser)
    elif name == "batch":
        _add_batch_arguments(parser)
    elif name == "slurm":
        parser.add_argument(
            "folder", nargs="?", default="slurm", metavar="FOLDER", help="default: slurm"
        )
    return parser


def _with_signed_values(words: Sequence[str]) -> Iterator[str]:
    """argparse would take a value such as -Ann or -1e3 for an option."""
    rest = iter(words)
    for word in rest:
        value = next(rest, None) if word in ("--assume", "--over", "--stop-at") else None
        if value is None or re.fullmatch(r"--[a-z-]+", value):
            yield from [word] if value is None else [word, value]
        else:
            yield f"{word}={value}"


def parse(words: Sequence[str]) -> argparse.Namespace:
    """`command` is a subcommand's name, or "solve"."""
    words = list(_with_signed_values(words))
    if words and words[0] in COMMANDS:
        return command_parser(words[0]).parse_args(words[1:], argparse.Namespace(command=words[0]))
    parser = solve_parser()
    arguments = parser.parse_args(words, argparse.Namespace(command="solve", words=words))
    if arguments.file is None and not (arguments.list_configs or arguments.version):
        parser.error("no FILE was given")
    if arguments.proof is not None and arguments.best is not None:
        parser.error("--proof certifies one optimum, so it cannot go with --best")
    if arguments.work_limit is not None and arguments.best is not None:
        parser.error("--work-limit is for one search, so it cannot go with --best")
    if arguments.over is not None and arguments.best is None:
        parser.error("--over says what --best tells apart, so it needs that option")
    return arguments
