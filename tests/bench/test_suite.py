import json
import os
import sys
from decimal import Decimal
from pathlib import Path

import pytest

import minsat
from bench import optima, solvers
from bench.data import Known
from bench.formulations import Unsuited
from bench.problems import Auction, Clique, Cut, Sat
from bench.solvers import Outcome
from bench.suite import __main__ as suite
from bench.suite import families, measuring, tables
from bench.suite.records import START_UP, Record, Records, disagreements
from minsat._generators import random_auction, random_edges, random_kcnf
from minsat._problems.auction import Bid
from tests.support.command import ROOT

# Stand-ins for the native peers. Each reads its input as the real one does, and tries every subset.
MOCK = """
import os, sys, time
name, rows = os.path.basename(sys.argv[0]), [line.split() for line in open(sys.argv[1])]
size, fault = int(rows[0][2]), os.environ.get("MOCK_FAULT")
subsets = [{v + 1 for v in range(size) if bits >> v & 1} for bits in range(1 << size)]
if fault == "hang":
    time.sleep(600)
if fault == "crash":
    sys.exit(0)
if rows[0][1] == "edge":
    weights = {int(row[1]): int(row[2]) for row in rows if row[0] == "n"}
    edges = [{int(row[1]), int(row[2])} for row in rows if row[0] == "e"]
    cliques = [s for s in subsets if 2 * sum(e <= s for e in edges) == len(s) * (len(s) - 1)]
    best = max(sum(weights.get(v, 1) for v in clique) for clique in cliques)
    forms = {"momc": "s Instance x Max_CLQ {} Time 0", "clisat": "omega:{}"}
    print(forms.get(name, ">>x max_weight {} 7").format(best))
    sys.exit(1)
clauses = [(int(row[0]), list(map(int, row[1:-1]))) for row in rows[1:]]
costs = [sum(w for w, c in clauses if all((abs(x) in s) != (x > 0) for x in c)) for s in subsets]
if name == "yardstick":
    print(len(clauses) - max(costs), 99, 0.1)
elif min(costs) >= int(rows[0][4]):
    print("s UNSATISFIABLE")
else:
    print(f"o {min(costs) + 9}\\no {min(costs) + (fault == 'lie')}\\ns OPTIMUM FOUND")
"""
NATIVE = ["yardstick", "momc", "clisat", "tsm-mwc", "akmaxsat", "wmaxcdcl"]
EVERYONE = set(solvers.PEERS)
MAXSAT_PEERS = EVERYONE - {"yardstick", "momc", "clisat", "tsm-mwc", "minsat-earlier"}
PARTIAL_PEERS = MAXSAT_PEERS | {"minsat-earlier"}
CENTS = [Bid(Decimal(price).scaleb(-2), goods) for price, goods in random_auction(1, 7, 9, 1, 3)]
PROBLEMS = {
    "minsat": (Sat(random_kcnf(1, 4, 10, length=2)), EVERYONE),
    "partial": (Sat(random_kcnf(2, 7, 14, hard=12, heaviest=9)), PARTIAL_PEERS),
    "infeasible": (Sat(random_kcnf(3, 4, 5, hard=80)), PARTIAL_PEERS),
    "maxsat": (Sat(random_kcnf(4, 6, 30, length=2, heaviest=9), maxsat=True), MAXSAT_PEERS),
    "cut": (Cut(7, random_edges(5, 7, 13)), MAXSAT_PEERS),
    "clique": (Clique([3, 1, 4, 1, 5, 9, 2], random_edges(6, 7, 13)), MAXSAT_PEERS | {"tsm-mwc"}),
    "auction": (Auction(CENTS), MAXSAT_PEERS | {"tsm-mwc"}),
}
# These start slowly, and share their formulation with a peer that takes every problem here.
SLOW_STARTERS = {"scip", "cp-sat"}
FOR_SLOW_STARTERS = ("partial", "infeasible", "auction")


