"""Instances from Python objects. Each comes with the caller's labels, in the order of its ids."""

from __future__ import annotations

import json
from array import array
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from minsat._api.expressions import Expression, Literal
from minsat._api.model import Model
from minsat._basics.errors import InputError, counted, printable
from minsat._basics.formula import Formula, WcnfLike, _exact, snapshot
from minsat._basics.weights import Number, Weighting
from minsat._problems.auction import AuctionInstance, Bid
from minsat._problems.clauses import ClauseInstance
from minsat._problems.graph import Graph, check_size, distinct_edges, edge_keys
from minsat._problems.instance import Instance
from minsat._problems.loaded import LoadedProblem
from minsat._problems.qubo import Qubo
from minsat._problems.vertex_sets import GraphInstance, MaxCut
from minsat._questions.posing import Start
from minsat._results.result import Answer, Result

BidLike = tuple[Number | float, Iterable[Hashable]]


class GraphLike(Protocol):
    """What we use of a NetworkX graph."""

    @property
    def nodes(self) -> Any: ...
    @property
    def edges(self) -> Any: ...


class Labelled(NamedTuple):
    instance: Instance
    labels: list[Hashable] | None = None
    """The instance's solutions count these from 1."""
    warnings: Sequence[str] = ()
    model: Model | None = None

    def _numbers(self) -> dict[Hashable, int]:
        return {label: number for number, label in enumerate(self.labels or (), 1)}

    def result(self, answer: Answer) -> Result:
        result, labels = answer.result(), self.labels
        if self.model is not None:
            vars(result)["_model"] = self.model._variables.identity
        if labels is None:
            return result
        assumed = [_stated(labels[abs(at) - 1], at > 0) for at in result.stats["assumptions"]]
        solution = result.solution and [labels[number - 1] for number in result.solution]
        return replace(result, solution=solution, stats={**result.stats, "assumptions": assumed})

    def start(self, start: object) -> Start:
        problem = None
        if isinstance(start, Result):
            problem, start = start.stats.get("input", {}).get("problem"), start.solution
            if start is None:
                return Start(None, problem)
        entries = list(_items(start, "a Result or its solution as the start"))
        if self.model is not None:
            entries = [self._word(each, quotes=False) for each in entries]
        if self.labels is None:
            return Start(
                [at.item() if isinstance(at, np.generic) else at for at in entries], problem
            )
        numbers = self._numbers()
        return Start([_number_of(entry, numbers) or _shown(entry) for entry in entries], problem)

    def _word(self, entry: object, *, quotes: bool = True) -> object:
        """A model's literal as its solutions have it. Anything else stays as it is."""
        if self.model is None or not isinstance(entry, Expression):
            return entry
        [number] = self.model._numbers([entry])
        name = self.model._variables.names[abs(number) - 1]
        return "-" * (number < 0) + (json.dumps(name) if quotes else name)

    def _of_model(self, given: Any) -> list[object]:
        if isinstance(given, Mapping):
            named = ((key, bool(value)) for key, value in given.items())
            given = [
                (key if holds else ~key)
                if isinstance(key, Literal)
                else "-" * (not holds) + json.dumps(str(key))
                for key, holds in named
            ]
        listed = [given] if isinstance(given, Expression) else _items(given, "a list of literals")
        return [self._word(each) for each in listed]

    def assumptions(self, assumptions: Any) -> Any:
        if self.model is not None and not isinstance(assumptions, str | None):
            return self._of_model(assumptions)
        if self.labels is None or assumptions is None:
            return assumptions
        numbers = self._numbers()
        if isinstance(assumptions, Mapping):
            for label in assumptions.keys() - numbers.keys():
                raise InputError(f"the assumption {_shown(label)} names nothing in the problem")
            return {numbers[label]: value for label, value in assumptions.items()}
        spelled: dict[Hashable, int] = {str(label): number for label, number in numbers.items()}
        is_text = isinstance(assumptions, str)
        listed = assumptions.split() if is_text else _items(assumptions, "a list of assumptions")
        spelled |= numbers
        return [_literal(each, spelled) for each in listed]


