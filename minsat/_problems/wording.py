"""An answer in its problem's own words."""

from __future__ import annotations

from decimal import ROUND_UP, Context
from typing import NamedTuple

from minsat._basics.weights import Number, format_number


class Words(NamedTuple):
    format: str
    title: str
    objective: str
    subject: str
    measure: str
    """What a solution does, with {} for its objective."""
    nothing_better: str
    maximises: bool = False
    infeasible: str = "there is no solution"


def _on_graph(aim: str, kind: str, subject: str) -> Words:
    maximises, title = aim.startswith("max"), f"{aim} {kind}"
    if aim.endswith("weight"):
        better = "weighs more" if maximises else "weighs less"
        return Words("graph", title, "weight", subject, "weighs {}", better, maximises)
    better = "is larger" if maximises else "is smaller"
    return Words("graph", title, "size", subject, "has size {}", better, maximises)


UNNAMED = Words("", "", "objective", "solution", "has the objective {}", "is better")
"""For a result that does not name its problem."""
_OPB = UNNAMED._replace(
    format="opb",
    title="pseudo-Boolean model",
    nothing_better="has a lower one",
    infeasible="no assignment satisfies all the constraints",
)
_LP = _OPB._replace(format="lp", title="binary linear program")
_NO_ASSIGNMENT = "no assignment satisfies all the hard clauses"
PROBLEMS = {
    "minsat": Words(
        "wcnf",
        "MinSAT",
        "satisfied weight",
        "solution",
        "satisfies soft clauses of total weight {}",
        "satisfies less",
        infeasible=_NO_ASSIGNMENT,
    ),
    "maxsat": Words(
        "wcnf",
        "MaxSAT",
        "falsified weight",
        "solution",
        "falsifies soft clauses of total weight {}",
        "falsifies less",
        infeasible=_NO_ASSIGNMENT,
    ),
    "clique": _on_graph("maximum", "clique", "clique"),
    "independent-set": _on_graph("maximum", "independent set", "independent set"),
    "vertex-cover": _on_graph("minimum", "vertex cover", "cover"),
    "weighted-clique": _on_graph("maximum weight", "clique", "clique"),
    "weighted-independent-set": _on_graph("maximum weight", "independent set", "independent set"),
    "weighted-vertex-cover": _on_graph("minimum weight", "vertex cover", "cover"),
    "max-cut": Words("graph", "maximum cut", "cut weight", "cut", "weighs {}", "weighs more", True),
    "auction": Words("auction", "auction", "revenue", "allocation", "earns {}", "earns more", True),
    "opb": _OPB,
    "opb-max": _OPB._replace(nothing_better="has a higher one", maximises=True),
    "wbo": _OPB._replace(
        title="pseudo-Boolean model with soft constraints",
        objective="cost",
        measure="costs {}",
        nothing_better="costs less",
        infeasible="no assignment satisfies the hard constraints at less than the top cost",
    ),
    "lp": _LP,
    "lp-max": _LP._replace(nothing_better="has a higher one", maximises=True),
    "qubo": Words("qubo", "QUBO", "energy", "solution", "has the energy {}", "has a lower one"),
    "ising": Words(
        "ising", "Ising model", "energy", "solution", "has the energy {}", "has a lower one"
    ),
    "wcsp": Words(
        "wcsp",
        "weighted CSP",
        "cost",
        "solution",
        "costs {}",
        "costs less",
        infeasible="no assignment costs less than the upper bound",
    ),
}


def meaning(
    words: Words, status: str, objective: Number | None, bound: Number | None, assumes: bool = False
) -> str:
    if assumes:
        return f"under the assumptions, {meaning(words, status, objective, bound)}"
    if status == "infeasible":
        return words.infeasible
    if bound is None:
        return "stopped before the search began"
    proved = f"the proved bound is {format_number(bound)}"
    if objective is None:
        return f"stopped with no solution; {proved}"
    found = f"the {words.subject} {words.measure.format(format_number(objective))}"
    if status == "optimal":
        return f"{found}, and no {words.subject} {words.nothing_better}"
    return f"stopped early: {found}; {proved}"


def rounding_warning(error: Number) -> str:
    upwards = Context(prec=2, rounding=ROUND_UP).normalize(error)
    return (
        "warning: the weights have too many digits for 64 bits, and are rounded for the search; "
        f"the largest possible error is {upwards:g}"
    )
