"""What the kernel has derived, as steps for VeriPB.

Each way in which a search rewrites the objective is a constraint with a weight. Added to `@best`,
they leave the costs with their present weights, and a slack that is the bound's lead over the
incumbent. The formula is not simplified, so its variables are those of the proof.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import combinations

from ..kernels.state import int64s
from ..literals import signed
from ..problem import Problem
from ..proof.fragment import FragmentWriter
from ..proof.terms import Terms
from .formula import Formula
from .look_ahead import LITERALS_PER_COST, SUM, SUM_TO_KEEP
from .mail import BY_PROPAGATION
from .solver import Solver

LOG_WORDS = 200_000


class _TermOf(dict[int, str]):
    """By the kernel's literal."""

    def __init__(self, terms: Terms) -> None:
        self._terms = terms

    def __missing__(self, literal: int) -> str:
        self[literal] = self._terms.sum([signed(literal)])
        return self[literal]


class Transcript:
    def __init__(
        self, problem: Problem, formula: Formula, solver: Solver, fragment: FragmentWriter
    ) -> None:
        assert problem.proof is not None and formula.cliques is not None
        self._solver, self._fragment, self._costs = solver, fragment, len(formula.costs)
        # Fragments that share clauses are interleaved, so each has its own labels and variables.
        self.suffix = f"_{fragment.name}"
        self._terms = Terms(problem.proof.names, len(problem.soft), fragment.name)
        self._term_of = _TermOf(self._terms)
        self._rewritings, self._objective = list[str](), "@best"
        self._labels = 0
        self.flush()
        cliques = formula.cliques
        self.write("".join(self.rup([cost]) for cost in cliques.unavoidable))
        for index, (members, weight) in enumerate(
            zip(cliques.members, cliques.weights.tolist(), strict=True)
        ):
            self._write_clique(members, weight, 2 * (cliques.first_variable + index))
        self.add_up()

    def name(self, literal: int) -> str:
        return self._terms.literal(signed(literal))

    def sum(self, literals: Iterable[int]) -> str:
        return "".join(map(self._term_of.__getitem__, literals))

    def rup(self, clause: Iterable[int]) -> str:
        return f"rup {self.sum(clause)}>= 1;\n"

    def write(self, text: str) -> None:
        self._fragment.write(text.encode())

    def new_rewriting(self, weight: int) -> str:
        """The label for a constraint that the objective takes in with this weight."""
        self._labels += 1
        label = f"@c{self._labels}{self.suffix}"
        self._rewritings.append(f"{label} {weight} * + ")
        return label

    def add_up(self) -> None:
        """Derive the objective as it is now rewritten, in place of the last such."""
        earlier, self._objective = self._objective, f"@sum{self.suffix}"
        deletion = f"del id {earlier};\n" * (earlier != "@best")
        self.write(f"{deletion}{self._objective} pol @best {''.join(self._rewritings)};\n")

    def _write_clique(self, members: list[int], weight: int, all_paid: int) -> None:
        name = self.name(all_paid)
        steps = "".join(self.rup([cost]) for cost in members[2:]) + self.rup([])
        self.write(
            "".join(map(self.rup, combinations(members, 2)))
            + f"{self.new_rewriting(weight)} red 1 ~{name} {self.sum(members)}>= {len(members)}"
            f" : {name} 0 : subproof proofgoal #1\n{steps}qed; qed;\n"
            f"red 1 {name} {self.sum(cost ^ 1 for cost in members)}>= 1 : {name} 1;\n"
        )

    def flush(self) -> None:
        """Write the kernel's log. Call after each of its runs."""
        solver, lines, cores = self._solver, [], list[int]()
        words, at = solver.log[: solver.log_size].tolist(), 0
        while at < len(words):
            tag, end = words[at], at + 2 + words[at + 1]
            step = self.rup(words[at + 2 : end])
            if tag == BY_PROPAGATION:
                lines.append(step)
            elif tag in (SUM, SUM_TO_KEEP):
                lines.append(self._sum_of_cores(cores, step if tag == SUM else None))
                cores = []
            else:
                lines.append(f"@k{len(cores)} {step}")
                cores.append(tag)
            at = end
        self.write("".join(lines))
        # Past the limit, there is room for one look ahead with the clauses that follow from it.
        room = LOG_WORDS + (LITERALS_PER_COST + 3) * self._costs + 6 * len(solver.trail)
        solver.log_size, solver.log_limit = 0, LOG_WORDS
        if len(solver.log) < room:
            solver.log = int64s(2 * room)

    def _sum_of_cores(self, weights: list[int], conflict: str | None) -> str:
        """Without a conflict the sum stays, as the reason for the costs that it has hardened."""
        added = "".join(f"@k{index} {weight} * + " for index, weight in enumerate(weights))
        labels = " ".join([f"@k{index}" for index in range(len(weights))] + ["@k"] * bool(conflict))
        deletion = f"del id {labels};\n" if labels else ""
        return f"@k pol {self._objective} {added};\n{conflict or ''}{deletion}"
