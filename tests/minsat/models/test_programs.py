"""LP and MPS files, and what OPB shares with them, held against their specifications."""

import io
import re
import shutil
import warnings
from decimal import Decimal

import pytest

import minsat
from tests.minsat.test_kept_reductions import SAMPLES, run
from tests.support.command import needed
from tests.support.models import read
from tests.support.tools import call, output_of

pytestmark = pytest.mark.filterwarnings("ignore")


def lp(objective="a + 2 b + 4 c", rows="", rest="", sense="Maximize", names="a b c"):
    return f"{sense}\n obj: {objective}\nSubject To\n {rows}\n{rest}\nBinary\n {names}\nEnd\n"


def mps(rest="", row="L", head="NAME m", columns="", right=9):
    """Both the objective and the row are a + 2 b + 4 c."""
    entries = "".join(
        f" {name} obj {size} r {size}\n" for name, size in zip("abc", "124", strict=True)
    )
    return (
        f"{head}\nROWS\n N obj\n {row} r\nCOLUMNS\n M 'MARKER' 'INTORG'\n{entries}"
        f" M 'MARKER' 'INTEND'\n{columns}RHS\n RHS r {right}\n{rest}\nENDATA\n"
    )


def objectives(content):
    """Of all solutions, from the best."""
    found = minsat.solutions(minsat.read(io.StringIO(content)))
    return " ".join(f"{Decimal(each.objective).normalize():f}" for each in found)


