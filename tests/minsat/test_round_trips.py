"""What the field's libraries write is solved rightly, or refused with its cause."""

import re

import pytest

from bench.round_trips import formulas, graphs, linear, quadratic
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


def test_linear_models_come_back_with_their_optimum():
    tally = Tally()
    for seed in range(40):
        refused = tally.refused.copy()
        tally.add(linear.trials, seed)
        model = linear.models.random_model(seed)
        for writer, cause in tally.refused - refused if model.objective or model.rows else ():
            assert "two words" in model.names and "blank" in cause, (seed, writer, cause)
    assert tally.wrong == []
    for library in linear.WRITERS:
        assert sum(n for writer, n in tally.right.items() if writer.startswith(library)) >= 10


@pytest.mark.parametrize("seed", [10134, 10609, 10619, 21410, 21831, 21945])
def test_rare_files_with_two_readings_give_no_wrong_optimum(seed):
    tally = Tally()
    tally.add(graphs.trials, seed)
    assert tally.wrong == [] and tally.right
