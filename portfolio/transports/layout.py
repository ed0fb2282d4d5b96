"""Who answers to whom in an MPI job, and by which way the problem reaches each rank."""

from __future__ import annotations

import math
import os
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

# With more ranks than this, coordinating is rank 0's only job.
FEW_RANKS = 64
GROUP_SIZE = 128


class Whereabouts(NamedTuple):
    host: str
    circle: str
    """Ranks of one host and one circle can share memory, unless it is empty."""


@dataclass
class Role:
    boss: int = 0
    members: list[int] = field(default_factory=list)
    """Those that it coordinates."""
    neighbours: int = 1
    """The ranks on its host."""
    onward: list[int] = field(default_factory=list)
    """It sends these the problem."""
    mates: list[int] = field(default_factory=list)
    """These read the problem in its memory."""


def group_size() -> int:
    wanted = os.environ.get("MINSAT_GROUP_SIZE", "")
    return max(2, int(wanted)) if wanted.isdecimal() and len(wanted) < 10 else GROUP_SIZE


def _by(keys: Iterable[Hashable]) -> list[list[int]]:
    ranks = defaultdict(list)
    for rank, key in enumerate(keys):
        ranks[key].append(rank)
    return list(ranks.values())


def _groups(hosts: list[list[int]], size: int) -> list[list[int]]:
    """A large host is cut into equal groups, and small ones join. The first has rank 0."""
    groups: list[list[int]] = [[]]
    for ranks in hosts:
        length = math.ceil(len(ranks) / math.ceil(len(ranks) / size))
        for piece in (ranks[at : at + length] for at in range(0, len(ranks), length)):
            if len(groups[-1]) + len(piece) > size:
                groups.append([])
            groups[-1] += piece
    return groups


def roles(places: Sequence[Whereabouts | None], size: int) -> list[Role]:
    """A rank whose place is not known may be frozen, so no other is made to depend on it."""
    made = [Role() for _ in places]
    hosts = _by(place.host if place else rank for rank, place in enumerate(places))
    for ranks in hosts:
        for rank in ranks:
            made[rank].neighbours = len(ranks)
    known = [ranks for ranks in hosts if places[ranks[0]]]
    for boss, *members in _groups(known, size)[1:] if len(places) > 2 * size else ():
        made[boss].members = members
        for rank in members:
            made[rank].boss = boss
    own = [rank for rank, role in enumerate(made) if role.boss == 0]
    is_small = len(own) == len(places) <= FEW_RANKS
    made[0].members = own if is_small or all(made[at].members for at in own[1:]) else own[1:]

    circles = _by(at if at and at.circle else rank for rank, at in enumerate(places))
    relays = [ranks[0] for ranks in circles if places[ranks[0]]]
    for place, (keeper, *mates) in enumerate(sorted(circles, key=lambda at: not places[at[0]])):
        made[keeper].mates = mates
        if place > 0:
            made[relays[min((place - 1) // 2, len(relays) - 1)]].onward.append(keeper)
    return made
