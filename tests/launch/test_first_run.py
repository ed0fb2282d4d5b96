"""A new machine: nothing is compiled yet, and a library may be missing."""

import pytest

from tests.support.command import ROOT, lines, run_command
from tests.support.formulas import min_3sat_text

pytestmark = pytest.mark.usefixtures("warm")
KNAPSACK = [(7 + 13 * item % 31, 11 + 17 * item % 29) for item in range(1, 41)]


def cold_and_warm(path, tmp_path, *options):
    cache = tmp_path / "cache"
    # Only the clock starts the compiler, so the test turns that off.
    patch = "from minsat._portfolio.scheduler import tuning; tuning.COMPILE_SECONDS = 1e9"
    (tmp_path / "sitecustomize.py").write_text(patch)
    cold = run_command(path, *options, env={"MINSAT_CACHE_DIR": cache, "PYTHONPATH": tmp_path})
    assert lines(cold.stdout, "s") == ["OPTIMUM FOUND"], cold.stderr
    assert "compiling" not in cold.stdout and not list(cache.rglob("*.bin"))
    return cold.stdout, run_command(path, *options).stdout


@pytest.mark.parametrize("example", ["small.wcnf", "friends.csv", "projects.opb", "bids.auction"])
def test_a_tiny_problem_takes_the_same_steps_without_the_compiler(example, tmp_path):
    cold, warm = cold_and_warm(ROOT / "examples" / example, tmp_path, "--workers", 1)
    assert (lines(cold, "o"), lines(cold, "v")) == (lines(warm, "o"), lines(warm, "v"))


@pytest.mark.parametrize("workers", [1, 2])
def test_a_small_problem_is_answered_by_what_needs_no_compiler(workers, tmp_path):
    (tmp_path / "formula").write_text(min_3sat_text(1, 20))
    cold, warm = cold_and_warm(tmp_path / "formula", tmp_path, "--workers", workers)
    assert lines(cold, "o")[-1] == lines(warm, "o")[-1]


def knapsack(suffix):
    values, sizes = (
        " ".join(f"+{item[at]} x{n}" for n, item in enumerate(KNAPSACK, 1)) for at in (0, 1)
    )
    if suffix == "opb":
        return f"max: {values} ;\n{sizes} <= 100 ;\n"
    names = " ".join(f"x{n}" for n in range(1, len(KNAPSACK) + 1))
    return f"Maximize\n {values}\nSubject To\n {sizes} <= 100\nBinary\n {names}\nEnd\n"


def knapsack_optimum():
    best = [0] * 101
    for value, size in KNAPSACK:
        best = [max(best[at], best[at - size] + value if at >= size else 0) for at in range(101)]
    return best[100]


@pytest.mark.parametrize("suffix", ["opb", "lp"])
@pytest.mark.parametrize(("module", "title"), [("ortools", "OR-Tools"), ("highspy", "HiGHS")])
def test_a_missing_library_costs_only_its_engines_and_one_line(module, title, suffix, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(f"import sys; sys.modules['{module}'] = None")
    (tmp_path / "model").write_text(knapsack(suffix))
    output = run_command(tmp_path / "model", env={"PYTHONPATH": tmp_path}).stdout
    assert (lines(output, "s"), lines(output, "o")[-1]) == (
        ["OPTIMUM FOUND"],
        str(knapsack_optimum()),
    )
    assert output.count(title) == 1 and "failed" not in output


def test_an_engine_whose_library_is_broken_declines(tmp_path):
    (tmp_path / "ortools.py").write_text("raise ImportError('no libprotobuf')")
    (tmp_path / "model").write_text(knapsack("opb"))
    finished = run_command(tmp_path / "model", "--config", "cpsat", env={"PYTHONPATH": tmp_path})
    assert (finished.returncode, finished.stderr.count("\n")) == (2, 1)
    assert "it needs OR-Tools: no libprotobuf" in finished.stderr
