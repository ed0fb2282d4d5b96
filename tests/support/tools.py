"""Running the command in this process, and small inputs of every kind."""

import io
import random
import time
from contextlib import closing, redirect_stderr, redirect_stdout
from itertools import combinations
from typing import NamedTuple

from minsat._launch.arguments import parse
from minsat._launch.main import _reporting_errors
from minsat._launch.solving import solve_file
from minsat._launch.tools import run_tool
from minsat._portfolio.transports.processes import ProcessTransport


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


def call(*words):
    def action():
        arguments = parse(list(map(str, words)))
        if arguments.command != "solve":
            return run_tool(arguments)
        with closing(ProcessTransport(1)) as transport:
            return solve_file(arguments, time.monotonic(), transport, lambda: False)

    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        code = _reporting_errors(action)
    return Outcome(code, out.getvalue(), err.getvalue())


def output_of(*words):
    code, out, err = call(*words)
    assert code == 0, out + err
    return out


def refusal(*words):
    code, _, err = call(*words)
    assert (code, err.count("\n")) == (2, 1), err
    return err


def _formula(rng):
    lines = ["p wcnf 7 12 1000"]
    for weight in ["1000"] * 3 + ["0.25", "3", "1.5"] * 3:
        literals = [rng.choice((v, -v)) for v in rng.sample(range(1, 7), 3)]
        lines.append(" ".join([weight, *map(str, literals), "0"]))
    return "\n".join(lines)


def _graph(rng, vertex_weights=False, edge_weights=False):
    edges = rng.sample(list(combinations(range(1, 9), 2)), 15)
    lines = ["p edge 8 15"]
    lines += [f"n {v} {rng.randint(1, 9)}" for v in range(1, 9) if vertex_weights]
    lines += [f"e {a} {b}" + f" {rng.randint(-3, 9)}" * edge_weights for a, b in edges]
    return "\n".join(lines)


def _auction(rng):
    lines = ["goods 6", "bids 8", "dummy 0"]
    for bid in range(8):
        goods = " ".join(map(str, sorted(rng.sample(range(6), rng.randint(1, 3)))))
        lines.append(f"{bid} {rng.randint(1, 999) / 100} {goods} #")
    return "\n".join(lines)


def _opb(rng, sense="min"):
    def terms(least):
        return " ".join(f"{rng.randint(least, 7) or 1:+} x{v}" for v in range(1, 7))

    rows = [f"{sense}: {terms(-7)} ;", f"{terms(1)} >= 9 ;", f"{terms(-4)} >= -1 ;"]
    return "\n".join(["* #variable= 6 #constraint= 2", *rows])


def _wbo(rng):
    soft = [f"[{rng.randint(1, 9)}] -1 x{v} -2 x{v % 5 + 1} >= -1 ;" for v in range(1, 6)]
    return "\n".join(["* #variable= 5", "soft: 99 ;", "+1 x1 +1 x2 +2 x4 >= 3 ;", *soft])


def _lp(rng, sense="Minimize"):
    def terms(least):
        return " ".join(f"{(rng.randint(least, 7) or 1) / 2:+} v{v}" for v in range(5))

    rows = [sense, f" cost: {terms(-7)} +1.25", "Subject To", f" need: {terms(1)} >= 2.5"]
    return "\n".join([*rows, "Binary", " v0 v1 v2 v3 v4", "End"])


def _qubo(rng):
    pairs = [(v, v) for v in range(5)] + list(combinations(range(5), 2))
    terms = [f"{a} {b} {(rng.randint(-9, 9) or 1) / 2}" for a, b in pairs]
    return "\n".join(["p qubo 0 5 5 10", *terms])


def _ising(rng):
    return "# vartype=SPIN offset=1.25\n" + _qubo(rng).partition("\n")[2]


def _wcsp(rng, upper_bound=40):
    lines = [f"small 3 3 3 {upper_bound}", "3 3 3"]
    for a, b in combinations(range(3), 2):
        lines.append(f"2 {a} {b} 1 9")
        lines += [f"{x} {y} {rng.randint(1, 9)}" for x in range(3) for y in range(3)]
    return "\n".join(lines)


KINDS = {
    "minsat": (_formula, []),
    "maxsat": (_formula, ["--maxsat"]),
    "clique": (_graph, []),
    "independent-set": (_graph, ["--problem", "independent-set"]),
    "vertex-cover": (_graph, ["--problem", "vertex-cover"]),
    "weighted-clique": (lambda c: _graph(c, True), []),
    "weighted-independent-set": (lambda c: _graph(c, True), ["--problem", "independent-set"]),
    "weighted-vertex-cover": (lambda c: _graph(c, True), ["--problem", "vertex-cover"]),
    "max-cut": (lambda c: _graph(c, edge_weights=True), ["--problem", "max-cut"]),
    "auction": (_auction, []),
    "opb": (_opb, []),
    "opb-max": (lambda c: _opb(c, "max"), []),
    "wbo": (_wbo, []),
    "lp": (_lp, []),
    "lp-max": (lambda c: _lp(c, "Maximize"), []),
    "qubo": (_qubo, []),
    "ising": (_ising, []),
    "wcsp": (_wcsp, []),
}


def write_input(folder, kind, seed=0, **changes):
    """The file, and the options that make it a problem of this kind."""
    make, options = KINDS[kind]
    path = folder / "input"
    path.write_text(make(random.Random(seed), **changes) + "\n")
    return path, options
