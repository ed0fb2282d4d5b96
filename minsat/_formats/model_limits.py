"""The limit on a constraint's numbers, checked while its line is still known."""

from __future__ import annotations

from minsat._basics.errors import InputError
from minsat._formats.words import LineError
from minsat._problems.opb_constraints import Constraints
from minsat._problems.opb_rows import normal_rows


def check_sizes(constraints: Constraints) -> None:
    for constraint in constraints.select(constraints.may_be_too_large()):
        try:
            normal_rows(constraint)
        except InputError as error:
            raise LineError(constraint.line, error) from None
