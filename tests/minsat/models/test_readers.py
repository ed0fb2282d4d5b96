"""The dialects of auctions, OPB and WCSP, what is refused, and what makes a solution wrong."""

import subprocess
import sys
from decimal import Decimal

import pytest

from minsat import InputError
from minsat._basics.request import Request
from minsat._problems.instance import WrongSolution
from tests.support.command import ROOT
from tests.support.models import read

CATS = "% bids\ngoods 3\nbids 2\ndummy 1\n7 1.50 0 3 #\n4 2e1 1 2 #\n"
OPB = "min: +2 x1 -3 x2 ;\n+1 x1 +2 ~x2 >= 1 ;\n"
WCSP = "pair 2 3 2 9\n2 3\n1 0 0 1\n1 4\n2 0 1 2 1\n1 2 5\n"


@pytest.mark.parametrize(
    ("text", "ids"),
    [
        (CATS, [7, 4]),
        ("2 2 #\r\n7\t1.5\t0\t3\t#\r\n4\t20\t1\t2\t#", [7, 4]),
        ("7 1.5 0 3#\n4 20 1 2 1 # % twice\n\x1a", [7, 4]),
        ("   4   2 \n1.5 1 4\n20 2 3\n", [1, 2]),
        ("\n1.5\N{NO-BREAK SPACE}1 4\n20.000 2 3", [1, 2]),
    ],
)
def test_layouts_of_one_auction(text, ids):
    instance = read(text, "auction")
    assert instance.describe() == "2 bids on 4 goods"
    assert instance.evaluate(ids) == Decimal("21.5")


@pytest.mark.parametrize(
    "text",
    [
        "* #variable= 2 #constraint= 1\nmin:2*x1-3*x2;+1*x1+2*~x2>=+1;",
        "min: +2 x1 -3 x2\n+1 x1 +2 ~x2 >= 1",
        "min: 2 x1\n-3 x2\nx1 +2 ~x2 >= 1\n",
        "min:\n2 x1 -3 x2\nneed: x1 +2 ~x2 >= 1\n",
        "min: 2 x1 -3 x2;\n@need +1 x1 +2 ~x2 >= 1 ;",
        "MIN : + 2 x1\n* between\n - 3 x2;\nx1 + 2 ~x2 >= 1; * after\n",
    ],
)
def test_dialects_of_one_opb_model(text):
    assert read(text, "opb").fingerprint() == read(OPB, "opb").fingerprint()


def test_opb_names_and_their_order():
    assert read("1 x10 +1 x2 >= 1;", "opb").names == ["x2", "x10"]
    assert read("1 y[1,2] +1 größe -1 a.b_1 >= 1;", "opb").names == ["y[1,2]", "größe", "a.b_1"]


def test_a_short_opb_file_gets_a_warning():
    notes = []
    read("* #variable= 2 #constraint= 3\n" + OPB, "opb", notes)
    assert notes[-1] == "warning: its header declares 3 constraints"


@pytest.mark.parametrize(("arity", "default"), [(1, 5), (3, 5), (4, 7), (5, 7)])
def test_a_reused_table_has_the_default_cost_that_toulbar2_gives_it(arity, default):
    scope, notes = " ".join(map(str, range(arity))), []
    text = f"t {arity} 2 2 99\n{'2 ' * arity}\n-{arity} {scope} 5 1\n{'0 ' * arity}1\n"
    instance = read(f"{text}{arity} {scope} 7 -1\n", "wcsp", notes)
    assert instance.evaluate([1] * arity) == 5 + default
    assert instance.evaluate([0] * arity) == 2
    assert "another default cost" in notes[-1]


