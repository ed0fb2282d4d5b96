"""A random graph in every file that NetworkX and igraph can write of it."""

from __future__ import annotations

import tempfile
import warnings
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache, partial
from itertools import combinations
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

import igraph
import networkx as nx

from bench.round_trips.trials import Trial
from minsat._formats.options import ReadOptions

# The matrix of two vertices may be, byte for byte, an ordinary list of two edges.
FEWEST_VERTICES, MOST_VERTICES = 3, 8
PROBLEMS = ("clique", "independent-set", "vertex-cover", "max-cut")
ODD_NAMES = ["c", "h", "p", "e", "cat", "#tag", "#x", "%d", "Zoë", "a-b", "x1", "007", "7", "it's"]
NAMINGS: list[Callable[[Random, int], list[Any]]] = [
    lambda random, count: list(range(count)),
    lambda random, count: list(range(1, count + 1)),
    lambda random, count: random.sample(range(3 * count), count),
    lambda random, count: [f"v{vertex}" for vertex in range(count)],
    lambda random, count: list("abcdefgh"[:count]),
    lambda random, count: random.sample(ODD_NAMES, count),
    lambda random, count: [f"Town {vertex}" for vertex in range(count)],
]
WEIGHTS: list[Callable[[Random], float]] = [
    lambda random: random.randint(1, 9),
    lambda random: random.randint(-9, 9),
    lambda random: random.randint(-300, 999) / 100,
    lambda random: 10**13 - random.randint(0, 5),
    lambda random: (10**9 + random.randint(0, 5)) / 10**9,
    lambda random: random.choice([1e-05, 2e-05, 0.1, 0.2, 0.3]),
    lambda random: 2**53 + random.randint(0, 5),
]


def random_graph(seed: int) -> Any:
    random = Random(seed)
    graph = random.choice([nx.Graph, nx.Graph, nx.Graph, nx.DiGraph, nx.MultiGraph])()
    names = random.choice(NAMINGS)(random, random.randint(FEWEST_VERTICES, MOST_VERTICES))
    weight, density = random.choice(WEIGHTS), random.uniform(0.2, 0.9)
    weighs_vertices, weighted_share = random.random() < 0.4, random.choice([0, 0, 0.7, 1, 1, 1, 1])
    for name in names:
        graph.add_node(name, **({"weight": weight(random)} if weighs_vertices else {}))
    loops = [(random.choice(names),) * 2] * (random.random() < 0.1)
    for pair in (*combinations(names, 2), *loops):
        if random.random() < density:
            data = {"weight": weight(random)} if random.random() < weighted_share else {}
            one, other = random.sample(pair, 2)
            graph.add_edge(one, other, **data)
            if random.random() < 0.15:
                graph.add_edge(other, one, **data)
    return graph


class Writer(NamedTuple):
    write: Callable[[Any, str], object]
    holds: str = ""
    """Which of `isolated`, `edge-weights`, `vertex-weights` and `blanks` in names it keeps."""


def _lines(generate: Callable[[Any], Iterator[str]]) -> Callable[[Any, str], object]:
    return lambda graph, path: Path(path).write_text("\n".join(generate(graph)), "utf-8")


def _six_bits(write: Any, header: bool) -> Callable[[Any, str], object]:
    return lambda graph, path: write(
        nx.convert_node_labels_to_integers(nx.Graph(graph)), path, header=header
    )


def _igraph(method: str, **options: Any) -> Callable[[Any, str], object]:
    def write(graph: Any, path: str) -> None:
        copy = igraph.Graph.from_networkx(graph, vertex_attr_hashable="name")
        copy.vs["name"] = list(map(str, copy.vs["name"]))
        if "weight" in copy.edge_attributes():
            copy.es["weight"] = [1 if size is None else size for size in copy.es["weight"]]
        if graph.is_multigraph() and copy.ecount():
            del copy.es["_nx_multiedge_key"]
        getattr(copy, f"write_{method}")(path, **options)

    return write


def _table(graph: Any, path: str, **options: Any) -> None:
    nx.to_pandas_edgelist(graph, dtype=object).to_csv(path, **options)


