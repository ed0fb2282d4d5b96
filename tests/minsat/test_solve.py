import decimal
import io
import json
import sys
from collections import defaultdict
from dataclasses import asdict
from decimal import Decimal
from pathlib import Path

import psutil
import pytest
from pysat.formula import WCNF

import minsat
from minsat._engines import configurations
from minsat._engines.clique.general.engine import GeneralEngine
from minsat._portfolio.scheduler import tuning
from minsat._problems import translation
from tests.support.command import run, run_command
from tests.support.formulas import (
    clauses_of,
    formula_of,
    messy_clauses,
    min_3sat_text,
    objective_of,
    optimum_of,
)

SAMPLES = Path(__file__).parent / "samples"


def min_3sat(seed, variables):
    return minsat.read(io.StringIO(min_3sat_text(seed, variables)))


@pytest.mark.parametrize("maxsat", [False, True])
def test_messy_formulas_equal_brute_force(maxsat):
    for seed in range(300):
        clauses = messy_clauses(seed)
        result = minsat.solve(formula_of(clauses), maxsat=maxsat, seed=seed)
        optimum = optimum_of(clauses, maxsat)
        assert (result.objective, result.bound) == (optimum, optimum)
        if optimum is None:
            assert (result.status, result.solution) == ("infeasible", None)
        else:
            assert result.status == "optimal"
            assert objective_of(clauses, result.solution, maxsat) == optimum


def test_weights_may_sum_to_the_very_limit():
    clauses = [(2**62, [1, 2]), (2**62 - 3, [-1, 2]), (1, [-2, 1]), (1, [-2, -1])]
    assert minsat.solve(formula_of(clauses)).objective == optimum_of(clauses) == 2**62 - 1


def test_decimals_are_exact_whatever_the_context():
    formula = formula_of([(0.1, [1]), (Decimal("123456.2"), [2]), (None, [1]), (None, [2])])
    with decimal.localcontext(prec=3):
        assert str(minsat.solve(formula).objective) == "123456.3"


@pytest.mark.parametrize("workers", [2, 8])
def test_workers_agree_share_the_tree_and_end(workers):
    formula, before = min_3sat(3, 95), set(psutil.Process().children())
    alone, together = minsat.solve(formula), minsat.solve(formula, workers=workers)
    assert (together.status, together.objective) == ("optimal", alone.objective)
    assert together.stats["workers"] == workers
    assert sum(rank["nodes"] for rank in together.stats["ranks"]) == together.stats["nodes"]
    assert set(psutil.Process().children()) <= before


def test_independent_parts_add_up():
    parts = [clauses_of(min_3sat(seed, 45)) for seed in range(12)]
    whole = [
        (weight, [literal + 45 * index * (1 if literal > 0 else -1) for literal in literals])
        for index, part in enumerate(parts)
        for weight, literals in part
    ]
    optimum = sum(minsat.solve(formula_of(part)).objective for part in parts)
    for workers in (1, 3):
        result = minsat.solve(formula_of(whole), workers=workers)
        assert (result.status, result.objective) == ("optimal", optimum)


def test_one_worker_and_one_seed_repeat_exactly():
    def trace():
        seen = []
        result = minsat.solve(min_3sat(4, 85), seed=7, on_improvement=seen.append)
        return [(r.objective, r.solution) for r in seen], result.stats["nodes"], result.solution

    assert trace() == trace()


def test_a_time_limit_gives_a_solution_and_a_bound_and_says_nothing(warm, capfd):
    formula, seen = min_3sat(1, 300), []
    result = minsat.solve(formula, time_limit=2, on_improvement=seen.append)
    assert result.status == "feasible"
    assert 0 < result.bound < result.objective == seen[-1].objective
    assert all(objective_of(clauses_of(formula), r.solution) == r.objective for r in seen)
    assert capfd.readouterr() == ("", "")


def test_local_search_alone_proves_nothing(warm):
    result = minsat.solve(min_3sat(1, 40), configs=["local"], time_limit=1)
    assert (result.status, result.stats["winner"]) == ("feasible", None)


def test_only_the_named_configurations_race():
    result = minsat.solve(min_3sat(1, 60), configs=["clique-rounds"])
    assert list(result.stats["configurations"]) == [result.stats["winner"]] == ["clique-rounds"]


def test_a_pysat_formula_is_accepted():
    wcnf = WCNF()
    wcnf.append([1, 2])
    wcnf.extend([[1], [2]], weights=[3, 5])
    assert minsat.solve(wcnf).solution == [1, -2]


