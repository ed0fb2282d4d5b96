import bz2
import gzip
import io
import lzma
import random
from decimal import Decimal

import pytest

import minsat
from minsat._basics import limits
from minsat._formats import text, words
from tests.support.formulas import clauses_of, formula_of, messy_clauses

CLEAN = "c a comment\np wcnf 4 4 100\n100 1 -2 0\n100 -1 3 0\n5 2 3 0\n7 -3 0\n"
CLAUSES = [(None, [1, -2]), (None, [-1, 3]), (5, [2, 3]), (7, [-3])]
SAVED_FORMS = {
    "clean": CLEAN.encode(),
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "cr": CLEAN.replace("\n", "\r").encode(),
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace("\n", "\r\n").encode("utf-16"),
    "utf-16-be-bom": ("\ufeff" + CLEAN).encode("utf-16-be"),
    "utf-16-le": CLEAN.encode("utf-16-le"),
    "utf-16-be": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "tabs": CLEAN.replace(" ", "\t").encode(),
    "blank-lines": CLEAN.replace("\n", " \n\n  ").encode(),
    "comments": CLEAN.replace("\n", "\nc café p 1 0\n").encode("cp1252"),
    "shift-jis": CLEAN.replace("a comment", "重み").encode("shift_jis"),
    "json-comment": ('c{\nc "a": 1\nc}\n' + CLEAN).encode(),
    "trailing-comments": CLEAN.replace("0\n", "0 c why 1 0\n").encode(),
    "comment-in-a-clause": CLEAN.replace("1 -2", "1\nc 9 0\n-2").encode(),
    "over-lines": CLEAN.replace(" 0\n", "\n0\n").replace("\n5 ", "\n5\n").encode(),
    "on-one-line": CLEAN.replace(" 0\n", " 0 ").encode(),
    "no-final-newline": CLEAN.rstrip().encode(),
    "satlib": (CLEAN + "%\n0\n\n").encode(),
    "dos-end-mark": (CLEAN + "\x1a").encode(),
    "above-top": CLEAN.replace("\n100 ", "\n250 ").encode(),
    "huge-top": CLEAN.replace("100", str(2**64)).encode(),
    "above-huge-top": CLEAN.replace("4 100", f"4 {2**63}").replace("100", "9" * 30).encode(),
    "h-with-header": CLEAN.replace("\n100 ", "\nh ").encode(),
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    "xz": lzma.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode("utf-16")),
}


@pytest.fixture(params=["compiled", "uncompiled", "tiny-chunks"], autouse=True)
def scanner(request, monkeypatch):
    if request.param == "uncompiled":
        monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    else:
        monkeypatch.setattr(words, "WORTH_COMPILING", 0)
    if request.param == "tiny-chunks":
        monkeypatch.setattr(text, "CHUNK_BYTES", 7)


def read(content):
    return minsat.read(io.BytesIO(content.encode() if isinstance(content, str) else content))


@pytest.mark.parametrize("form", SAVED_FORMS)
def test_a_file_reads_the_same_however_it_was_saved(form, tmp_path):
    path = tmp_path / "formula"
    path.write_bytes(SAVED_FORMS[form])
    formula = minsat.read(path)
    assert (clauses_of(formula), formula.nv) == (CLAUSES, 4)


@pytest.mark.parametrize(
    ("content", "clauses", "variables"),
    [
        ("p cnf 3 2\n1 -2 0\n0\n", [(1, [1, -2]), (1, [])], 3),
        ("p wcnf 1 2\n1000 1 0\n0 -5 0\n", [(1000, [1]), (0, [-5])], 5),
        ("h 1 2 0\n3 -1 0\nh 0\n", [(None, [1, 2]), (None, []), (3, [-1])], 2),
        (f"{2**63 - 2} 1 0\n1 -1 0\n", [(2**63 - 2, [1]), (1, [-1])], 1),
        ("2 1 0\n0.25 2 0\n1e3 1 0\n", [(2, [1]), (Decimal("0.25"), [2]), (1000, [1])], 2),
        (
            "p wcnf 1 3 2.5\n2 1 0\n2.5 1 0\n2.49 1 0",
            [(None, [1]), (2, [1]), (Decimal("2.49"), [1])],
            1,
        ),
        ("p cnf 1 1\n1 0\n-1 0\n", [(1, [1]), (1, [-1])], 1),
        ("p cnf 7 0\n", [], 7),
        ("", [], 0),
    ],
)
def test_dialects(content, clauses, variables):
    formula = read(content)
    assert (clauses_of(formula), formula.nv) == (clauses, variables)


def test_a_text_stream_reads():
    assert clauses_of(minsat.read(io.StringIO("\ufeff" + CLEAN))) == CLAUSES


