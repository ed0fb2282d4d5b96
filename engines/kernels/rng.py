"""Seeded random numbers that are the same compiled and uncompiled."""

from __future__ import annotations

from .state import Int32s, State, kernel

# A linear congruential generator modulo 2^62: the mask hides whether the product wrapped.
MASK = (1 << 62) - 1
MULTIPLIER = 6364136223846793005 & MASK
INCREMENT = 1442695040888963407


class Rng(State):
    last: int

    def __init__(self, seed: int) -> None:
        self.last = (seed * 0x9E3779B97F4A7C15 + INCREMENT) & MASK


@kernel
def below(rng: Rng, limit: int) -> int:
    """A number in [0, limit), for a limit under 2^31."""
    rng.last = (rng.last * MULTIPLIER + INCREMENT) & MASK
    return (rng.last >> 31) * limit >> 31


@kernel
def shuffle(rng: Rng, items: Int32s) -> None:
    for index in range(1, len(items)):
        other = below(rng, index + 1)
        items[index], items[other] = items[other], items[index]
