"""Local coordinators, with model workers."""

import numpy as np
import pytest

from minsat._portfolio.group import clauses
from minsat._portfolio.messages import Give, Report, Stop, Turn, TurnOver
from minsat._portfolio.transports.layout import Whereabouts, roles
from tests.support.links import batch_of, clauses_in
from tests.support.races import ModelGroup, check_answer, coordinator_for, play, setting


@pytest.mark.parametrize("faults", [False, True])
@pytest.mark.parametrize("names", [None, ["clique"], ["ilp", "local"], ["core", "cdcl"]])
def test_two_levels_prove_the_optimum_over_stops_and_losses(names, faults):
    group_work = 0
    for seed in range(30):
        (parts, brutes, rng), saved = setting(seed), ()
        for steps in (*rng.choice([(), (40, 90)]), 10**6):
            coordinator = coordinator_for(parts, 4, names, saved, {2: 3, 3: 2})
            play(coordinator, brutes, rng, faults, steps)
            saved = [race.save() for race in coordinator.races]
            group_work += coordinator.ledger.by_worker[2].work
        check_answer(coordinator, brutes)
    assert group_work > 0


def test_what_a_group_gives_and_keeps_still_holds_the_optimum():
    gifts = 0
    for seed in range(0, 600, 3):
        parts, (brute,), rng = setting(seed)
        group, weight = ModelGroup(parts, [brute], rng, 0, 3, False), parts[0].total_weight
        group.orders.append(Turn(7, 4, 0, "clique", (), weight, -1, 10**9, 0, False, True))
        for order in (Give(7), Give(7), Stop()):
            for _ in range(rng.randint(5, 25)):
                group.step()
            group.orders.append(order)
        while group.turn or group.orders:
            group.step()
        reports = [each for each in group.news if isinstance(each, Report)]
        given = [branch for report in reports for branch in report.given]
        left = (brute.optimum(branch.cube) for branch in [*given, *(reports[-1].frontier or ())])
        assert max([reports[-1].best, *left]) == brute.optimum()
        assert [report.number for report in reports] == list(range(len(reports)))
        assert sum(isinstance(each, TurnOver) for each in group.news) == 1
        gifts += bool(given)
    assert gifts > 10


def test_merging_keeps_the_best_clauses_of_one_formula(monkeypatch):
    monkeypatch.setattr(clauses, "BATCH_LITERALS", 4)
    batches = [batch_of([(0, 2, 4), (1, 3)]), batch_of([(8,)], b"other"), batch_of([(6,)])]
    assert clauses_in(clauses.merged(batches)) == [[1, 3], [6]]


def test_a_small_job_has_one_level():
    assert roles([Whereabouts("a", "")] * 3, 128)[0].members == [0, 1, 2]
    assert roles([Whereabouts(str(at % 2), "") for at in range(256)], 128)[0].members == [
        *range(1, 256)
    ]


@pytest.mark.parametrize("seed", range(20))
def test_each_rank_has_one_boss_and_one_source_of_the_problem(seed):
    rng = np.random.default_rng(seed)
    hosts, size = rng.integers(rng.integers(1, 9), size=rng.integers(1, 60)), rng.integers(2, 12)
    places = [Whereabouts(str(host), "circle" * (rng.random() < 0.8)) for host in hosts]
    places = [None if rank and rng.random() < 0.1 else at for rank, at in enumerate(places)]
    dealt, others = roles(places, size), list(range(1, len(hosts)))
    assert sorted(at for role in dealt for at in role.members if at) == others
    assert any(at == 0 or not dealt[at].members for at in dealt[0].members)
    reached = [0]
    for rank in reached:
        role = dealt[rank]
        reached += role.onward + role.mates
        assert all(places[mate] == places[rank] and places[rank].circle for mate in role.mates)
        assert all(dealt[member].boss == rank for member in role.members)
        assert places[rank] or not (role.members or role.onward)
    assert sorted(reached[1:]) == others


def test_groups_are_nodes_however_the_ranks_are_dealt():
    dealt = roles([Whereabouts(str(rank % 8), "circle") for rank in range(1024)], 128)
    assert [role.members for role in dealt[1:8]] == [
        [*range(at + 8, 1024, 8)] for at in range(1, 8)
    ]
