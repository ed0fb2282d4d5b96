"""Proofs across ranks, kills and failing disks."""

import json
import os
import resource
import time

import pytest

from minsat._engines.proof.fragment import FragmentWriter
from minsat._proofs.fragments import read_fragments
from tests.support.command import (
    COMMAND,
    checked_objective,
    family,
    lines,
    mpirun,
    run_command,
    started,
    survivors,
)
from tests.support.formulas import min_3sat_text
from tests.support.proofs import verified
from tests.support.tools import output_of, refusal

pytestmark = pytest.mark.usefixtures("warm")


@pytest.fixture
def path(tmp_path):
    (tmp_path / "a.cnf").write_text(min_3sat_text(2, 62))
    return tmp_path / "a.cnf"


def test_thirty_two_ranks_leave_one_proof(tmp_path, medium_file):
    words = medium_file, "--proof", tmp_path / "proof", "--config", "clique"
    done = run_command(*words, prefix=mpirun("mpich", 32), timeout=400)
    assert verified(tmp_path / "proof") == checked_objective(done.stdout, medium_file)
    assert (tmp_path / "proof/proof.pbp").read_bytes().count(b"setlvl 1;") > 1


def test_a_proof_survives_three_kills_and_a_lost_worker(tmp_path, medium_file):
    folder, saved = tmp_path / "proof", tmp_path / "saved"
    words = [medium_file, "--proof", folder, "--workers", 3, "--config", "clique"]
    words += ["--checkpoint", saved, "--checkpoint-every", 0]

    def wait_for_new_marks(child):
        earlier = set(folder.glob("*/*.marks"))
        while child.poll() is None and (
            set(folder.glob("*/*.marks")) <= earlier or not saved.exists()
        ):
            time.sleep(0.002)

    for _ in range(3):
        with started([*COMMAND, *words]) as child:
            wait_for_new_marks(child)
            processes = family(child)
        assert not survivors(processes)
        for fragment in folder.glob("*/*.pbp"):
            with fragment.open("a") as stream:
                stream.write(" @p3 pbc 1 x")
    with started([*COMMAND, *words]) as child:
        wait_for_new_marks(child)
        for worker in family(child)[1:][-1:]:
            worker.kill()
        output = child.communicate(timeout=180)[0]
    assert "resuming" in output
    assert verified(folder) == checked_objective(output, medium_file)
    assert "the proof is in" in output_of(*words)


def test_a_stopped_run_says_that_it_has_no_proof(tmp_path, endless_file):
    folder, result = tmp_path / "proof", tmp_path / "result.json"
    output = output_of(endless_file, "--proof", folder, "--time-limit", 1, "--json", result)
    assert "there is no proof" in output and not list(folder.iterdir())
    assert json.loads(result.read_text())["stats"]["certified"] is False


def test_work_without_a_proof_is_not_resumed_with_one(tmp_path, path):
    folder, saved = tmp_path / "proof", tmp_path / "saved"
    run_command(path, "--checkpoint", saved)
    before = saved.read_bytes()
    assert "--proof" in refusal(path, "--checkpoint", saved, "--proof", folder)
    assert saved.read_bytes() == before


def test_a_checkpoint_with_a_proof_resumes_without_one(tmp_path, endless_file):
    words = endless_file, "--checkpoint", tmp_path / "saved", "--time-limit", 2
    run_command(*words, "--proof", tmp_path / "proof")
    assert "resuming" in output_of(*words)


def test_a_full_disk_costs_the_proof_but_not_the_answer(tmp_path, path):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))

    words = path, "--proof", tmp_path / "proof", "--workers", 2, "--config", "clique"
    done = run_command(*words, preexec_fn=limit)
    [warning] = [line for line in lines(done.stdout, "c") if "warning" in line]
    assert "no proof" in warning and "File too large" in warning
    assert (done.returncode, done.stderr) == (0, "") and checked_objective(done.stdout, path)


def test_a_fragment_ends_at_its_last_whole_mark(tmp_path):
    writer = FragmentWriter(str(tmp_path))
    for number, text, cubes in [(1, b"a", [(0, 2)]), (1, b"b", [(0,)]), (2, b"c", [(1, 2)])]:
        writer.write(text)
        writer.mark(number, cubes)
    [path] = tmp_path.glob("*.pbp")
    assert list(read_fragments(tmp_path)) == [([(path, 0, 3)], [(0,), (1, 2)])]
    marks = path.with_suffix(".marks")
    marks.write_bytes(marks.read_bytes()[:-4])
    assert list(read_fragments(tmp_path)) == [([(path, 0, 2)], [(0,)])]
    path.write_bytes(b"a")
    assert list(read_fragments(tmp_path)) == [([(path, 0, 1)], [(0, 2)])]


def test_a_text_counts_only_after_those_that_it_rests_on(tmp_path):
    one, other = writers = FragmentWriter(str(tmp_path)), FragmentWriter(str(tmp_path))
    for step in range(4):
        writer = writers[step % 2]
        writer.write(b"%d" % step)
        writer.mark(step, [(step,)])
        writers[1 - step % 2].rest_on(writer.secure())
    [fragment] = read_fragments(tmp_path)
    assert b"".join(path.read_bytes()[a:b] for path, a, b in fragment.pieces) == b"0123"
    (tmp_path / f"{other.name}.pbp").write_bytes(b"")
    [fragment] = read_fragments(tmp_path)
    assert fragment == ([(tmp_path / f"{one.name}.pbp", 0, 1)], [(0,)])


def test_a_mark_is_synced_after_its_text_and_with_its_folder(tmp_path, monkeypatch):
    synced = []
    monkeypatch.setattr(os, "fsync", lambda file: synced.append(os.fstat(file)))
    writer = FragmentWriter(str(tmp_path))
    writer.write(b"text")
    writer.mark(0, [(0,)])
    paths = *tmp_path.glob("*.pbp"), *tmp_path.glob("*.marks"), tmp_path
    assert [(each.st_ino, each.st_size) for each in synced] == [
        (path.stat().st_ino, path.stat().st_size) for path in paths
    ]


def test_a_folder_that_a_worker_cannot_see_is_a_fault_and_no_error(tmp_path):
    writer = FragmentWriter(str(tmp_path / "elsewhere"))
    writer.mark(0, [()])
    assert writer.fault == "No such file or directory"
