"""The command, with one thing changed in its scheduler: `python -m bench.varied CHANGE FILE ...`.

A change is `NAME=NUMBER`, for the table in `tuning.py`; `no:NAME`, which takes a configuration out
of the default race; `simple-prior`, which puts a rule of thumb in place of the fitted prior; or
`no-sharing`, with which no clause passes between workers.
"""

from __future__ import annotations

import ast
import sys
from typing import TYPE_CHECKING

from minsat._launch.main import main

if TYPE_CHECKING:
    from minsat._engines.shape import Shape


def _simple_prior(shape: Shape) -> dict[str, float]:
    from minsat._engines.prior import CONTENDERS, LEAST_SHARE

    if shape.rows_per_variable > 0:
        likely = ["ilp", "cpsat", *["packing"] * shape.is_packing, *["network"] * shape.is_network]
    elif shape.is_packing:
        likely = ["packing", "core"]
    else:
        likely = ["clique", "core", "cdcl"] if shape.hard else ["clique", "maxsat-natural"]
    return {name: (name in likely) / len(likely) + LEAST_SHARE for name in CONTENDERS}


def apply(change: str) -> None:
    from minsat._engines import configurations, prior
    from minsat._portfolio.proof_state import ProofState
    from minsat._portfolio.scheduler import tuning

    name, _, number = change.partition("=")
    if change == "simple-prior":
        prior.fitted_shares = _simple_prior
    elif change == "no-sharing":
        ProofState.take_clauses = lambda *_: None  # type: ignore[method-assign]
    elif change.startswith("no:"):
        del configurations.CONFIGURATIONS[change.removeprefix("no:")]
    elif change != "nothing":
        vars(tuning)[name] = type(vars(tuning)[name])(ast.literal_eval(number))


if __name__ == "__main__":
    apply(sys.argv.pop(1))
    sys.exit(main())
