"""Which variable to decide next.

The *focused* mode takes the one that was last in a conflict, from a queue. The *stable* mode takes
the most active one, from a heap. Activities are integers, so every machine searches alike.
"""

from __future__ import annotations

from ..kernels.growing import grow
from ..kernels.sorting import sort_by
from ..kernels.state import Int8s, Int32s, Int64s, State, inlined_kernel, kernel

NONE = -1
FIRST_BUMP, LARGEST_ACTIVITY, RESCALING_BITS = 1 << 16, 1 << 61, 40


class Order(State):
    is_stable: bool
    # The queue. All variables that are newer than the cursor have values.
    older: Int32s
    newer: Int32s
    stamp: Int64s
    clock: int
    newest: int
    cursor: int
    # The heap. In stable mode it holds every variable that has no value.
    activity: Int64s
    bump: int
    memory: int  # the bump grows by one part in this many with each conflict
    heap: Int32s
    heap_place: Int32s
    heap_size: int

    def __init__(self) -> None:
        self.newest = self.cursor = NONE
        self.bump, self.memory = FIRST_BUMP, 19

    def reserve(self, variables: int) -> None:
        for name in ("older", "newer", "stamp", "activity", "heap"):
            grow(self, name, variables)
        grow(self, "heap_place", variables, NONE)


@inlined_kernel
def _put(order: Order, variable: int, place: int) -> None:
    order.heap[place] = variable
    order.heap_place[variable] = place


@kernel
def _sift_up(order: Order, variable: int, place: int) -> None:
    activity = order.activity[variable]
    while place > 0 and order.activity[order.heap[(place - 1) >> 1]] < activity:
        _put(order, order.heap[(place - 1) >> 1], place)
        place = (place - 1) >> 1
    _put(order, variable, place)


@kernel
def _pop(order: Order) -> None:
    heap, activity = order.heap, order.activity
    order.heap_place[heap[0]] = NONE
    order.heap_size -= 1
    size = order.heap_size
    last, place, child = heap[size], 0, 1
    while child < size:
        # The slot at `size` still holds `last`, so reading it is safe, and it ends the loop.
        child += activity[heap[child + 1]] > activity[heap[child]]
        if activity[heap[child]] <= activity[last]:
            break
        _put(order, heap[child], place)
        place, child = child, 2 * child + 1
    if size > 0:
        _put(order, last, place)


@inlined_kernel
def release(order: Order, variable: int) -> None:
    """The variable has lost its value."""
    if not order.is_stable:
        if order.stamp[variable] > order.stamp[order.cursor]:
            order.cursor = variable
    elif order.heap_place[variable] == NONE:
        order.heap_size += 1
        _sift_up(order, variable, order.heap_size - 1)


@kernel
def _append(order: Order, variable: int) -> None:
    order.older[variable], order.newer[variable] = order.newest, NONE
    if order.newest != NONE:
        order.newer[order.newest] = variable
    order.clock += 1
    order.newest, order.stamp[variable] = variable, order.clock


@kernel
def enlist(order: Order, variable: int) -> None:
    """Take in a new variable."""
    _append(order, variable)
    order.cursor = variable
    release(order, variable)


@kernel
def _move_to_front(order: Order, variable: int) -> None:
    older, newer = order.older[variable], order.newer[variable]
    if newer != NONE:
        order.older[newer] = older
        if older != NONE:
            order.newer[older] = newer
        _append(order, variable)


@kernel
def _raise_activity(order: Order, variable: int) -> None:
    order.activity[variable] += order.bump
    if order.heap_place[variable] != NONE:
        _sift_up(order, variable, order.heap_place[variable])


@kernel
def bump(order: Order, variables: Int32s) -> None:
    """These were in a conflict. It may reorder them."""
    if not order.is_stable:
        sort_by(variables, order.stamp)
        for variable in variables:
            _move_to_front(order, variable)
        order.cursor = order.newest
        return
    for variable in variables:
        _raise_activity(order, variable)
    order.bump += order.bump // order.memory
    # An activity is less than the sum of all bumps, which is `memory + 1` times the last one.
    if order.bump > LARGEST_ACTIVITY // (order.memory + 1):
        order.bump >>= RESCALING_BITS
        for variable in range(len(order.activity)):
            order.activity[variable] >>= RESCALING_BITS


@kernel
def switch_mode(order: Order, variables: int) -> None:
    order.is_stable = not order.is_stable
    for variable in range(variables):
        release(order, variable)


@kernel
def next_variable(order: Order, value: Int8s) -> int:
    """There must be one without a value."""
    if order.is_stable:
        while value[2 * order.heap[0]] != 0:
            _pop(order)
        return order.heap[0]
    variable = order.cursor
    while value[2 * variable] != 0:
        variable = order.older[variable]
    order.cursor = variable
    return variable
