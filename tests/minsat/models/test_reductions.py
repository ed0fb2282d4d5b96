"""Auctions, OPB and WCSP, from text to the optimum, against brute force."""

import io
import random

import numpy as np
import pytest
from pysat.solvers import Minisat22

import minsat
from minsat._basics.request import Request
from minsat._engines.configurations import CONFIGURATIONS
from minsat._engines.literals import signed
from minsat._engines.problem import NO_SCORE
from minsat._generators import random_auction
from minsat._problems import auction, auction_encoding, drafts, groups, opb_encoding, wcsp_encoding
from minsat._problems.clauses import ClauseInstance
from minsat._problems.instance import WrongSolution
from minsat._problems.translation import Layout, Translation
from tests.support.links import TestLink
from tests.support.models import CASES, opb_case, read, words


@pytest.fixture(params=["usual", "as if large"])
def sizes(request, monkeypatch):
    if request.param == "as if large":
        monkeypatch.setattr(groups, "MAX_PAIRS", 3)
        monkeypatch.setattr(drafts, "LARGEST_PAIRWISE_GROUP", 2)
        monkeypatch.setattr(opb_encoding, "MAX_COUNTED_BITS", 0)
        monkeypatch.setattr(wcsp_encoding, "LONGEST_GUARD", 1)


def uncompiled(entry):
    return entry


def solutions(clauses, variables):
    """One solution for each way to set these variables, which count from 1."""
    with Minisat22() as solver:
        for clause in clauses:
            solver.add_clause(clause)
        while solver.solve():
            true = {literal for literal in solver.get_model() if literal > 0}
            yield true
            solver.add_clause([-v if v in true else v for v in variables])


def stated_count(instance):
    if instance.problem == "wcsp":
        return sum(size if size > 2 else size - 1 for size in instance.domains)
    return len(instance.bids if instance.problem == "auction" else instance.names)


def check_every_solution(case):
    instance = read(case.text, case.format)
    # For a race, an auction loses the bids that its optimum can do without.
    reduction = (instance.transcribe if case.format == "auction" else instance.reduce)(Request())
    formula, found = reduction.formula, {}
    clauses = ClauseInstance(formula, reduction.maxsat)
    for true in solutions(formula.hard, range(1, stated_count(instance) + 1)):
        values = np.isin(np.arange(1, formula.nv + 1), list(true))
        objective = reduction.objective(clauses.evaluate(values), case.maximises)
        solution = reduction.decode(np.append(values, True))
        if reduction.limit is None or objective < reduction.limit:
            assert instance.evaluate(solution) == objective
            assert instance.parse_solution(instance.format_solution(solution)) == solution
            found[tuple(solution)] = objective
        else:
            with pytest.raises(WrongSolution):
                instance.evaluate(solution)
    assert found == case.objectives


@pytest.mark.parametrize("kind", CASES)
def test_the_formula_has_exactly_the_problems_solutions_and_objectives(kind, sizes):
    for seed in range(60):
        check_every_solution(CASES[kind](seed))


def test_conflicts_from_a_matrix_are_exact(monkeypatch):
    monkeypatch.setattr(auction_encoding, "PAIRS_PER_GOOD", 0)
    for seed in range(30):
        check_every_solution(CASES["auction"](seed))


def close_cube(engine, cube):
    engine.start(cube)
    assert engine.run()


def optimum(case, name, resumed=False):
    reduction = read(case.text, case.format).reduce(Request())
    translation = Translation(reduction.formula, reduction.maxsat, uncompiled)
    if not translation.presolved.feasible:
        return None
    if resumed:
        anything = [np.zeros(part.variables, bool) for part in translation.presolved.parts]
        layout = Layout(translation.values(anything), translation.part_variables())
        translation = Translation(reduction.formula, reduction.maxsat, uncompiled, layout)
    score = 0
    for part in translation.presolved.parts:
        link = TestLink(part, compiled=False)
        close_cube(CONFIGURATIONS[name].build(part, link, 0), ())
        if link.best == NO_SCORE:
            return None
        score += link.best
    objective = reduction.objective(translation.objective(score), case.maximises)
    return objective if reduction.limit is None or objective < reduction.limit else None


@pytest.mark.parametrize("name", ["ilp", "core", "cpsat", "enumeration"])
@pytest.mark.parametrize("kind", CASES)
def test_presolve_and_an_engine_find_the_optimum(kind, name, sizes):
    for seed in range(100, 140):
        case = opb_case(seed, 1 + seed % 4 * 9) if kind == "opb" else CASES[kind](seed)
        assert optimum(case, name, resumed=seed % 4 == 0) == case.optimum(), seed


@pytest.fixture
def only_groups(monkeypatch):
    for name in ("RACED_PAIRS", "PAIRS_PER_GOOD", "SMALL_BUNDLE"):
        monkeypatch.setattr(auction_encoding, name, 0)
    monkeypatch.setattr(auction_encoding, "LARGEST_PAIRWISE_GROUP", 2)


def test_the_packing_search_finds_the_optimum_from_groups(only_groups):
    for seed in range(200):
        case = CASES["auction"](seed)
        assert optimum(case, "clique-packing", resumed=seed % 4 == 0) == case.optimum(), seed


@pytest.mark.parametrize("workers", [1, 2])
def test_groups_and_pairs_give_a_dense_auction_one_optimum(only_groups, workers):
    for seed in range(4):
        instance = auction.AuctionInstance.of(
            [auction.Bid(*bid) for bid in random_auction(seed, 60, 250, 4, 12)]
        )
        paired = instance.transcribe(Request())
        assert paired.formula.nv == 250 < instance.reduce(Request()).formula.nv
        found = minsat.auction(instance.bids, workers=workers)
        assert found.objective == paired.objective(minsat.solve(paired.formula).objective, True)


