"""How the work of a search node is estimated to divide between its two branches."""

from __future__ import annotations

from functools import lru_cache


@lru_cache(maxsize=1 << 14)
def first_share(first_gain: int, second_gain: int) -> float:
    """The first branch's share, if the branches shrink the problem by these positive amounts.

    A tree that always branched like this would have t^n leaves, where t^-a + t^-b = 1, and
    t^-a of them in the first branch. Halving at each level would be far off for clique problems,
    whose trees are lopsided.
    """
    low, high = 0.0, 1.0
    for _ in range(24):
        share = (low + high) / 2
        if share + share ** (second_gain / first_gain) < 1:
            low = share
        else:
            high = share
    return (low + high) / 2
