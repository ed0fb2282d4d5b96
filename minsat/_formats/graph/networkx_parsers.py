"""NetworkX's parsers, with what each needs to read a file as its format defines it."""

from __future__ import annotations

import ast
import io
import re
from decimal import Decimal
from typing import Any
from xml.etree import ElementTree

import networkx

from minsat._basics.errors import InputError, counted
from minsat._formats import lists
from minsat._formats.signatures import six_bit_size
from minsat._formats.text import quoted
from minsat._formats.words import LineError
from minsat._problems.graph import check_size

PAJEK_VERTEX = re.compile(r'(\S+)\s*(?:"([^"]*)"|(\S*))(?:.*?\sweight\s+"?([^\s"]+))?')


def _text(content: bytes) -> str:
    try:
        return content.decode()
    except UnicodeError:
        return content.decode("latin-1")


def _gml(content: bytes) -> Any:
    # NetworkX refuses a repeated edge otherwise.
    text = re.sub(r"\bmultigraph\s+[01]\b", "", _text(content), count=1)
    text = re.sub(r"(?m)^(\s*graph\s*\[)", r"\1 multigraph 1 ", text, count=1)
    # It also takes the 1e-05 that most programs write for two words.
    return networkx.parse_gml(
        re.sub(r"(?<=\s)([+-]?\d+)(?=[eE][+-]?\d+\s)", r"\1.0", text), label=None
    )


def _xml(content: bytes) -> io.BytesIO:
    """Wide encodings are decoded by now, whatever the file declares."""
    if b"<!ENTITY" in content:
        raise InputError("XML that defines entities is not read")
    if len(re.findall(rb"<(?:\w+:)?graph[\s>]", content)) > 1:
        raise InputError("the file holds several graphs, or nested ones; save one alone")
    return io.BytesIO(re.sub(rb"(?i)\A\s*(<\?xml[^>]*utf-?(16|32)[^>]*>)?", b"", content))


def _graphml(content: bytes) -> Any:
    """NetworkX overlooks the default of a key that is for all, as a key is unless it says."""
    graph = networkx.read_graphml(_xml(content), force_multigraph=True)
    for _, element in ElementTree.iterparse(_xml(content)):
        tag, default = element.tag.rpartition("}")[2], element.findtext("{*}default")
        if tag in ("node", "edge"):
            break
        if tag == "key" and element.get("for", "all") == "all" and default is not None:
            for defaults in ("node_default", "edge_default"):
                graph.graph[defaults].setdefault(element.get("attr.name"), default.strip())
    return graph


def _gexf(content: bytes) -> Any:
    for word in re.findall(rb"""\sweight=["'](-?\d{16,})["']""", content):
        if Decimal(repr(float(word))) != int(word):
            raise InputError(
                f"GEXF's weights are doubles, which cannot hold {quoted(word)}; save it as GraphML"
            )
    return networkx.read_gexf(_xml(content))


def _six_bits(content: bytes) -> Any:
    words = re.sub(rb">>(graph|sparse)6<<", b"", content).split()
    if len(words) != 1:
        raise InputError(f"the file holds {counted(len(words), 'graph')}; save one alone")
    check_size(six_bit_size(words[0].removeprefix(b":"))[0], 0)
    is_sparse = words[0].startswith(b":")
    return (networkx.from_sparse6_bytes if is_sparse else networkx.from_graph6_bytes)(words[0])


def _multiline(content: bytes) -> Any:
    """NetworkX's own parser cuts a name at #, and drops in silence what it cannot evaluate."""
    graph, vertex, awaited = networkx.MultiGraph(), "", 0
    skipped = lists.header_lines(content)
    for number, line in enumerate(map(bytes.strip, content.split(b"\n")[skipped:]), skipped + 1):
        if not line or lists.is_remark(line):
            continue
        found = (lists.NEIGHBOUR_LINE if awaited else lists.VERTEX_LINE).fullmatch(line)
        if found is None:
            expected = "'NEIGHBOUR {ATTRIBUTES}'" if awaited else "'VERTEX DEGREE'"
            raise LineError(
                number, f"expected an adjacency list's {expected}, found {quoted(line)}"
            )
        if awaited:
            data = ast.literal_eval(re.sub(r"\bnp\.\w+(?=\()", "", _text(found[2])))
            graph.add_edges_from([(vertex, _text(found[1]), data)])
            awaited -= 1
        else:
            vertex, awaited = _text(found[1]), int(found[2])
            graph.add_node(vertex)
    if awaited:
        raise InputError(f"the adjacency list is cut off: it lacks {counted(awaited, 'neighbour')}")
    return graph


def _pajek(content: bytes) -> Any:
    """NetworkX knows one section of edges and needs a line for each vertex, with its own label."""
    text = re.sub(r"(?m)^[ \t]*%.*", "", _text(content))
    _, *parts = re.split(r"(?m)^[ \t]*\*(\w+)(.*)", text)
    labels: dict[str, str] = {}
    weights: dict[str, str] = {}
    kinds, rows, count = set(), [], 0
    for kind, rest, body in zip(*(parts[first::3] for first in range(3)), strict=True):
        lines = [line.strip() for line in body.split("\n") if line.strip()]
        if kind.lower() == "vertices" and not count:
            check_size(count := int(rest.split()[0]), 0)
            found = list(filter(None, map(PAJEK_VERTEX.match, lines)))
            labels = {each[1]: each[2] or each[3] for each in found}
            weights = {each[1]: each[4] for each in found if each[4]}
        elif kind.lower() in ("edges", "arcs", "matrix"):
            kinds.update([kind.lower()] * bool(lines))
            rows += lines
        elif kind.lower() != "network":
            raise InputError(f"Pajek's section {quoted(f'*{kind}'.encode())} is not supported")
    if "matrix" in kinds and (
        len(kinds) > 1 or {len(rows), *(len(row.split()) for row in rows)} != {count}
    ):
        raise InputError("Pajek's *Matrix must be square, and stand alone")
    for row in () if "matrix" in kinds else rows:
        if not re.fullmatch(
            r"\d+\s+\d+(\s+([-+]?[\d.]+([eE][-+]?\d+)?(\s.*)?|[A-Za-z]+\s.*))?", row
        ):
            raise InputError(
                f"expected Pajek's 'VERTEX VERTEX [WEIGHT]', found {quoted(row.encode())}"
            )
    if "matrix" not in kinds:
        # As an attribute, a long whole weight is spared the way through a float.
        rows = [re.sub(r"^\d+\s+\d+\s+(-?\d{16,})$", r"\g<0> weight \1", row) for row in rows]
    vertices = [f"{vertex} {vertex}" for vertex in range(1, count + 1)]
    section = "*" + (kinds.pop() if len(kinds) == 1 else "edges")
    graph = networkx.parse_pajek([f"*vertices {count}", *vertices, section, *rows])
    if len(graph) > count or not labels.keys() <= set(graph):
        raise InputError(f"a vertex is not one of Pajek's 1 to {count}")
    networkx.set_node_attributes(graph, labels, "label")
    networkx.set_node_attributes(graph, weights, "weight")
    return graph


PARSERS = {
    "GML": _gml,
    "GraphML": _graphml,
    "GEXF": _gexf,
    "Pajek": _pajek,
    "graph6": _six_bits,
    "sparse6": _six_bits,
    "multiline adjacency list": _multiline,
}
