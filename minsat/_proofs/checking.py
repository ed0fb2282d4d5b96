"""Holding a proof against a problem and a result, with VeriPB."""

from __future__ import annotations

import re
import shutil
import signal
import subprocess
from pathlib import Path

from minsat._basics.errors import InputError, printable
from minsat._basics.request import Request
from minsat._basics.weights import Number
from minsat._problems.instance import Instance, WrongSolution
from minsat._proofs.folder import PROBLEM_FILE, PROOF_FILE
from minsat._proofs.statement import Statement, plain_reduction

HOW_TO_INSTALL = "cargo install veripb --version 3.0.2"
NOT_CHECKED = "the proof is not checked"
VERDICT = re.compile(r"^s VERIFIED BOUNDS (-?\d+|INF) <= obj <= (-?\d+|INF)\s*$", re.M)


def check_proof(folder: str, instance: Instance, optimum: Number | None) -> None:
    """None claims that there is no solution. Raises WrongSolution, or InputError if in doubt."""
    statement = Statement(instance, plain_reduction(instance, Request()))
    problem, proof = (Path(folder, name).absolute() for name in (PROBLEM_FILE, PROOF_FILE))
    try:
        proof.stat()
        if not statement.is_in(problem):
            raise WrongSolution(f"{Path(folder, PROBLEM_FILE)} is not this problem")
    except OSError as error:
        raise InputError(f"{printable(error.filename or folder)}: {error.strerror}") from None
    lower, upper = _verified_bounds(problem, proof)
    if optimum is not None:
        is_proved = lower == upper == str(statement.value_of(optimum))
    else:
        limit = statement.limit
        is_proved = lower == "INF" or (
            limit is not None and int(lower) >= statement.value_of(limit)
        )
    if not is_proved:
        raise WrongSolution(f"the proof is of another result: it has bounds {lower} and {upper}")


def _verified_bounds(problem: Path, proof: Path) -> tuple[str, str]:
    """From the checker's own verdict, as it ignores what follows a proof's end."""
    program = shutil.which("veripb")
    if program is None:
        raise InputError(f"{NOT_CHECKED}: veripb is not on PATH; try '{HOW_TO_INSTALL}'")
    try:
        done = subprocess.run(
            [program, problem, proof], capture_output=True, text=True, errors="replace", check=False
        )
    except OSError as error:
        raise InputError(f"{NOT_CHECKED}: veripb cannot start: {error.strerror}") from None
    reason = " ".join((done.stderr or done.stdout).split())[-300:]
    if ending := _ending_without_verdict(done):
        raise InputError(f"{NOT_CHECKED}: VeriPB {ending}" + f": {reason}" * bool(done.stderr))
    verdicts = VERDICT.findall(done.stdout)
    if done.returncode != 0 or len(verdicts) != 1 or "assumption" in done.stdout.lower():
        raise WrongSolution(f"VeriPB does not accept the proof: {reason}")
    return verdicts[0][0], verdicts[0][1]


def _ending_without_verdict(done: subprocess.CompletedProcess[str]) -> str | None:
    """VeriPB rejects with exit code 1 and an error. It reports the system's errors that way too."""
    code = done.returncode
    if code < 0:
        name = next((each.name for each in signal.Signals if each == -code), f"signal {-code}")
        return f"was ended by {name}" + ", perhaps for lack of memory" * (name == "SIGKILL")
    is_rejection = code == 1 and "Error:" in done.stderr and "(os error " not in done.stderr
    return None if code == 0 or is_rejection else f"failed with exit code {code}"