def test_ilp_tells_huge_coefficients_apart():
    big = 10**13
    text = f"max: 5 a +4 b +3 c; {big + 2} a +{big + 1} b +{big} c <= {2 * big + 2};"
    case = opb_case(0)._replace(text=text, maximises=True)
    assert optimum(case, "ilp") == 8


def test_rows_that_highs_presolve_takes_for_infeasible():
    text = """
    max: +26 x1 +19 x2 +6 x3 +26 x4 +11 x5 +14 x6 +2 x7 +10 x8 +27 x9 +22 x10 +4 x11 +14 x12;
    +5 x1 +999999 ~x2 +999998 ~x3 +1 ~x4 +1000000 ~x5 +4 ~x6 +5 x7 +999998 ~x8 +2 ~x9 +5 ~x10 +5
        x11 +999998 x12 = 3000010;
    +7 x1 +4 ~x2 +3 x3 +1000000 ~x4 +7 ~x5 +4 ~x6 +999999 x7 +5 x8 +1000000 ~x9 +4 x10 +1000000
        ~x11 +1 x12 = 2000027;
    +3 ~x1 +5 x2 +1000000 ~x3 +999999 ~x4 +999998 ~x5 +999999 ~x6 +1 x7 +4 ~x8 +6 ~x9 +999998
        x10 +1 ~x11 +1 x12 = 4000001;
    """
    assert optimum(opb_case(0)._replace(text=text), "ilp") == 76


def test_a_row_whose_clauses_fall_into_parts_keeps_its_meaning():
    text = "min: 1 a +2 b +3 c +5 d; 1 a +1 b +4 c +4 d = 5;"
    assert optimum(opb_case(1)._replace(text=text), "ilp") == 4


@pytest.mark.parametrize("name", ["ilp", "core", "cpsat", "enumeration"])
@pytest.mark.parametrize("kind", CASES)
def test_cubes_may_name_any_variable(kind, name, sizes):
    for seed in range(200, 215):
        case = opb_case(seed, 9) if kind == "opb" else CASES[kind](seed)
        reduction, rng = read(case.text, kind).reduce(Request()), random.Random(seed)
        for part in Translation(reduction.formula, reduction.maxsat, uncompiled).presolved.parts:
            link = TestLink(part, compiled=False)
            engine = CONFIGURATIONS[name].build(part, link, seed)
            hard = [list(map(signed, clause)) for clause in part.hard]
            stated = (np.flatnonzero(part.stated_variables()) + 1).tolist()
            for _ in range(3):
                cube = tuple(rng.sample(range(2 * part.variables), 2))
                units = [[(literal // 2 + 1) * (-1) ** literal] for literal in cube]
                scores = [
                    part.score(np.isin(np.arange(1, part.variables + 1), list(true)))
                    for true in solutions(hard + units, stated)
                ]
                best = max(scores, default=NO_SCORE)
                link.best = max(NO_SCORE, best - 1) if seed % 2 else NO_SCORE
                close_cube(engine, cube)
                assert link.best >= best


def test_a_default_cost_is_not_enumerated():
    text = words("big 30 10 1 99", *[10] * 30, 30, *range(30), 7, 1, *[3] * 30, 2)
    reduction = read(text, "wcsp").reduce(Request())
    assert (reduction.constant, len(reduction.formula.soft)) == (2, 30)


def test_a_table_of_huge_arity_takes_literals_in_proportion():
    arity = 3000
    table = words(arity, *range(arity), 7, 1, *[1] * arity, 2)
    text = words("wide", arity, 2, 1, 99, *[2] * arity, table)
    formula = read(text, "wcsp").reduce(Request()).formula
    assert sum(map(len, [*formula.hard, *formula.soft])) < wcsp_encoding.LONGEST_GUARD * arity
    result = minsat.solve(minsat.read(io.StringIO(text), format="wcsp"))
    assert (result.status, result.objective, result.solution) == ("optimal", 2, [1] * arity)


def test_a_good_that_thousands_want_takes_clauses_in_proportion():
    instance = auction.AuctionInstance.of([auction.Bid(1, ["lot"])] * 10_000)
    assert len(instance.transcribe(Request()).formula.hard) < 30_000


def test_bids_that_compete_only_for_one_good_need_no_search():
    bids = [(1 + bid * 7919 % 5000, ["lot", bid // 3]) for bid in range(5000)]
    result = minsat.auction(bids)
    assert (result.status, result.objective, result.stats["nodes"]) == ("optimal", 5000, 0)


def test_dropping_outbid_bids_keeps_the_optimum():
    dropped = 0
    for seed in range(300):
        case = CASES["auction"](seed)
        hard = read(case.text, "auction").reduce(Request()).formula.hard
        dropped += any(len(clause) == 1 for clause in hard)
        assert optimum(case, "clique") == case.optimum(), seed
    assert dropped > 50


@pytest.mark.parametrize(
    ("limit", "row"),
    [
        ("MAX_ENCODED_BITS", "3 a +5 b +6 c +7 d = 11"),
        ("MAX_GROUPED_LITERALS", "a +b +c +d = 1"),
    ],
)
def test_a_large_model_is_left_as_rows_unless_clauses_are_needed(limit, row, monkeypatch):
    monkeypatch.setattr(opb_encoding, limit, 3)
    model = read(f"min: 1 a +2 b +3 c +5 d; {row};", "opb")
    assert len(model.reduce(Request(needs_clauses=False)).formula.hard) == 0
    assert len(model.reduce(Request()).formula.hard) > 0
