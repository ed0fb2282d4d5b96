"""MinSatz, Table 2: maximum cliques as MinSAT, as MaxSAT, and by a search made for cliques."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from bench.data import known_optima, read_problem
from bench.markdown import table
from bench.papers.comparing import compare, named, parser, seeds
from bench.papers.searching import flat
from bench.problems import Clique
from minsat._generators import random_edges

METHODS = named("clique-greedy", "maxsat-light", "clique-packing")
VERTICES = 150
DENSITIES = (0.2, 0.35, 0.5, 0.65, 0.8, 0.9)


def random_graphs(instances: int) -> Iterator[Clique]:
    for density in DENSITIES:
        edges = round(density * VERTICES * (VERTICES - 1) / 2)
        for seed in seeds(instances):
            yield Clique([1] * VERTICES, random_edges(seed, VERTICES, edges))


def public_graphs(data: Path, most_vertices: int) -> list[Clique]:
    """Those without weights. A graph that the folder has in two formats is taken once."""
    graphs = {}
    for row in known_optima(data):
        if row.task == "clique" and row.fastest_peer != "tsm-mwc":
            graph = read_problem(row.path)
            assert isinstance(graph, Clique)
            if set(graph.weights) == {1} and len(graph.weights) <= most_vertices:
                graphs[graph.conflicts().tobytes()] = graph
    return list(graphs.values())


def main() -> None:
    options = parser(__doc__, instances=2, limit=0.7)
    options.add_argument("--data", type=Path, help="public files, with their OPTIMA.tsv")
    options.add_argument("--most-vertices", type=int, default=500, help="of a public graph")
    arguments = options.parse_args()
    sets = {"random": list(random_graphs(arguments.instances))}
    if arguments.data:
        sets["public"] = public_graphs(arguments.data, arguments.most_vertices)
    lines = []
    for name, graphs in sets.items():
        row = compare(map(flat, graphs), METHODS, arguments.time_limit)
        lines.append([f"{name} ({len(graphs)})", *(cell.show_proved() for cell in row.values())])
    print(table(["Graphs", *(f"`{name}`" for name in METHODS)], lines))


if __name__ == "__main__":
    main()
