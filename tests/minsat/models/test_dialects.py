"""The formats beside the five plain ones, and those that look like them."""

import io
import random
from decimal import Decimal

import pytest

import minsat
from minsat._basics.request import Request
from minsat._formats import text, words
from minsat._formats.scanners.words import ODD
from tests.minsat.test_damage import FILES, damaged
from tests.support.models import CASES, read, wbo_case
from tests.support.questions import known
from tests.support.tools import call, output_of


def solved(content, notes=None):
    read(content, None, notes)
    result = minsat.solve(minsat.read(io.StringIO(content)))
    return result.objective, result.solution


def test_compiled_scanners_read_what_uncompiled_ones_do(monkeypatch):
    def outcome(content, format):
        try:
            return read(content, format).fingerprint()
        except minsat.InputError as error:
            return str(error)

    cases = [make(seed) for make in (*CASES.values(), wbo_case) for seed in range(20)]
    files = [(case.text.encode(), case.format) for case in cases]
    files += [(FILES[name].encode(), name) for name in ("opb", "wcsp")] * 20
    files += [(FILES["bids"].encode(), "auction")] * 20
    files += [
        (damaged(content, random.Random(at)), format) for at, (content, format) in enumerate(files)
    ]
    with monkeypatch.context() as patch:
        patch.setenv("NUMBA_DISABLE_JIT", "1")
        uncompiled = [outcome(*file) for file in files]
    monkeypatch.setattr(words, "WORTH_COMPILING", 0)
    assert [outcome(*file) for file in files] == uncompiled
    monkeypatch.setattr(text, "CHUNK_BYTES", 23)
    assert [outcome(*file) for file in files[: len(cases)]] == uncompiled[: len(cases)]


def test_words_spell_the_numbers_that_decimal_reads():
    rng = random.Random(0)
    listed = ["".join(rng.choices("0019.e-+", k=rng.randint(1, 6))) for _ in range(3000)]
    listed += [str(2**63 - 10), str(2**63), "1e18", "1e19", "0e-999", "1.000000000000000000e+00"]
    found = words.Words.of(" ".join(listed).encode(), Request())
    for word, form, digits, places in zip(listed, *found[4:], strict=True):
        if form != ODD:
            assert text.is_number(word.encode())
            assert Decimal(f"{digits}e-{places}") == Decimal(word)
    assert 500 < (found.forms != ODD).sum() < 2500


@pytest.mark.parametrize("kind", ["wbo", "lp", "qubo"])
def test_the_content_tells_these_formats(kind):
    for seed in range(10):
        case = known(kind, seed)
        assert (
            read(case.text, None).fingerprint()
            == read(case.text, case.options["format"]).fingerprint()
        )


def test_declared_variables_are_listed_and_older_results_still_check(tmp_path):
    content = "* #variable= 4 #constraint= 1\n+1 x3 -1 x2 >= 1 ;\n"
    assert solved(content) == (0, ["-x1", "-x2", "x3", "-x4"])
    assert read(content, "opb").fingerprint() == read(content.split("\n")[1], "opb").fingerprint()
    assert read(content, "opb").evaluate(["-x2", "x3"]) == 0
    (tmp_path / "input").write_text(content)
    assert "s OPTIMUM FOUND" in output_of(tmp_path / "input")


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("content", "accepted"),
    [
        ("name,price,items\nAn,7,oak elm\nBo,4.5,oak\nCy,3,elm\n", ["Bo", "Cy"]),
        ('Goods;Bid ID;Amount\r\n"red oak, elm";4;7\r\nred oak;5;4,5\r\nred elm;6;3\r\n', [4, 6]),
        ("Spring sale\n\nprice\titems\n7\toak|elm\n4.5\toak\n3\telm\n", [2, 3]),
        ("id,price,goods\na,7,oak,elm\nb,4.5,oak\nc c,3,elm,,\n", ["b", "c c"]),
        ("bid,item 1,item 2,item 3\n7,oak,elm,\n4.5,oak,,\n3,,elm,\n", [2, 3]),
        ('bidder,bundle,value\nAn,"[1, 2]",7\nBo,[1],4.5\nAn,[2],3\n', [2, 3]),
        ("2\n3\n7 1 2\n4.5 1\n3 2\n", [2, 3]),
    ],
)
def test_tables_of_bids(content, accepted):
    assert solved(content)[1] == accepted
    instance = read(content, None)
    assert instance.parse_solution(instance.format_solution(accepted)) == accepted


LP = "Minimize\n obj: a + 2 b\nSubject To\n one: a + b >= 1\n{}End\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id,price,item\n1,7,oak\n1,7,elm\n", ": .*may be one bid or several"),
        ("id,price,items\n1,$7,oak\n", ":2: a price must be a number"),
        ("id,price,items\n1,7,oak\n2,,elm\n", ":3: a price must be a number"),
        ("id,price,items\n1,7,\n", ":2: the bid names no good"),
        ("items,price\noak,7,5\n", ":2: found 3 columns under 2 titles"),
        ("max: 3 a + 2 b;\na + b <= 4;\na + 3 b <= 6;\n", ":2: .*may be lp_solve's.* or OPB"),
        ("max: +3 a +2 b;\n+a +b <= 1;\na <= 3;\n", ":3: .*may be lp_solve's"),
        ("max: 3 a + 2 b;\nc1: a + b <= 1;\nint a,b;\n", ":3: 'int' is a declaration in lp_solve"),
        ("/* Objective */\nmax: 3 a;\n", ": this is lp_solve's LP format"),
        (LP.format("Binary\n a\n"), ": read as LP, the variable 'b' is not binary"),
        (LP.format("General\n a b\n"), ": read as LP, the variable 'a' is not binary"),
        (LP.format("Binary\n a b\n")[:-4], ": read as LP, it has no End line"),
        (
            "NAME\nROWS\n N c\n G r\nCOLUMNS\n y c 1 r 1\nENDATA\n",
            ": read as MPS, the variable 'y'",
        ),
        ("BAYES\n1\n2\n1\n1 0\n2\n0.5 0.5\n", ": this is a graphical model in the UAI format"),
        ("# made by hand\n{ problem { name a mustbe <9 } }", ": this is .* the CFN format"),
        ("graph G {\n a -- b;\n}\n", ": this is a graph in Graphviz's DOT format"),
        ("p qubo 0 2 2 0\n0 0 1\n", ":2: the file ends after 1 terms"),
        ("p qubo 0 2 1 0\n2 2 1\n", ":2: vertex 2 is not one of 0 to 1"),
    ],
)
def test_refusals(content, message):
    with pytest.raises(minsat.InputError, match=f"^<stream>{message}"):
        read(content, None)


def test_what_may_be_lp_solves_is_read_with_a_warning_or_on_request():
    notes = []
    read("max: 3 a + 2 b;\nc1: a + b <= 1;\n", None, notes)
    assert "in lp_solve they would be real" in notes[-1]
    assert read("max: 3 a + 2 b;\na <= 4;\n", "opb").evaluate(["a", "b"]) == 5


def test_a_program_keeps_its_bounds_ranges_and_lines(tmp_path):
    path = tmp_path / "input"
    path.write_text(
        LP.format(" two: a - b <= -0.5\nBounds\n 1 <= a <= 1\n b <= 1\nGeneral\n a b\n")
    )
    assert "s UNSATISFIABLE" in output_of(path)
    output = call("explain", path).out
    assert "line 5: constraint" in output and "(+1 a = 1)" in output and "line 4" not in output