def test_what_is_written_is_read_back():
    for seed in range(100):
        clauses = messy_clauses(seed)
        rows = (["h" if weight is None else weight, *literals, 0] for weight, literals in clauses)
        content = "\n".join(" ".join(map(str, row)) for row in rows)
        assert clauses_of(read(content)) == clauses_of(formula_of(clauses))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("h 1 0\n3 1 2", ":2: the file is cut off"),
        ("p cnf 2 3\r\n1 0\r\n2 0\r\n", ":3: the file ends after 2 clauses, but line 1 declares 3"),
        ("p wcnf 1 1\n\n-4 1 0\n", ":3: the weight -4 is negative"),
        ("-1 2 0\n", ":1: .*plain CNF needs a 'p cnf' line"),
        (f"{2**62} 1 0\n{2**62} 2 0\n", r":2: the soft weights sum past 2\^63-1"),
        (f"{10**18 - 1} 1 0\n" * 10, r":10: the soft weights sum past 2\^63-1"),
        (f"{2**63 - 1} 1 0\n0.5 2 0\n", ":2: the soft weights sum past"),
        ("p cnf 2 2\n9 1 -2 0\n1 2 0\n", ":1: .*may be weights .* or variables"),
        ("1e999 1 0\n", ":1: the soft weights sum past"),
        ("1e-999 1 0\n", ":1: .*decimal places"),
        ("p wcnf 2000000000 1\n1 1 0\n", ":1: 2000000000 variables are past the limit"),
        ("p cnf 1 2000000000\n", ":1: 2000000000 clauses are past the limit"),
        ("h 1 0\nh -2000000000 0\n", ":2: variable 2000000000 is past the limit"),
        (f"h {2**64 + 1} 0\n", ":1: variable .* is past the limit"),
        ("h 1 x 0\n", ":1: expected a literal or 0, found 'x'"),
        ("h 1 c2 0\nh 1 0\n", ":1: expected a literal or 0, found 'c2'"),
        ("h 1.5 0\n", ":1: expected a literal"),
        ("1,5 1 0\n", ":1: expected a weight or 'h', found '1,5'"),
        ("nan 1 0\n", ":1: expected a weight"),
        ("p cnf 1 1\nh 1 0\n", ":2: expected a literal"),
        ("p what 3 2\n", ":1: expected 'p cnf"),
        ("h 1 0\np cnf 1 1\n", ":2: a 'p' line may stand only once"),
        ("p cnf 1 1\n1 0\n%\n-1 0\n", ":4: '-1' follows the '%'"),
        (b"\x7fELF\x02\x01\x01" + bytes(50), ": this is binary data"),
        (b"c\x01\x02" + bytes(50), ": this is binary data"),
        (b"PK\x03\x04" + bytes(50), ": this is a zip archive"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-12], ": the compressed file is cut off"),
        (lzma.compress(CLEAN.encode())[:-30], ": the compressed file is cut off"),
        (b"BZh9" + bytes(60), ": the file is damaged"),
    ],
)
def test_bad_input_is_refused_with_its_place_and_cause(content, message):
    with pytest.raises(minsat.InputError, match=f"^<stream>(:\\d+)?{message}"):
        read(content)


def test_a_missing_file_is_named_on_one_line(tmp_path):
    with pytest.raises(ValueError, match=r"two\\nlines: No such file"):
        minsat.read(tmp_path / "two\nlines")


class Endless:
    def __init__(self, text):
        self.text = text

    def read(self, size):
        return self.text * (size // len(self.text) + 1)


@pytest.mark.parametrize("piece", [b"h 1 0\n", b"1 ", b" ", b"c", b"\n", b"7", b"\0"])
def test_input_without_end_is_refused(piece, monkeypatch):
    for limit in ("MAX_CLAUSES", "MAX_LITERALS", "MAX_FILLER_BYTES"):
        monkeypatch.setattr(limits, limit, 20_000)
    monkeypatch.setattr("minsat._formats.sample.LONGEST_LOOK", 100_000)
    monkeypatch.setattr(text, "CHUNK_BYTES", min(text.CHUNK_BYTES, 10_000))
    with pytest.raises(minsat.InputError):
        minsat.read(Endless(piece))


def test_a_damaged_file_gives_a_formula_or_one_line():
    refused = 0
    for seed in range(400):
        rng = random.Random(seed)
        content = bytearray(rng.choice(list(SAVED_FORMS.values())))
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(content))
            content[at : at + rng.randint(0, 3)] = rng.choices(b"019 \n-.chpe%\0\xff", k=2)
        try:
            read(bytes(content))
        except minsat.InputError as error:
            assert str(error).isprintable()
            refused += 1
    assert 100 < refused < 400
