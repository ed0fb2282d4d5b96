"""The depth-first search. Between calls it rests just before a node, and can resume there.

It branches only on variables with both signs in live clauses, so pure literals need no rule.
"""

from __future__ import annotations

from engines.clique.plain.cores import Cores, find_cores
from engines.clique.plain.graph import Graph
from engines.clique.plain.layout import Layout
from engines.clique.plain.partition import (
    MAX_CLIQUE,
    Partition,
    listing,
    members,
    reset,
    restore,
    satisfy,
    save,
)
from engines.clique.plain.repair import Repair, sweep
from engines.clique.plain.splitting import Splitting, find_live, split
from engines.clique.plain.strata import Strata, find_weighted_cores
from engines.kernels.rows import row
from engines.kernels.state import Int8s, Int32s, Int64s, State, int8s, int32s, int64s, kernel

PAUSED, FOUND, CLOSED = range(3)
START, EXPAND, RETREAT = range(3)
NO_LITERAL = -1

# From this mean length on, the size of its clique says less about a vertex.
LONG_CLAUSES = 3.5
WEIGHT_BITS = 10
ROOT_SWEEPS = 100
# The more cliques, the longer the walks that improve them.
CLIQUES_PER_SWEEP = 14
FEWEST_SWEEPS, MOST_SWEEPS = 2, 16
# `reach` is in these parts of the partition's bound.
REACH_UNIT = 1 << 16
REACH_PERCENT = 125
# Now and then cores are sought regardless, to keep `reach` current.
RETRY_NODES = 64


class Path(State):
    """By depth: the nodes above the current one, as they were when they branched."""

    depth: int
    literal: Int32s  # the branch being searched
    pending: Int8s  # whether its complement is still to come
    bound: Int64s
    member_count: Int32s
    gain: Int64s  # two a depth, for the variable's literals

    def __init__(self, depths: int) -> None:
        self.literal, self.pending = int32s(depths), int8s(depths)
        self.bound, self.member_count = int64s(depths), int32s(depths)
        self.gain = int64s(2 * depths)