DOWN, UP = "7 6 5 4 3 2 1 0", "0 1 2 3 4 5 6 7"
SUM = "a + 2 b + 4 c"
READINGS = [
    *((lp(sense=word), DOWN) for word in ("MAX", "maximum", "Maximise", "\\ note\nmax")),
    ("max a + 2b+4c\nst a+b+c>=2; bin a b c\nend", "7 6 5 3"),
    (f"Subject To\n {SUM} >= 6\nBinary\n a b c\nEnd", "0 0"),
    ("Subject To\n r: y(1,2) >= 1\nBinary\n y(1,2)\nEnd", "0"),
    (lp("0.1 a + 0.2 a - - 3 + 1e1 b - 1", "c = 0"), "12.3 12 2.3 2"),
    (lp(rows=f"r: 2 <= {SUM} <= 4"), "4 3 2"),
    (lp(rows=f"5 >= {SUM} + 1 >= 3"), "4 3 2"),
    (lp(rows=f"6 =< {SUM}\n a =>\n 1"), "7"),
    (lp(rows=f"{SUM} < 2\n - a > -0.5 /* a\nnote */"), "2 0"),
    (lp(rows="a + b + 1 <= 2 c + 0.5"), "6 5 4"),
    (lp(rows="-inf <= a <= 1e30\n b >= -1e+30\n c <= +Infinity"), DOWN),
    (lp(rows="1e20 a + 1e20 b <= 1e20\n c = 1"), "6 5 4"),
    (lp(rows=f"{2**53 + 1} a + {2**53} b <= {2**53}\n 1e-14 c >= 1e-15"), "6 4"),
    (lp(rows="r: c = 1 -> a + b = 1"), "6 5 3 2 1 0"),
    (lp(rows="c = 0 -> a + c >= 2"), "7 6 5 4"),
    (lp(rows="c = 1 <-> a + b >= 1.5"), "7 2 1 0"),
    (lp(rows="c + [ a * b - 2 c ^ 2 ] >= 0"), "7 3 2 1 0"),
    (lp("c - [ 6 a*b - 2 a^2 + b * c ]/2", "c = 1"), "2 1 0.5 -1.5"),
    (lp(rest="Lazy Constraints\n a + b = 2\nUser Cuts\n c <= 0"), "7 3"),
    (lp(rest="SOS\n s: S1 :: a:1 b:2\n S1:: b:0 c:1"), "5 4 2 1 0"),
    (lp(rest="Bounds\n a = 1\n 0.5 <= b\n c free\nSemi-Continuous"), "7 3"),
    (lp("a + 2 k", "k + a + b + c >= 5", "Bounds\n k = 2.5"), "6"),
    (lp("a + 9 one", "one = 1\n b + c = 0"), "10 9"),
    (lp(rows=f"{SUM} - Rg = 2", rest="Bounds\n Rg <= 2.5"), "4 3 2"),
    (lp("t", "t - c + [ -3 a * b ] <= 1\n a = 1", "Bounds\n t free"), "5 4 2 1"),
    (lp(rows="c <= 1\n a + b = 2", rest="General\n c", names="a b"), "7 3"),
    (lp(rows="a + b = 2").replace("Subject", "\\* constant term = -3 *\\\nSubject"), "4 0"),
    (lp("x[0] + 2 x[a,-1] + 4 y(1,2)", "r[0]: x[0] >= 1", names="x[0] x[a,-1] y(1,2)"), "7 5 3 1"),
    (lp("1_2 + 2 a-b + 4 inflow", "a-b: 1_2 = 1", names="1_2 a-b inflow"), "7 5 3 1"),
    (lp("st + 2 end + 4 bin", "st + end >= 2\n bin: bin <= 1", names="st\n end\n bin"), "7 3"),
    (lp(rows="0.10000000000000001 a + 0.20000000000000001 b = 0.29999999999999999"), "7 3"),
    (lp(rows="0.10000000000000001 a + 0.30000000000000001 b <= 0.4\n c = 0"), "2 1 0"),
    *(
        (mps(head=head), DOWN)
        for head in (
            "*SENSE:Maximize\nNAME",
            "NAME m\nOBJSENSE MAXIMIZE",
            "OBJSENSE\n MAX\nNAME m",
            "NAME\nOBJSENSE\nMAXIMISE\nOBJNAME\n obj",
        )
    ),
    (mps(head="OBJNAME obj").replace(" N obj", " N other\n N obj"), UP),
    (mps(" RHS obj -1.5 r 9\nBOUNDS\n FX B c 1\n UP B b 0"), "5.5 6.5"),
    (mps("RANGES\n R r 2", "L", right=4), "2 3 4"),
    (mps("RANGES\n R r -2", "L", right=4), "2 3 4"),
    (mps("RANGES\n R r -2", "G", right=4), "4 5 6"),
    (mps("RANGES\n r 2", "E", right=4), "4 5 6"),
    (mps("RANGES\n R r -2", "E", right=4), "2 3 4"),
    (mps("RANGES\n R r 0.099999999999999645", right=4.1), "4"),
    (mps("RANGES\n R r 0.099999999999999978", right=0.9).replace("r 1\n", "r 0.8\n"), "1"),
    (mps(" OTHER r 1", right="0.2D1"), "0 1 2"),
    (mps("BOUNDS\n BV a\n LI b 1\n UI b 1\n MI c\n BV c 1"), "2 3 6 7"),
    (mps("BOUNDS\n FX B k -2.5", columns=" k obj 2 r -2\n", right=6), "-5 -4"),
    (mps("INDICATORS\n IF r c 1", right=5), "0 1 2 3 4 5"),
    (mps("INDICATORS\n FF r a 0", right=4), "0 2 4 5 7"),
    (mps("SOS\n S1 s\n a 1\n b 2\n c 3"), "0 1 2 4"),
    (mps("QUADOBJ\n a b 10\n a a 1", right=3), "0 1.5 2 13.5"),
    (mps("QMATRIX\n a b 10\n b a 10\n a a 1", right=3), "0 1.5 2 13.5"),
    (mps("QSECTION obj\n b a 10\n a a 1", right=3), "0 1.5 2 13.5"),
    (mps("QCMATRIX r\n a c -1\n c a -1", right=3), "0 1 2 3 5"),
    (mps(right=1).replace(" a ", "NAME ").replace(" b ", " RHS ").replace(" c ", " name "), "0 1"),
    (mps(right=1).replace(" L r", "LAZYCONS\n L r"), "0 1"),
    ("min: -5 +1 x1 +2 x2 +50 ;\n+1 x1 +1 x2 -1 >= 0 ;\n", "46 47 48"),
    ("* Obj. scale : -0.1\n* Obj. offset : -72.5\nmin: -15 x1 +20 ~x2;\n", "8.75 7.25 6.75 5.25"),
    ("* Obj. scale : 1/4\nmin: +1 x1 +2;\n", "0.5 0.75"),
]


