"""A seeded problem of every kind, with all its solutions, for questions beyond the optimum."""

import io
import itertools
import random
import warnings
from decimal import Decimal
from typing import NamedTuple

import minsat
from tests.support import models
from tests.support.formulas import messy_clauses, objective_of


class Known(NamedTuple):
    text: str
    options: dict
    objectives: dict
    """By solution. Both sides of a cut are listed."""
    maximises: bool
    literals: dict
    """Each possible assumption, with a test of whether a solution keeps it."""

    def read(self):
        options = {name: value for name, value in self.options.items() if name != "maxsat"}
        with warnings.catch_warnings(action="ignore"):
            return minsat.read(io.StringIO(self.text), **options)

    def ask(self, function, **arguments):
        return function(self.read(), maxsat=self.options.get("maxsat", False), **arguments)

    def flags(self):
        return [
            f"--{name}" + f"={value}" * (value is not True)
            for name, value in self.options.items()
            if value
        ]

    def under(self, assumptions):
        tests = [self.literals[literal] for literal in assumptions]
        return {key: value for key, value in self.objectives.items() if all(t(key) for t in tests)}


def _memberships(names):
    inside = {str(name): lambda solution, name=name: name in solution for name in names}
    return inside | {f"-{name}": lambda solution, name=name: name not in solution for name in names}


def _formula(seed, maxsat):
    clauses = [clause for clause in messy_clauses(seed) if max(map(abs, [0, *clause[1]])) < 7]
    count = max(map(abs, [1, *(at for _, literals in clauses for at in literals)])) + seed % 2
    lines = [
        models.words("h" if weight is None else weight, *literals, 0)
        for weight, literals in clauses
    ]
    solutions = itertools.product(*((v, -v) for v in range(1, count + 1)))
    objectives = {each: objective_of(clauses, each, maxsat) for each in solutions}
    objectives = {key: value for key, value in objectives.items() if value is not None}
    text = "\n".join([f"p wcnf {count} {len(clauses)}", *lines])
    return Known(text, {"maxsat": maxsat}, objectives, False, _memberships(range(1, count + 1)))


def _graph(seed, problem):
    rng = random.Random(seed)
    vertices, density = range(1, rng.randint(2, 8)), rng.random()
    sizes = rng.choice([[1], [1, 2, 3], [-2, 0, 1, 1, 4], [Decimal("0.1"), Decimal("0.3"), 2]])
    edges = {
        edge: rng.choice(sizes)
        for edge in itertools.combinations(vertices, 2)
        if rng.random() < density
    }
    weights = {vertex: rng.choice(sizes) for vertex in vertices}
    lines = [f"p edge {len(vertices)} {len(edges)}"]
    lines += [
        models.words("e", *edge, *[size] * (problem == "max-cut")) for edge, size in edges.items()
    ]
    lines += [
        f"n {v} {size}" for v, size in weights.items() if problem != "max-cut" and sizes != [1]
    ]
    objectives = {}
    for chosen in models.subsets(vertices):
        inside = [(one in chosen) + (other in chosen) for one, other in edges]
        is_valid = {
            "clique": 2 * inside.count(2) == len(chosen) * (len(chosen) - 1),
            "independent-set": 2 not in inside,
            "vertex-cover": 0 not in inside,
        }
        if problem == "max-cut":
            objectives[chosen] = sum(
                size for size, ends in zip(edges.values(), inside, strict=True) if ends == 1
            )
        elif is_valid[problem]:
            objectives[chosen] = sum(weights[vertex] for vertex in chosen)
    return Known(
        "\n".join(lines),
        {"problem": problem},
        objectives,
        problem != "vertex-cover",
        _memberships(vertices),
    )


def _model(make, seed):
    case = make(seed)
    if case.format != "wcsp":
        instance = models.read(case.text, case.format)
        names = {"auction": lambda: instance.ids, "qubo": lambda: instance.graph.names}
        names["ising"] = names["qubo"]
        literals = _memberships(names.get(case.format, lambda: instance.names)())
    else:
        literals = {
            f"{sign}{variable}={value}": lambda solution, at=variable, value=value, sign=sign: (
                (solution[at] == value) != bool(sign)
            )
            for variable, size in enumerate(map(int, case.text.splitlines()[1].split()))
            for value in range(size)
            for sign in ("", "-")
        }
    return Known(case.text, {"format": case.format}, case.objectives, case.maximises, literals)


MODELS = {**models.CASES, "wbo": models.wbo_case, "lp": models.lp_case, "qubo": models.qubo_case}
MODELS["ising"] = models.ising_case
GRAPHS = ["clique", "independent-set", "vertex-cover", "max-cut"]
KINDS = ["minsat", "maxsat", *GRAPHS, *MODELS]


def known(kind, seed):
    if kind in MODELS:
        return _model(MODELS[kind], seed)
    return _graph(seed, kind) if kind in GRAPHS else _formula(seed, kind == "maxsat")


def some_assumptions(case, seed):
    rng = random.Random(seed)
    return rng.choices(sorted(case.literals), k=rng.randint(1, 3))
