"""Formats that announce themselves in their first lines, whether we read them or not."""

from __future__ import annotations

import re

from minsat._formats.model_signatures import is_lp, is_lp_solve, is_mps

_HASHED = rb"(?:\s*+#.*)*+\s*+"
_PERCENTED = rb"(?:\s*+%.*)*+\s*+"
_XML = rb"\s*+(?:<[?!][^<]*+)*+"

BINARY_GRAPH = re.compile(rb"\d{1,9}\r?\n(?:c[^\n]*\n|\s)*+p[ \t]+(?:edges?|col|clq)\s")
MATRIX_MARKET = re.compile(rb"\s*%+ ?MatrixMarket", re.I)
KONECT = re.compile(rb"\s*% *(a?sym|bip)[ \t]+\w+[ \t]*\n")
NETWORKX_FORMATS = {
    "GML": re.compile(rb"(?:%s(?:Creator|Version)\b.*)*+%sgraph\s*\[" % (_HASHED, _HASHED)),
    "GraphML": re.compile(_XML + rb"<(\w+:)?graphml\b"),
    "GEXF": re.compile(_XML + rb"<gexf\b"),
    "Pajek": re.compile(rb"(?:%s\*network\b.*)?%s\*vertices\s+\d" % (_PERCENTED, _PERCENTED), re.I),
}
QUBO = re.compile(rb"(?:\s*+[cC#].*)*+\s*+p\s+qubo\s", re.I)
_UNREAD = {
    rb"(MARKOV|BAYES)\s+\d+\s+\d": (
        "a graphical model in the UAI format, which is not read; toulbar2 -z converts it to WCSP"
    ),
    rb'\{\s*"?problem"?\s*:?\s*[{\[]': (
        "a cost function network in the CFN format, which is not read; "
        "toulbar2 -z converts it to WCSP"
    ),
    rb'\{\s*"[^"\n]*"\s*:|\[\s*\{': "JSON, which is not read; save a graph as an edge list",
    rb'(strict\s+)?(di)?graph\s*("[^"\n]*"|\w+)?\s*\{': (
        "a graph in Graphviz's DOT format, which is not read; save it as an edge list or GML"
    ),
    rb"<\?xml|(?i:<!doctype|<html)": "XML or HTML; of those, only GraphML and GEXF are read",
}


def announced_format(head: bytes, raw_head: bytes, is_whole: bool) -> str | None:
    graphs = MATRIX_MARKET, KONECT, *NETWORKX_FORMATS.values()
    if BINARY_GRAPH.match(raw_head) or any(pattern.match(head) for pattern in graphs):
        return "graph"
    if is_mps(head) or is_lp(head, is_whole):
        return "lp"
    return "qubo" if QUBO.match(head) else None


def unread_format(head: bytes) -> str | None:
    """What it is, and what to do."""
    if is_lp_solve(head):
        return (
            "lp_solve's LP format, which is not read; if all variables are 0 or 1, "
            "write OPB, CPLEX LP or MPS"
        )
    return next(
        (name for mark, name in _UNREAD.items() if re.match(_HASHED + b"(?:%s)" % mark, head)), None
    )
