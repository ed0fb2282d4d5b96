"""The general search with a proof: its fragment, and the cubes that it has closed."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ...engine import Link
from ...kernels.state import int32s
from ...literals import excluding
from ...natural import as_minsat
from ...problem import Cube, Problem
from ...proof.fragment import FragmentWriter
from ...proof.terms import Terms
from ...tree.binary import BinaryTreeEngine
from ...tree.path import SECOND
from ..search import CLOSED
from .engine import GeneralEngine
from .transcript import Transcript, run_transcribed


class LoggedEngine(GeneralEngine):
    fragment: FragmentWriter
    # The path alone, without the pure literals, which the proof does not know.
    _literals_above = BinaryTreeEngine._literals_above

    def __init__(self, problem: Problem, link: Link, seed: int, **settings: Any) -> None:
        super().__init__(problem, link, seed, **settings)
        assert problem.proof is not None
        self.fragment = FragmentWriter(problem.proof.folder)
        self._transcript = Transcript(self._search, int32s(problem.proof.names), problem.maxsat)
        self._cubes_begun, self._is_closed = 0, False
        if problem.maxsat:
            for text in _natural_encoding(problem, Terms(problem.proof.names)):
                self.fragment.write(text.encode())

    def _link_search(self) -> None:
        self._run_transcribed = self.link.native(run_transcribed)
        self._run_slice = self._run_and_write

    def _run_and_write(self, _search: object) -> int:
        status = self._run_transcribed(self._transcript)
        self.fragment.write(self._transcript.text[: self._transcript.size])
        self._is_closed = status == CLOSED
        return status

    def start(self, cube: Cube) -> None:
        super().start(cube)
        self._cubes_begun, self._is_closed = self._cubes_begun + 1, False

    def secure_proof(self) -> None:
        depth = self._transcript.closed_depth if self._is_closed else self._depth
        closed = [
            (*self._literals_above(level), self._path.literal[level] ^ 1)
            for level in range(depth)
            if self._path.kind[level] == SECOND
        ]
        last = [tuple(self._literals_above(depth))] if self._is_closed else []
        self.fragment.mark(self._cubes_begun, closed + last)


def _natural_encoding(problem: Problem, terms: Terms) -> Iterator[str]:
    """`n` says that a clause of the encoding is satisfied. Not all of a satisfied clause's are."""
    for number, clause in enumerate(as_minsat(problem).soft, 1):
        negated = excluding(clause)
        literals = terms.sum(-literal for literal in negated)
        yield f"red 1 ~n{number} {literals}>= 1 : n{number} 0;\n"
        for literal in negated:
            yield f"red 1 n{number} {terms.sum([literal])}>= 1 : n{number} 1;\n"
    starts, weights = problem.soft.starts.tolist(), problem.weights.tolist()
    for index in range(len(weights)):
        parts = "".join(f"1 ~n{part + 1} " for part in range(starts[index], starts[index + 1]))
        yield f"@n{index} rup 1 s{index + 1} {parts}>= 1;\n"
    added = "".join(f"@n{index} {weight} * + " for index, weight in enumerate(weights))
    yield f"@natural pol @best {added};\n"
