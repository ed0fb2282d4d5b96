"""What an engine owes its worker, and what it may ask of it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypeVar

from .kernels.state import State
from .problem import Assignment, Cube, Problem

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from .proof.fragment import FragmentWriter, Source

AnyState = TypeVar("AnyState", bound=State)

SLICE_WORK = 2_000
"""Work between two polls. Work is counted, never timed; a unit is roughly a microsecond."""


class Declined(Exception):
    """The engine cannot take this problem. The message says why, as a lower-case phrase."""


class OutOfMemory(Declined):
    """This worker has no room for the engine. Another may have."""


class Batch(NamedTuple):
    """Clauses that hold in every solution which beats the sender's `best`, in any cube.

    That must be proved in integers, and without dominance.
    """

    formula: bytes
    """A digest of the formula on whose variables they are."""
    literals: NDArray[np.int32]
    sizes: NDArray[np.uint8]
    glues: NDArray[np.uint8]
    source: Source | None = None
    """Where a proof derives them."""
    scope: bytes = b""
    """Names the one search that has defined their variables beyond the formula's."""
    question: object = None
    """What that search would like help with."""


class Link(Protocol):
    """An engine's only contact with the world."""

    @property
    def best(self) -> int:
        """The best score known anywhere, or NO_SCORE. It rises only in `poll` and `found`."""

    @property
    def incumbent(self) -> Assignment | None:
        """The best solution that has reached this worker. It may be older than `best`."""

    @property
    def common(self) -> dict[object, Any]:
        """What the engines of this worker have worked out for the problem, to do it only once."""

    @property
    def budget(self) -> int:
        """The work left in this turn, for engines that must plan a long library call."""

    @property
    def trading_work(self) -> int:
        """The least work between two trades. It grows with the workers that share a coordinator."""

    @property
    def memory(self) -> int:
        """The bytes that this engine may use. It declines a problem that needs more."""

    @property
    def interprets(self) -> bool:
        """Whether `native` has given a kernel as Python, which is hundreds of times slower."""

    def poll(self, work: int) -> bool:
        """Count work done since the last poll. False asks `Engine.run` to return.

        The worker may call `give`, `frontier`, `bound` and `open_share` from inside.
        """

    def found(self, assignment: Assignment, score: int) -> None:
        """Report a solution with its exact score. It need not lie in the cube, or beat `best`."""

    def trade(self, batch: Batch) -> Sequence[Batch]:
        """Offer clauses, perhaps none, and get those of others that have come since."""

    def native(self, entry: Callable[[AnyState], int]) -> Callable[[AnyState], int]:
        """The compiled form of an entry kernel. The first call on a machine takes seconds."""


def require_memory(link: Link, needed: int) -> None:
    """Decline unless the engine may take this many bytes. Small needs are not worth asking."""
    if needed > 32 << 20 and needed > link.memory:
        raise OutOfMemory(f"it needs about {needed >> 20} MB a worker; try fewer workers")


def cache_slowdown(problem: Problem) -> int:
    """How many times longer a step takes because the problem outgrows the processor's caches."""
    return min(8, 1 + problem.size // 200_000)


class Branch(NamedTuple):
    """A part of a cube, given away."""

    cube: Cube
    bound: int
    share: float
    """Its estimated share of the search tree of the cube that it came from."""


class Engine(ABC):
    """One worker's search on one problem, a cube at a time.

    Subclasses take their settings as further keyword arguments, and may raise Declined.
    """

    floating_point = False
    """Whether the engine's proofs and bounds rest on floating-point arithmetic."""

    keeps_complement = True
    """See `give`. If not, its frontier goes with each donation."""

    fragment: FragmentWriter | None = None
    """Where it writes a proof, if the problem asks for one."""

    def __init__(self, problem: Problem, link: Link, seed: int) -> None:
        self.problem = problem
        self.link = link
        self.seed = seed

    @abstractmethod
    def start(self, cube: Cube) -> None:
        """Turn to a cube, dropping all that holds only in the one before."""

    @abstractmethod
    def run(self) -> bool:
        """Search on. True closes the cube: what was not given away cannot beat `link.best`.

        False means that a poll asked for a pause. Repeated calls close the cube in the end.
        """

    @property
    def nodes(self) -> int:
        """Nodes visited since the engine was made."""
        return 0

    def bound(self) -> int:
        """Once `start` was called: the open part's optimum is at most this, or `link.best`."""
        return self.problem.total_weight

    def open_share(self) -> float:
        """The estimated share of the cube's work that is neither done nor given away."""
        return 1.0

    def give(self) -> Branch | None:
        """Hand over the largest open branch, if there is one, and never search it.

        With `keeps_complement`, all that is left then lies in the branch's cube with its last
        literal complemented.
        """
        return None

    def pivot(self) -> int | None:
        """A variable by which to cut the current cube, if the engine has no branches to give."""
        return None

    def frontier(self) -> list[Branch] | None:
        """Cubes that cover all that is left, if the engine can tell. The search is not changed."""
        return None

    def secure_proof(self) -> None:  # noqa: B027
        """Mark in the fragment all that is closed so far. Called before anyone is told of it."""

    def close(self) -> None:  # noqa: B027  (most engines hold nothing but arrays)
        """Free what garbage collection would not. Nothing is called afterwards."""
