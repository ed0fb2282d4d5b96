"""Each use of another library's internals, with neither OR-Tools, HiGHS nor mpi4py at hand.

`.ci/oldest` runs this file again on the oldest releases that we allow. So it compiles only a few
kernels: on bitsets, on vectors of floats, and on plain arrays.
"""

import json
import random
import sys

import pytest

from minsat._engines.configurations import CONFIGURATIONS
from tests.support import contract
from tests.support.command import run
from tests.support.formulas import min_3sat_text
from tests.support.problems import SPECIAL_PROBLEMS, random_problem
from tests.support.proofs import verified

WITHOUT = """
import sys
sys.modules.update(dict.fromkeys(sys.argv.pop(1).split()))
from minsat._launch.main import main
sys.exit(main())
"""


def output_without(*words, missing="ortools highspy mpi4py"):
    done = run([sys.executable, "-c", WITHOUT, missing, *words])
    assert (done.returncode, done.stderr) == (0, ""), done.stdout
    return done.stdout


@pytest.mark.parametrize("name", ["clique", "sdp", "enumeration", "core"])
def test_an_engine_equals_brute_force(name):
    for seed in range(15):
        problem = SPECIAL_PROBLEMS.get(name, random_problem)(seed, seed % 2 == 0)
        contract.check_cubes(CONFIGURATIONS[name].build, problem, seed)
        contract.check_root(CONFIGURATIONS[name].build, problem, seed)


def test_fragments_join_into_a_proof(tmp_path):
    (path := tmp_path / "a.cnf").write_text(min_3sat_text(1, 14))
    output = output_without(path, "--config", "core", "--workers", 1, "--proof", tmp_path)
    assert f"\no {verified(tmp_path)}\n" in output


def knapsack(path, items, bits):
    """Returns its optimum. An item is worth its size, so the sums that fit can be listed."""
    sizes = random.Random(bits).sample(range(2**bits, 2 ** (bits + 1)), items)
    room, sums = sum(sizes) // 2, {0}
    terms = " ".join(f"-{size} x{item}" for item, size in enumerate(sizes, 1))
    path.write_text(f"min: {terms} ;\n{terms} >= -{room} ;\n")
    for size in sizes:
        sums |= {total + size for total in sums if total + size <= room}
    return -max(sums)


@pytest.mark.parametrize("bits", [3, 40])
def test_an_encoded_constraint_is_solved_and_every_tool_runs(tmp_path, bits):
    path, result = tmp_path / "a.opb", tmp_path / "result.json"
    optimum = knapsack(path, 7, bits)
    words = path, "--config", "core", "--workers", 1
    output_without(*words, "--json", result)
    assert json.loads(result.read_text())["objective"] == optimum
    assert f"\no {optimum}\n" in output_without(*words, "--start", result)
    assert "right" in output_without("check", path, result)
    assert f"has the objective {optimum}" in output_without("explain", path, result)
    assert "\nh " in output_without("convert", path)


def test_a_conflict_is_explained(tmp_path):
    (path := tmp_path / "a.wcnf").write_text("h 1 0\nh 2 3 0\nh -1 0\n1 2 0\n")
    output = output_without("explain", path)
    assert "clause 1" in output and "clause 3" in output and "clause 2" not in output


def test_doctor_names_what_is_missing():
    output = output_without("doctor")
    for name in ("ortools", "highspy", "mpi4py"):
        assert f"{name} is not installed" in output
