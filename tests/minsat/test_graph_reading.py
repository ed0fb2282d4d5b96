import gzip
import io
import random
from decimal import Decimal
from itertools import combinations

import numpy as np
import pytest

import minsat
from minsat._basics import limits
from minsat._basics.request import Request
from minsat._formats import text
from minsat._formats.options import ReadOptions
from minsat._formats.reading import read_instance
from tests.minsat.test_reading import Endless

BANNER = "%%MatrixMarket matrix coordinate"


def read(content, problem=None, notes=None):
    stream = io.BytesIO(content.encode() if isinstance(content, str) else content)
    return read_instance(
        stream, ReadOptions(problem=problem), Request(([] if notes is None else notes).append)
    )


def edges_of(graph):
    """With their weights."""
    weights = graph.weighted_edges()
    return {
        frozenset((graph.names[one], graph.names[other])): weights.scale.number(int(units))
        for one, other, units in zip(graph.lower, graph.upper, weights.units, strict=True)
    }


def binary(count, edges):
    matrix = np.zeros((count, count), bool)
    for edge in edges:
        matrix[max(edge) - 1, min(edge) - 1] = True
    preamble = f"c binary\np edge {count} {len(edges)}\n"
    rows = (np.packbits(matrix[row, : row + 1]).tobytes() for row in range(count))
    return f"{len(preamble)}\n{preamble}".encode() + b"".join(rows)


# A head, a line for each edge, and how a vertex is named.
FORMS = [
    ("c hello\np edge {n} {m}\n", "e {u} {v}\n", int),
    ("p  col\t{n} {m} \r\n", "e\t{u}\t{v} \r\n", int),
    ("p edge {n} {twice}\n", "e {u} {v}\n", int),
    ("p edge {n} {twice}\n", "e {u} {v}\ne {v} {u}\n", int),
    ("p edge {n} {m}\n", "e {u} {v} c why\n\ne {u} {u}\n", int),
    ("p edge {n} {m}\n", "e {u} {v} {w}\n", int),
    ("p tw {n} {m}\n", "{u} {v}\n", int),
    (BANNER + " pattern symmetric\n%\n{n} {n} {m}\n", "{v} {u}\n", int),
    (BANNER + " Real General\n{n} {n} {twice}\n", "{u} {v} {w}\n{v} {u} {w}\n", int),
    ("", "{u} {v}\n", int),
    ("# Nodes: {n}\n% more\n", "{u}\t{v}\n", lambda vertex: vertex - 1),
    ("", "{u} {v} # why\n", lambda vertex: 10**12 * vertex),
    ("", "{u} {v} {w}\n", int),
    ("", "{u} {v} {{'weight': {w}}}\n", int),
    ("", "{u} {v} {{}}\n", int),
    ("{n} {m}\n", "{u} {v} {w}\n", int),
    ("{n} {m}\n", "{u} {v}\n", int),
    ("{n} {m}\n", "{u} {v}\n", lambda vertex: vertex - 1),
    ("first,second\n", "{u},{v}\n", int),
    ("Source;Target;Weight\n", "{u}; {v}; {w}\n", "n{}".format),
    (",weight,to,from,note\n", "7,{w},{u},{v},\n,,,,\n", int),
    ('"source","target"\n', '"{u}","{v}"\n', "Smith, {}".format),
    ("", "{u}\t{v}\n", "Área {}".format),
    ("", "{u} {v}\n", "c{}".format),
    ("", "{u} {v} {w}\n", "0{}x".format),
]


@pytest.mark.parametrize("chunk_bytes", [97, 1 << 20])
@pytest.mark.parametrize(("head", "line", "name"), FORMS)
def test_a_graph_reads_the_same_in_every_form(head, line, name, chunk_bytes, monkeypatch):
    monkeypatch.setattr(text, "CHUNK_BYTES", chunk_bytes)
    for seed in range(4):
        rng = random.Random(seed)
        weights = ["3", "-12", "0.25", "1e2"] if "{w}" in line else ["1"]
        pairs = rng.sample(list(combinations(map(name, range(1, 11)), 2)), 37)
        edges = {pair: rng.choice(weights) for pair in pairs}
        content = head.format(n=10, m=37, twice=74)
        content += "".join(line.format(u=u, v=v, w=w) for (u, v), w in edges.items())
        saved = [
            content,
            content.rstrip("\r\n"),
            content.encode("utf-16"),
            gzip.compress(content.encode()),
        ]
        instance = read(saved[seed], "max-cut" if "{w}" in line else None)
        assert edges_of(instance.graph) == {
            frozenset(pair): Decimal(w) for pair, w in edges.items()
        }
        names = list(instance.graph.names)
        assert len(names) == 10
        assert instance.parse_solution(instance.format_solution(names)) == names


