from decimal import Decimal

import networkx as nx
import numpy as np
import pytest

import minsat


def test_a_clique_has_the_callers_labels():
    labels = [("a", 1), frozenset([2]), None]
    edges = [(labels[0], labels[1]), [labels[1], None], (None, labels[0]), (None, None), (None, 5)]
    heard = []
    result = minsat.max_clique(iter(edges), on_improvement=heard.append)
    assert (result.status, result.objective, result.solution) == ("optimal", 3, labels)
    assert heard[-1].solution == labels


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiGraph])
def test_cliques_equal_those_of_networkx(kind):
    for seed in range(10):
        graph = kind(nx.relabel_nodes(nx.gnp_random_graph(25, 0.5, seed), "v{}".format))
        graph.add_node("alone")
        weights = {node: (seed + 7 * at) % 11 for at, node in enumerate(graph)}
        nx.set_node_attributes(graph, weights, "size")
        for weight in (None, "size"):
            result = minsat.max_clique(graph, weight=weight)
            assert result.objective == nx.max_weight_clique(nx.Graph(graph), weight)[1]
            assert nx.density(graph.subgraph(result.solution)) == 1


def test_the_smallest_graphs():
    assert minsat.max_clique([]).solution == []
    assert minsat.max_clique(nx.empty_graph(["only"])).solution == ["only"]
    assert minsat.max_clique(np.array([[7, 8]])).solution == [7, 8]


def test_an_auction_has_the_callers_labels_and_exact_prices():
    bids = [(0.1, ["a"]), (0.25, {"a", 2}), (0.2, (2, 2))]
    by_place = minsat.auction(bids)
    assert (by_place.objective, by_place.solution) == (Decimal("0.3"), [1, 3])
    assert minsat.auction(dict(zip("xyz", bids, strict=True))).solution == ["x", "z"]
    assert minsat.auction([]).objective == 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: minsat.max_clique("file.clq"), "expected a NetworkX graph or a list of edges"),
        (lambda: minsat.max_clique({(1, 2): 3}), "not a mapping"),
        (lambda: minsat.max_clique([(1, 2, 3)]), "expected two vertices"),
        (lambda: minsat.max_clique(["ab"]), "expected two vertices"),
        (lambda: minsat.max_clique([([1], 2)]), "must be hashable"),
        (lambda: minsat.max_clique(nx.DiGraph([(1, 2)])), "directed"),
        (lambda: minsat.max_clique(nx.path_graph(2), weight="w"), "node 0 has no attribute 'w'"),
        (lambda: minsat.max_clique([(1, 2)], weight="w"), "attribute of a NetworkX"),
        (lambda: minsat.auction([("5", [1])]), "the price of the bid 1 is '5'"),
        (lambda: minsat.auction([(float("nan"), [1])]), "finite"),
        (lambda: minsat.auction({"x": (5, "apple")}), "a list of goods in the bid 'x'"),
        (lambda: minsat.auction([(5, [[1]])]), "not hashable"),
        (lambda: minsat.auction([5]), "a price and goods"),
    ],
)
def test_bad_arguments_are_refused(call, message):
    with pytest.raises(minsat.InputError, match=message):
        call()
