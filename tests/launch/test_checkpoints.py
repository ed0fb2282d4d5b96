import hashlib
import json
import random
import resource
import shutil
import signal
import time
from pathlib import Path

import pytest

import minsat
from minsat._formats.writing import write_wcnf
from minsat._generators import random_kcnf
from tests.support.command import (
    COMMAND,
    checked_objective,
    lines,
    mpirun,
    read_until,
    run_command,
    started,
)
from tests.support.formulas import min_3sat_text

pytestmark = pytest.mark.usefixtures("warm")
SAMPLES = Path(__file__).parent / "samples"


def written(tmp_path, formula):
    with (tmp_path / "formula.wcnf").open("w") as stream:
        write_wcnf(formula, stream)
    return tmp_path / "formula.wcnf"


def stored(checkpoint):
    return json.loads(checkpoint.read_bytes().partition(b"\n")[2])


def stop_when(words, checkpoint, nodes):
    """Run until this many more nodes are in the checkpoint, and then stop it with a signal."""
    target = nodes + (stored(checkpoint)["past"]["nodes"] if checkpoint.exists() else 0)
    with started([*words, "--checkpoint", checkpoint, "--checkpoint-every", 0]) as child:
        while child.poll() is None:
            if checkpoint.exists() and stored(checkpoint)["past"]["nodes"] >= target:
                child.send_signal(signal.SIGUSR1)
                break
            time.sleep(0.01)
        return child.communicate()[0]


@pytest.fixture(scope="module")
def long_search(tmp_path_factory):
    path = tmp_path_factory.mktemp("long") / "long.cnf"
    path.write_text(min_3sat_text(5, 105))
    return path, minsat.solve(minsat.read(path), configs=["clique"])


def test_a_run_killed_at_20_random_moments_proves_the_optimum(long_search, tmp_path):
    (path, unbroken), rng = long_search, random.Random(0)
    words = [*COMMAND, path, "--checkpoint", tmp_path / "ck", "--checkpoint-every", 0]
    # The default race would have its proof before most of the kills.
    words += ["--config", "clique,clique-greedy,local"]
    for _ in range(20):
        with started([*words, "--workers", rng.randint(1, 4)]) as child:
            if rng.random() < 0.8:
                read_until(child, "\no ")
            time.sleep(rng.uniform(0, 0.4))
            assert child.poll() in (None, 0)
    finished = run_command(*words[3:], prefix=mpirun("mpich", 2))
    assert checked_objective(finished.stdout, path) == unbroken.objective
    assert "c resuming from" in finished.stdout
    assert not list(tmp_path.glob(".*.tmp"))