@pytest.mark.parametrize("count", [0, 1, 8, 9, 30])
def test_binary_dimacs(count):
    edges = [pair for pair in combinations(range(1, count + 1), 2) if sum(pair) % 3]
    graph = read(binary(count, edges)).graph
    assert (len(graph), set(edges_of(graph))) == (count, set(map(frozenset, edges)))


def test_vertex_weights_stand_anywhere_and_are_exact():
    notes = []
    instance = read("p edge 3 2\nn 1 0.1\ne 1 2\ne 2 3\nv 2 0.2\nn 1 0.10\n", notes=notes)
    assert (instance.problem, instance.evaluate([1, 2])) == ("weighted-clique", Decimal("0.3"))
    assert instance.evaluate([3]) == 1
    assert "(DIMACS)" in notes[0]
    assert "1 of the vertices have no weight" in notes[1]


@pytest.mark.parametrize(
    ("content", "names"),
    [
        ("01 1\n1 2\n", {"01", "1", "2"}),
        ("-1 2\n2 3\n", {-1, 2, 3}),
        ("a b\nb c\nc a\n", set("abc")),
        ("a,b\nc,d\n", set("abcd")),
        ("u,v\nv,w\n", set("uvw")),
        ("e 1\n1 p\n", set("e1p")),
        ("c from a DIMACS file\nc\n1 2\n2 3\n", {1, 2, 3}),
        (b"Jos\xe9 a\na \x1b[0m\n", {"Jos\\xe9", "a", "\x1b[0m"}),
    ],
)
def test_names_are_kept(content, names):
    instance = read(content)
    assert set(instance.graph.names) == names
    line = instance.format_solution(list(names))
    assert line.isprintable()
    assert instance.parse_solution(line) == list(names)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("p edge 3 3\ne 1 2\ne 2 3\n", ":3: the file ends after 2 edges, but line 1 declares 3"),
        ("p edge 3 4\ne 1 2\ne 2 1\n", ":3: the file ends after 2 edges"),
        ("p edge 3 1\ne 1", ":2: expected 'e VERTEX VERTEX"),
        ("p edge 3 1\ne 0 1\n", ":2: vertex 0 is not one of 1 to 3"),
        ("p edge 3 1\n" + "e 1 2\n" * 20 + "e 1 4\n" * 9, ":22: vertex 4 is not one of 1 to 3"),
        ("p edge 3 1\ne 1 x\n", ":2: expected a vertex, found 'x'"),
        ("p edge 3\n", ":1: expected 'p edge VERTICES EDGES'"),
        ("e 1 2\ne 2 3\n", ":1: expected 'p edge VERTICES EDGES'"),
        ("p edge 2 0\np edge 2 0\n", ":2: a 'p' line may stand only once"),
        ("p edge 2000000000 1\n", ":1: the limit is"),
        ("p edge 2 0\nn 1 2\nn 1 3\n", ":3: vertex 1 already has the weight 2"),
        ("p edge 2 0\nn 1 nan\n", ":2: expected a weight"),
        ("p edge 2 1\ne 1 2 5\ne 2 1 6\n", ":3: line 2 gives this edge another weight"),
        (f"1 2 {2**62}\n2 3 -{2**62}\n", r": the weights sum past 2\^63-1"),
        (binary(20, [(1, 2)])[:-1], ": the file is cut off: its matrix"),
        (binary(20, [(1, 2)])[:-1] + b"\1", ": .*above the diagonal"),
        (f"{BANNER} complex general\n", ":1: Matrix Market's 'complex' is not supported"),
        (f"{BANNER} real hermitian\n", ":1: Matrix Market's 'hermitian' is not supported"),
        ("%%MatrixMarket matrix array real general\n", ":1: Matrix Market's 'array'"),
        (f"{BANNER} pattern general\n2 3 0\n", ":2: a graph's matrix is square"),
        (f"{BANNER} pattern general\n2 2 2\n1 2\n", ":3: the file ends after 1 edges"),
        (f"{BANNER} real general\n2 2 1\n1 2\n", ":3: expected 'ROW COLUMN VALUE'"),
        ("3 3\n1 2 1\n2 3 1\n", ":3: the file ends after 2 edges"),
        ("3 2\n1 2\n1 3\n", ":1: '3 2' may be an edge or count"),
        ("1 2\n2 3\n4\n", ":3: expected two vertices and perhaps a weight, found 1 column"),
        ("1 2 5\n2 3 5\n3 4\n", ":3: found 2 columns, but other edges have 3"),
        ("a b c\nb c d\n", ":1: the endpoints may be the columns 1 and 2, or 2 and 3"),
        ("1 2 0,5\n2 3 1,5\n", ":2: .*write decimals with a point"),
        ("1 2\n2.0 3\n", ": '2' and '2.0' are one name in two spellings"),
        ("a \u00e9\na e\u0301\n", ": .* are one name in two spellings"),
        ("1,2\n#REF!,3\n", ":2: '#REF!' is a spreadsheet's error"),
        ("a,b\n,c\n", ":2: a vertex has no name"),
        ('a,b\n"b,c\n', ":2: a quoted name does not end"),
    ],
)
def test_a_bad_graph_is_refused_with_its_place_and_cause(content, message):
    with pytest.raises(minsat.InputError, match=f"^<stream>{message}"):
        read(content, "max-cut")


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("My friends\nAnn\tBob\n", "line 1 is read as an edge"),
        ("Ann Bob\nBOB Ann\n", "'BOB' and 'Bob' are read as two vertices"),
        ("1 2\n3 4\n5 NaN\n", "'NaN' is read as one too"),
        ("5 9\n1 2\n3 4\n", "the file is cut off or the count is wrong"),
        ("p edge 3 1\ne 1 2\ne 2 3\n", "declares only 1"),
        ("1 2 7\n2 3 7\n", "count only for --problem max-cut"),
    ],
)
def test_what_may_be_a_slip_gets_a_warning(content, warning):
    notes = []
    read(content, notes=notes)
    assert [warning in note for note in notes] == [False, True]