WEIGHTED, ALL = "edge-weights", "isolated edge-weights vertex-weights blanks"
NUMBERED = "isolated blanks"
WRITERS = {
    "networkx adjlist": Writer(nx.write_adjlist, NUMBERED),
    "networkx adjlist, commas": Writer(partial(nx.write_adjlist, delimiter=","), NUMBERED),
    "networkx adjlist, bare": Writer(_lines(nx.generate_adjlist), "isolated"),
    "networkx multiline": Writer(nx.write_multiline_adjlist, f"{NUMBERED} {WEIGHTED}"),
    "networkx edgelist": Writer(nx.write_edgelist, WEIGHTED),
    "networkx edgelist, bare": Writer(partial(nx.write_edgelist, data=False)),
    "networkx weighted edgelist": Writer(nx.write_weighted_edgelist, WEIGHTED),
    "networkx edgelist, tabs": Writer(
        partial(nx.write_weighted_edgelist, delimiter="\t"), f"{WEIGHTED} blanks"
    ),
    "networkx edgelist, commas": Writer(
        partial(nx.write_edgelist, delimiter=","), f"{WEIGHTED} blanks"
    ),
    "networkx pandas": Writer(_table, f"{WEIGHTED} blanks"),
    "networkx pandas, no index": Writer(partial(_table, index=False), f"{WEIGHTED} blanks"),
    "networkx pandas matrix": Writer(
        lambda graph, path: nx.to_pandas_adjacency(nx.Graph(graph), weight=None).to_csv(path),
        NUMBERED,
    ),
    "networkx gml": Writer(nx.write_gml, ALL),
    "networkx graphml": Writer(nx.write_graphml, ALL),
    "networkx gexf": Writer(nx.write_gexf, ALL),
    "networkx pajek": Writer(nx.write_pajek, f"{NUMBERED} {WEIGHTED}"),
    "networkx graph6": Writer(_six_bits(nx.write_graph6, True), NUMBERED),
    "networkx graph6, bare": Writer(_six_bits(nx.write_graph6, False), NUMBERED),
    "networkx sparse6": Writer(_six_bits(nx.write_sparse6, True), NUMBERED),
    "networkx sparse6, bare": Writer(_six_bits(nx.write_sparse6, False), NUMBERED),
    "networkx text": Writer(_lines(nx.generate_network_text), NUMBERED),
    "networkx latex": Writer(lambda graph, path: nx.write_latex(nx.Graph(graph), path), NUMBERED),
    "igraph adjacency": Writer(_igraph("adjacency"), f"{NUMBERED} multiplicities"),
    "igraph edgelist": Writer(_igraph("edgelist"), "blanks"),
    "igraph ncol": Writer(_igraph("ncol"), WEIGHTED),
    "igraph lgl": Writer(_igraph("lgl"), f"isolated {WEIGHTED}"),
    "igraph lgl, bare": Writer(_igraph("lgl", names=None, weights=None), NUMBERED),
    "igraph gml": Writer(_igraph("gml"), ALL),
    "igraph graphml": Writer(_igraph("graphml"), ALL),
    "igraph graphmlz": Writer(_igraph("graphmlz"), ALL),
    "igraph pajek": Writer(_igraph("pajek"), f"{NUMBERED} {WEIGHTED}"),
    "igraph dimacs": Writer(_igraph("dimacs", source=0, target=1), NUMBERED),
    "igraph dot": Writer(_igraph("dot"), ALL),
    "igraph leda": Writer(_igraph("leda"), ALL),
    "igraph pickle": Writer(_igraph("pickle"), ALL),
}

Weighted = tuple[tuple[Any, Fraction], ...]


def _held(graph: Any, holds: list[str], has_doubles: bool) -> tuple[Weighted, Weighted]:
    """The weighted vertices and edges that a file keeps. Loops and repeats are void."""

    def weight(data: dict[str, Any], kind: str) -> Fraction:
        value = data.get("weight", 1) if kind in holds else 1
        return Fraction(f"{value:.15g}" if has_doubles else str(value))

    edges = {frozenset(ends): weight(data, "edge-weights") for *ends, data in graph.edges.data()}
    edges = {ends: size for ends, size in edges.items() if len(ends) == 2}
    if "multiplicities" in holds and graph.is_multigraph():
        edges = {ends: Fraction(graph.number_of_edges(*ends)) for ends in edges}
    vertices = [
        (name, weight(data, "vertex-weights"))
        for name, data in graph.nodes.data()
        if "isolated" in holds or graph.degree(name)
    ]
    return tuple(vertices), tuple(edges.items())


def _optimum(problem: str, vertices: Weighted, edges: Weighted) -> Fraction:
    values = []
    for size in range(len(vertices) + 1):
        for subset in map(dict, combinations(vertices, size)):
            inside = [sum(end in subset for end in ends) for ends, _ in edges]
            is_allowed = {
                "clique": inside.count(2) == size * (size - 1) // 2,
                "independent-set": 2 not in inside,
                "vertex-cover": 0 not in inside,
            }
            if problem == "max-cut":
                values.append(sum(edges[at][1] for at, ends in enumerate(inside) if ends == 1))
            elif is_allowed[problem]:
                values.append(sum(subset.values()))
    return Fraction(min(values) if problem == "vertex-cover" else max(values))


def trials(seed: int) -> Iterator[Trial]:
    graph, optimum = random_graph(seed), cache(_optimum)
    has_blanks = any(" " in str(name) for name in graph)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "graph")
        for name, (write, holds) in WRITERS.items():
            if has_blanks and "blanks" not in holds:
                continue
            try:
                with warnings.catch_warnings(action="ignore"):
                    write(graph, str(path))
            except igraph.InternalError:
                # Its NCOL and LGL take no names outside ASCII.
                continue
            held = _held(graph, holds.split(), name.startswith("igraph"))
            for problem in PROBLEMS if graph.edges or "isolated" in holds else ():
                # A clique needs no option, but a file of two edges may be valid WCNF as well.
                is_default = problem == "clique" and len(held[1]) > 2
                options = ReadOptions(problem=None if is_default else problem)
                yield Trial(name, path.read_bytes(), options, optimum(problem, *held))
