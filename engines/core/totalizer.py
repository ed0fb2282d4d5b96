"""Clauses that count true literals as far as needed (Martins, Joshi, Manquinho and Lynce)."""

from __future__ import annotations

from collections.abc import Callable

Causes = list[list[int]]
"""Sets of the children's outputs, each of which implies an output."""


class Totalizer:
    """`outputs[k]` is true if more than k of the inputs are."""

    def __init__(self, inputs: list[int]) -> None:
        self.inputs, half = inputs, len(inputs) // 2
        self.outputs = [] if half else inputs
        self._children = (Totalizer(inputs[:half]), Totalizer(inputs[half:])) if half else None

    def extend(self, count: int, define: Callable[[Totalizer, Causes], int]) -> None:
        """Have so many outputs. `define` makes the literal for the next one of any node."""
        count = min(count, len(self.inputs))
        if self._children is None or len(self.outputs) >= count:
            return
        for child in self._children:
            child.extend(count, define)
        left, right = (child.outputs for child in self._children)
        for total in range(len(self.outputs) + 1, count + 1):
            shares = range(max(0, total - len(right)), min(total, len(left)) + 1)
            causes = [left[:k][-1:] + right[: total - k][-1:] for k in shares]
            self.outputs.append(define(self, causes))
