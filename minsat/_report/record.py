"""What a report shows of a result's `stats`, checked. Any of it may be absent."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from minsat._basics.errors import InputError
from minsat._basics.weights import Number
from minsat._formats.text import Input, Source
from minsat._problems.wording import PROBLEMS, UNNAMED, Words
from minsat._results.result import Answer
from minsat._results.saved import member, number, parse_result, whole_text

MOST_AMOUNT = 1e30
# Far more than a run records. They keep a damaged file from filling the memory.
MOST_LANES = 1024
MOST_COLUMNS = 1024


class Moment(NamedTuple):
    seconds: float
    objective: Number | None
    bound: Number | None


class Share(NamedTuple):
    seconds: float
    nodes: int
    improvements: int


class Lane(NamedTuple):
    first_rank: int
    last_rank: int
    busy: dict[str, NDArray[np.float64]]
    """By configuration, its share from 0 to 1 of each column. Zeros at the end are left out."""


class Record(NamedTuple):
    answer: Answer
    name: str
    words: Words
    size: str | None
    winner: str | None
    floating_point: bool
    seconds_left: Number | None
    assumptions: list[object]
    rounding_error: Number | None
    seconds: float
    nodes: int
    workers: int
    earlier_runs: int
    earlier_seconds: float
    history: list[Moment]
    configurations: dict[str, Share]
    """The busiest first."""
    rank_seconds: list[tuple[int, float, int]]
    """A rank or a group: its number, the mean seconds of those that search, and their count."""
    step: float
    lanes: list[Lane]
    costs: list[tuple[str, Number]]
    """The labelled soft constraints that are broken."""
    priorities: list[tuple[Number | None, Number | None]]


def read_record(source: Source) -> Record:
    file = Input(source)
    answer = parse_result(whole_text(file), file)
    try:
        return _record(answer, file.name)
    except InputError as error:
        raise file.error(0, error) from None


def _record(answer: Answer, file_name: str) -> Record:
    stats = answer.stats
    given, earlier, timeline = (
        member(stats, k, dict, {}) for k in ("input", "earlier", "timeline")
    )
    shares = {
        name: Share(_seconds(entry), _count(entry, "nodes"), _count(entry, "improvements"))
        for name, entry in member(stats, "configurations", dict, {}).items()
    }
    history = [
        Moment(_seconds(entry), number(entry, "objective"), number(entry, "bound"))
        for entry in member(stats, "history", list, [])
    ]
    lanes = member(timeline, "lanes", list, [])
    if len(lanes) > MOST_LANES:
        raise InputError(f"the timeline has more than {MOST_LANES} lanes")
    if lanes and _seconds(timeline, "step") < 1e-6:
        raise InputError('the timeline has no "step"')
    return Record(
        answer=answer,
        name=member(given, "name", str) or file_name,
        words=PROBLEMS.get(member(given, "problem", str), UNNAMED),
        size=member(given, "size", str),
        winner=member(stats, "winner", str),
        floating_point=member(stats, "floating_point", bool, False),
        seconds_left=number(stats, "estimated_seconds_left"),
        assumptions=member(stats, "assumptions", list, []),
        rounding_error=number(stats, "rounding_error"),
        seconds=_seconds(stats),
        nodes=_count(stats, "nodes"),
        workers=_count(stats, "workers"),
        earlier_runs=_count(earlier, "runs"),
        earlier_seconds=_seconds(earlier),
        history=sorted(history, key=lambda moment: moment.seconds),
        configurations=dict(sorted(shares.items(), key=lambda item: -item[1].seconds)),
        rank_seconds=list(map(_rank, member(stats, "ranks", list, []))),
        step=_seconds(timeline, "step"),
        lanes=list(map(_lane, lanes)),
        costs=[
            (member(e, "name", str, ""), number(e, "weight") or 0)
            for e in member(stats, "costs", list, [])
        ],
        priorities=[
            (number(e, "objective"), number(e, "bound"))
            for e in member(stats, "priorities", list, [])
        ],
    )


def _amount(value: Any, key: str) -> Any:
    if not 0 <= value < MOST_AMOUNT:
        raise InputError(f'"{key}" is out of range')
    return value


def _seconds(holder: object, key: str = "seconds") -> float:
    return float(_amount(number(holder, key) or 0, key))


def _count(holder: object, key: str) -> int:
    return int(_amount(member(holder, key, int, 0), key))


def _rank(entry: object) -> tuple[int, float, int]:
    workers = max(1, _count(entry, "workers"))
    return _count(entry, "rank"), _seconds(entry) / workers, workers


def _lane(entry: object) -> Lane:
    ranks, busy = member(entry, "ranks", list, []), member(entry, "busy", dict, {})
    if list(map(type, ranks)) != [int, int] or not 0 <= ranks[0] <= ranks[1] < 2**31:
        raise InputError('the "ranks" of a lane are not its first and its last')
    rows = {name: member(busy, name, list, []) for name in busy}
    for row in rows.values():
        if len(row) > MOST_COLUMNS or not all(type(x) is int and 0 <= x <= 100 for x in row):
            raise InputError(f'"busy" should hold up to {MOST_COLUMNS} whole percentages in a row')
    return Lane(ranks[0], ranks[1], {name: np.array(row) / 100 for name, row in rows.items()})