def test_a_search_stopped_5_times_repeats_little(long_search, tmp_path):
    path, unbroken = long_search
    words = [*COMMAND, path, "--config", "clique"]
    for workers in (1, 2, 1, 3, 1):
        stop_when([*words, "--workers", workers], tmp_path / "ck", unbroken.stats["nodes"] // 12)
    assert any(cover["cubes"] for cover in stored(tmp_path / "ck")["parts"][0]["covers"])
    run_command(*words[3:], "--checkpoint", tmp_path / "ck", "--json", tmp_path / "r.json")
    result = json.loads((tmp_path / "r.json").read_text())
    stats, earlier = result["stats"], result["stats"]["earlier"]
    assert (result["status"], result["objective"]) == ("optimal", unbroken.objective)
    assert earlier["runs"] == 5
    assert earlier["nodes"] + stats["nodes"] <= 1.2 * unbroken.stats["nodes"]
    moments = [entry["seconds"] for entry in stats["history"]]
    assert moments == sorted(moments)
    assert moments[0] < earlier["seconds"] < moments[-1]


@pytest.mark.parametrize("maxsat", [False, True])
def test_other_configurations_take_over_a_cover(maxsat, tmp_path):
    formula = random_kcnf(1, 60, 650, hard=40, heaviest=9)
    path, direction = written(tmp_path, formula), ["--maxsat"] * maxsat
    for name in ("maxsat-natural", "clique", "core", "maxsat-light"):
        stop_when([*COMMAND, path, *direction, "--config", name], tmp_path / "ck", 300)
    finished = run_command(path, *direction, "--checkpoint", tmp_path / "ck")
    assert lines(finished.stdout, "s") == ["OPTIMUM FOUND"]
    assert int(lines(finished.stdout, "o")[-1]) == minsat.solve(formula, maxsat=maxsat).objective


def test_an_engine_that_cannot_save_its_work_gets_ever_smaller_cubes(endless_file, tmp_path):
    words, counts = [*COMMAND, endless_file, "--config", "core", "--workers", 1], []
    for _ in range(4):
        stop_when(words, tmp_path / "ck", 500)
        covers = stored(tmp_path / "ck")["parts"][0]["covers"]
        counts.append(max(len(cover["cubes"]) for cover in covers))
    assert counts == [1, 2, 3, 4]


@pytest.mark.parametrize(
    ("content", "status"),
    [
        ("h 1 2 0\n3 1 0\n5 2 0\n", "OPTIMUM FOUND"),
        ("h 1 2 0 h 1 -2 0 h -1 2 0 h -1 -2 0", "UNSATISFIABLE"),
    ],
)
def test_a_finished_run_answers_again_without_searching(content, status, tmp_path):
    (tmp_path / "f").write_text(content)
    first, again = (run_command(tmp_path / "f", "--checkpoint", tmp_path / "ck") for _ in range(2))
    assert lines(first.stdout, "s") == lines(again.stdout, "s") == [status]
    assert lines(first.stdout, "v") == lines(again.stdout, "v")
    assert "resuming" in again.stdout


def test_a_finished_run_keeps_its_statistics_however_often_it_is_repeated(medium_file, tmp_path):
    results = []
    for workers in (2, 1, 1):
        files = "--checkpoint", tmp_path / "ck", "--json", tmp_path / "result.json"
        assert run_command(medium_file, *files, "--workers", workers).returncode == 0
        results.append(json.loads((tmp_path / "result.json").read_text()))
    assert results[0]["stats"]["nodes"] > 0
    assert results[0] == results[1] == results[2]


@pytest.mark.parametrize(("direction", "optimum"), [("minsat", "1235.0"), ("maxsat", "35.0")])
def test_a_checkpoint_of_version_1_resumes(direction, optimum, tmp_path):
    shutil.copy(SAMPLES / f"{direction}-version-1.checkpoint", tmp_path / "ck")
    assert any(cover["cubes"] for p in stored(tmp_path / "ck")["parts"] for cover in p["covers"])
    options = ["--maxsat"] * (direction == "maxsat")
    finished = run_command(SAMPLES / "parts.wcnf", *options, "--checkpoint", tmp_path / "ck")
    assert "c resuming from" in finished.stdout
    assert lines(finished.stdout, "s") == ["OPTIMUM FOUND"]
    assert lines(finished.stdout, "o")[-1] == optimum


def test_a_finished_checkpoint_of_version_3_gives_its_statistics(tmp_path):
    shutil.copy(SAMPLES / "finished-version-3.checkpoint", tmp_path / "ck")
    last_search = stored(tmp_path / "ck")["past"]["last_search"]
    files = "--checkpoint", tmp_path / "ck", "--json", tmp_path / "result.json"
    assert lines(run_command(SAMPLES / "parts.wcnf", *files).stdout, "o") == ["1235.0"]
    stats = json.loads((tmp_path / "result.json").read_text())["stats"]
    assert last_search["nodes"] > 0 and last_search.items() <= stats.items()


def resealed(content, change):
    body = json.loads(content.partition(b"\n")[2])
    change(body)
    text = json.dumps(body).encode()
    return (
        f"minsat-portfolio checkpoint 1 sha256={hashlib.sha256(text).hexdigest()}\n".encode() + text
    )


REFUSALS = {
    "checksum": lambda content: content[:-9],
    "not a checkpoint": lambda content: b"",
    "newer release": lambda content: content.replace(b"checkpoint 1", b"checkpoint 99"),
    "another problem": lambda content: resealed(content, lambda body: body.update(fingerprint="0")),
    "made with --maxsat": lambda content: resealed(content, lambda body: body.update(maxsat=True)),
    "is damaged": lambda content: resealed(content, lambda body: body["parts"][0].pop("covers")),
    "spans two parts": lambda content: resealed(
        content,
        lambda body: body["parts"].append(
            {"variables": [body["parts"][0]["variables"].pop()], "covers": []}
        ),
    ),
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_a_checkpoint_that_cannot_be_trusted_is_refused_and_left_alone(cause, tmp_path):
    content = REFUSALS[cause]((SAMPLES / "minsat-version-1.checkpoint").read_bytes())
    (tmp_path / "ck").write_bytes(content)
    finished = run_command(SAMPLES / "parts.wcnf", "--checkpoint", tmp_path / "ck")
    assert (finished.returncode, finished.stderr.count("\n")) == (2, 1)
    assert cause in finished.stderr
    assert (tmp_path / "ck").read_bytes() == content


def test_a_checkpoint_in_use_is_refused(endless_file, tmp_path):
    with started([*COMMAND, endless_file, "--checkpoint", tmp_path / "ck"]) as child:
        read_until(child, "\no ")
        second = run_command(endless_file, "--checkpoint", tmp_path / "ck")
    assert (second.returncode, "another run is using" in second.stderr) == (2, True)


def test_a_path_that_cannot_be_written_is_reported_before_the_search(endless_file, tmp_path):
    finished = run_command(endless_file, "--checkpoint", tmp_path / "no/folder")
    assert (finished.returncode, finished.stdout) == (2, "")


def test_a_full_disk_costs_a_warning_and_keeps_the_last_checkpoint(tmp_path):
    shutil.copy(SAMPLES / "minsat-version-1.checkpoint", tmp_path / "ck")

    def fill_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    arguments = [SAMPLES / "parts.wcnf", "--checkpoint", tmp_path / "ck", "--checkpoint-every", 0]
    finished = run_command(*arguments, preexec_fn=fill_disk, env={"PYTHONDONTWRITEBYTECODE": 1})
    assert (finished.returncode, lines(finished.stdout, "s")) == (0, ["OPTIMUM FOUND"])
    assert finished.stdout.count("cannot save the checkpoint") == 1
    assert (tmp_path / "ck").read_bytes() == (SAMPLES / "minsat-version-1.checkpoint").read_bytes()
