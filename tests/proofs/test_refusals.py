"""What `check` rejects, and what cannot go with a proof."""

import json
import re
from types import SimpleNamespace

import pytest

from tests.support.command import needed
from tests.support.formulas import min_3sat_text
from tests.support.tools import call, output_of, refusal, write_input


@pytest.fixture
def proved(tmp_path, warm):
    needed("veripb")
    path, result, folder = tmp_path / "a.cnf", tmp_path / "result.json", tmp_path / "proof"
    path.write_text(min_3sat_text(1, 25))
    output_of(path, "--json", result, "--proof", folder, "--config", "clique")
    words = "check", path, result, "--proof", folder
    assert output_of(*words).endswith("VeriPB accepts the proof that it is optimal\n")
    optimum = json.loads(result.read_text())["objective"]
    proof = folder / "proof.pbp"
    return SimpleNamespace(**locals())


def rejection(proved):
    code, out, _ = call(*proved.words)
    assert code == 1, out
    return out.splitlines()[-1]


def rewrite(path, pattern, new):
    text, count = re.subn(pattern, new, path.read_text(), count=1, flags=re.S)
    assert count == 1
    path.write_text(text)


def test_a_better_optimum_is_rejected(proved):
    rewrite(proved.proof, r"BOUNDS \d+ \d+", f"BOUNDS {proved.optimum - 1} {proved.optimum - 1}")
    assert "VeriPB does not accept" in rejection(proved)


def test_a_proof_without_its_fragment_is_rejected(proved):
    rewrite(proved.proof, r"setlvl 1;.*?setlvl 0;", "setlvl 1; setlvl 0;")
    assert "VeriPB does not accept" in rejection(proved)


def test_an_unchecked_assumption_is_rejected(proved):
    rewrite(proved.proof, r"setlvl 1;.*?wiplvl 1;", "a >= 1;")
    assert "VeriPB does not accept" in rejection(proved)


def test_a_weaker_conclusion_is_rejected(proved):
    rewrite(proved.proof, r"BOUNDS \d+", "BOUNDS 0")
    assert "another result" in rejection(proved)


def test_a_changed_input_is_rejected(proved):
    proved.path.write_text(proved.path.read_text().replace("p cnf 25", "p cnf 26") + "26 0\n")
    output_of(proved.path, "--json", proved.result)
    assert "is not this problem" in rejection(proved)


def test_another_files_proof_is_rejected(proved):
    other = proved.tmp_path / "other.cnf"
    other.write_text(min_3sat_text(2, 25))
    output_of(other, "--proof", proved.tmp_path / "other")
    (proved.tmp_path / "other/proof.pbp").replace(proved.proof)
    assert "VeriPB does not accept" in rejection(proved)


def test_a_false_claim_of_no_solution_is_rejected(proved):
    proved.result.write_text("s UNSATISFIABLE\n")
    assert "another result" in rejection(proved)


def test_without_the_checker_nothing_is_accepted(proved, monkeypatch):
    monkeypatch.setenv("PATH", str(proved.tmp_path))
    assert "cargo install veripb" in refusal(*proved.words)


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("#!/bin/sh\nkill -KILL $$", "SIGKILL, perhaps for lack of memory"),
        ("#!/bin/sh\nulimit -c 0; echo no allocation >&2; kill -ABRT $$", "SIGABRT: no allocation"),
        ("#!/bin/sh\nexit 137", "exit code 137"),
        ("#!/bin/sh\nexit 1", "exit code 1"),
        ("#!/bin/sh\necho 'Error: Out of memory (os error 12)' >&2; exit 1", "Out of memory"),
        ("no program", "cannot start"),
    ],
)
def test_a_checker_that_dies_calls_no_proof_wrong(proved, monkeypatch, script, cause):
    (proved.tmp_path / "veripb").write_text(script)
    (proved.tmp_path / "veripb").chmod(0o755)
    monkeypatch.setenv("PATH", str(proved.tmp_path))
    message = refusal(*proved.words)
    assert "the proof is not checked" in message and cause in message


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--best", "2"], "--best"),
        (["--assume", "1"], "no assumptions"),
        (["--config", "ilp,local"], "needs one of the configurations"),
    ],
)
def test_what_a_proof_cannot_cover_is_refused(tmp_path, words, cause):
    path, _ = write_input(tmp_path, "minsat")
    assert cause in refusal(path, "--proof", tmp_path / "proof", *words)


def test_a_proof_overwrites_no_input_and_needs_a_folder(tmp_path):
    path = write_input(tmp_path, "opb")[0].rename(tmp_path / "problem.opb")
    assert "would overwrite the input" in refusal(path, "--proof", tmp_path)
    assert "cannot keep a proof" in refusal(path, "--proof", path)


def test_an_engine_without_a_proof_leaves_with_a_note(tmp_path, warm):
    path, _ = write_input(tmp_path, "minsat")
    output = output_of(path, "--proof", tmp_path / "proof", "--config", "ilp,core")
    assert "ilp leaves the race" in output and "the proof is in" in output
