import io
import random
import time
from contextlib import closing

import pytest

import minsat
from minsat._basics.request import Request
from minsat._formats.options import ReadOptions
from minsat._formats.reading import read_instance
from minsat._portfolio.transports.processes import ProcessTransport
from minsat._solving.options import Observer, Options
from minsat._solving.solve import Solve
from tests.minsat.test_graph_reading import binary

EDGES = [(1, 2), (1, 3), (2, 3), (3, 4), (4, 5), (5, 6), (4, 6), (2, 4), (1, 6), (2, 6), (3, 6)]


def listed(line):
    return "".join(line.format(one, other, one * other) for one, other in EDGES)


FILES = {
    "wcnf": "c x\np wcnf 3 4 99\n99 1 -2 0\n99 -1 3 0\n5 2 3 0\n7 -3 0\n",
    "wcnf 2022": "h 1 -2 0\nh -1 3 0\n0.5 2 3 0\n7 -3 0\n",
    "dimacs": "c x\np edge 6 11\nn 1 4\nn 2 0.5\n" + listed("e {} {}\n"),
    "binary dimacs": binary(12, EDGES),
    "matrix market": "%%MatrixMarket matrix coordinate real general\n6 6 11\n"
    + listed("{} {} {}\n"),
    "edge list": "# x\n" + listed("{} {}\n"),
    "rudy": "6 11\n" + listed("{} {} -{}\n"),
    "csv": 'source,target,weight\n"a b",v1,2\n' + listed("v{},v{},{}\n"),
    "networkx": listed("{} {} {{'weight': {}}}\n"),
    "titled": "Roads,,,\n,from,to,km\n" + listed("7,{},{},{}\n"),
    "arrows": listed("a{} -- b{};\n"),
    "tuples": listed("({}, {})\n"),
    "matrix": ",a,b,c\na,0,2,0\nb,2,0,1\nc,0,1,0\n",
    "metis": "4 3 11\n5 2 1\n6 1 1 3 2\n7 2 2 4 9\n8 3 9\n",
    "gml": "graph [\nnode [ id 1 weight 2 ]\nnode [ id 2 ]\nedge [ source 1 target 2 ]\n]\n",
    "pajek": '*Vertices 6\n1 "a"\n*Edges\n' + listed("{} {} {}\n"),
    "qubo": "p qubo 0 7 0 11\n" + listed("{} {} -{}\n"),
    "coo": "# vartype=SPIN\n" + listed("{} {} -{}\n"),
    "adjacency list": "#\n# GMT now\n#\n1 2 3 4\n2 3\n3\n4\n",
    "multiline": "a 2\nb {'weight': 2}\nc {}\nb 1\nc {}\nc 0\n",
    "lgl": "# a\nb 2\nc 3\n# b\nc 4\n",
    "konect": "% sym positive\n% 11 8 8\n" + listed("{} {} {}\n"),
    "bids": "id,price,items\na,2.5,x y\nb,4,y\nc,3,x z\n",
    "wbo": "soft: 9 ;\n[2] +1 x1 +2 x2 >= 2 ;\n[3] -1 x2 = 0 ;\n+1 x1 +1 x3 >= 1 ;\n",
    "lp": "Minimize\n obj: a + 2.5 b\nSubject To\n one: a + b >= 1\nBinary\n a b\nEnd\n",
    "cats": "% x\ngoods 3\nbids 3\ndummy 1\n0\t2.5\t0\t1\t3\t#\n1\t4\t1\t2\t#\n2\t3\t2\t3\t#\n",
    "bare cats": "3 2 #\n0 2.5 0 1 #\n1 4 1 2 #\n",
    "lau and goh": "4 3\n2.5 1 2 3\n4.25 2\n3.0 3 4\n",
    "opb": "* x\nmin: +2 x1 -3 x2 +1 ~x3 ;\n+1 x1 +2 x2 +3 x3 >= 3 ;\n+1*x1 -1*x2 = 0;\n",
    "wcsp": "name 3 3 3 20\n2 3 2\n1 0 0 1\n1 4\n2 0 1 1 2\n0 0 0\n1 2 20\n2 1 2 0 1\n0 1 3\n",
}
PIECES = [
    *(bytes([byte]) for byte in b'0129 \t\n-+.,;"#%*=~ecnpx{}\0\xff'),
    *(b"", b"", b"1e99", b"9" * 19, b"9" * 5000, b"-1", b"\n\n", b"\xc2\xa0", b"nan"),
]


def damaged(content, rng):
    for _ in range(rng.randint(1, 3)):
        at, lines = rng.randrange(len(content) + 1), content.splitlines(keepends=True) or [b""]
        lines[rng.randrange(len(lines))] = rng.choice([b"", *lines])
        changed = content[:at] + rng.choice(PIECES) + content[at + rng.randint(0, 2) :]
        content = rng.choice([changed, changed, changed, content[:at], b"".join(lines)])
    return content


def answer(content, request):
    instance = read_instance(io.BytesIO(content), request, Request())
    with closing(ProcessTransport(1)) as transport:
        return Solve(Options(time.monotonic()), transport, Observer()).run(lambda _: instance)


@pytest.mark.parametrize("form", FILES)
def test_a_damaged_file_gives_an_answer_or_one_line(form):
    clean = FILES[form] if isinstance(FILES[form], bytes) else FILES[form].encode()
    assert answer(clean, ReadOptions()).status == "optimal"
    request = ReadOptions(problem="max-cut" if form in ("matrix market", "rudy", "csv") else None)
    refused = 0
    for seed in range(150):
        try:
            status = answer(damaged(clean, random.Random(seed)), request).status
        except minsat.InputError as error:
            assert str(error).isprintable() and len(str(error)) < 300, seed
            refused += 1
        else:
            assert status in ("optimal", "infeasible"), seed
    assert 20 < refused < 150
