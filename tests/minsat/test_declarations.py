"""Headers, comments and empty cells that change what a file means."""

import io
import json
from decimal import Decimal

import networkx
import pytest

import minsat
from tests.minsat.test_graph_files import expected, random_graph, read
from tests.minsat.test_graph_reading import edges_of
from tests.support.tools import output_of

pytestmark = pytest.mark.filterwarnings("ignore")
PATH = "1 2\n2 3\n"
GRAPHML = (
    '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    '<key id="w" {} attr.name="weight" attr.type="int"><default>40</default></key>'
    '<graph edgedefault="undirected"><node id="a"/><node id="b"/><node id="c"/>'
    '<edge source="a" target="b"/><edge source="b" target="c"><data key="w">2</data></edge>'
    "</graph></graphml>"
)
GEXF = (
    '<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2"><graph><attributes class="{}">'
    '<attribute id="0" title="weight" type="integer"><default>40</default></attribute>'
    '</attributes><nodes><node id="a"/><node id="b"/><node id="c"/></nodes><edges>'
    '<edge source="a" target="b"/><edge source="b" target="c" weight="2"/></edges></graph></gexf>'
)


def optimum(content, problem=None, **options):
    return minsat.solve(minsat.read(io.StringIO(content), problem=problem, **options)).objective


@pytest.mark.parametrize(
    ("comment", "vertices"),
    [
        ("% sym unweighted\n% 2 6 6", 6),
        ("% bip unweighted\n% 2 4 5", 9),
        ("# Undirected graph: a.txt\n# Nodes: 6 Edges: 2\n# FromNodeId\tToNodeId", 6),
        ("# Nodes: 6 Edges: 4", 6),
        ("# Graph with 6 nodes and 2 edges", 6),
        ("% 1,200 vertices, 2 edges", 1200),
        ("# n=6 m=2", 6),
        ("#nodes 6", 6),
        ("# num_nodes = 6\n# num_edges = 2", 6),
        ("# Number of vertices: 6", 6),
        ("% 2 6 6", 6),
        ("# 6 2", 6),
        ("# cut from a network with 6 nodes", 3),
        ("# 2020 12", 3),
    ],
)
def test_declared_vertices_count(comment, vertices):
    graph = read(f"{comment}\n{PATH}", problem="independent-set")
    assert (len(graph), len(graph.lower)) == (vertices, 2)


