"""`batch`, its page, and runs that repeat."""

import csv
import hashlib
import json
import random
import signal
import time

import psutil
import pytest
from playwright.sync_api import sync_playwright

import minsat
from minsat._formats.writing import write_wcnf
from minsat._generators import random_kcnf
from minsat._launch.tools.batch import runner
from minsat._results import batch
from tests.launch.tools.test_report import QUIET_CHROMIUM
from tests.support.command import COMMAND, LAUNCHERS, mpirun, needed, run, started
from tests.support.tools import call, output_of, refusal

pytestmark = pytest.mark.usefixtures("warm")


def write(path, formula):
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w") as stream:
        write_wcnf(formula, stream, header=False)
    return formula


def formulas(folder, count, variables=12):
    """Files of one name in several folders, and their optima."""
    paths = [folder / f"family {seed}" / "a.wcnf" for seed in range(count)]
    made = (write(at, random_kcnf(seed, variables, 4 * variables)) for seed, at in enumerate(paths))
    return {
        str(at): str(minsat.solve(formula).objective)
        for at, formula in zip(paths, made, strict=True)
    }


def table(folder, *left_out):
    with (folder / "results.csv").open(newline="", encoding="utf-8") as stream:
        return [
            {k: v for k, v in row.items() if k not in left_out} for row in csv.DictReader(stream)
        ]


def test_each_run_has_a_row_and_the_same_command_resumes(tmp_path):
    optima, out = formulas(tmp_path, 3), tmp_path / "out"
    (tmp_path / "bad.wcnf").write_text("h 1 x 0\n")
    words = ["batch", tmp_path, "-o", out, "--compare", "default,cdcl", "--seeds", "1-2"]
    assert "16 runs, 12 optimal, 4 error" in output_of(*words)
    rows = table(out)
    assert list(rows[0]) == list(batch.COLUMNS) and "bad.wcnf:1" in rows[0]["note"]
    assert {(row["file"], row["objective"]) for row in rows[4:]} == set(optima.items())
    assert len(list(out.glob("runs/*/*.json"))) == 12
    assert output_of(*words).count("\n") == 1 and table(out) == rows
    assert "another --maxsat, --time-limit" in refusal(*words, "--maxsat", "--time-limit", 0)
    assert "no configuration" in refusal("batch", tmp_path, "-o", out, "--compare", "nothing")
    assert "No such file" in refusal("batch", tmp_path / "missing", "-o", out)


def test_each_run_keeps_its_own_proof(tmp_path):
    formulas(tmp_path / "in", 2)
    output_of("batch", tmp_path / "in", "-o", tmp_path / "out", "--proof", tmp_path / "proofs")
    assert len({path.read_bytes() for path in tmp_path.glob("proofs/*/*/problem.opb")}) == 2


def test_kills_lose_and_double_no_run(tmp_path):
    formulas(tmp_path / "in", 40)
    output_of("batch", tmp_path / "in", "-o", tmp_path / "whole")
    words = ["batch", tmp_path / "in", "-o", tmp_path / "broken", "--jobs", 2]
    for kill in range(3):
        with started([*COMMAND, *words]) as process:
            process.stdout.readline()
            time.sleep(random.Random(kill).random() / 50)
            process.send_signal(signal.SIGKILL if kill else signal.SIGTERM)
            process.communicate(timeout=60)
    output_of(*words)
    assert table(tmp_path / "broken", "seconds") == table(tmp_path / "whole", "seconds")


def test_a_run_that_crashes_or_overruns_is_one_row(tmp_path, monkeypatch):
    write(long := tmp_path / "a.wcnf", random_kcnf(0, 400, 1700))
    write(short := tmp_path / "b.wcnf", random_kcnf(0, 9, 20))
    with started(
        [*COMMAND, "batch", long, short, "-o", tmp_path / "crash", "--jobs", 1]
    ) as process:
        while not list(tmp_path.glob("crash/runs/*/*.log")):
            assert process.poll() is None
            time.sleep(0.05)
        psutil.Process(process.pid).children()[0].kill()
        assert process.wait(60) == 0
    assert [row["status"] for row in table(tmp_path / "crash")] == ["error", "optimal"]
    monkeypatch.setattr(runner, "GRACE_FACTOR", 0)
    monkeypatch.setattr(runner, "GRACE_SECONDS", 0.2)
    output_of("batch", long, "-o", tmp_path / "late", "--time-limit", 60)
    assert "overran" in table(tmp_path / "late")[0]["note"]


