"""What the field's libraries write is solved rightly, or refused with its cause."""

import re

import pytest

from bench.round_trips import formulas, graphs, quadratic
from bench.round_trips.trials import Tally

NEVER_READ = {
    "networkx text": "drawing",
    "networkx latex": "LaTeX",
    "igraph dimacs": "flow network",
    "igraph dot": "DOT",
    "igraph leda": "LEDA",
    "igraph pickle": "binary data",
    "dimod coo, bare": "weighted graph, or dimod's COO",
    "dimod json": "JSON",
    "dimod binary": "dimod's binary",
    "pysat cnf+": "cardinality",
    "pysat wcnf+": "cardinality",
    "pysat wcnf+, legacy": "cardinality",
    "pysat cnf as smt": "SMT-LIB",
    "pysat wcnf as smt": "SMT-LIB",
}
CAUSES = (
    r"may be|could be|may hold|two lines|cannot hold|past 2\^63-1|fits no format"
    r"|found _ column|counts them"
)


@pytest.mark.parametrize("kind", [graphs, quadratic, formulas])
def test_no_file_gives_a_wrong_optimum(kind):
    tally, refusals = Tally(), {}
    for seed in range(24):
        tally.add(kind.trials, seed)
    assert tally.wrong == []
    for (writer, cause), count in tally.refused.items():
        assert re.search(NEVER_READ.get(writer, CAUSES), cause), (writer, cause)
        refusals[writer] = refusals.get(writer, 0) + count
    assert tally.right
    for writer in refusals.keys() - NEVER_READ.keys():
        assert tally.right[writer] > 2 * refusals[writer], writer
