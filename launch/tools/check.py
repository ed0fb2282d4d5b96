"""The `check` command."""

from __future__ import annotations

from argparse import Namespace

from launch.arguments import UsageError
from launch.inputs import request_of, source
from minsat._checking import check, request_for
from minsat._claims import read_claim
from minsat._errors import printable
from minsat._formats.reading import read_instance
from minsat._instance import WrongSolution
from minsat._preparation import Errand
from minsat._result import format_number
from minsat._wording import PROBLEMS

RIGHT, WRONG = 0, 1
UNCHECKED = {
    "optimal": "this checks the solution, not the proof that it is optimal",
    "feasible": "this checks the solution, not the proof of any bound",
    "infeasible": "the result says that there is no solution, and its proof cannot be checked",
    "unknown": "the run stopped with no solution",
}


def run(arguments: Namespace) -> int:
    if arguments.file == arguments.result == "-":
        raise UsageError("FILE and RESULT cannot both be standard input")
    claim = read_claim(source(arguments.result))
    try:
        request = request_for(claim, request_of(arguments))
        instance = read_instance(source(arguments.file), request, Errand(print))
        objective = check(claim, instance)
    except WrongSolution as fault:
        print(f"wrong: {printable(fault)}")
        return WRONG
    if objective is None:
        print(f"nothing to check: {UNCHECKED[claim.status]}")
    else:
        words = PROBLEMS[instance.problem]
        measure = words.measure.format(format_number(objective))
        print(f"right: the {words.subject} is valid and {measure}")
        print(UNCHECKED[claim.status])
    return RIGHT
