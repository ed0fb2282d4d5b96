import io

import pytest

import minsat
from minsat._formats.detection import detect
from minsat._formats.options import ReadOptions
from minsat._formats.text import Input
from tests.minsat.test_reading import SAVED_FORMS

LONG_COMMENT = "c a comment that goes on\n" * 9000
FILES = {
    "wcnf": [
        "",
        "c nothing\nc at all\n",
        "5 0\n",
        "c nothing\n",
        "5 1 0\n3 2 0\n",
        "0.5 1 2 0 # why\n3 2 0 c because\n",
        "1 2 0 #\n3 2 0 #\n",
        "5 1 2\n3 0\n4\n1 0\n",
        "5 1\n-2 0\n",
        "5 1 0 3 2 0",
        "h 1\n2 0\n",
        "h\n1 2 0\n",
        "7 1 2\n0 comment\n3 1\n0 comment\n",
        "10\n2 0\n10 5\n5 0 h 0\n",
        "c 1 2 3 4\n1 0\n",
        "c min: x1 >= 1;\n4 1 0 c x = 1;\n",
        "4 2 3 1 0\n2 2\n0\n",
        "5 1 0\n%\n0\n",
        LONG_COMMENT + "5 1 0\n",
        "5 " + "1 " * 50_000 + "0\n",
        "5 1 2\n3 4\n0\n" * 9000,
        # Damaged, and best explained by the WCNF reader.
        "h 1 0\n3 1 2",
        "5 1 0\n4 2 0\n3 1 2",
        "5 1 2 0\n4 x 0\n",
        "1,5 1 0\n",
        "-1 2 0\n",
        "p what 3 2\n",
    ],
    "graph": [
        "c hello\np edge 2 1\ne 1 2\n",
        LONG_COMMENT + "p col 2 1\ne 1 2\n",
        "11\np edge 2 1\n\0\x80",
        "%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1\n",
        "0 1\n1 2\n2 0\n",
        "1 0\n2 0\n2 1\n",
        "# a graph\n1\t2\n2\t3\n",
        "".join(f"{leaf} 0\n" for leaf in range(1, 20_000)) + "1 2\n",
        "1 2 5\n2 3 -1\n",
        "1 2 0.5\n2 3 1.5\n",
        "3 2\n1 2 1\n2 3 1\n",
        "3 2\n1 2 7\n2 3 -1\n",
        "source,target\n1,2\n",
        "a b\nb c\nc a\n",
        "h i\np q\n",
        "0 cat\n1 cow\n10 cat\n",
        "1 2\n+2 3\n",
        "cat cow\ncow crab\n",
        "0 1 {}\n1 2 {'weight': 3}\n",
    ],
    "auction": [
        "% CATS\n\ngoods 2\nbids 1\ndummy 0\n0\t5\t0\t1\t#\n",
        "2 2 #\n0 3.5 0 1 #\n1 2 0 #\n",
        "3 2\n1.5 1 2\n2.5 3\n",
        "3 2\n15 1 2 3\n25 3\n",
        "3 2\n15 1 2\n25 2 3\n",
        "\n1.5 1 2\n2.5 3",
    ],
    "opb": [
        "* #variable= 1 #constraint= 1\n+1 x1 >= 1;\n",
        "min: +1 x1;\n",
        "+1*x1 +1*x2 >= +1;\n",
        "1 x1 2 x2\n>= 1;\n",
    ],
    "wcsp": ["name 2 2 0 5\n2 2\n", "celar 2 3 0 5\n3 2\n", "404 2 3 1 5\n3 2\n1 0 0 1\n1 0\n"],
}


def detected(content, *options):
    return detect(Input(io.BytesIO(content.encode("latin-1"))), ReadOptions(*options)).family


@pytest.mark.parametrize("name", FILES)
def test_the_content_tells_the_format(name):
    for content in FILES[name]:
        assert detected(content) == name, content[-80:]


def test_wcnf_is_told_however_it_was_saved():
    assert {detected(content.decode("latin-1")) for content in SAVED_FORMS.values()} == {"wcnf"}


@pytest.mark.parametrize(
    ("content", "candidates"),
    [
        ("4 3\n1 2 3\n2 3 4\n1 4 2\n", "a graph or an auction"),
        ("3 3\n10 1\n20 2\n30 1\n", "a graph or an auction"),
        ("1 2 5\n2 3 4\n3 1 0\n", "WCNF or a graph"),
        ("c d\nc e\nc f\n", "WCNF or a graph"),
        ("3 1 2", "WCNF or a graph"),
        ("1 0\n2 0\n3 0\n", "WCNF or a graph"),
        ("10 1 2 3\n20 2\n30 1 4\n", "WCNF or a graph or an auction"),
    ],
)
def test_doubt_is_refused_unless_an_option_settles_it(content, candidates):
    with pytest.raises(minsat.InputError, match=f"could be {candidates}; say which with --format"):
        detected(content)
    assert detected(content, "graph") == "graph"