@pytest.mark.parametrize(
    ("content", "problem", "objective"),
    [
        ("# Nodes: 4\n0 1\n", "independent-set", 3),
        ("# Nodes: 4 Edges: 0\n", "independent-set", 4),
        ("# Nodes: 4\n10 20\n", "clique", 2),
        ("% sym signed\n1 2 -1\n2 3 1\n", "max-cut", 1),
        (GRAPHML.format('for="all"'), "max-cut", 42),
        (GRAPHML.format(""), "clique", 80),
        (GRAPHML.format('for="node"'), "max-cut", 3),
        (GEXF.format("edge"), "max-cut", 42),
        (GEXF.format("node"), "clique", 80),
        ("*Vertices 2\n1 a 0 0 box weight 7\n2 b\n*Edges\n1 2\n", "clique", 8),
        ("source,target,weight\na,b,\nb,c,4\n", "max-cut", 5),
        ('source;target;weight;note\na;b;;x\nb;c;4;\nc;d;"";\n', "max-cut", 6),
        ("source\ttarget\tkm\na\tb\t\nb\tc\t4\n", "max-cut", 5),
        ("1,2,\n2,3,\n3,4,\n4,5,6\n", "max-cut", 9),
        ("a,b,\nb,c,4\nc,d,5\nd,e,6\n", "max-cut", 16),
        ("4,2,\n1,2,5\n2,3,4\n", "independent-set", 3),
        ("c 1 5\n1 2 3\n2 3 4\n", "max-cut", 12),
        ("cat cow\n", "clique", 2),
        ("x1 #a 2\n#a b 3\n", "max-cut", 5),
        ("#source target\na b\n", "independent-set", 1),
        ("#ring\na b\nb c\nc a\n", "independent-set", 1),
        ("Ring\na b\nb c\nc a\n", "independent-set", 1),
        ("# 2020\n1 2\n1 3\n2 3\n", "clique", 3),
        ("0 1\n1 2\n", "independent-set", 2),
        ("4 #nodes\n2 #edges\n1 2\n2 3\n", "independent-set", 3),
        ("7 #a\n7 b\nb #a\n", "clique", 3),
        (",a,#b,c\na,0,1,1\n#b,1,0,1\nc,1,1,0\n", "clique", 3),
        ("3 2 {}\n1 2 {'weight': 5}\n1 3 {'weight': 4}\n", "clique", 3),
        ("5 2\n2\n1\n4\n3\n\n", "independent-set", 3),
        ("0 1 2 3\n1 0 1 2\n2 1 0 1\n3 2 1 0\n", "max-cut", 8),
        ("# edges\n1 5\n2 7\n", "max-cut", 2),
        ("# a\nb 5\nc 7\n# b\nc 1\n# d\n", "max-cut", 12),
        ("a b c d\nb c\nc\nd\ne\n", "independent-set", 3),
        ("(0, 0) (0, 1) (1, 0)\n(0, 1)\n(1, 0)\n", "independent-set", 2),
        ("a 2\nb {'weight': np.float64(2.5)}\nc {}\nb 0\nc 0\n", "max-cut", 3.5),
    ],
)
def test_the_optimum_is_that_of_the_graph_meant(content, problem, objective):
    assert optimum(content, problem) == objective


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("% asym dynamic\n1 2 +1 5\n2 3 +1 6\n1 2 -1 7\n", ":4: KONECT's -1 removes an edge"),
        ("% sym unweighted\n1 2 1 5\n1 2 -1 7\n", ":3: KONECT's -1 removes an edge"),
        ("# Nodes: 4\n10 20\n", ":1: this comment declares 4 vertices"),
        ("# Nodes: 3 Edges: 3\n" + PATH, "line 1 declares 3; it may be cut off"),
        ("#tag a\na b\n", ":1: this may be a comment or an edge"),
        ("a\tb\t1\n#tag\tz\t2\n", ":2: this may be a comment or an edge"),
        ("#tag 1\n" + PATH, ":1: this may be a comment or an edge"),
        ("#a x\n#b y\n", ":1: this may be a comment or an edge"),
        ("a b c d\nb c\nc d\n", ":1: this may be a title or data.*--format adjlist"),
        ("a b\nb c 5\nc d 6\n", ":1: this may be a title or data"),
        ("0 1 3\n1 0 2\n2 1 3\n3 0 2\n", "adjacency list or weighted edges"),
        ("#\n# GMT today\n#\n1 2 3 4\n2 3\n3\n", "'4' has no line of its own"),
        ("0,1,2,3\n1,2,3,1\n2,0,3,4\n3,0,1,2\n4,1,3,2\n", "adjacency list or a table of edges"),
        ("# a\n7 1\n# b\n", "may be LGL"),
        ("a 2\nb {}\n", "cut off: it lacks 1 neighbour"),
        ("# a\nb 5\nc 7\n", "may be LGL, .* or an edge list"),
        ("0 1 1\n0 0 1\n0 0 0\n", "adjacency matrix or three weighted edges"),
        ("Bw\nBg\n", "holds 2 graphs"),
        (">>sparse6<<:~~~~~~~~\n", "the limit is"),
        ("DL n=3\nformat = edgelist1\ndata:\n1 2\n", "UCINET's DL .*; save the graph as"),
        ("// made by hand\nstrict digraph {\na -> b\n}\n", "DOT"),
        ("1 Ann\n2 Bob\n#\n1 2\n", "TGF"),
        ("Dear all\nthis is not the file that I meant\nto send to you today\n", "fits no format"),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name(content, message):
    with pytest.raises(minsat.InputError, match=message):
        optimum(content, "independent-set")


