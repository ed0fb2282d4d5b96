"""A formula's lists are edited as PySAT's are."""

import copy
import gc
import io
import itertools
import json
import pickle
import random
import weakref
from decimal import Decimal

import pytest
from pysat.formula import WCNF

import minsat
from minsat._basics.formula import snapshot
from tests.support.command import ROOT

TEXT = "3 1 0\nh 1 2 0\n5 2 0\nh -1 -3 0\n4 1 -3 0\n2 3 0\n"
EDITS = [
    "f.wght[0] = 7",
    "f.wght[-1] += 2",
    "f.wght[:2] = [9, 1]",
    "f.wght.reverse()",
    "f.wght.sort(reverse=True)",
    "f.wght = [2 * w for w in f.wght]",
    "f.hard.append([-2, 4])",
    "f.hard.insert(-1, [2, 3])",
    "f.hard.extend([[3, 4], [-4, 1]])",
    "f.hard += [[-1, 4]]",
    "f.hard *= 2",
    "f.hard = [[-1], [2, 3]]",
    "f.hard.clear()",
    "del f.hard[:1]",
    "f.soft[0].append(3)",
    "f.soft[1] += [-4]",
    "f.soft[1][0] *= -1",
    "f.soft[0] = [-2]",
    "f.soft.append([-1, 2]); f.wght.append(6)",
    "f.soft.pop(); f.wght.pop()",
    "f.soft.remove(f.soft[0]); del f.wght[0]",
    "f.append([-3, 2], weight=8)",
    "f.append([2, 4])",
    "f.nv = 5",
    "kept = f.hard; f.append([1, 4]); kept.append([-4, 2])",
    "kept = f.soft; f.append([4], weight=2); kept[-1].append(-1)",
    "kept = f.soft[0]; gc.collect(0); f.append([4], weight=1); kept.append(2)",
    "kept = f.hard; f.hard = []; f.hard = kept; kept.append([3, 4])",
    "own = [1]; f.hard.append(own); own.append(-2)",
    "own = [[1, 3]]; f.hard = own; own.append([2, 3])",
    "for clause in f.soft: clause.reverse()",
    "f = copy.deepcopy(f)",
    "f = pickle.loads(pickle.dumps(f))",
]


def example():
    return minsat.read(io.StringIO(TEXT))


def edited(formula, edits):
    names = {"f": formula, "copy": copy, "gc": gc, "pickle": pickle}
    exec("\n".join(edits), names)
    return names["f"]


def lists(formula):
    return formula.hard, formula.soft, formula.wght


def optimum(formula):
    costs = [
        sum(w for clause, w in zip(formula.soft, formula.wght, strict=True) if true & set(clause))
        for true in map(set, itertools.product(*([v, -v] for v in range(1, 5))))
        if all(true & set(clause) for clause in formula.hard)
    ]
    return min(costs, default=None)


def test_any_edits_give_what_they_give_in_pysat():
    rng = random.Random(0)
    for edits in [[edit] for edit in EDITS] + [rng.sample(EDITS, 4) for _ in range(300)]:
        ours, theirs = edited(example(), edits), edited(WCNF(from_string=TEXT), edits)
        assert lists(ours) == lists(snapshot(ours)) == lists(theirs), edits
        assert ours.nv >= theirs.nv


def test_solving_sees_each_edit_of_a_list_that_is_kept(warm):
    formula = example()
    weights, clause, seen = formula.wght, formula.hard[0], []
    for edit in (list, lambda: weights.__setitem__(0, 1), lambda: clause.remove(1)):
        edit()
        seen.append(minsat.solve(formula).objective)
        assert seen[-1] == optimum(formula)
    assert seen == [7, 5, 7]
    formula.wght[1], formula.nv = 0.25, 9
    result = minsat.solve(formula)
    assert (result.objective, len(result.solution)) == (Decimal("2.25"), 9)


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        ("f.wght[0] = -1", "negative"),
        ("f.wght.append(None)", "a weight is"),
        ("f.wght = [1, float('nan')]", "finite"),
        ("f.hard.append(3)", "a clause is a list"),
        ("f.hard += [[9], [1, 0]]", "0 is not a literal"),
        ("f.hard = 3", "hard is a list"),
        ("f.soft[0].append('x')", "list of integers"),
        ("f.soft[0][0] = 2**40", "past the limit"),
        ("f.nv = 2", "has variable 3"),
        ("f.nv = 3.5", "number of variables"),
    ],
)
def test_a_bad_edit_is_refused_and_changes_nothing(edit, cause):
    formula = example()
    with pytest.raises(minsat.InputError, match=cause):
        edited(formula, [edit])
    assert (lists(formula), formula.nv) == (lists(example()), 3)


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        ("f.soft.append([1])", "soft has 5 clauses, but wght has 4"),
        ("f.wght[:2] = [2**62, 1]; f.wght[1] = 2**62", "sum past"),
        ("own = [1]; f.hard.append(own); own.append(0)", "0 is not a literal"),
        ("f.wght = own = [1] * 4; own[0] = None", "a weight is"),
    ],
)
def test_what_an_edit_cannot_know_is_refused_by_solve(edit, cause):
    with pytest.raises(minsat.InputError, match=cause):
        minsat.solve(edited(example(), [edit]))


@pytest.mark.parametrize("edit", [edit for edit in EDITS if not edit.startswith("f = ")])
def test_a_loaded_problem_refuses_every_edit(edit):
    with pytest.raises(minsat.InputError, match="CNF or WCNF"):
        edited(copy.copy(minsat.read(ROOT / "examples/friends.csv")), [edit])


def test_copies_are_independent():
    loaded, formula = minsat.read(ROOT / "examples/friends.csv"), minsat.Formula()
    formula.hard, formula.soft, formula.wght = lists(loaded)
    formula.soft[0].append(2)
    assert formula.soft[0] == [*loaded.soft[0], 2]
    for original in (example(), edited(example(), ["f.wght[0] = 7"])):
        kept = lists(original)
        before = copy.deepcopy(kept)
        for duplicate in (copy.copy, copy.deepcopy, lambda f: pickle.loads(pickle.dumps(f))):
            assert lists(duplicate(original)) == before
            edited(duplicate(original), ["f.append([7])", "f.soft[0].append(3)"])
        assert lists(original) == kept == before and original.nv == 3


def test_reading_gives_plain_values_and_leaves_the_formula_as_small_as_it_was():
    formula = example()
    size, hard = len(pickle.dumps(formula)), formula.hard
    assert isinstance(hard, list) and json.dumps(hard) == repr(hard) == "[[1, 2], [-1, -3]]"
    assert type(pickle.loads(pickle.dumps(hard))[0]) is list
    hard = weakref.ref(hard)
    gc.collect()
    assert hard() is None and len(pickle.dumps(formula)) == size


def test_clauses_that_an_edit_leaves_alone_keep_their_numbers_and_lines():
    formula = edited(example(), ["f.hard[0].remove(2)", "f.hard.append([3])"])
    places = [(reason.number, reason.line) for reason in minsat.explain(formula)]
    assert places == [(2, None), (7, None), (4, 4)]
    assert repr(formula) == "<minsat.Formula: 3 variables, 3 hard and 4 soft clauses>"
