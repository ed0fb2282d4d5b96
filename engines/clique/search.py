"""The depth-first search. Between calls it rests just before a node, and can resume there."""

from __future__ import annotations

from engines.clique.branching import NO_LITERAL, Branching, choose_literal, share_out_cliques
from engines.clique.cores import Cores, find_cores
from engines.clique.dominance import falsify_pure_literals, falsify_simplicial
from engines.clique.graph import Graph, build_matrix, count_degrees
from engines.clique.greedy import Greedy, partition_by_splitting, partition_in_rounds
from engines.clique.node import Node, list_vertices, rewind, settle
from engines.clique.partition import Partition, restore, save, total_weight
from engines.clique.probe import Probe
from engines.clique.repair import repair
from engines.kernels.chance import Chance
from engines.kernels.state import Int8s, Int32s, Int64s, State, int8s, int32s, int64s, kernel
from engines.propagation import CHOSEN, assign, require, restart

PAUSED, FOUND, CLOSED = range(3)
ROUNDS, SPLITTING, REPAIR = range(3)
START, EXPAND, RETREAT = range(3)

MAX_SPARES = 1 << 16
ROOT_SWEEPS = 30
SWEEPS = 2
# `reach` is in these parts of the partition's bound.
REACH_UNIT = 1 << 16
REACH_PERCENT = 118
# Now and then cores are sought regardless, to keep `reach` current.
RETRY_NODES = 64


class Path(State):
    """By depth: the nodes above the current one, as they were when they branched."""

    depth: int
    literal: Int32s  # the branch being searched
    pending: Int8s  # whether its complement is still to come
    bound: Int64s
    trail_size: Int32s
    retired_count: Int32s
    falsified: Int64s
    saved_end: Int32s  # entry d + 1: where the partition of depth d ends
    gain: Int64s  # two a depth, for the literal and its complement

    def __init__(self, variables: int) -> None:
        self.literal, self.pending = int32s(variables), int8s(variables)
        self.bound, self.falsified = int64s(variables), int64s(variables)
        self.trail_size, self.retired_count = int32s(variables), int32s(variables)
        self.saved_end = int32s(variables + 2)
        self.gain = int64s(2 * variables)


class Search(State):
    node: Node
    graph: Graph
    partition: Partition
    greedy: Greedy
    cores: Cores
    branching: Branching
    path: Path
    chance: Chance
    heuristic: int
    uses_dominance: bool
    cube: Int32s
    phase: int
    best: int
    step_limit: int
    nodes: int
    reach: int  # how much of a bound cores have lately removed, when they found all they could

    def __init__(self, node: Node, dense: bool, seed: int) -> None:
        self.node = node
        self.graph = Graph(node, dense)
        self.partition = Partition(node, dense, min(4 * len(node.weight), MAX_SPARES))
        self.greedy = Greedy(self.graph, self.partition)
        self.cores = Cores(Probe(self.graph, self.partition))
        self.branching = Branching(self.graph, self.partition)
        self.path = Path(len(node.trail.reason))
        self.chance = Chance(seed)
        self.cube = int32s(0)
        self.reach = REACH_UNIT


@kernel
def _enter_cube(search: Search) -> bool:
    rewind(search.node, 0, 0, 0)
    search.path.depth = 0
    if not restart(search.node.trail):
        return False
    for literal in search.cube:
        if not require(search.node.trail, literal, CHOSEN):
            return False
    return True


@kernel
def _simplify(search: Search) -> bool:
    """Propagate, find edges and apply dominance; False if the node is infeasible."""
    node, graph = search.node, search.graph
    if not settle(node):
        return False
    # Without long hard clauses, going down adds no edge.
    if graph.dense and (node.has_long_hard or search.path.depth == 0) and not build_matrix(graph):
        return False
    if search.uses_dominance:
        falsify_pure_literals(node)
    list_vertices(node)
    while search.uses_dominance and graph.dense and falsify_simplicial(graph):
        list_vertices(node)
    return True


