"""The bound racer, and the time left."""

import io
import json
import random
import re
import time
from contextlib import closing

import pytest

import minsat
from minsat._checkpoints.file import Checkpoint
from minsat._portfolio.scheduler import tuning
from minsat._portfolio.transports.processes import ProcessTransport
from minsat._problems.clauses import ClauseInstance
from minsat._solving.options import Observer, Options
from minsat._solving.solve import Solve
from tests.support.formulas import min_3sat_text
from tests.support.tools import output_of

pytestmark = pytest.mark.usefixtures("warm")


@pytest.fixture
def eager(monkeypatch):
    """The bound racer starts at once, and outruns the leader."""
    for name, value in (
        ("LONG_RUN", 1),
        ("BOUND_SHARE", 5),
        ("FIRST_TURN", 2000),
        ("CUBE_WORK", 4000),
    ):
        monkeypatch.setattr(tuning, name, value)


def formula(seed, variables):
    rng, weighted = random.Random(seed), minsat.Formula()
    for clause in minsat.read(io.StringIO(min_3sat_text(seed, variables))).soft:
        weighted.append(clause, rng.choice([None, 1, 5, 9, 40][seed % 2 :]) if seed % 3 else 1)
    return weighted


class Watcher(Observer):
    def __init__(self, least_gap=-1):
        self.bounds, self._least_gap, self._is_near = [], least_gap, False

    def tick(self, solve):
        now = solve.progress()
        self.bounds.append(now.bound)
        self._is_near = now.objective is not None and now.objective - now.bound <= self._least_gap

    def wants_stop(self):
        return self._is_near


def solved(formula, workers, name, watcher, checkpoint=None):
    with closing(ProcessTransport(workers)) as transport:
        solve = Solve(
            Options(time.monotonic(), configurations=[name]), transport, watcher, checkpoint
        )
        answer = solve.run(lambda _: ClauseInstance(formula, False))
        solve.save(last=True)
    return answer


@pytest.mark.parametrize(
    ("name", "variables", "workers"),
    [
        ("clique-plain", 85, 1),
        ("clique-plain", 90, 3),
        ("clique", 70, 1),
        ("maxsat-natural", 60, 1),
    ],
)
def test_the_bound_moves_and_never_passes_the_optimum(name, variables, workers, request):
    formulas = [formula(seed, variables) for seed in range(3)]
    optima = [minsat.solve(each).objective for each in formulas]
    request.getfixturevalue("eager")
    steps = 0
    for each, optimum in zip(formulas, optima, strict=True):
        answer = solved(each, workers, name, watcher := Watcher())
        assert (answer.status, answer.objective) == ("optimal", optimum)
        assert watcher.bounds == sorted(watcher.bounds) and watcher.bounds[-1] == optimum
        steps += len(set(watcher.bounds))
    assert steps > 15


def test_a_checkpoint_keeps_its_bound_and_not_its_cover(eager, tmp_path):
    hard, path = formula(3, 110), tmp_path / "checkpoint"
    first = solved(hard, 1, "clique-plain", Watcher(14), Checkpoint(str(path), 60, print))
    [part] = json.loads(path.read_bytes().partition(b"\n")[2])["parts"]
    [cover] = part["covers"]
    assert first.status == "feasible" and cover["cubes"]
    assert part["bound"] < min(bound for _, bound, _ in cover["cubes"][:1]) - 10


def test_the_time_left_is_shown_where_there_is_a_basis(tmp_path):
    path, saved = tmp_path / "input", tmp_path / "result.json"
    path.write_text(min_3sat_text(1, 150))
    output = output_of(path, "--gap", "5%", "--json", saved)
    assert re.search(r"c a proof may need about [\d.,e]+ more core-hours", output)
    assert json.loads(saved.read_text())["stats"]["estimated_seconds_left"] > 1
    assert "core-hours" in output_of("report", saved, "-o", "-")
    for words in (["--config=core", "--time-limit=0.5"], ["--config=local", "--time-limit=0.5"]):
        assert "core-hours" not in output_of(path, *words, "--json", saved)
        assert json.loads(saved.read_text())["stats"]["estimated_seconds_left"] is None
    assert minsat.solve(formula(0, 40)).stats["estimated_seconds_left"] is None