@pytest.fixture(autouse=True)
def peers(tmp_path, monkeypatch):
    for name in NATIVE:
        (tmp_path / name).write_text(f"#!{sys.executable} -S\n{MOCK}")
        (tmp_path / name).chmod(0o755)
    (tmp_path / "minsat-earlier").symlink_to(Path(sys.executable).with_name("minsat-portfolio"))
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.chdir(ROOT)


@pytest.fixture
def run_suite(tmp_path, monkeypatch, warm):
    family = families.FAMILIES["min-2sat"]._replace(peers=("akmaxsat", "rc2"), sizes=(6,))
    monkeypatch.setitem(families.FAMILIES, "min-2sat", family)
    monkeypatch.setattr(suite, "START_UP_RUNS", 1)
    monkeypatch.setattr(measuring, "LEAST_SECONDS", 60)
    monkeypatch.setattr(suite, "warm", lambda: None)
    return lambda *words: suite.main(["--families", "min-2sat", "--out", str(tmp_path), *words])


@pytest.mark.parametrize("kind", PROBLEMS)
def test_every_formulation_gives_our_optimum(kind, warm):
    problem, takers = PROBLEMS[kind]
    ours = solvers.run("ours-1", problem, 600)
    assert ours.status == "proved" and (ours.optimum == "unsat") == (kind == "infeasible")
    for name in EVERYONE - takers:
        with pytest.raises(Unsuited):
            solvers.run(name, problem, 600)
    for name in takers if kind in FOR_SLOW_STARTERS else takers - SLOW_STARTERS:
        assert solvers.run(name, problem, 600).optimum == ours.optimum, name


def test_the_suite_records_tabulates_and_resumes(run_suite, tmp_path):
    run_suite("--solvers", "ours-1", "akmaxsat")
    run_suite("--solvers", "ours-1", "akmaxsat", "rc2", "--resume")
    rows = map(json.loads, (tmp_path / "head-to-head.jsonl").read_text().splitlines())
    runs = [(row["solver"], row["optimum"]) for row in rows if row["family"] == "min-2sat"]
    optimum = str(minsat.solve(random_kcnf(1000, 6, 24, length=2)).objective)
    assert runs == [("ours-1", optimum), ("akmaxsat", optimum), ("rc2", optimum)]
    text = (tmp_path / "head-to-head.md").read_text()
    assert "| min-2sat | rc2 | 1 of 1 |" in text and "All optima agree." in text
    assert (tmp_path / "head-to-head.png").read_bytes().startswith(b"\x89PNG")


def test_a_wrong_optimum_fails_the_suite(run_suite, tmp_path, monkeypatch):
    monkeypatch.setenv("MOCK_FAULT", "lie")
    with pytest.raises(SystemExit, match="THE OPTIMA DIFFER on min-2sat-6-1000"):
        run_suite("--contest", "--solvers", "yardstick", "akmaxsat")
    text = (tmp_path / "contest.md").read_text()
    assert "THE OPTIMA DIFFER" in text and "| akmaxsat | 1 | 1 | 0 |" in text


def test_a_suite_with_no_proof_still_has_its_table_and_plot(run_suite, tmp_path, monkeypatch):
    monkeypatch.setenv("MOCK_FAULT", "hang")
    run_suite("--contest", "--solvers", "akmaxsat", "--time-limit", "0.1")
    assert "| akmaxsat | 0 | 1 | 0 |" in (tmp_path / "contest.md").read_text()
    assert (tmp_path / "contest.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("fault", "limit", "status"), [("hang", 0.1, "stopped"), ("crash", 600, "failed")]
)
def test_a_peer_with_no_answer_proves_nothing(fault, limit, status, monkeypatch):
    monkeypatch.setenv("MOCK_FAULT", fault)
    outcome = solvers.run("akmaxsat", PROBLEMS["minsat"][0], limit)
    assert (outcome.status, outcome.optimum) == (status, None)


