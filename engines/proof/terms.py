"""Clauses as the checker reads them. Literals are signed and count from 1, as PySAT's do."""

from __future__ import annotations

import errno
import os
import re
from collections.abc import Iterable

import numpy as np
import pysolvers
from numpy.typing import NDArray
from pysat.solvers import Glucose3

# Glucose also deletes the reasons of fixed literals, which the checker would then forget. And it
# logs the empty clause when only its assumptions have failed.
UNWANTED_LINES = re.compile(rb"^(?:d .*|0 *)\r?\n", re.M)
READ_BYTES = 1 << 24


class Terms:
    """The problem's variables come first, then one for each soft clause that says it is free."""

    def __init__(self, names: NDArray[np.integer], soft: int = 0) -> None:
        self._names, self._soft = names, soft
        self._tokens = _Tokens(self)

    def literal(self, literal: int) -> str:
        index, own = abs(literal) - 1, len(self._names)
        if index < own:
            return f"{'~' * (literal < 0)}x{self._names[index]}"
        if index < own + self._soft:
            return f"{'~' * (literal > 0)}s{index - own + 1}"
        return f"{'~' * (literal < 0)}z{index}"

    def sum(self, literals: Iterable[int]) -> str:
        return "".join([f"1 {self.literal(literal)} " for literal in literals])

    def rup(self, clause: Iterable[int]) -> str:
        """The step that derives a clause by unit propagation."""
        return f"rup {self.sum(clause)}>= 1;\n"

    def learned(self, solver: Glucose3) -> bytes:
        """What a solver with a proof has learned since the last call.

        Its `get_proof` would read all from the start each time. Raises OSError.
        """
        pysolvers.flushpr(solver.prfp)
        file = solver.prfile.fileno()
        if os.lseek(file, 0, os.SEEK_CUR) == 0:
            return b""
        os.lseek(file, 0, os.SEEK_SET)
        text = b"".join(iter(lambda: os.read(file, READ_BYTES), b""))
        os.ftruncate(file, os.lseek(file, 0, os.SEEK_SET))
        if not text.endswith(b"\n"):
            raise OSError(errno.ENOSPC, "the SAT solver's temporary file was cut off")
        tokens = UNWANTED_LINES.sub(b"", text).split()
        return (b"rup " + b"".join(map(self._tokens.__getitem__, tokens))).removesuffix(b"rup ")


class _Tokens(dict[bytes, bytes]):
    def __init__(self, terms: Terms) -> None:
        super().__init__({b"0": b">= 1;\nrup "})
        self._terms = terms

    def __missing__(self, token: bytes) -> bytes:
        self[token] = self._terms.sum([int(token)]).encode()
        return self[token]