def _number_of(label: Any, numbers: Mapping[Hashable, int]) -> int:
    """0 if it is no label."""
    try:
        return numbers.get(label, 0)
    except TypeError:
        return 0


def _literal(assumption: Any, numbers: Mapping[Hashable, int]) -> int:
    is_in, text = _number_of(assumption, numbers), str(assumption)
    is_out = numbers.get(text[1:], 0) if text.startswith("-") else 0
    if bool(is_in) == bool(is_out):
        fault = f"may mean it is in, or {_shown(text[1:])} out" if is_in else "names nothing"
        advice = "; give a mapping from labels to True or False" * bool(is_in)
        raise InputError(f"the assumption {_shown(assumption)} {fault}{advice}")
    return is_in or -is_out


def _stated(label: Hashable, is_in: bool) -> object:
    return label if is_in else -label if type(label) is int and label > 0 else f"-{label}"


def _shown(thing: object) -> str:
    return printable(repr(thing))[:60]


def _items(things: Any, expected: str) -> Iterator[Any]:
    if isinstance(things, str | bytes) or not isinstance(things, Iterable):
        raise InputError(f"expected {expected}, not {_shown(things)}")
    return iter(things.tolist() if isinstance(things, np.ndarray) else things)


def _pair(thing: Any, expected: str) -> tuple[Any, Any]:
    parts = list(_items(thing, expected))
    if len(parts) != 2:
        raise InputError(f"expected {expected}, not {_shown(thing)}")
    return parts[0], parts[1]


def _number(number: Any, owner: str, label: Hashable) -> Number:
    try:
        return _exact(number)
    except InputError:
        raise InputError(
            f"{owner} {_shown(label)} is {_shown(number)}, not an int, Decimal or float"
        ) from None


def formula_instance(formula: Model | Formula | WcnfLike | None, maxsat: bool) -> Labelled:
    if formula is None:
        raise InputError("there is no formula; only ranks above 0 may pass None")
    if not isinstance(formula, LoadedProblem | Model):
        return Labelled(ClauseInstance(snapshot(formula), bool(maxsat)))
    if maxsat:
        raise InputError("maxsat is for CNF and WCNF")
    if isinstance(formula, Model):
        return Labelled(formula._instance(), model=formula)
    return Labelled(formula._instance)


def qubo_instance(matrix: Any) -> Labelled:
    labels, terms = _qubo_terms(matrix)
    places = {label: place for place, label in enumerate(labels)}
    ends = np.array([[places[one], places[other]] for one, other, _ in terms], np.int32)
    weights = Weighting.of([_number(each, "the coefficient of", (a, b)) for a, b, each in terms])
    listed = edge_keys(*ends.reshape(-1, 2).T)
    keys = np.unique(listed)
    check_size(len(labels), len(keys))
    lower, upper = (keys >> 32).astype(np.int32), keys.astype(np.int32)
    graph = Graph(range(1, len(labels) + 1), lower, upper, None, weights.summed(listed))
    return Labelled(Qubo(graph), labels)


def _qubo_terms(matrix: Any) -> tuple[list[Hashable], list[tuple[Any, Any, Any]]]:
    """SciPy's dictionaries of keys are mappings too, but have a size of their own."""
    if isinstance(matrix, Mapping) and not hasattr(matrix, "tocoo"):
        terms = [(*_pair(pair, "a pair of labels"), each) for pair, each in matrix.items()]
        return list(dict.fromkeys(label for term in terms for label in term[:2])), terms
    try:
        matrix = matrix.tocoo() if hasattr(matrix, "tocoo") else np.asarray(matrix)
    except ValueError:
        raise InputError("the rows of Q differ in length") from None
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(
            f"Q is a square matrix or a mapping from pairs; its shape is {matrix.shape}"
        )
    rows, columns = (matrix.row, matrix.col) if hasattr(matrix, "row") else np.nonzero(matrix)
    entries = matrix.data if hasattr(matrix, "row") else matrix[rows, columns]
    entries = entries.astype(int) if entries.dtype == bool else entries
    return [*range(matrix.shape[0])], [*zip(rows.tolist(), columns.tolist(), entries, strict=True)]