def test_a_doubt_is_settled_by_the_format():
    assert optimum("# a\nb 5\nc 7\n", "max-cut", format="lgl") == 12
    assert optimum("a b c d\nb c\nc d\n", format="adjlist") == 3


@pytest.mark.parametrize("generate", [networkx.generate_adjlist, networkx.to_graph6_bytes])
def test_a_list_longer_than_the_first_look_is_told(generate):
    is_list = generate is networkx.generate_adjlist
    graph = random_graph(0, 9000 if is_list else 1000)
    content = "\n".join(generate(graph)) if is_list else generate(graph, header=False).decode()
    name = int if is_list else lambda vertex: vertex - 1
    assert edges_of(read(content)) == expected(graph, name, False)


@pytest.mark.parametrize(
    ("head", "format", "energy"),
    [
        ("# vartype=BINARY\n", None, -2),
        ("# vartype=SPIN\n", None, -6),
        ("# made by hand\n# vartype: spin\n", "qubo", -6),
        ("", "ising", -6),
        ("# vartype=SPIN offset=0.25\n", None, Decimal("-5.75")),
        ("c Offset 10\np qubo 0 8 2 1\n", None, 8),
    ],
)
def test_a_quadratic_model_has_its_type_and_offset(head, format, energy):
    assert optimum(head + "3 3 1\n3 7 3\n7 7 -2\n", format=format) == energy


@pytest.mark.parametrize(
    ("head", "format", "message"),
    [
        ("", None, "--problem, --format qubo .* or --format ising"),
        ("# vartype=INTEGER\n", None, ":1: expected one vartype, BINARY or SPIN"),
        ("# vartype=BINARY\n", "ising", "--format ising is for spins"),
        ("# vartype=BINARY\n# sense: max\n", None, ":2: the sense or scale"),
        ("# vartype=BINARY\n# scale=0.5\n", None, ":2: the sense or scale"),
    ],
)
def test_a_quadratic_model_in_doubt_is_refused(head, format, message):
    with pytest.raises(minsat.InputError, match=message):
        optimum(head + "3 3 1\n3 7 3\n7 7 -2\n", format=format)


def test_a_result_for_spins_is_checked_without_the_option(tmp_path):
    path, saved = tmp_path / "input", tmp_path / "result.json"
    path.write_text("3 3 1\n3 7 3\n7 7 -2\n")
    output_of(path, "--format", "ising", "--json", saved)
    result = json.loads(saved.read_text())
    assert (result["objective"], result["solution"]) == (-6, [7])
    assert "right" in output_of("check", path, saved)


@pytest.mark.parametrize("maxsat", [False, True])
@pytest.mark.parametrize("top", [None, 2**63 - 1, 2**63, 2**64 - 1])
def test_weights_are_solved_up_to_their_limit_under_any_top(top, maxsat):
    def solved(*weights):
        head = f"p wcnf 2 4 {top}\n{top}" if top else "h"
        content = head + " 1 2 0\n{} 1 0\n{} -1 0\n{} 2 0\n".format(*weights)
        return minsat.solve(minsat.read(io.StringIO(content)), maxsat=maxsat).objective

    assert solved(2**62 - 1, 2**62 - 3, 3) == (2**62 - 3 if maxsat else 2**62 - 1)
    for weights in [(2**62, 2**62 - 1, 1), (2**63 - 2, 2**63 - 2, 2)]:
        with pytest.raises(minsat.InputError, match=r"sum past 2\^63-1, which is the limit"):
            solved(*weights)


def test_a_cardinality_line_is_named_wherever_it_stands():
    with pytest.raises(minsat.InputError, match=":20001: this is PySAT's format for cardinality"):
        optimum("h 1 2 0\n" * 20_000 + "h 1 2 <= 1\n")
