"""Shell's sort, which needs no room and is quick on the short lists of a search."""

from __future__ import annotations

from .state import Int32s, Int64s, kernel


@kernel
def sort_by(items: Int32s, keys: Int64s) -> None:
    """Into the rising order of `keys[item]`."""
    gap = 1
    while 4 * gap + 8 < len(items):
        gap = 3 * gap + 1
    while gap > 0:
        for end in range(gap, len(items)):
            item, place = items[end], end
            while place >= gap and keys[items[place - gap]] > keys[item]:
                items[place] = items[place - gap]
                place -= gap
            items[place] = item
        gap //= 3