def graph_instance(kind: type[GraphInstance], graph: Any, weight: Hashable | None) -> Labelled:
    places: dict[Hashable, int] = {}
    edges, vertex_weights, is_cut = graph, None, kind is MaxCut
    if hasattr(graph, "nodes") and hasattr(graph, "edges"):
        if hasattr(graph, "is_directed") and graph.is_directed():
            raise InputError("the graph is directed; say what an edge is with `to_undirected`")
        places, edges = {node: place for place, node in enumerate(graph.nodes)}, graph.edges
        if weight is not None and is_cut:
            listed = edges(data=True)
            edges = [(*ends, _weight("edge", tuple(ends), data, weight)) for *ends, data in listed]
        elif weight is not None:
            given = (_weight("node", node, graph.nodes[node], weight) for node in places)
            vertex_weights = Weighting.of(list(given))
        # A multigraph's view has keys too, unless it is called.
        edges = edges() if callable(edges) else edges
    elif weight is not None:
        raise InputError(
            f"`weight` names an attribute of a NetworkX graph's {'edges' if is_cut else 'nodes'}"
        )
    elif isinstance(graph, Mapping):
        raise InputError("expected a NetworkX graph or a list of edges, not a mapping")
    ends, weights = _edges(edges, places, is_cut)
    keys, is_edge = edge_keys(*ends.T), ends[:, 0] != ends[:, 1]
    lower, upper = distinct_edges(keys)
    check_size(len(places), len(lower))
    warnings, edge_weights = [], None
    if loops := len(keys) - int(is_edge.sum()):
        warnings.append(f"not used: {counted(loops, 'loop')}")
    if is_cut:
        edge_weights = Weighting.of(weights).at(is_edge).summed(keys[is_edge])
        if repeats := len(keys) - loops - len(lower):
            warnings.append(f"added up: the weights of {counted(repeats, 'repeated edge')}")
    names = range(1, len(places) + 1)
    return Labelled(
        kind(Graph(names, lower, upper, vertex_weights, edge_weights)), list(places), warnings
    )


def _edges(
    edges: Any, places: dict[Hashable, int], may_weigh: bool
) -> tuple[NDArray[np.int32], list[Number]]:
    """Their ends' places, and their weights if they may have any. New vertices get places."""
    ends, weights = array("i"), list[Number]()
    for edge in _items(edges, "a NetworkX graph or a list of edges"):
        if may_weigh:
            edge = tuple(_items(edge, "two vertices and perhaps a weight"))
            weights.append(
                _number(edge[2], "the weight of the edge", edge[:2]) if len(edge) == 3 else 1
            )
            edge = edge[:2] if len(edge) == 3 else edge
        for end in edge if type(edge) is tuple and len(edge) == 2 else _pair(edge, "two vertices"):
            try:
                ends.append(places.setdefault(end, len(places)))
            except TypeError:
                raise InputError(f"a vertex must be hashable, unlike {_shown(end)}") from None
    return np.frombuffer(ends, np.int32).reshape(-1, 2), weights


def _weight(
    kind: str, owner: Hashable, data: Mapping[Hashable, Any], attribute: Hashable
) -> Number:
    if attribute not in data:
        raise InputError(f"the {kind} {_shown(owner)} has no attribute {_shown(attribute)}")
    return _number(data[attribute], f"the weight of the {kind}", owner)


def auction_instance(bids: Any) -> Labelled:
    is_mapping = isinstance(bids, Mapping)
    labelled = dict(bids if is_mapping else enumerate(_items(bids, "a list of bids"), 1))
    checked = []
    for label, bid in labelled.items():
        price, goods = _pair(bid, f"a price and goods as the bid {_shown(label)}")
        goods = _items(goods, f"a list of goods in the bid {_shown(label)}")
        try:
            distinct = list(dict.fromkeys(goods))
        except TypeError:
            raise InputError(f"the bid {_shown(label)} has a good that is not hashable") from None
        checked.append(Bid(_number(price, "the price of the bid", label), distinct))
    return Labelled(AuctionInstance.of(checked), list(labelled))
