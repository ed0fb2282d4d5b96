"""Checkpoints of inputs that are not formulas."""

import io
import shutil
import time
from contextlib import closing
from pathlib import Path

import pytest

import minsat
from minsat._checkpoints import format as form
from minsat._checkpoints.file import Checkpoint
from minsat._formats.options import ReadOptions
from minsat._formats.reading import read_instance
from minsat._portfolio.transports.processes import ProcessTransport
from minsat._problems.cliques import reduction
from minsat._problems.independence import reduction as independence
from minsat._solving.options import Observer, Options
from minsat._solving.solve import Solve
from tests.minsat.test_damage import FILES

SAMPLES = Path(__file__).parent / "samples"
KINDS = [
    *(("dimacs", problem) for problem in ("clique", "independent-set", "vertex-cover", "max-cut")),
    *((name, None) for name in ("csv", "cats", "opb", "wcsp")),
]


def run(content, problem, path):
    checkpoint = Checkpoint(str(path), 60, print)
    with closing(ProcessTransport(1)) as transport:
        solve = Solve(Options(time.monotonic()), transport, Observer(), checkpoint)
        try:
            answer = solve.run(
                lambda request: read_instance(
                    io.StringIO(content), ReadOptions(problem=problem), request
                )
            )
            solve.save(last=True)
        finally:
            checkpoint._lock.release()
    return answer


@pytest.mark.parametrize(("name", "problem"), KINDS)
def test_a_new_and_a_released_checkpoint_resume(name, problem, tmp_path):
    first = run(FILES[name], problem, tmp_path / "new")
    shutil.copy(SAMPLES / f"{problem or name}.checkpoint", tmp_path / "released")
    for path in ("new", "released"):
        again = run(FILES[name], problem, tmp_path / path)
        assert (again.status, again.objective) == ("optimal", first.objective)
        assert type(again.objective) is type(first.objective)
        assert again.stats["earlier"]["runs"] == (path == "released")
        assert path == "released" or again.stats == first.stats


def test_an_unfinished_search_goes_on_in_its_own_formula(tmp_path):
    """The sample was reduced as a sparse graph, which today's reduction would not do."""
    content = (SAMPLES / "unfinished.clq").read_text()
    stored = form.unseal((SAMPLES / "unfinished.checkpoint").read_bytes())
    assert all(cover["cubes"] for cover in stored["parts"][0]["covers"])
    shutil.copy(SAMPLES / "unfinished.checkpoint", tmp_path / "old")
    resumed, fresh = (run(content, None, tmp_path / path) for path in ("old", "new"))
    assert (resumed.status, resumed.objective) == ("optimal", fresh.objective)
    old, new = (form.unseal((tmp_path / path).read_bytes()) for path in ("old", "new"))
    assert stored["reduction"]["variables"] == old["reduction"]["variables"]
    assert old["reduction"]["variables"] != new["reduction"]["variables"]


def test_vertices_outside_a_kept_formula_are_chosen_as_they_were(tmp_path, monkeypatch):
    content = (SAMPLES / "peeled.clq").read_text()
    assert (
        len(form.unseal((SAMPLES / "peeled.checkpoint").read_bytes())["reduction"]["legend"]) == 5
    )
    shutil.copy(SAMPLES / "peeled.checkpoint", tmp_path / "old")
    first = run(content, "vertex-cover", tmp_path / "new")
    monkeypatch.setattr(independence, "LOW_DEGREE", -1)
    for path in ("old", "new", "whole"):
        assert run(content, "vertex-cover", tmp_path / path).objective == first.objective


def test_a_later_reduction_may_settle_what_the_kept_one_did_not(tmp_path, monkeypatch):
    first = run(FILES["dimacs"], None, tmp_path / "ck")
    monkeypatch.setattr(reduction, "SMALL_COMPLEMENT", 0)
    monkeypatch.setattr(reduction, "DENSE_COMPLEMENT", 0)
    assert run(FILES["dimacs"], None, tmp_path / "ck").solution == first.solution


@pytest.mark.parametrize(
    ("name", "old", "new", "problem"),
    [
        ("dimacs", "", "", "independent-set"),
        ("dimacs", "e 4 5", "e 1 5", None),
        ("dimacs", "n 1 4", "n 1 5", None),
        ("csv", "v6", "v7", None),
        ("cats", "2.5", "2.6", None),
        ("opb", ">= 3", ">= 2", None),
        ("wcsp", "3 20", "3 19", None),
    ],
)
def test_another_instance_is_refused(name, old, new, problem, tmp_path):
    run(FILES[name], None, tmp_path / "ck")
    with pytest.raises(minsat.InputError, match="belongs to another problem"):
        run(FILES[name].replace(old, new), problem, tmp_path / "ck")


@pytest.mark.parametrize("field", ["literals", "lengths", "weights", "legend", "constant"])
def test_a_damaged_reduction_is_refused(field, tmp_path):
    document = form.unseal((SAMPLES / "clique.checkpoint").read_bytes())
    document["reduction"][field] = document["reduction"]["legend"][1]
    (tmp_path / "ck").write_bytes(form.seal(document))
    with pytest.raises(minsat.InputError, match="damaged"):
        run(FILES["dimacs"], "clique", tmp_path / "ck")