@pytest.mark.parametrize(("content", "expected"), READINGS)
def test_every_solution_is_found_once_at_its_value(content, expected):
    assert objectives(content) == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lp("a b"), ":2: .*not 'b'; a name cannot hold a blank"),
        (lp("a + [ 2 a * b ]"), ":2: .*whole or halved"),
        (lp(rows="a + [ a * b c ] <= 1"), ":4: .*not 'c'; a name cannot hold a blank"),
        (lp("[ a ^ 3 ] / 2"), ":2: .*expected 2, not '3'"),
        (lp("inf a"), ": .*a coefficient is infinite"),
        (lp(rows="a + b <= 1,5\n - c >= 0"), ":4: .*not ','"),
        (lp(rows="a + b\n r: c >= 0"), ":4: .*ends after 'b', before its limit"),
        (lp(rows="0 <= a + b >= 1"), ":4: .*two relations"),
        (lp(rows="a >= inf"), ":4: .*infinite limit"),
        (lp(rows="c = 2 -> a >= 1"), ":4: .*0 or 1"),
        (lp(rows="c = 1 <-> a + b = 1"), ":4: .*both ways"),
        (lp(rows=f"{2**61} a + {2**61 + 1} b + c = {2**61 + 1}"), ":4: .*limit of 2\\^61"),
        (lp(rows="a + y <= 1"), ": .*'y' is not binary"),
        (lp("a + y", "a + y = 1"), ": .*'y' is not binary"),
        (lp(rows="a + y = 1\n b + y = 1"), ": .*'y' is not binary"),
        (lp(rows="y = 1 -> a >= 1", rest="Bounds\n y <= 1"), ": .*'y' is not binary"),
        (lp(rest="Bounds\n a + b <= 1"), ":6: .*one variable"),
        (lp(rest="SOS\n s: S2 :: a:1 b:2"), ":6: .*SOS"),
        (lp(rest="Semi-continuous\n a"), ":6: .*semi-continuous"),
        (lp(rest="General Constraints\n g: a = AND ( b , c )"), ":6: .*general constraints"),
        (lp(sense="Maximize multi-objectives"), ": .*several objectives"),
        ("max\n a + gen\nst\nbin\na\ngen\nend", ":6: .*may be a variable or begin a section"),
        (mps(head="*SENSE:Maximize\nOBJSENSE MIN"), ":2: .*both to minimise and to maximise"),
        (mps(head="OBJSENSE UP"), ":1: .*MIN or MAX"),
        (mps(head="OBJNAME r"), ":4: .*not a row of type N"),
        (mps().replace(" N obj", " N obj 2 1 0 0"), ":3: .*several objectives"),
        (mps(columns=" d q 1\n"), ":11: .*'q' is not in ROWS"),
        (mps(columns=" a r 1\n"), ":11: .*in two places"),
        (mps(columns=" d r 1,5\n"), ":11: .*without commas"),
        (mps(" RHS r 2"), ":13: .*two values"),
        (mps(" OTHER obj 2"), ":13: .*sets 'RHS' and 'OTHER'"),
        (mps("BOUNDS\n LO B a 0"), ": .*'a' is not binary"),
        (mps("BOUNDS\n UP B a -1"), ": .*'a' is not binary"),
        (mps("BOUNDS\n SC B a 1"), ":14: .*semi-continuous"),
        (mps("QUADOBJ\n a b 1\n b a 1"), ":13: .*once or twice"),
        (mps("QMATRIX\n a b 1"), ":13: .*symmetric"),
        (mps("GENCONS\n AND g"), ":13: .*general constraints"),
        (mps("REFROW\n r"), ":13: .*nor a section"),
        (mps()[:-7], ": .*no ENDATA"),
        ("* Obj. scale : 1/3\nmin: +1 x1;\n", ":1: the objective's scale"),
        ("min: +3 p +8 q;\n+4 p +5 q >= 18;\n", ":2: .*lp_solve"),
        ("min: +3 p +8 q;\n+4 p +5 q >= 7;\n+p -q <= 0;\n", ": .*lp_solve"),
        ("max: 3x1 + 2x2;\nc1: x1 + x2 <= 1.5;\n", ":2: .*lp_solve"),
        ("max: 3 x + 2 y;\nc1: 2 x >= y;\n", ":2: .*lp_solve"),
        ("max: 3 x + 2 y;\n-5 <= x - y <= 5;\n", ":2: .*lp_solve"),
    ],
)
def test_refusals(content, message):
    with pytest.raises(minsat.InputError, match=f"^<stream>{message}"):
        read(content, None)


FIXED = """NAME          WITH BLANKS
ROWS
 N  THE COST
 G  ROW 1
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    ITEM 1    THE COST            3.   ROW 1               1.
    ITEM 2    THE COST            2.   ROW 1               1.
RHS
              ROW 1               1.
ENDATA
"""


@pytest.mark.parametrize("content", [FIXED, FIXED.replace("THE COST", "THE WHOLE COST")])
def test_the_fixed_form_may_have_blanks_in_names(content, tmp_path):
    (path := tmp_path / "input").write_text(content)
    (tmp_path / "output").write_text(output := output_of(path))
    assert 'v "-ITEM 1" "ITEM 2"' in output
    assert call("check", path, tmp_path / "output").code == 0
    assert "o 3" in output_of(path, "--assume", '"ITEM 1"')


