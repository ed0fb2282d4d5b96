"""The `explain` command."""

from __future__ import annotations

import time
from argparse import Namespace
from contextlib import closing

from minsat._basics.errors import printable
from minsat._basics.request import Request
from minsat._basics.weights import format_number
from minsat._explaining.explanation import Explanation, caveat, explain_conflict, explain_cost
from minsat._formats.reading import read_instance
from minsat._portfolio.transports.processes import ProcessTransport
from minsat._problems.instance import Instance, WrongSolution
from minsat._problems.wording import PROBLEMS
from minsat._results.checking import check, options_for, parsed
from minsat._results.claims import Claim
from minsat._solving.options import Options

from ..inputs import options_of, read_result, source
from ..launcher import launched_rank

WRONG = 1


def run(arguments: Namespace) -> int:
    if launched_rank():
        return 0
    claim, options = read_result(arguments) if arguments.result else None, options_of(arguments)
    try:
        options = options_for(claim, options) if claim else options
        instance = read_instance(source(arguments.file), options, Request(print))
        explanation = _explanation(instance, claim, arguments)
    except WrongSolution as fault:
        print(f"wrong: {printable(fault)}")
        return WRONG
    print(_heading(explanation, instance))
    for reason in explanation.reasons:
        weight = "" if reason.weight is None else f" adds {format_number(reason.weight)}"
        print(f"{f'line {reason.line}: ' if reason.line else ''}{printable(reason.text)}{weight}")
    return 0


def _explanation(instance: Instance, claim: Claim | None, arguments: Namespace) -> Explanation:
    if claim is not None:
        check(claim, instance)
        if claim.solution is not None:
            return explain_cost(instance, parsed(claim.solution, instance))
    assumptions = " ".join(arguments.assume) or (claim.assumptions if claim else None)
    options = Options(time.monotonic(), arguments.time_limit)
    with closing(ProcessTransport(arguments.workers)) as transport:
        explanation = explain_conflict(instance, assumptions, options, transport)
    if claim is not None and claim.status == "infeasible" and not explanation.is_conflict:
        raise WrongSolution("its status is infeasible, but the problem has a solution")
    return explanation


def _heading(explanation: Explanation, instance: Instance) -> str:
    words = PROBLEMS[instance.problem]
    if explanation.objective is not None:
        measure = words.measure.format(format_number(explanation.objective))
        return f"the {words.subject} {measure}{':' * bool(explanation.reasons)}"
    if not explanation.reasons.is_minimal:
        return f"not minimal: {caveat(explanation.reasons)}{':' * bool(explanation.reasons)}"
    if not explanation.is_conflict:
        return "there is no conflict: the problem is feasible; give a RESULT to see its cost"
    if not explanation.reasons:
        return f"infeasible: {words.infeasible}, even with no constraint"
    if len(explanation.reasons) == 1:
        return "infeasible: this cannot hold:"
    return "infeasible: these cannot hold together, and without any one of them the others can:"
