"""The path from the cube to the current node.

Every literal that no hard clause implies opens a level, so learned clauses follow from the hard
clauses and the cube alone. A backjump searches a node again from the start, which is always
sound; but it stops at the barrier, so that no finished or given branch comes back.
"""

from __future__ import annotations

from engines.kernels.state import Int8s, Int32s, Int64s, State, int8s, int32s, int64s, kernel

OPEN = 0  # a first branch whose second is still to come
SECOND = 1
GIVEN = 2  # a first branch whose second was given away
FORCED = 3
DOMINANT = 4


class Tree(State):
    depth: int
    barrier: int  # the depth of the deepest SECOND or GIVEN literal
    floor: int  # a lower bound on the cost at the current node
    # Entry d describes the step from depth d to d + 1.
    literals: Int32s
    kinds: Int8s
    trail_sizes: Int32s
    floors: Int64s
    first_gains: Int32s
    second_gains: Int32s
    postponed_count: int
    postponed: Int32s
    postponed_kinds: Int8s

    def __init__(self, variables: int) -> None:
        self.literals = int32s(variables)
        self.kinds = int8s(variables)
        self.trail_sizes = int32s(variables)
        self.floors = int64s(variables)
        self.first_gains = int32s(variables)
        self.second_gains = int32s(variables)
        self.postponed = int32s(variables)
        self.postponed_kinds = int8s(variables)

    def clear(self) -> None:
        self.depth = self.barrier = self.floor = self.postponed_count = 0


@kernel
def postpone(tree: Tree, literal: int, kind: int) -> None:
    """Note a literal to fix before the next branch."""
    tree.postponed[tree.postponed_count] = literal
    tree.postponed_kinds[tree.postponed_count] = kind
    tree.postponed_count += 1


@kernel
def descend(tree: Tree, literal: int, kind: int, trail_size: int) -> None:
    tree.literals[tree.depth] = literal
    tree.kinds[tree.depth] = kind
    tree.trail_sizes[tree.depth] = trail_size
    tree.floors[tree.depth] = tree.floor
    tree.depth += 1
    if kind == SECOND:
        tree.barrier = tree.depth


@kernel
def deepest_open(tree: Tree) -> int:
    """The depth of the deepest node with a branch left, or -1."""
    depth = tree.depth - 1
    while depth >= 0 and tree.kinds[depth] != OPEN:
        depth -= 1
    return depth
