"""The state of the clause-learning search, and the room that it needs."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ..engine import OutOfMemory
from ..kernels.growing import grow
from ..kernels.rows import group
from ..kernels.state import Int8s, Int32s, Int64s, State, int32s, int64s
from ..problem import Assignment, Clauses
from .constraints import Constraints
from .order import Order

TRUE, FREE, FALSE = 1, 0, -1
NO_WISH = -1
NEVER = 1 << 62

# A reason is a number, times four, plus what the number stands for.
CLAUSE, PAIR, ROW, NOTE = range(4)
DECIDED = -1

# A literal's entry in `lists` says what to visit when it becomes true, in one cache line. Its
# watches lie in `pool`; the literals that it implies, its groups and its terms lie in `links`.
FIRST_WATCH, WATCHES_END, WATCH_ROOM, IMPLIED, GROUPS, TERMS, LINKS_END = range(7)
ENTRY = 8

# A clause in `arena` is this header, and then its literals. The first two are watched.
SIZE, GLUE, USE, SEARCHED = range(4)
HEADER = 4
ESSENTIAL, DISCARDED = 0, -1
"""In place of a learned clause's glue."""
LARGEST_ARENA = 1 << 29

SPARE_WATCHES = 2
"""What a list gets beyond one and a half times its length, when all are laid out anew."""


class Box(State):
    """Clauses with their glues. The first `count` are taken out, or else put in."""

    starts: Int32s
    literals: Int32s
    glues: Int32s
    count: int

    def __init__(self, clauses: Clauses, glues: NDArray[np.int32]) -> None:
        self.starts, self.literals = int32s(clauses.starts), int32s(clauses.literals)
        self.glues = int32s(glues)

    @staticmethod
    def empty(clauses: int = 0, literals: int = 0) -> Box:
        room = Clauses(np.zeros(literals, np.int32), np.zeros(clauses + 1, np.int32))
        return Box(room, np.zeros(clauses, np.int32))

    def between(self, first: int, end: int) -> tuple[Clauses, NDArray[np.int32]]:
        starts = np.asarray(self.starts)[first : end + 1]
        literals = np.asarray(self.literals)[starts[0] : starts[-1]]
        return Clauses(literals, starts - starts[0]), np.asarray(self.glues)[first:end]


