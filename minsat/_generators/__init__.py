"""Seeded random formulas, graphs and auctions."""

from minsat._generators.auctions import legacy_auction, random_auction
from minsat._generators.formulas import double_power_law, random_chain, random_kcnf
from minsat._generators.graphs import random_edges, random_graph, random_weights

__all__ = [
    "double_power_law",
    "legacy_auction",
    "random_auction",
    "random_chain",
    "random_edges",
    "random_graph",
    "random_kcnf",
    "random_weights",
]
