"""Why a file is given its format: `TABLE` lists every format with the evidence that it needs.

The first whose evidence holds is taken. A file that shows none is refused, and so is one with two
likely readings: the evidence then raises InputError, which names both.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from minsat._basics.errors import InputError
from minsat._formats import lists, rows, shapes
from minsat._formats import signatures as marks
from minsat._formats.bid_table import is_bid_table
from minsat._formats.model_signatures import is_lp, is_lp_solve, is_mps
from minsat._formats.options import FORMATS, ReadOptions
from minsat._formats.sample import Sample
from minsat._formats.signatures import begins, states
from minsat._formats.text import Input

Evidence = Callable[[Sample], object]


class Format(NamedTuple):
    name: str
    option: str
    """The value of `--format` that asks for it."""
    evidence: Evidence
    reader: str = ""
    """Its module, and for a graph also the class."""
    advice: str = ""
    """What to do with one that has no reader."""
    is_shape: bool = False
    """Whether the evidence is a mere shape, which gives way to options for other formats."""

    @property
    def family(self) -> str:
        return FORMATS[self.option]


def _shape(name: str, option: str, evidence: Evidence, reader: str) -> Format:
    return Format(name, option, evidence, reader, is_shape=True)


def _unread(name: str, option: str, evidence: Evidence, advice: str) -> Format:
    return Format(name, option, evidence, advice=advice)


NETWORKX = "graph.networkx_files.NetworkxReader"
EDGE_LIST = "graph.edge_list.EdgeListReader"
DIMACS = "graph.dimacs.DimacsReader"
AS_GRAPH = "save the graph as GraphML, GML or an edge list"
AS_WCSP = "toulbar2 -z converts it to WCSP"
AS_MODEL = "if all variables are 0 or 1, write OPB, CPLEX LP or MPS"

TABLE = (
    # These announce themselves in their first lines.
    Format("binary DIMACS", "graph", marks.is_binary_graph, "graph.dimacs.BinaryReader"),
    Format("Matrix Market", "graph", begins(marks.MTX), "graph.matrix_market.MatrixMarketReader"),
    Format("KONECT", "graph", begins(marks.KONECT), EDGE_LIST),
    Format("GML", "graph", begins(marks.GML), NETWORKX),
    Format("GraphML", "graph", begins(marks.GRAPHML), NETWORKX),
    Format("GEXF", "graph", begins(marks.GEXF), NETWORKX),
    Format("Pajek", "graph", begins(marks.PAJEK), NETWORKX),
    Format("graph6", "graph", marks.is_graph6, NETWORKX),
    Format("sparse6", "graph", begins(marks.SPARSE6), NETWORKX),
    Format("MPS", "lp", lambda sample: is_mps(sample.head), "lp"),
    Format("LP", "lp", lambda sample: is_lp(sample.head, sample.text.is_whole), "lp"),
    Format("qbsolv", "qubo", begins(marks.QBSOLV), "qubo"),
    Format("COO of spins", "ising", marks.has_vartype(b"spin"), "qubo"),
    Format("COO", "qubo", marks.has_vartype(b""), "qubo"),
    Format("CNF or WCNF", "wcnf", states(marks.CLAUSES_HEADER), "wcnf"),
    Format("DIMACS", "graph", states(marks.GRAPH_HEADER), DIMACS),
    # So do these, which are only named.
    _unread("a graph in Graphviz's DOT format", "graph", begins(marks.DOT), AS_GRAPH),
    _unread("a graph in LEDA's format", "graph", begins(marks.LEDA), AS_GRAPH),
    _unread("a graph in UCINET's DL format", "graph", begins(marks.UCINET), AS_GRAPH),
    _unread("a graph in GDF, Tulip's format or VNA", "graph", begins(marks.GEPHI), AS_GRAPH),
    _unread("a graph in digraph6", "graph", begins(marks.DIGRAPH6), AS_GRAPH),
    _unread("a DIMACS flow network", "graph", states(marks.FLOW_HEADER), AS_GRAPH),
    _unread("a drawing in text, Mermaid or LaTeX", "graph", begins(marks.DRAWING), AS_GRAPH),
    _unread("XML or HTML other than GraphML and GEXF", "graph", begins(marks.XML), AS_GRAPH),
    _unread("lp_solve's LP format", "lp", lambda sample: is_lp_solve(sample.head), AS_MODEL),
    _unread("SMT-LIB", "wcnf", begins(marks.SMT_LIB), "write WCNF or OPB"),
    _unread(marks.CNF_PLUS, "wcnf", marks.has_cardinality_lines, marks.CNF_PLUS_ADVICE),
    _unread("a graphical model in the UAI format", "wcsp", begins(marks.UAI), AS_WCSP),
    _unread("a cost function network in the CFN format", "wcsp", begins(marks.CFN), AS_WCSP),
    _unread("JSON", "graph", begins(marks.JSON), "save a graph as GraphML, or a QUBO as COO"),
    _unread("dimod's binary format", "qubo", begins(marks.DIMOD), "save it as COO or LP"),
    # These give each vertex a line. Any word may be a vertex, so they come before the keywords.
    _shape("METIS", "metis", shapes.is_metis, "graph.metis.MetisReader"),
    _shape("adjacency matrix", "matrix", shapes.is_matrix, "graph.matrix.MatrixReader"),
    Format("multiline adjacency list", "graph", lists.is_multiline, NETWORKX),
    _shape("adjacency list", "adjlist", lists.is_adjacency_list, "graph.lists.AdjacencyReader"),
    _shape("LGL", "lgl", lists.is_lgl, "graph.lists.LglReader"),
    _unread("a graph in TGF", "graph", lists.is_tgf, AS_GRAPH)._replace(is_shape=True),
    # These have no banner, but a first line that is theirs alone.
    Format("WCSP", "wcsp", marks.is_wcsp, "wcsp"),
    Format("WCNF", "wcnf", states(marks.HARD_CLAUSE), "wcnf"),
    Format("CATS", "auction", states(marks.CATS), "auction"),
    # Their readers say what is wrong with a header that is damaged or lost.
    Format("CNF or WCNF", "wcnf", states(marks.ANY_HEADER), "wcnf"),
    Format("DIMACS", "graph", states(marks.ANY_HEADER), DIMACS),
    _shape("DIMACS", "graph", states(marks.GRAPH_LINE), DIMACS),
    Format("OPB", "opb", marks.is_opb, "opb"),
    # The rest are bare rows, told by their shape.
    _shape("table of bids", "auction", lambda sample: is_bid_table(sample.text), "auction"),
    _unread("binary data", "wcnf", marks.is_binary, "save the problem as text"),
    Format("WCNF", "wcnf", rows.are_only_comments, "wcnf"),
    Format("CATS", "auction", rows.end_as_bids, "auction"),
    _shape("COO without its header", "qubo", rows.are_terms, "qubo"),
    Format("edge list", "graph", rows.are_named_edges, EDGE_LIST),
    Format("edge list", "graph", rows.are_numbered_edges, EDGE_LIST),
    Format("Lau and Goh", "auction", rows.are_bids, "auction"),
    Format("WCNF", "wcnf", rows.are_clauses, "wcnf"),
)
NO_EVIDENCE = (
    "its content fits no format that is read; if it is one of them, say which with --format "
    f"({', '.join(FORMATS)})"
)


def detect(text: Input, options: ReadOptions) -> Format:
    asked = [each for each in TABLE if each.reader and each.option == options.format]
    if asked and options.format != "graph":
        return asked[0]
    sample = Sample(text, options)
    try:
        found = next(
            (each for each in TABLE if _is_open(each, sample, options) and each.evidence(sample)),
            None,
        )
    except InputError as doubt:
        raise text.error(0, doubt) from None
    if found is None and (asked or options.columns):
        # The user's word is evidence too.
        return next(each for each in TABLE if each.name == "edge list")
    if found is None:
        raise text.error(0, NO_EVIDENCE)
    if not found.reader:
        raise text.error(0, f"this is {found.name}, which is not read; {found.advice}")
    return found


def _is_open(candidate: Format, sample: Sample, options: ReadOptions) -> bool:
    if options.format not in (None, candidate.family):
        return False
    return not candidate.is_shape or (
        sample.hint in (None, candidate.family) and not options.columns
    )
