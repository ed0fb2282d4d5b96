"""`Model` against brute force. `MODELS=20000` checks more than CI does."""

import io
import json
import os
import re
import warnings
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse

import minsat
from tests.support.stated import Stated
from tests.support.tools import output_of

MODELS = int(os.environ.get("MODELS", 300))
pytestmark = pytest.mark.usefixtures("warm")


@pytest.mark.parametrize("half", [0, 1])
def test_random_models_have_the_optimum_of_brute_force(half):
    for seed in range(half, MODELS, 2):
        stated = Stated(seed)
        literals, truths = stated.literals(0, seed % 5 // 2)
        configs = [None, ["cdcl"], ["core"], ["enumeration"]][seed // 2 % 4]
        stated.check(minsat.solve(stated.model, assumptions=literals, configs=configs), truths)


def test_solutions_come_once_each_in_the_order_of_the_priorities():
    for seed in range(0, 60):
        stated = Stated(seed)
        chosen = [at for at in range(len(stated.variables)) if (seed + at) % 3][:3]
        results = list(minsat.solutions(stated.model, over=[stated.variables[at] for at in chosen]))
        best = {}
        for values in stated.solutions():
            best.setdefault(tuple(values[at] for at in chosen), stated.objectives(values))
        found = {tuple(stated.values(r)[at] for at in chosen): r.objectives for r in results}
        assert found == best and len(results) == len(best), seed
        assert [result.objectives for result in results] == list(best.values())


@pytest.mark.parametrize("suffix", ["lp", "opb", "wcnf"])
def test_a_written_model_has_the_same_optimum(tmp_path, suffix):
    for seed in range(60):
        stated, path = (
            Stated(seed, (0, 1, 5) if suffix == "opb" else (0,)),
            tmp_path / f"m.{suffix}",
        )
        stated.model.write(path)
        with warnings.catch_warnings(action="ignore"):
            result, solutions = minsat.solve(minsat.read(path)), stated.solutions()
        objectives = result.objectives
        if suffix == "wcnf" and solutions:
            rule = re.search(r"^c objective = (\S+) (.) (?:(\S+) \* )?cost", path.read_text(), re.M)
            objectives = [
                Fraction(rule[1]) + Fraction(rule[2] + (rule[3] or "1")) * result.objective
            ]
        assert (
            objectives[0] is None
            if not solutions
            else objectives == stated.objectives(solutions[0])
        )


def test_a_conflict_is_minimal_and_a_cost_adds_up():
    conflicts = 0
    for seed in range(200):
        stated = Stated(seed)
        literals, truths = stated.literals(2, 3)
        result = minsat.solve(stated.model, assumptions=literals)
        reasons = minsat.explain(stated.model, result)
        if result.solution is not None:
            assert sum(reason.weight for reason in reasons) == result.objective
            continue
        rules = [stated.hard[int(r.name.split()[1])] for r in reasons if r.number]
        for left_out in range(len(rules) + 1):
            stated.hard = rules[:left_out] + rules[left_out + 1 :]
            assert left_out < len(rules) or not stated.solutions(truths)
            assert left_out == len(rules) or len(reasons) > len(rules) or stated.solutions()
        conflicts += bool(rules)
    assert conflicts > 10


def test_a_mistake_is_caught_where_it_is_made_and_in_its_names():
    model = minsat.Model()
    x, y, foreign = model.boolean("early"), model.boolean("late"), minsat.Model().boolean("alien")
    model.minimize(x)
    huge = sum((2**62 - 3**at) * model.boolean() for at in range(5)) + 2**61 * y + 2**60 * x
    mistakes = {
        "early and alien belong to different": lambda: x + foreign,
        "alien belongs to another": lambda: model.add(foreign),
        "early . late == 1 is a constraint": lambda: bool(x + y == 1),
        "two constraints": lambda: 1 <= x + y <= 2,
        "early has no truth value": lambda: not x,
        "nan is not a finite": lambda: float("nan") * x,
        "inf is not a finite": lambda: model.cost_if_any([x], np.inf),
        "not '3'": lambda: x * "3",
        "early.late <= 0 has a product": lambda: model.add(x * y <= 0),
        "is a sum and no constraint": lambda: model.add(x + y),
        "its negation is ~x": lambda: model.add([-x, y]),
        "compares by <=": lambda: x + y < 2,
        "is negative": lambda: model.add(x, weight=-1),
        "a priority but no weight": lambda: model.add(x, priority=1),
        "priority 0 is minimized": lambda: model.maximize(y),
        "too many digits": lambda: model.add(huge >= 2**63),
        "past the limit": lambda: model.minimize(2**60 * x),
        "decimals": lambda: model.minimize(Fraction(1, 3) * x),
        "another model than the result": lambda: minsat.solve(model).value(foreign),
        "written as .lp": lambda: model.write("model.txt"),
    }
    for words, mistake in mistakes.items():
        with pytest.raises(minsat.InputError, match=words):
            mistake()
            pytest.fail(f"nothing says: {words}")
    assert minsat.solve(model).objective == 0


def test_floats_are_their_shortest_decimals_and_sums_never_change():
    model = minsat.Model()
    x, y, z = (model.boolean() for _ in range(3))
    both = 0.1 * x + np.float32(0.2) * y
    with_z, without_z = both + z, both + ~z
    model.add(both == 0.3)
    model.minimize(np.array([1.5, 2, 4]) @ np.array([x, y, z]))
    result = minsat.solve(model)
    values = [result.value(each) for each in (both, with_z, without_z, x * y, ~z)]
    assert values == [Decimal("0.3"), Decimal("0.3"), Decimal("1.3"), 1, True]
    assert result.objective == Decimal("3.5") and result.value(x) is True


def test_weights_with_all_their_digits_are_rounded_with_a_warning_at_the_users_line():
    model, rng = minsat.Model(), np.random.default_rng(0)
    chosen = [model.boolean() for _ in range(30)]
    model.add(sum(chosen) == 1)
    model.minimize((weights := rng.random(30) * 10.0 ** rng.integers(-5, 3, 30)) @ np.array(chosen))
    with pytest.warns(UserWarning, match="rounded") as caught:
        assert minsat.solve(model).objective == Decimal(str(weights.min()))
    assert caught[0].filename == __file__


def test_a_formulas_value_is_that_of_a_signed_integer():
    result = minsat.solve(minsat.read(io.StringIO("h 1 0\n1 2 0\n")))
    assert [result.value(each) for each in (1, -1, 2, -2)] == [True, False, False, True]
    assert result.objectives == [0]


def test_the_command_takes_priorities_from_opb(tmp_path):
    (path := tmp_path / "a.opb").write_text("min: 1 a +1 b;\nmax: 2 b +1 c;\n1 a +1 b >= 1;\n")
    output = output_of(path, "--json", tmp_path / "result.json")
    assert "c priority 2: objective 3, bound 3\n" in output and output.endswith("v -a b c\n")
    assert "right" in output_of("check", path, tmp_path / "result.json")


def test_a_stopped_run_says_what_is_proved_of_each_priority():
    model, rng = minsat.Model(), np.random.default_rng(0)
    spins = np.array([model.boolean() for _ in range(200)])
    model.minimize(3 + spins[0], priority=1)
    model.minimize(sum(rng.integers(-9, 9) * a * b for a, b in rng.choice(spins, (3000, 2))))
    with minsat.Solver() as solver:
        result = solver.solve(model, on_improvement=lambda _: solver.interrupt())
    first, second = result.stats["priorities"]
    assert result.status == "feasible" and first == {"objective": 3, "bound": 3}
    assert second["bound"] is None or second["bound"] < second["objective"]


def test_each_priority_names_its_costs_and_a_name_stays_on_its_line(tmp_path):
    model = minsat.Model()
    x = model.boolean("x\ns\tUNSATISFIABLE")
    model.add(x, weight=1, priority=1, name="dear")
    model.add(~x, weight=4, name="cheap")
    first, second = minsat.solve(model, log=(log := io.StringIO())).stats["priorities"]
    assert "costs" not in first and second["costs"] == [{"name": "cheap", "weight": 4}]
    assert re.findall(r"^s\s.*", log.getvalue(), re.M) == ["s OPTIMUM FOUND"]
    with pytest.raises(minsat.InputError, match="several priorities"):
        minsat.solve(model, proof=tmp_path)


LABELLED = {
    "opb": "min: 1 a;\nboth: 1 a +1 b >= 2;\n1 c >= 0;\n@one 1 a\n +1 b <= 1;\n",
    "lp": "Minimize\n a\nSubject To\n both: a + b >= 2\n c >= 0\n one: a\n + b <= 1\n"
    "Binary\n a b c\nEnd\n",
    "mps": "NAME\nROWS\n N cost\n G both\n L one\nCOLUMNS\n a cost 1 both 1\n a one 1\n"
    " b both 1 one 1\nRHS\n R both 2 one 1\nBOUNDS\n BV B a\n BV B b\nENDATA\n",
}


@pytest.mark.parametrize("kind", LABELLED)
def test_a_conflict_has_the_labels_of_a_file(kind):
    reasons = minsat.explain(minsat.read(io.StringIO(LABELLED[kind])))
    assert [reason.name for reason in reasons] == ["both", "one"] and "both" in reasons[0].text


def test_the_report_names_the_soft_constraints_that_are_broken(tmp_path):
    (path := tmp_path / "a.wbo").write_text("soft: ;\n@cheap [2] 1 a >= 1;\n@dear [5] 1 ~a >= 1;\n")
    output_of(path, "--json", result := tmp_path / "result.json")
    assert json.loads(result.read_text())["stats"]["costs"] == [{"name": "cheap", "weight": 2}]
    result.write_text(result.read_text().replace("cheap", "<i>cheap"))
    output_of("report", result, "-o", tmp_path / "page.html")
    assert "<th>&lt;i&gt;cheap</th><td>2</td>" in (tmp_path / "page.html").read_text()


def test_the_best_solutions_may_have_to_differ_on_some_variables(tmp_path):
    (path := tmp_path / "a.wcnf").write_text("h 1 2 0\n3 1 0\n5 2 0\n1 3 0\n")
    output = output_of(path, "--best", 9, "--over", "1 2")
    assert re.findall(r"objective (\d+)", output) == ["3", "5", "8"]


def test_explain_gives_what_it_has_when_the_time_is_up():
    model, holes = minsat.Model(), 12
    places = [[model.boolean() for _ in range(holes)] for _ in range(holes + 1)]
    for pigeon in places:
        model.add(pigeon)
    for hole in zip(*places, strict=True):
        model.add(sum(hole) <= 1)
    with pytest.warns(UserWarning, match="not minimal"):
        assert not minsat.explain(model, time_limit=0).is_minimal


@pytest.mark.parametrize("form", [np.array, scipy.sparse.csr_array, scipy.sparse.dok_array, dict])
def test_a_qubo_has_the_least_energy(form):
    for seed in range(15):
        matrix = np.random.default_rng(seed).integers(-9, 9, (5, 5)) / [1, 10][seed % 2]
        given = {pair: matrix[pair] for pair in np.ndindex(5, 5)} if form is dict else form(matrix)
        points = np.array([*np.ndindex((2,) * 5)])
        result, least = minsat.qubo(given), min(point @ matrix @ point for point in points)
        chosen = np.isin(range(5), result.solution)
        assert float(result.objective) == pytest.approx(least) == chosen @ matrix @ chosen