@pytest.mark.parametrize("launcher", LAUNCHERS)
def test_ranks_share_the_runs(tmp_path, launcher):
    optima = formulas(tmp_path / "in", 6)
    done = run([*mpirun(launcher, 3), *COMMAND, "batch", tmp_path / "in", "-o", tmp_path / "out"])
    assert done.returncode == 0 and done.stdout.count("(default, seed 0)") == 6, done.stderr
    assert {row["file"]: row["objective"] for row in table(tmp_path / "out")} == optima


# A batch of format 1, as it is stored.
SETTINGS = '{"format_version": 1, "options": {"time_limit": 10.0, "workers": 1}}'
ROW = (
    '{"file": %s, "config": "%s", "seed": 0, "status": "%s", "objective": "%s", "bound": "%s", '
    '"seconds": %s, "nodes": 5, "note": "", "maximises": false}'
)
HOSTILE = "=<img src=x onerror=alert(1)>"


def stored(folder, *rows):
    (folder / "runs/a").mkdir(parents=True)
    (folder / "batch.json").write_text(SETTINGS)
    for place, (file, *others) in enumerate(rows):
        (folder / f"runs/a/{place}.row").write_text(ROW % (json.dumps(file), *others))


def test_runs_that_disagree_are_shouted_about(tmp_path):
    rows = [(HOSTILE, "core", "optimal", 5, 5, 1), (HOSTILE, "cdcl", "feasible", 4, 1, 9)]
    stored(out := tmp_path / "out", *rows)
    write(tmp_path / "a.wcnf", random_kcnf(0, 9, 20))
    code, _, errors = call("batch", tmp_path / "a.wcnf", "-o", out, "--time-limit", 10)
    assert code == 1 and f"DISAGREE on {HOSTILE}" in errors
    assert {row["file"] for row in table(out) if "DISAGREE" in row["note"]} == {f"./{HOSTILE}"}


def test_in_chromium_the_page_compares_and_sorts(tmp_path):
    rows = [(HOSTILE, "core", "optimal", 4, 4, 2), (HOSTILE, "cdcl", "feasible", 9, 1, 10)]
    stored(tmp_path, *rows, ("b", "core", "optimal", 0, 0, 1), ("b", "cdcl", "optimal", 0, 0, 3))
    output_of("report", tmp_path)
    assert all((tmp_path / f"{at}.pdf").read_bytes()[:4] == b"%PDF" for at in ("cactus", "scatter"))
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=needed("chromium"), args=QUIET_CHROMIUM
        )
        page, events = browser.new_page(), []
        for event in ("console", "pageerror", "dialog"):
            page.on(event, events.append)
        page.goto((tmp_path / "report.html").as_uri())
        summary = [row.split() for row in page.locator("#summary tbody tr").all_inner_texts()]
        assert summary[0] == ["cdcl", "2", "1", "0", "11.500", "0.750"]
        for order in (["1", "2", "3", "10"], ["10", "3", "2", "1"]):
            page.get_by_role("button", name="seconds").click()
            assert page.locator("#runs td:nth-child(7)").all_inner_texts() == order
        assert page.locator("figure svg").count() == 2 and page.locator("img").count() == 0
        assert HOSTILE in page.inner_text("#runs") and not events


def test_a_work_limit_repeats_and_the_result_says_how(tmp_path):
    formula = write(path := tmp_path / "a.wcnf", random_kcnf(0, 150, 600, hard=300, heaviest=9))
    output_of(path, "--work-limit", 300_000, "--seed", 4, "--json", tmp_path / "a.json")
    first = json.loads((tmp_path / "a.json").read_text())
    again = minsat.solve(formula, seed=4, work_limit=300_000)
    assert (first["status"], first["solution"], first["bound"]) == (
        "feasible",
        again.solution,
        again.bound,
    )
    assert [first["stats"][key] for key in ("work", "nodes")] == [
        again.stats["work"],
        again.stats["nodes"],
    ]
    assert 300_000 <= again.stats["work"] < 400_000
    made = first["stats"]["provenance"]
    assert made["input_sha256"] == hashlib.sha256(path.read_bytes()).hexdigest()
    assert (made["version"], made["seed"]) == (minsat.__version__, 4) and "300000" in made[
        "arguments"
    ]
    assert made.keys() == again.stats["provenance"].keys()