class Search(State):
    partition: Partition
    repair: Repair
    cores: Cores
    splitting: Splitting
    strata: Strata
    path: Path
    weight_shift: int  # scores only rank variables, so they use the weights' top bits
    worth: Int32s  # by size of clique: what one of its vertices counts for in branching
    gain: Int32s  # by literal: roughly how far making it true lowers the bound
    cube: Int32s
    phase: int
    best: int
    step_limit: int
    nodes: int
    reach: int  # how much of a bound cores have lately removed, when they found all they could

    def __init__(self, graph: Graph) -> None:
        depths = min(graph.count, graph.literal_count // 2)
        self.partition = Partition(graph, depths)
        self.repair = Repair(self.partition)
        self.cores = Cores(Layout(self.partition))
        self.splitting, self.strata = Splitting(self.partition), Strata(self.cores)
        self.weight_shift = max(0, max(graph.weights, default=0).bit_length() - WEIGHT_BITS)
        self.path = Path(depths)
        power = 1 if len(graph.clauses.items) < LONG_CLAUSES * graph.count else 0.5
        self.worth = int32s([round(100 / max(1, size) ** power) for size in range(MAX_CLIQUE + 1)])
        self.gain = int32s(graph.literal_count)
        self.cube = int32s(0)
        self.reach = REACH_UNIT


@kernel
def _gain_from_cores(search: Search, total: int) -> int:
    """Look for cores where they may prune, and at the top of a cube for the bound we report."""
    graph, wanted = search.partition.graph, total - search.best
    in_reach = _parts_of(wanted, total) * 100 <= search.reach * REACH_PERCENT
    if not in_reach and search.path.depth > 0 and search.nodes % RETRY_NODES != 0:
        return 0
    if graph.is_weighted:
        gained = find_weighted_cores(search.strata, search.splitting.weight, total, wanted)
    else:
        gained = graph.weight * find_cores(search.cores, 1 + (wanted - 1) // graph.weight)
    reached = _parts_of(gained, total)
    if gained < wanted or reached > search.reach:
        search.reach += (reached - search.reach) >> 3
    return gained


@kernel
def _parts_of(part: int, whole: int) -> int:
    """About part / whole in REACH_UNITs, without overflow."""
    coarse = 1 + (whole >> 40)
    return part // coarse * REACH_UNIT // (whole // coarse)


@kernel
def _partition(search: Search) -> int:
    """Returns the cliques' total weight."""
    partition, depth = search.partition, search.path.depth
    if partition.graph.is_weighted:
        find_live(partition, search.cube, search.path.literal[:depth])
        return split(search.splitting)
    sweeps = min(max(partition.count // CLIQUES_PER_SWEEP, FEWEST_SWEEPS), MOST_SWEEPS)
    sweep(search.repair, sweeps if depth > 0 else ROOT_SWEEPS)
    return partition.count * partition.graph.weight


@kernel
def _bound(search: Search) -> int:
    """No solution below the current node falsifies more weight than this."""
    bound, depth = _partition(search), search.path.depth
    if 0 <= search.best < bound:
        bound -= _gain_from_cores(search, bound)
    return min(bound, search.path.bound[depth - 1]) if depth > 0 else bound


@kernel
def _credit(search: Search, vertex: int, worth: int) -> None:
    for literal in row(search.partition.graph.clauses, vertex):
        search.gain[literal] += worth


@kernel
def _score_literals(search: Search) -> Int32s:
    """Set `gain`; returns the live vertices."""
    partition = search.partition
    for literal in range(len(search.gain)):
        search.gain[literal] = 0
    live = listing(partition, partition.live)
    if partition.graph.is_weighted:
        for clique in range(partition.count):
            weight = 1 + (search.splitting.weight[clique] >> search.weight_shift)
            for vertex in members(partition, clique):
                _credit(search, vertex, weight * search.worth[partition.size[clique]])
    else:
        for vertex in live:
            _credit(search, vertex, search.worth[partition.size[partition.home[vertex]]])
    partition.steps += len(search.gain) + 4 * partition.member_count
    return live


@kernel
def _choose_literal(search: Search) -> int:
    """The literal to try first, or NO_LITERAL if no two live vertices conflict."""
    gain = search.gain
    chosen = NO_LITERAL
    highest = 0
    for variable in range(len(gain) >> 1):
        if_true, if_false = gain[2 * variable], gain[2 * variable + 1]
        if if_true * if_false > highest:
            highest = if_true * if_false
            chosen = 2 * variable + (if_false < if_true)
    return chosen


@kernel
def _descend(search: Search, literal: int, bound: int) -> None:
    path, depth = search.path, search.path.depth
    path.literal[depth] = literal
    path.pending[depth] = True
    path.bound[depth] = bound
    path.member_count[depth] = search.partition.member_count
    path.gain[2 * depth] = search.gain[literal & ~1]
    path.gain[2 * depth + 1] = search.gain[literal | 1]
    path.depth += 1


@kernel
def _retreat(search: Search) -> bool:
    """Go to the deepest branch that may still beat the incumbent; False if there is none."""
    path = search.path
    while path.depth > 0:
        depth = path.depth - 1
        if path.pending[depth] and path.bound[depth] > search.best:
            path.pending[depth] = False
            path.literal[depth] ^= 1
            if not search.partition.graph.is_weighted:
                restore(search.partition, depth, path.member_count[depth])
                satisfy(search.partition, path.literal[depth])
            return True
        path.depth = depth
    return False


@kernel
def _expand(search: Search) -> bool:
    """Visit a node and set the phase; returns whether the live vertices are a better solution."""
    partition = search.partition
    search.nodes += 1
    partition.steps += 100
    search.phase = RETREAT
    bound = _bound(search)
    if bound <= search.best:
        return False
    live = _score_literals(search)
    literal = _choose_literal(search)
    if literal == NO_LITERAL:
        search.best = bound
        return True
    _descend(search, literal, bound)
    if not partition.graph.is_weighted:
        save(partition, search.path.depth - 1, live)
        satisfy(partition, literal)
    search.phase = EXPAND
    return False


@kernel
def run_plain(search: Search) -> int:
    """Visit at least one node, and go on until `step_limit`, a solution or the cube's end."""
    partition, probe = search.partition, search.cores.probe
    partition.steps = probe.steps = 0
    if search.phase == START:
        reset(partition)
        for literal in search.cube:
            satisfy(partition, literal)
        search.phase = EXPAND
    while True:
        if search.phase == EXPAND and _expand(search):
            return FOUND
        if search.phase == RETREAT:
            if not _retreat(search):
                return CLOSED
            search.phase = EXPAND
        if partition.steps + probe.steps >= search.step_limit:
            return PAUSED