@pytest.mark.parametrize(
    ("rows", "is_blamed"),
    [
        ("0.333333 a + 0.333333 b + 0.333333 c = 1", True),
        ("0.1 a + 0.2 b >= 0.30000000000000004", True),
        ("0.333333 a + 0.333333 b >= 1", False),
        ("0.5 a + 0.25 b = 1", False),
    ],
)
def test_rounded_decimals_are_blamed_if_they_are_the_cause(rows, is_blamed, tmp_path):
    (path := tmp_path / "input").write_text(lp(rows=rows))
    output = output_of(path)
    assert "s UNSATISFIABLE" in output
    assert ("(line 4) are rounded, that alone makes this infeasible" in output) == is_blamed
    assert ("warning" in output) == is_blamed


def test_assumptions_are_not_mistaken_for_rounding():
    problem = minsat.read(io.StringIO(lp(rows="0.333333 a >= 0.1")))
    with warnings.catch_warnings(action="error"):
        assert minsat.solve(problem, assumptions=["-a"]).status == "infeasible"


def test_a_cost_that_scip_may_have_cut_off_gets_a_warning():
    for size, is_doubted in ((828, True), (825, False)):
        read(f"* Obj. scale : 0.01\nmin: +{size} x1;\n", None, notes := [])
        assert ("SCIP writes 8.29 so" in notes[-1]) == is_doubted


def test_a_range_that_scip_has_lost_gets_a_warning():
    for ranges, is_lost in (("RANGES\n", True), ("RANGES\n R r 1\n", False), ("", False)):
        rest = f"{ranges}BOUNDS\nQCMATRIX r\n a a 1"
        read(mps(rest, head="* SCIP STATISTICS\nNAME m"), None, notes := [])
        assert ("SCIP loses" in notes[-1]) == is_lost


RICH = lp(
    "1.5 a + 2 b + 4 c + 3 k + [ 5 a * c - 8 b * c ] / 2",
    "one: c = 1 -> a + b >= 2\n two: c + [ a * b ] <= 2\n three: a + b - s = 1",
    "Bounds\n k = 0.25",
)


def test_products_and_indicators_are_explained_in_the_files_terms():
    problem = minsat.read(io.StringIO(RICH))
    result = minsat.solve(problem)
    assert (result.objective, result.solution) == (Decimal("6.75"), ["a", "b", "c"])
    parts = {reason.text: reason.weight for reason in minsat.explain(problem, result)}
    assert parts["the term b * c"] == -4 and sum(parts.values()) == result.objective
    conflict = minsat.explain(problem, assumptions=["c", "-a"])
    assert [reason.line for reason in conflict] == [4, None, None]
    assert "(c -> +1 a +1 b >= 2)" in conflict[0].text


def test_products_and_indicators_are_proved_checked_and_converted(tmp_path):
    path, result, proof = tmp_path / "input", tmp_path / "result.json", tmp_path / "proof"
    path.write_text(RICH)
    assert "o 6.75" in output_of(path, "--json", result, "--proof", proof)
    needed("veripb")
    assert call("check", path, result, "--proof", proof).code == 0
    result.write_text("s SATISFIABLE\nv -a b c\n")
    assert "on line 4, is broken" in "".join(call("check", path, result)[1:])
    converted = output_of("convert", path, "--to", "minsat")
    base, unit = re.search(r"objective = (\S+) - (\S+) \* cost", converted).groups()
    cost = minsat.solve(minsat.read(io.StringIO(converted))).objective
    assert Decimal(base) - Decimal(unit) * cost == Decimal("6.75")


@pytest.mark.parametrize("form", ["lp", "mps"])
def test_a_checkpoint_from_the_reader_of_doubles_resumes(form, tmp_path):
    content = (SAMPLES / f"program.{form}").read_text()
    shutil.copy(SAMPLES / f"{form}.checkpoint", tmp_path / "old")
    resumed, fresh = (run(content, None, tmp_path / name) for name in ("old", "new"))
    assert (resumed.status, resumed.objective) == ("optimal", fresh.objective)
    assert resumed.stats["earlier"]["runs"] == 1


def test_a_checkpoint_tells_products_and_conditions_apart():
    changes = [("", ""), ("c = 1", "c = 0"), ("a * c", "b * a"), ("k = 0.25", "k = 1")]
    assert len({read(RICH.replace(*change), None).fingerprint() for change in changes}) == 4
