import json
import random
import time
from collections import Counter

import pytest

from minsat._portfolio.coordinator import Coordinator
from minsat._portfolio.messages import Ready
from minsat._portfolio.race import Field
from minsat._portfolio.scheduler.scheduler import Scheduler
from minsat._portfolio.timeline import COLUMNS, MOST_LANES, Timeline
from minsat._solving.statistics import describe_work
from tests.support.problems import min_ksat


def test_turns_fall_into_their_columns_and_open_ones_are_counted_once():
    timeline = Timeline([1, 2], started=1000.0)
    timeline.add("a", 1, 1000.5, 1002.0)
    timeline.add("b", 1, 1002.0, 1002.25)
    for _ in range(2):
        assert timeline.summary(1099.5, [("b", 2, 1098.0)]) == {
            "step": 1.0,
            "lanes": [
                {"ranks": [1, 1], "busy": {"a": [50, 100], "b": [0, 0, 25]}},
                {"ranks": [2, 2], "busy": {"b": [0] * 98 + [100, 100]}},
            ],
        }


@pytest.mark.parametrize(("ranks", "seconds"), [(1, 0.25), (3, 2**22), (1001, 64)])
def test_the_size_is_bounded_and_no_time_is_lost(ranks, seconds):
    rng, timeline, spent = random.Random(0), Timeline(range(ranks), 0.0), Counter()
    for turn in range(40):
        for rank in range(ranks):
            name, since = rng.choice("aabc"), turn * seconds / 40
            length = rng.random() * seconds / 40
            timeline.add(name, rank, since, since + length)
            spent[name] += length
    summary, shown = timeline.summary(seconds, []), Counter()
    lanes = summary["lanes"]
    assert [r for lane in lanes for r in range(lane["ranks"][0], lane["ranks"][1] + 1)] == [
        *range(ranks)
    ]
    for lane in lanes:
        first, last = lane["ranks"]
        for name, percents in lane["busy"].items():
            assert len(percents) <= COLUMNS
            shown[name] += sum(percents) / 100 * summary["step"] * (last - first + 1)
    assert shown == pytest.approx(spent, rel=0.01)
    assert len(lanes) <= MOST_LANES and len(json.dumps(summary)) < 100_000


def test_a_turn_that_has_not_ended_is_in_the_statistics():
    started = time.monotonic() - 50
    field = Field([min_ksat(0, 8, 40)], range(2))
    coordinator = Coordinator(field, Scheduler(field, ["clique"]), started=started)
    coordinator.handle(1, Ready(), started + 10)
    work = describe_work(coordinator)
    (rank,), (idle, busy) = work["ranks"], work["timeline"]["lanes"]
    assert (
        rank["rank"] == 1 and rank["seconds"] == work["configurations"]["clique"]["seconds"] >= 40
    )
    assert (idle["busy"], busy["busy"]["clique"][0], busy["busy"]["clique"][-1]) == ({}, 0, 100)