@kernel
def _partition(search: Search) -> None:
    path, graph = search.path, search.graph
    repairs = search.heuristic == REPAIR and graph.dense
    start = path.saved_end[max(0, path.depth - 1)]
    end = path.saved_end[path.depth]
    inherits = repairs and end > start
    if not inherits or search.node.has_hard:
        count_degrees(graph)
    if inherits:
        restore(search.partition, start, end)
    elif search.heuristic == ROUNDS:
        partition_in_rounds(search.greedy)
    else:
        partition_by_splitting(search.greedy)
    if repairs:
        repair(graph, search.partition, search.chance, ROOT_SWEEPS if path.depth == 0 else SWEEPS)
        end = save(search.partition, end)
    path.saved_end[path.depth + 1] = end


@kernel
def _parts_of(part: int, whole: int) -> int:
    """About part / whole in REACH_UNITs, for part <= whole, without overflow."""
    if whole > REACH_UNIT * REACH_UNIT:
        return part // (whole // REACH_UNIT)
    return part * REACH_UNIT // whole


@kernel
def _gain_from_cores(search: Search, cliques: int, wanted: int) -> int:
    """Look for cores where they may prune, and at the top of a cube for the bound we report."""
    in_reach = _parts_of(wanted, cliques) * 100 <= search.reach * REACH_PERCENT
    if not in_reach and search.path.depth > 0 and search.nodes % RETRY_NODES != 0:
        return 0
    gained = find_cores(search.cores, wanted)
    reached = _parts_of(gained, cliques)
    if gained < wanted or reached > search.reach:
        search.reach += (reached - search.reach) >> 3
    return gained


@kernel
def _bound(search: Search) -> int:
    """No solution below the current node falsifies more weight than this."""
    _partition(search)
    cliques = total_weight(search.partition)
    bound = search.node.falsified + cliques
    if bound > search.best:
        share_out_cliques(search.branching)
        if search.best >= search.node.falsified:
            bound -= _gain_from_cores(search, cliques, bound - search.best)
    depth = search.path.depth
    return min(bound, search.path.bound[depth - 1]) if depth > 0 else bound


@kernel
def _descend(search: Search, literal: int, bound: int) -> None:
    path, node = search.path, search.node
    depth = path.depth
    path.literal[depth] = literal
    path.pending[depth] = True
    path.bound[depth] = bound
    path.trail_size[depth] = node.trail.size
    path.retired_count[depth] = node.retired_count
    path.falsified[depth] = node.falsified
    path.gain[2 * depth + (literal & 1)] = search.branching.gain[literal]
    path.gain[2 * depth + (~literal & 1)] = search.branching.gain[literal ^ 1]
    path.depth += 1
    assign(node.trail, literal, CHOSEN)


@kernel
def _retreat(search: Search) -> bool:
    """Go to the deepest branch that may still beat the incumbent; False if there is none."""
    path = search.path
    while path.depth > 0:
        depth = path.depth - 1
        if path.pending[depth] and path.bound[depth] > search.best:
            size, retired = path.trail_size[depth], path.retired_count[depth]
            rewind(search.node, size, retired, path.falsified[depth])
            path.pending[depth] = False
            path.literal[depth] ^= 1
            assign(search.node.trail, path.literal[depth], CHOSEN)
            return True
        path.depth = depth
    return False


@kernel
def _expand(search: Search) -> bool:
    """Visit a node and set the phase; returns whether the trail is a better solution."""
    search.nodes += 1
    search.node.steps += 50
    search.phase = RETREAT
    if not _simplify(search):
        return False
    bound = _bound(search)
    if bound <= search.best:
        return False
    literal = choose_literal(search.branching)
    if literal == NO_LITERAL:
        search.best = search.node.falsified
        return True
    _descend(search, literal, bound)
    search.phase = EXPAND
    return False


@kernel
def run_search(search: Search) -> int:
    """Visit at least one node, and go on until `step_limit`, a solution or the cube's end."""
    search.node.steps = search.node.trail.steps = 0
    if search.phase == START:
        if not _enter_cube(search):
            return CLOSED
        search.phase = EXPAND
    while True:
        if search.phase == EXPAND and _expand(search):
            return FOUND
        if search.phase == RETREAT:
            if not _retreat(search):
                return CLOSED
            search.phase = EXPAND
        if search.node.steps + search.node.trail.steps >= search.step_limit:
            return PAUSED
