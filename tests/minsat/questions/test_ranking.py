"""All the optima, the best few, and what holds under assumptions: against brute force."""

import itertools
import json
import random
import re
from decimal import Decimal

import numpy as np
import pytest

import minsat
from minsat._engines.configurations import CONFIGURATIONS
from minsat._problems.cliques import reduction
from minsat._solving import ranking
from tests.support.command import lines
from tests.support.formulas import min_3sat_text, objective_of
from tests.support.questions import KINDS, known, some_assumptions
from tests.support.tools import call, output_of

pytestmark = pytest.mark.usefixtures("warm")
MOST = 24


def check_list(listed, objectives, case, most, is_halved):
    """`is_halved` where each cut is to be listed by one of its sides."""
    expected = sorted(objectives.values(), reverse=case.maximises)[:: 1 + is_halved][:most]
    assert [objective for objective, _ in listed] == expected
    assert all(objectives[tuple(solution)] == objective for objective, solution in listed)
    vertices = max(objectives, key=len, default=())
    sides = {frozenset(vertices) - frozenset(solution) for _, solution in listed if is_halved}
    assert len({tuple(solution) for _, solution in listed}) == len(listed)
    assert sides.isdisjoint(frozenset(solution) for _, solution in listed)


@pytest.fixture(params=["split", "blocked"])
def method(request, monkeypatch):
    """As for small problems, or as for large and sparse ones."""
    if request.param == "blocked":
        monkeypatch.setattr(ranking, "MOST_REGIONS", 2)
        monkeypatch.setattr(reduction, "SMALL_COMPLEMENT", 1)
        monkeypatch.setattr(reduction, "DENSE_COMPLEMENT", 0)


@pytest.mark.parametrize("kind", KINDS)
def test_solutions_come_best_first_and_none_is_missed(kind, method):
    for seed in range(10):
        case = known(kind, seed)
        assumptions = some_assumptions(case, seed)[:1] * (seed % 3 == 0)
        results = list(itertools.islice(case.ask(minsat.solutions, assumptions=assumptions), MOST))
        listed = [(result.objective, result.solution) for result in results]
        check_list(
            listed, case.under(assumptions), case, MOST, kind == "max-cut" and not assumptions
        )
        for result in results:
            is_optimum = result.objective == results[0].objective
            assert result.status == ("optimal" if is_optimum else "feasible")
            assert result.bound == results[0].objective


@pytest.mark.parametrize("kind", KINDS)
def test_the_command_lists_the_best_or_all_optima(kind, method, tmp_path):
    path, saved, output = tmp_path / "input", tmp_path / "result.json", tmp_path / "output"
    for seed in range(20, 26):
        case = known(kind, seed)
        path.write_text(case.text)
        values = list(case.objectives.values())
        optima = values.count((max if case.maximises else min)(values, default=None))
        is_all = seed % 2 and optima < 2 * MOST
        most = optima // (1 + (kind == "max-cut")) if is_all else 5
        best = ["--best", "all" if is_all else 5]
        output.write_text(output_of(path, *case.flags(), *best, "--json", saved))
        result = json.loads(saved.read_text(), parse_float=Decimal)
        listed = [(each["objective"], each["solution"]) for each in result["solutions"]]
        check_list(listed, case.objectives, case, most, kind == "max-cut")
        assert listed[:1] == [(result["objective"], result["solution"])] * bool(values)
        assert result["stats"]["solutions_complete"]
        assert len(lines(output.read_text(), "s")) == 1
        assert len(lines(output.read_text(), "v")) == len(listed)
        assert call("check", path, saved).code == call("check", path, output).code == 0


@pytest.mark.parametrize("kind", KINDS)
def test_assumptions_agree_with_brute_force(kind, method):
    for seed in range(30):
        case = known(kind, seed)
        assumptions = some_assumptions(case, seed)
        result, objectives = (
            case.ask(minsat.solve, assumptions=assumptions),
            case.under(assumptions),
        )
        assert result.objective == (max if case.maximises else min)(
            objectives.values(), default=None
        )
        assert result.status == ("optimal" if objectives else "infeasible")
        assert not objectives or objectives[tuple(result.solution)] == result.objective
        assert list(map(str, result.stats["assumptions"])) == list(dict.fromkeys(assumptions))


@pytest.mark.parametrize("workers", [1, 3])
def test_the_engines_list_what_presolve_cannot(workers, tmp_path):
    path, count = tmp_path / "input", 18
    path.write_text(min_3sat_text(3, count))
    formula = minsat.read(path)
    assignments, costs = np.arange(2**count), np.zeros(2**count, int)
    for clause in formula.soft:
        costs += np.any([(assignments >> abs(at) - 1 & 1) == (at > 0) for at in clause], axis=0)
    results = list(itertools.islice(minsat.solutions(formula, workers), 12))
    assert [result.objective for result in results] == sorted(costs)[:12]
    assert len({tuple(result.solution) for result in results}) == 12
    assert len(lines(output_of(path, "--best", "all"), "v")) == np.sum(costs == costs.min())


@pytest.mark.parametrize(
    "name",
    [
        name
        for name, each in CONFIGURATIONS.items()
        if each.traits.proves and name != "clique-blocks"
    ],
)
def test_every_engine_prunes_rightly_by_the_worst_that_is_wanted(name, tmp_path):
    """It then has a score to beat, but no incumbent."""
    path, rng, count = tmp_path / "input", random.Random(name), 13
    pairs = [(v, w) for v in range(1, 14) for w in range(1, v) if rng.random() < 0.3]
    clauses = [(None, [-v, -w]) for v, w in pairs if name != "sdp"]
    clauses += [(rng.randint(1, 9), [-v]) for v in range(1, count + 1)]
    if name != "clique-packing":
        signed = ([rng.choice((v, -v)) for v in rng.sample(range(1, 14), 2)] for _ in range(25))
        clauses += [(rng.randint(1, 3), literals) for literals in signed]
    path.write_text("".join(f"{w or 'h'} {' '.join(map(str, c))} 0\n" for w, c in clauses))
    solutions = itertools.product(*((v, -v) for v in range(1, count + 1)))
    objectives = [at for each in solutions if (at := objective_of(clauses, each)) is not None]
    output = output_of(path, "--config", name, "--best", 6)
    assert list(map(int, re.findall(r"objective (\d+)", output))) == sorted(objectives)[:6]


def test_a_list_that_is_cut_short_says_so(tmp_path):
    path, saved = tmp_path / "input", tmp_path / "result.json"
    path.write_text("p cnf 60 1\n1 0\n")
    assert "solutions may be missing" in output_of(
        path, "--best=all", "--time-limit=1", "--json", saved
    )
    assert json.loads(saved.read_text())["stats"]["solutions_complete"] is False
    with pytest.warns(UserWarning, match="solutions may be missing"):
        assert len(list(minsat.solutions(minsat.read(path), time_limit=0.5))) < 2**59


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda listed: listed.append(listed[-1]), "solution 4: it is solution 3 again"),
        (lambda listed: listed.reverse(), "not listed best first"),
        (lambda listed: listed[1].update(objective=0), "solution 2: its objective is 2"),
    ],
)
def test_check_finds_a_fault_in_a_list(change, fault, tmp_path):
    path, saved = tmp_path / "input", tmp_path / "result.json"
    path.write_text("h 1 2 0\n1 1 0\n2 2 0\n")
    output_of(path, "--best", 9, "--json", saved)
    result = json.loads(saved.read_text())
    change(result["solutions"])
    saved.write_text(json.dumps(result))
    code, out, _ = call("check", path, saved)
    assert (code, fault in out) == (1, True), out
