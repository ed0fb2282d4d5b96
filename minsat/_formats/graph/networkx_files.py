"""The formats that become a graph of NetworkX first, with attributes on vertices and edges."""

from __future__ import annotations

import re
import warnings
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from minsat._basics.errors import InputError, counted, printable
from minsat._basics.weights import Weighting
from minsat._formats.graph.attributes import unused_warning, weight_attribute
from minsat._formats.graph.networkx_parsers import PARSERS
from minsat._formats.graph.reader import GraphReader, checked_weight
from minsat._formats.text import is_number, quoted
from minsat._formats.words import LineError, weighting
from minsat._problems.graph import Graph, Name, check_size

Attributes = Sequence[Mapping[str, Any]]
NAMING = {"id", "label"}


class NetworkxReader(GraphReader):
    def read(self) -> Graph:
        graph = self._parsed(b"".join(self.text.chunks()))
        check_size(len(graph), graph.number_of_edges() // 2)
        places = {node: place for place, node in enumerate(graph)}
        edges = list(graph.edges(data=True))
        self.add_edges([(places[one], places[other]) for one, other, _ in edges], [0] * len(edges))
        of_nodes = [graph.graph.get("node_default", {}) | data for _, data in graph.nodes.data()]
        of_edges = [graph.graph.get("edge_default", {}) | data for *_, data in edges]
        numeric = {key for data in of_edges for key, value in data.items() if _is_number(value)}
        key = weight_attribute(numeric - NAMING, self.weighs_edges)
        weights = (
            self._weights("vertices", of_nodes, "weight"),
            self._weights("edges", of_edges, key),
        )
        if graph.is_directed():
            self.warnings.append(f"not used: the directions of {counted(len(edges), 'edge')}")
        return self.graph(_names(graph, self.dialect), self.edge_table(), *weights)

    def _parsed(self, content: bytes) -> Any:
        try:
            with warnings.catch_warnings(action="ignore"):
                return PARSERS[self.dialect](content)
        except (InputError, MemoryError):
            raise
        except Exception as error:
            # The parsers let all kinds of errors through.
            where = re.search(r"line (\d+), column|at \((\d+), \d+\)", str(error))
            cause = f"NetworkX cannot read this {self.dialect}: {printable(error)[:120]}"
            raise LineError(int(where[1] or where[2]) if where else 0, cause) from None

    def _weights(self, owners: str, attributes: Attributes, key: str) -> Weighting | None:
        counts = Counter(name for data in attributes for name in data if name not in NAMING)
        given = counts.pop(key, 0)
        self.warnings += unused_warning(counts, owners)
        if not given:
            return None
        if given < len(attributes):
            self.warnings.append(
                f"{len(attributes) - given:,} of the {owners} have no weight, and weigh 1"
            )
        if key != "weight":
            self.dialect += f"; weights from {quoted(key.encode())}"
        return weighting(
            [checked_weight(_word(data.get(key, 1))) for data in attributes], self.request
        )


def _word(value: object) -> bytes:
    """Pajek's weights are read as floats even where they are whole."""
    return str(value).removesuffix(".0").encode(errors="replace")


def _is_number(value: object) -> bool:
    return is_number(_word(value)) is not None


def _names(graph: Any, dialect: str) -> Sequence[Name]:
    """The labels if they tell all vertices apart, and else the ids. GraphML's ids are names."""
    labels = [str(data.get("label", "")) for _, data in graph.nodes.data()]
    has_labels = all(labels) and len(set(labels)) == len(labels) and dialect[:7] != "GraphML"
    names = labels if has_labels else list(map(str, graph))
    if len(set(names)) < len(names):
        raise InputError("two vertices have ids that are spelled alike")
    are_numbers = all(re.fullmatch(r"0|-?[1-9][0-9]{0,17}", name) for name in names)
    return list(map(int, names)) if are_numbers else names
