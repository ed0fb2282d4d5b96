"""The raw measurements: a file with a line of JSON for each, written as they come."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from bench.solvers import INFEASIBLE, Outcome

START_UP = "start-up"
"""The family of the runs on a trivial formula."""

KNOWN = "known"
"""The solver under which a published or earlier optimum is recorded."""


class Record(NamedTuple):
    family: str
    case: str
    solver: str
    outcome: Outcome


class Records:
    """A later measurement replaces an earlier one of the same family, case and solver."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._outcomes: dict[tuple[str, str, str], Outcome] = {}
        for line in path.read_text().splitlines() if path.exists() else ():
            fields = json.loads(line)
            key = fields.pop("family"), fields.pop("case"), fields.pop("solver")
            self._outcomes[key] = Outcome(**fields)

    def add(self, family: str, case: str, solver: str, outcome: Outcome) -> None:
        self._outcomes[family, case, solver] = outcome
        fields = {"family": family, "case": case, "solver": solver, **outcome._asdict()}
        with self._path.open("a") as stream:
            stream.write(json.dumps(fields) + "\n")

    def get(self, family: str, case: str, solver: str) -> Outcome | None:
        return self._outcomes.get((family, case, solver))

    def all(self) -> list[Record]:
        return [Record(*key, outcome) for key, outcome in self._outcomes.items()]

    def timings(self) -> list[Record]:
        return [r for r in self.all() if r.family != START_UP and r.solver != KNOWN]

    def of(self, family: str, solver: str) -> dict[str, Outcome]:
        """By case."""
        return {r.case: r.outcome for r in self.all() if (r.family, r.solver) == (family, solver)}


def disagreements(records: Iterable[Record]) -> list[str]:
    """A line for each case whose optima differ, or lie outside the bounds of a stopped run."""
    by_case: defaultdict[str, list[Record]] = defaultdict(list)
    for record in records:
        by_case[record.case].append(record)
    lines = []
    for case, runs in by_case.items():
        optima = {run.outcome.optimum for run in runs if run.outcome.optimum is not None}
        spans = [run.outcome.between for run in runs if run.outcome.between]
        if len(optima) > 1 or not all(_lies_in(o, span) for o in optima for span in spans):
            claims = (
                f"{run.solver} {run.outcome.optimum or ' to '.join(run.outcome.between or ())}"
                for run in runs
                if run.outcome.optimum or run.outcome.between
            )
            lines.append(f"THE OPTIMA DIFFER on {case}: {', '.join(claims)}")
    return lines


def _lies_in(optimum: str, span: tuple[str, str]) -> bool:
    low, high = sorted(map(Decimal, span))
    return optimum != INFEASIBLE and low <= Decimal(optimum) <= high