@pytest.mark.parametrize("piece", [b"1 2\n", b"# c\n", b"a"])
def test_a_graph_without_end_is_refused(piece, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILLER_BYTES", 20_000)
    monkeypatch.setattr("minsat._problems.graph.MAX_EDGES", 20_000)
    monkeypatch.setattr("minsat._formats.sample.LONGEST_LOOK", 0)
    monkeypatch.setattr(text, "CHUNK_BYTES", 10_000)
    with pytest.raises(minsat.InputError):
        read_instance(Endless(piece), ReadOptions("graph"), Request())


def test_the_python_reader_keeps_a_graph_in_its_own_terms():
    path = "p edge 4 4\ne 1 2\ne 2 3\ne 1 3\ne 3 4\n"
    graph = minsat.read(io.StringIO(path))
    result = minsat.solve(graph)
    assert (result.objective, result.solution) == (3, [1, 2, 3])
    assert (graph.nv, graph.hard, graph.wght) == (4, [[-1, -4], [-2, -4]], [1] * 4)
    assert minsat.solve(minsat.read(io.StringIO(path), problem="vertex-cover")).objective == 2
    for misuse in (
        lambda: graph.append([1]),
        lambda: minsat.solve(graph, maxsat=True),
        lambda: minsat.read(io.StringIO(path), format="dimacs"),
    ):
        with pytest.raises(minsat.InputError):
            misuse()


def test_the_python_reader_takes_what_could_be_wcnf_as_that():
    assert minsat.read(io.StringIO("3 1 2\n4 5 0\n")).soft == [[1, 2, 4, 5]]
    assert minsat.read(io.StringIO("3 1\n2 0\n"), format="wcnf").soft == [[1, 2]]