class Solver(State):
    variables: int
    wanted_variables: int  # those beyond `variables` are taken in with the inbox
    is_refuted: bool
    memory: int
    order: Order
    # The trail.
    value: Int8s  # by literal
    level_of: Int32s
    reason: Int32s
    place: Int32s
    trail: Int32s
    size: int
    head: int  # the literals before it are propagated
    lowest_size: int  # since the objective last looked
    level: int
    level_starts: Int32s
    notes: Int32s  # reasons that are no clause: each a length, and then false literals
    notes_size: int
    level_notes: Int32s
    assumed: Int32s  # one for each of the first levels
    assumed_count: int
    # By variable, the sign of the literal to decide.
    phase: Int8s
    wish: Int8s  # it comes before all others
    target: Int8s  # from the longest trail without a conflict
    target_size: int
    # The constraints.
    lists: Int32s
    links: Int32s
    pool: Int64s  # a watch is its clause, times 2^32, plus a literal that may satisfy it
    pool_size: int
    arena: Int32s
    arena_size: int
    clauses: int
    arena_limit: int  # past either limit, the search pauses for more room
    clause_limit: int
    group_starts: Int32s
    group_literals: Int32s
    row_starts: Int32s
    term_literals: Int32s  # in each row, the largest coefficient first
    term_rows: Int32s
    coefficients: Int64s
    capacity: Int64s
    slack: Int64s
    # Conflict analysis.
    conflict: Int32s  # literals that are all false, though one must be true
    conflict_size: int
    learned: Int32s
    learned_size: int
    mark: Int8s
    marked: Int32s
    marked_count: int
    stack: Int32s
    explanation: Int32s
    level_stamps: Int64s
    level_stamp: int
    histogram: Int32s
    # The schedule.
    steps: int
    step_limit: int
    conflicts: int
    conflict_limit: int
    calm: int  # decisions since the last conflict
    calm_limit: int
    recent_glue: int
    usual_glue: int
    last_restart: int
    stable_restarts: int
    restart_unit: int
    reductions: int
    next_reduction: int
    mode_steps: int
    next_mode: int
    next_vivifying: int
    last_vivifying: int  # in steps
    # Clauses that come and go.
    inbox: Box
    outbox: Box
    common_variables: int  # a clause on any other stays here
    log: Int64s  # for a proof; empty if there is none
    log_size: int
    log_limit: int

    def __init__(self, constraints: Constraints, memory: int) -> None:
        """`memory` is in bytes. Passing it raises OutOfMemory."""
        self.memory = min(memory, NEVER)
        self.order = Order()
        self.inbox, self.outbox, self.log = Box.empty(), Box.empty(), int64s(0)
        self.histogram = int32s(256)
        self.conflict_limit = self.calm_limit = NEVER
        self.restart_unit, self.next_reduction, self.next_vivifying = 512, 1_000, 2_000
        self.next_mode = self.mode_steps = 20_000_000
        self.add_variables(constraints.variables)
        is_pair = constraints.clauses.lengths() == 2
        self._link(constraints, constraints.clauses.select(is_pair).literals)
        self.add_clauses(constraints.clauses.select(~is_pair))
        self.make_room()

    def _link(self, constraints: Constraints, pairs: NDArray[np.int32]) -> None:
        groups, rows, literals = constraints.groups, constraints.rows, 2 * constraints.variables
        self.group_starts, self.group_literals = int32s(groups.starts), int32s(groups.literals)
        self.row_starts, self.term_literals = int32s(rows.starts), int32s(rows.literals)
        self.term_rows, self.coefficients = int32s(rows.owners()), int64s(constraints.coefficients)
        self.capacity, self.slack = (
            int64s(constraints.capacity),
            int64s(constraints.capacity.copy()),
        )
        keys = [3 * (pairs ^ 1), 3 * groups.literals + 1, 3 * rows.literals + 2]
        partners = pairs.reshape(-1, 2)[:, ::-1].ravel()
        items = [partners, groups.owners(), np.arange(len(rows.literals), dtype=np.int32)]
        links = group(np.concatenate(keys), np.concatenate(items), 3 * literals)
        self.links, starts = links.items, np.asarray(links.starts)
        entries = np.asarray(self.lists).reshape(-1, ENTRY)[:literals]
        entries[:, IMPLIED:LINKS_END] = starts[:-1].reshape(-1, 3)
        entries[:, LINKS_END] = starts[3::3]

    def add_variables(self, count: int) -> None:
        self.wanted_variables += count
        if self.wanted_variables < len(vars(self).get("trail", ())):
            return
        room = self.wanted_variables + self.wanted_variables // 4 + 64
        self.arena_limit = 0
        self.order.reserve(room)
        for name in ("level_of", "reason", "place", "trail", "learned", "mark", "marked"):
            grow(self, name, room)
        # An assumption that is true already takes a level, but no variable.
        for name in ("level_starts", "level_notes", "level_stamps"):
            grow(self, name, 3 * room)
        for name in ("value", "assumed", "stack", "conflict", "explanation"):
            grow(self, name, 2 * room)
        grow(self, "notes", 16 * room)
        grow(self, "lists", 2 * room * ENTRY)
        grow(self, "phase", room, 1)
        grow(self, "target", room, NO_WISH)
        grow(self, "wish", room, NO_WISH)

    def add_clauses(self, clauses: Clauses, glues: NDArray[np.int32] | None = None) -> None:
        """None holds a variable twice. The search takes them in when it next runs.

        It may forget those that come with a glue.
        """
        glues = np.full(len(clauses), ESSENTIAL, np.int32) if glues is None else glues
        if self.inbox.count < len(self.inbox.glues):
            waiting, their_glues = self.inbox.between(self.inbox.count, len(self.inbox.glues))
            clauses, glues = waiting + clauses, np.append(their_glues, glues)
        self.inbox = Box(clauses, glues)

    def make_room(self) -> None:
        """Call before each run. Beyond the limits, there is room for two more clauses."""
        inbox, room = self.inbox, len(self.trail)
        coming = len(inbox.glues) - inbox.count
        words = self.arena_size + HEADER * coming + len(inbox.literals) - inbox.starts[inbox.count]
        if words < self.arena_limit and self.clauses + coming < self.clause_limit:
            return
        self.arena_limit = max(self.arena_limit, words * 3 // 2 + 10_000)
        self.clause_limit = max(self.clause_limit, (self.clauses + coming) * 3 // 2 + 500)
        arena = self.arena_limit + 2 * (HEADER + room)
        # Laid out anew, the watches leave room for the longest list to move.
        pool = 7 * (self.clause_limit + 2) + 4 * SPARE_WATCHES * room
        if arena > LARGEST_ARENA or 4 * arena + 8 * pool > self.memory:
            raise OutOfMemory("its clauses would not fit in memory")
        grow(self, "arena", arena)
        grow(self, "pool", pool)

    def model(self, variables: int) -> Assignment:
        return np.asarray(np.asarray(self.value)[: 2 * variables : 2] == TRUE)
