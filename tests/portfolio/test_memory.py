import os

import numpy as np
import psutil
import pytest

import minsat
from minsat._generators import random_kcnf
from minsat._portfolio import machine
from minsat._portfolio.messages import Load, Ready, TurnOver
from minsat._portfolio.scheduler import tuning
from minsat._portfolio.transports import parcel
from minsat._solving.options import parse_memory
from tests.support.command import COMMAND, family, read_until, run_command, started, survivors
from tests.support.formulas import min_3sat_text
from tests.support.problems import min_ksat
from tests.support.races import check_answer, coordinator_for, play, setting


def test_a_parcel_opens_whole_and_no_reader_can_change_it():
    problem = min_ksat(0, 10_000, 40_000)
    sent = parcel.Parcel.of(Load([problem], 3), is_wanted_by_others=True)
    sent.address.open().parts[0].weights[:] = 0
    (read,) = sent.address.open().parts
    sent.close()
    assert np.array_equal(read.soft.literals, problem.soft.literals) and read.weights.all()
    with open(os.devnull):  # It takes the number of the parcel's file.
        assert sent.address.open() is None


def test_without_shared_memory_a_parcel_is_a_copy(monkeypatch):
    monkeypatch.delattr(os, "memfd_create")
    sent = parcel.Parcel.of(Load([min_ksat(0, 10_000, 40_000)], 3), is_wanted_by_others=True)
    assert (sent.address, sent.open().seed, len(sent.open().parts[0].soft)) == (None, 3, 40_000)


def test_local_workers_map_one_formula_and_a_kill_leaves_nothing(tmp_path, warm):
    (path := tmp_path / "large.cnf").write_text(min_3sat_text(0, 10_000))
    with started([*COMMAND, path, "--workers", 3, "--config", "local"]) as child:
        read_until(child, "3/3")
        processes = family(child)
        maps = [
            {at.path for at in each.memory_maps() if "minsat-" in at.path} for each in processes
        ]
        child.kill()
    shared = [name for name in set.intersection(*maps) if "memfd" in name]
    assert len(shared) == 1 and not survivors(processes)
    assert not [name for name in os.listdir("/dev/shm") if name.startswith("minsat")]


@pytest.mark.parametrize(
    ("limit", "size"), [("4G", 4 << 30), ("1.5 GiB", 3 << 29), ("500mb", 500 << 20), (2**30, 2**30)]
)
def test_a_limit_has_a_unit_or_is_in_bytes(limit, size):
    assert parse_memory(limit) == size


@pytest.mark.parametrize("limit", ["lots", "-4G", "4000", True, float("nan"), ""])
def test_a_limit_that_cannot_be_meant_is_refused(limit):
    with pytest.raises(minsat.InputError, match="memory limit"):
        minsat.solve(random_kcnf(0, 5, 9), memory_limit=limit)


def test_an_engine_beyond_the_limit_declines(tmp_path, warm):
    (path := tmp_path / "large.cnf").write_text(min_3sat_text(0, 60_000))
    words = [path, "--config", "cdcl", "--work-limit", 100_000, "--memory-limit"]
    assert "it needs about" in run_command(*words, "100M").stderr
    assert "s SATISFIABLE" in run_command(*words, "2G").stdout


def test_a_limit_replaces_the_share():
    assert (
        machine.memory_left(1, psutil.Process().memory_info().rss // 4) < 0 < machine.memory_left(1)
    )


def test_the_first_worker_of_many_has_more_and_all_fit(monkeypatch):
    monkeypatch.setattr(machine, "total_memory", lambda: 256 << 30)
    first, other = machine.memory_share(128, True), machine.memory_share(128)
    assert first > 10 * other and first + 127 * other <= machine.USABLE_MEMORY * (256 << 30)


def test_heavy_engines_run_on_few_workers(monkeypatch):
    problem, counts = min_ksat(0, 100, 425), []
    for light in (tuning.LIGHT_BYTES, 0):
        monkeypatch.setattr(tuning, "LIGHT_BYTES", light)
        coordinator = coordinator_for([problem], 6)
        for worker in range(6):
            coordinator.handle(worker, Ready(), 0)
        for step in range(600):
            worker = next(iter(coordinator.running))
            turn = coordinator.running[worker].turn
            coordinator.handle(worker, TurnOver(turn.number, turn.budget, 1), step)
        racers = coordinator.races[0].racers
        counts.append(max(sum(at in each.engines for each in racers) for at in range(1, 6)))
    assert counts[1] <= 2 < counts[0]


def test_the_race_ends_however_heavy_its_engines_are(monkeypatch):
    monkeypatch.setattr(tuning, "LIGHT_BYTES", 0)
    for seed in range(40):
        parts, brutes, rng = setting(seed)
        coordinator = coordinator_for(parts, 1 + seed % 4, [None, ["clique", "core"]][seed % 2])
        check_answer(play(coordinator, brutes, rng, faults=True), brutes)
