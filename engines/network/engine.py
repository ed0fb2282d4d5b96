"""The worker's side of the search on a network: cubes, polls, solutions and donations."""

from __future__ import annotations

import numpy as np

from ..engine import SLICE_WORK, Declined, Link
from ..kernels.state import int32s
from ..linear.completion import Completion
from ..problem import NO_SCORE, Cube, Problem
from ..stepping import finish
from ..tree.engine import MEASURED_DEPTHS, Subtree, TreeEngine
from .costs import FLOOR
from .search import CLOSED, CRAMPED, DONATED, FOUND, OPEN, SECOND, Search, run_search
from .tables import network_of

STEPS_PER_WORK = 400


class NetworkEngine(TreeEngine):
    """With `diffuses`, each cube begins with virtual arc consistency."""

    keeps_complement = False

    def __init__(
        self,
        problem: Problem,
        link: Link,
        seed: int,
        *,
        diffuses: bool = True,
        slice_work: float = SLICE_WORK,
    ) -> None:
        super().__init__(problem, link, seed)
        self._run_search = link.native(run_search)
        self._network = network_of(problem, link)
        self._search = Search(self._network.tables)
        self._search.diffuses = diffuses
        self._search.step_limit = max(1, int(slice_work * STEPS_PER_WORK))
        self._completion = Completion(problem, link.memory)
        self._cube: Cube = ()

    def start(self, cube: Cube) -> None:
        values, is_true = self._network.values, np.zeros(2 * self.problem.variables, bool)
        is_true[list(cube)] = True
        is_chosen = is_true[values.literals]
        has_rival = np.repeat(values.count_marked(is_chosen), values.lengths()) > is_chosen
        self._search.begin(int32s(np.flatnonzero(is_true[values.literals ^ 1] | has_rival)))
        self._cube = cube

    def run(self) -> bool:
        search, network = self._search, self._network
        while True:
            limit = (network.ceiling - self.link.best - 1) * network.unit
            search.costs.limit = max(-1, min(limit, network.tables.top - 1))
            status = self._run_search(search)
            work = 5 + search.costs.steps // STEPS_PER_WORK
            if status == FOUND:
                work += self._report()
            elif status == CRAMPED:
                search.costs.grow_trail()
            if not self.link.poll(work) or status == CLOSED:
                return status == CLOSED

    def _report(self) -> int:
        """Returns the work that it took."""
        costs, values = self._search.costs, self._network.values
        chosen = values.literals[np.asarray(costs.left)[values.starts[:-1]]]
        truth = np.zeros(self.problem.variables, bool)
        truth[values.literals >> 1] = values.literals & 1
        truth[chosen >> 1] = chosen & 1 == 0
        stated = np.unique(values.literals >> 1)
        assignment, work = finish(self._completion.complete(stated, truth[stated]))
        if assignment is None:
            raise Declined("a solution of its rows failed the check on the clauses")
        self.link.found(assignment, self._score_at(costs.cells[FLOOR]))
        return work + 50 + self.problem.variables // 10

    def _score_at(self, floor: int) -> int:
        """Scores are whole, so a fraction of a unit counts as one."""
        return max(NO_SCORE, self._network.ceiling + -floor // self._network.unit)

    @property
    def nodes(self) -> int:
        return self._search.nodes

    def bound(self) -> int:
        return min(super().bound(), self._score_at(self._search.root_floor))

    @property
    def _depth(self) -> int:
        return self._search.depth

    def _open_depths(self) -> list[int]:
        is_open = np.asarray(self._search.kind[: self._depth]) == OPEN
        depths: list[int] = np.flatnonzero(is_open)[:MEASURED_DEPTHS].tolist()
        return depths

    def _bound_at(self, depth: int) -> int:
        return self._score_at(self._search.floor[depth])

    def _portions(self, depth: int) -> tuple[float, float]:
        return 0.5, 0.5 * (self._search.kind[depth] != SECOND)

    def _literals(self, depth: int, is_second: bool) -> list[int]:
        search, tables = self._search, self._network.tables
        low, high = search.low[depth], search.high[depth]
        literals, variable = self._network.values.literals, tables.owner[low]
        if is_second:
            removed = literals[low:high]
        elif high == low + 1:
            return [int(literals[low])]
        else:
            first, end = tables.first_value[variable], tables.first_value[variable + 1]
            removed = np.append(literals[first:low], literals[high:end])
        complements: list[int] = (removed ^ 1).tolist()
        return complements

    def _cube_at(self, depth: int, is_second: bool) -> Cube:
        literals = list(self._cube)
        for above in range(depth):
            literals += self._literals(above, self._search.kind[above] == SECOND)
        return tuple(dict.fromkeys(literals + self._literals(depth, is_second)))

    def _taken_cube(self, depth: int) -> Cube:
        return self._cube_at(depth, self._search.kind[depth] == SECOND)

    def _open_subtrees(self, depth: int) -> list[Subtree]:
        return [(self._cube_at(depth, True), 0.5)]

    def _donate(self, depth: int) -> Subtree | None:
        self._search.kind[depth] = DONATED
        return self._open_subtrees(depth)[0]
