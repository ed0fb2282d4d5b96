"""Which saved cover each entrant of a race goes on with."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from engines.configurations import Configuration
from portfolio import policy
from portfolio.saved import SavedCover


class Entry(NamedTuple):
    configuration: Configuration
    promise: float
    cover: SavedCover
    is_cut: bool = False
    """A cut twin follows its uncut one."""


def line_up(
    entrants: Iterable[tuple[Configuration, float]],
    whole: SavedCover,
    saved: Sequence[SavedCover],
    workers: int,
) -> tuple[list[Entry], list[SavedCover]]:
    """Each takes its own cover, or else a copy of the smallest. Also returns those left over."""
    own = {(cover.configuration, cover.is_cut): cover for cover in saved}
    smallest = min([whole, *saved], key=SavedCover.open_share)
    entries = []
    for configuration, promise in entrants:
        name, is_cuttable = configuration.name, policy.gets_cut_twin(configuration, promise)
        cover = own.pop((name, False), smallest if configuration.gives else whole)
        # What an uncut engine did in earlier runs is lost, so now its cut twin ranks first.
        was_stopped = is_cuttable and (bool(cover.begun) or (name, True) in own)
        lesser = promise * policy.CUT_TWIN
        entries.append(Entry(configuration, lesser if was_stopped else promise, cover))
        if is_cuttable and (workers > 1 or was_stopped):
            cover = own.pop((name, True), smallest)
            entries.append(Entry(configuration, promise if was_stopped else lesser, cover, True))
    return entries, list(own.values())