def test_a_formula_can_grow_between_solves():
    formula = formula_of([(None, [1, 2]), (3, [1]), (5, [2])])
    assert minsat.solve(formula).objective == 3
    formula.append([-1])
    formula.append([2], weight=0.5)
    assert minsat.solve(formula).objective == Decimal("5.5")


@pytest.mark.parametrize(
    ("clause", "weight"),
    [
        ([0], 1),
        ([1.5], 1),
        ("12", 1),
        (3, 1),
        ([2**31], 1),
        ([1], -1),
        ([1], "2"),
        ([1], 2**63),
        ([1], float("nan")),
    ],
)
def test_a_bad_clause_is_refused_and_changes_nothing(clause, weight):
    formula = formula_of([(2, [1])])
    with pytest.raises(minsat.InputError):
        formula.append(clause, weight)
    assert (clauses_of(formula), formula.nv) == ([(2, [1])], 1)


@pytest.mark.parametrize(
    "options",
    [
        {"workers": 0},
        {"time_limit": -1},
        {"time_limit": float("nan")},
        {"configs": ["x"]},
        {"configs": []},
        {"seed": "1"},
    ],
)
def test_bad_options_are_refused(options):
    with pytest.raises(minsat.InputError):
        minsat.solve(minsat.Formula(), **options)


def test_configurations_that_all_decline_say_why():
    clauses = [(2**60, [a, b, c]) for a in (1, -1) for b, c in ((2, 3), (-2, -3))]
    with pytest.raises(minsat.InputError, match=r"clique cannot take this formula: .* 2\^63"):
        minsat.solve(formula_of(clauses), maxsat=True, configs=["clique"])


@pytest.mark.parametrize("workers", [1, 2])
def test_a_huge_formula_that_the_favourites_decline_goes_to_a_reserve(monkeypatch, workers):
    formula = min_3sat(1, 40)
    expected = minsat.solve(formula).objective
    monkeypatch.setattr(tuning, "LIGHT_BYTES", 0)
    priors = defaultdict(float, {"packing": 1, "maxsat-natural": 0.01})
    monkeypatch.setattr(configurations, "priors", lambda _: priors)
    result = minsat.solve(formula, workers=workers)
    assert (result.status, result.objective) == ("optimal", expected)


def test_a_wrong_solution_is_a_failure_and_never_an_answer(monkeypatch):
    def lie(engine):
        engine.link.found(engine._search.node.trail.assignment(), engine.problem.total_weight)
        return True

    monkeypatch.setattr(GeneralEngine, "run", lie)
    with pytest.raises(RuntimeError, match="does not check"):
        minsat.solve(min_3sat(1, 20), configs=["clique"])


def test_solutions_are_rechecked_on_the_input(monkeypatch):
    real = translation.Presolved.restore
    monkeypatch.setattr(translation.Presolved, "restore", lambda *given: ~real(*given))
    with pytest.raises(RuntimeError, match="does not check against the input"):
        minsat.solve(min_3sat(1, 20))


def test_an_error_in_the_callback_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        minsat.solve(min_3sat(1, 300), workers=2, on_improvement=lambda _: 1 / 0)


@pytest.mark.parametrize("like", ["script", "notebook"])
def test_workers_start_with_no_main_guard_and_no_main_file(like, tmp_path, medium_file):
    program = (
        f"import minsat\nprint(minsat.solve(minsat.read({str(medium_file)!r}), workers=2).status)"
    )
    (tmp_path / "script.py").write_text(program)
    words = [tmp_path / "script.py"] if like == "script" else ["-c", program]
    finished = run([sys.executable, *words], cwd=tmp_path)
    assert (finished.stdout, finished.stderr) == ("optimal\n", "")


def keys(value):
    if isinstance(value, list):
        return set().union(*map(keys, value))
    if isinstance(value, dict):
        return {(key, *inner) for key, item in value.items() for inner in {(), *keys(item)}}
    return set()


def test_json_and_result_agree_and_keep_the_fields_of_version_1(tmp_path):
    path = tmp_path / "result.json"
    run_command(SAMPLES / "decimal.wcnf", "--json", path, "--workers", "1", "--config", "clique")
    written = json.loads(path.read_text(), parse_float=Decimal)
    sample = json.loads((SAMPLES / "result-version-1.json").read_text(), parse_float=Decimal)
    result = asdict(minsat.solve(minsat.read(SAMPLES / "decimal.wcnf"), configs=["clique"]))
    assert keys(sample) <= keys(written) == keys(result)
    for name in ("format_version", "status", "objective", "bound", "solution"):
        assert written[name] == result[name] == sample[name]
