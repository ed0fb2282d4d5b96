"""The core-guided engine with a proof, after Berg, Bogaerts, Nordström, Oertel and Vandesande."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ..cdcl.formula import Formula
from ..cdcl.preparation import partitioned
from ..cdcl.transcript import Transcript
from ..encodings import Encoded
from ..problem import Cube
from ..proof.fragment import FragmentWriter
from ..stepping import Steps
from .engine import CoreEngine, Search
from .harvest import Harvest
from .objective import Counter, Objective
from .totalizer import Causes, Totalizer


class _LoggedObjective(Objective):
    def __init__(self, formula: Formula, harvest: Harvest, transcript: Transcript) -> None:
        super().__init__(formula, harvest)
        self._transcript = transcript
        self._labels: dict[Totalizer, str] = {}
        """The constraint that counts a core's payments."""

    def _take_core(self, totalizer: Totalizer, weight: int) -> None:
        label = self._labels[totalizer] = self._transcript.new_rewriting(weight)
        self._transcript.write(f"{label} {self._transcript.rup(totalizer.inputs)}")
        super()._take_core(totalizer, weight)

    def harden(self, slack: int) -> NDArray[np.int32]:
        if len(heavy := super().harden(slack)) > 0:
            self._transcript.add_up()
            self._transcript.write(
                "".join(self._transcript.rup([cost ^ 1]) for cost in heavy.tolist())
            )
        return heavy

    def count(self, counter: Counter) -> int:
        cost, label, count = (
            super().count(counter),
            self._labels[counter.totalizer],
            counter.allowed + 1,
        )
        definition = self._definition(cost)
        self._transcript.write(f"{label} pol {label} {count - 1} * {definition} + {count} d;\n")
        return cost

    def _definition(self, output: int) -> str:
        return f"@f{output}{self._transcript.suffix}"

    def _define(self, node: Totalizer, causes: Causes) -> int:
        output, text, count = super()._define(node, causes), self._transcript, len(node.outputs) + 1
        name, rest = text.name(output), len(node.inputs) - count + 1
        lines = [
            f"{self._definition(output)} red {count} ~{name} {text.sum(node.inputs)}>= {count}"
            f" : {name} 0;\n",
            f"@r red {rest} {name} {text.sum(each ^ 1 for each in node.inputs)}>= {rest}"
            f" : {name} 1;\n",
        ]
        for cause in causes:
            inner = (each for each in cause if each not in node.inputs)
            added = "".join(f"{self._definition(each)} + " for each in inner)
            clause = text.rup([output, *(each ^ 1 for each in cause)])
            lines.append(f"@t pol @r {added}; {clause[:-1]} del id @t;\n")
        text.write("".join([*lines, "del id @r;\n"]))
        return output


class LoggedEngine(CoreEngine):
    """It searches the whole problem, whatever the cube."""

    def bound(self) -> int:
        return self.problem.total_weight

    def search(self, cube: Cube) -> Steps[None]:
        problem = self.problem
        assert problem.proof is not None
        self.fragment = fragment = FragmentWriter(problem.proof.folder)
        formula = yield from partitioned(problem, self.link)
        search = Search(
            self, Encoded(problem, problem.total_weight, problem.variables), formula, ()
        )
        transcript = Transcript(problem, formula, search.solver, fragment)
        search.after_slice = transcript.flush
        search.objective = _LoggedObjective(formula, search.harvest, transcript)
        yield from self._search_formula(search)
        transcript.add_up()
        fragment.mark(0, [()])