@pytest.mark.parametrize(("optimum", "differs"), [("9.5", False), ("11", True), ("unsat", True)])
def test_an_optimum_must_lie_within_the_bounds_of_a_stopped_run(optimum, differs):
    stopped = Record("f", "case", "ours-1", Outcome("stopped", 1, between=("10", "8")))
    proved = Record("f", "case", "rc2", Outcome("proved", 1, optimum))
    assert bool(disagreements([stopped, proved])) == differs


@pytest.mark.parametrize(
    ("ours", "akmaxsat", "cells"),
    [
        (("proved", 2), ("proved", 60), "akmaxsat | 60.0 | 2.0 | 30.0 | 40.0 | 25 | met |"),
        (("proved", 2), ("proved", 6), "akmaxsat | 6.0 | 2.0 | 3.00 | 4.00 | 25 | **missed** |"),
        (("proved", 2), ("stopped", 6), "akmaxsat | ≥ 6.0 | 2.0 | ≥ 3.00 | ≥ 4.00 | 25 | open |"),
        (("stopped", 2), ("proved", 60), "akmaxsat | 60.0 | ≥ 2.0 | ≤ 30.0 | ≤ 40.0 | 25 | open |"),
        (("proved", 2), ("failed", 1), "momc | 90.0 | 2.0 | 45.0 | 60.0 | 25 | met, without akm"),
    ],
)
def test_a_ratio_is_against_the_faster_peer_and_marks_bounds(
    ours, akmaxsat, cells, tmp_path, monkeypatch
):
    family = families.FAMILIES["min-3sat"]._replace(target=25)
    monkeypatch.setitem(families.FAMILIES, "min-3sat", family)
    records = Records(tmp_path / "records")
    records.add(START_UP, START_UP, "ours-1", Outcome("proved", 0.5))
    for solver, outcome in {"ours-1": ours, "akmaxsat": akmaxsat, "momc": ("proved", 90)}.items():
        records.add("min-3sat", "a", solver, Outcome(*outcome))
    records.add("min-3sat", "cut short", "ours-1", Outcome("proved", 100))
    assert f"| min-3sat | {cells}" in tables.head_to_head(Records(tmp_path / "records"))


def test_public_files_are_chosen_by_their_peer_and_its_time(tmp_path):
    rows = ["file task optimum fastest_peer seconds", "a clique 2 momc 0.1", "b clique 3 momc 5"]
    rows += ["c clique 4 tsm-mwc 5", "d maxsat 5 momc 5"]
    (tmp_path / "OPTIMA.tsv").write_text("\n".join(rows).replace(" ", "\t"))
    (tmp_path / "b").write_text("p edge 4 3\ne 1 2\ne 2 3\ne 1 3\n")
    (case,) = families.cases("clique", "standard", tmp_path)
    assert solvers.run("momc", case.make(), 600).optimum == case.optimum == "3"


@pytest.mark.parametrize(
    ("text", "optimum", "verdict"),
    [
        ("p edge 3 1\ne 1 2\n", "2", "proved"),
        ("p edge 3 1\ne 1 2\n", "3", "WRONG"),
        ("p edge 3 1\ne 1 x\n", "2", "refused"),
    ],
)
def test_a_result_is_held_against_the_known_optimum(text, optimum, verdict, tmp_path, warm):
    (tmp_path / "graph").write_text(text)
    row = Known(tmp_path / "graph", "clique", optimum, "", 0)
    assert optima.attempts_on([row], ["--workers", 1])[row].verdict == verdict


def test_bounds_fit_an_optimum_in_the_direction_of_the_task():
    result = {"status": "feasible", "objective": Decimal("1.5"), "bound": 3}
    assert optima.fits(result, "2.25", maximises=True)
    assert not optima.fits(result, "2.25", maximises=False)
    assert not optima.fits(result, "3.01", maximises=True)
    assert not optima.fits(result, "unsat", maximises=True)