@pytest.mark.parametrize(
    ("format", "text", "message"),
    [
        ("auction", CATS.replace("1.50", "1,50"), ":5: a price .* without commas"),
        ("auction", CATS.replace("1.50", "1\N{NO-BREAK SPACE}000"), ":5: a price must be"),
        ("auction", CATS.replace("1.50", "-1"), ":5: the price -1 is negative"),
        ("auction", CATS.replace("2e1", "1e19"), ":6: the prices sum past 2"),
        ("auction", CATS.replace("4 2e1", "7 2e1"), ":6: a second bid has the id 7"),
        ("auction", CATS.replace("0 3", "0 9"), ":5: good 9 is past"),
        ("auction", CATS.replace("#\n4", "# 4"), ":5: a second bid follows"),
        ("auction", CATS[:-3], ":6: the bid does not end with #"),
        ("auction", CATS.replace("bids 2", "bids 3"), "declares 3 bids, and the file holds 2"),
        ("auction", "5 3\n4 1 2\n", "if the first line is a bid"),
        ("auction", "1.5 1 2.5\n", ":1: a good must be a whole number"),
        ("auction", "% nothing\n", "holds no auction"),
        ("opb", "1 x1 x2 >= 1;", ":1: products of variables"),
        ("opb", "min: 1 x1 ~x2;", ":1: products of variables"),
        ("opb", "soft: 6;\n[-2] 1 x1 >= 1;", ":2: expected a soft constraint's cost"),
        ("opb", OPB + "[2] 1 x1 >= 1;", ":3: .*soft constraints .* or an objective, not both"),
        ("opb", f"min: {2**63} x1;", ":1: the objective's coefficients sum past"),
        ("opb", f"\n{2**62} a +{2**62 + 1} b +3 c <= {2**62 + 2};", ":2: the constraint's coeff"),
        ("opb", "1,5 x1 >= 1;", ":1: a coefficient .* without commas"),
        ("opb", "1 x1 >= 0.5;", ":1: the right-hand side must be a whole number"),
        ("opb", "1 x1 >= 1 1 x2 >= 1;", ":1: expected the constraint's ;"),
        ("opb", "1 x1 != 1;", ":1: expected a term, >=, <= or =, not '!='"),
        ("opb", OPB[:-3], "the file ends where the constraint's ; should be"),
        ("wcsp", "g 2 2 1 5\n2 2\n2 0 1 -1 salldiff var 9", ":3: the global cost function 'sall"),
        ("wcsp", "i 2 2 1 5\n2 2\n2 0 1 -1 >= 1 0", ":3: the intensional cost function '>='"),
        ("wcsp", "i 1 2 0 5\n-2\n", ":2: interval variables"),
        ("wcsp", "v 1 2 0 5\n99999999999\n", ":2: the domains are past the limit"),
        ("wcsp", WCSP.replace("1 2 5", "1 3 5"), ":6: variable 1 has the values 0 to 2"),
        ("wcsp", WCSP.replace("2 0 1 2", "2 0 2 2"), ":5: there is no variable 2"),
        ("wcsp", WCSP.replace("1 2 5", "1 2 -5"), ":6: a cost is negative"),
        ("wcsp", WCSP.replace("2 1\n1 2 5", "2 -1"), ":5: there is no shared table 1"),
        ("wcsp", WCSP.replace("2 1\n1 2 5", "2 2\n1 2 5\n1 2 6"), ":7: .* a second, different"),
        ("wcsp", WCSP + "0 1 0", ":7: '0' follows the header's 2 cost functions"),
        ("wcsp", WCSP[:-3], "the file ends where a cost should be"),
        ("wcsp", f"c 1 2 1 {2**70}\n2\n1 0 0 1\n1 {2**64}", r"a cost is past the limit of 2\^63"),
    ],
)
def test_refusals_name_their_line_and_cause(format, text, message):
    with pytest.raises(InputError, match=message):
        read(text, format).reduce(Request())


@pytest.mark.parametrize(
    ("format", "text", "solution", "message"),
    [
        ("auction", CATS, [1], "no bid 1"),
        ("auction", CATS, [[7]], r"no bid \[7\]"),
        ("auction", CATS, [7, 7], "bid 7 twice"),
        ("auction", CATS.replace("1 2 #", "1 3 #"), [7, 4], "bids 7 and 4 both take good 3"),
        ("opb", OPB, ["-x1", "x2"], "constraint 1, on line 2, is broken: 0 is not >= 1"),
        ("opb", OPB, ["x1"], "no value for 'x2'"),
        ("opb", OPB, ["x1", "-x1"], "sets 'x1' twice"),
        ("opb", OPB, [1, 2], "1 is not a literal"),
        ("wcsp", WCSP, [1, 2], "with cost function 2 it reaches the upper bound"),
        ("wcsp", WCSP, [0], "1 value for 2 variables"),
        ("wcsp", WCSP, [True, 0], "True is not in the domain of variable 0"),
    ],
)
def test_wrong_solutions_are_named(format, text, solution, message):
    with pytest.raises(WrongSolution, match=message):
        read(text, format).evaluate(solution)


@pytest.mark.parametrize(
    ("format", "text", "old", "new"),
    [("auction", CATS, "1.50", "1.51"), ("opb", OPB, ">=", "<="), ("wcsp", WCSP, "2 5", "2 6")],
)
def test_a_fingerprint_follows_the_problem_and_not_the_text(format, text, old, new):
    fingerprint = read(text, format).fingerprint()
    assert read(text.replace("\n", " \r\n"), format).fingerprint() == fingerprint
    assert read(text.replace(old, new), format).fingerprint() != fingerprint


def test_reading_and_evaluating_load_no_encoding():
    program = f"""
import sys
from tests.support.models import read
read({OPB!r}, "opb").evaluate(["x1", "x2"])
read({WCSP!r}, "wcsp").evaluate([0, 0])
print([name for name in sys.modules if "_encoding" in name or name in ("pindakaas", "pysat")])
"""
    run = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True)
    assert run.stdout == "[]\n"
