"""Combinatorial auctions. Variable i says that bid i is accepted, and refusing it costs."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from decimal import Decimal
from functools import cached_property, reduce
from itertools import chain, count
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engines.kernels.rows import group
from engines.problem import Clauses, Linear
from minsat._bulk import Scale, add_rows, empty_formula
from minsat._errors import counted
from minsat._formula import Formula
from minsat._instance import EXACT, Instance, Reduction, Solution, WrongSolution
from minsat._problems import groups
from minsat._problems.answers import parse_integers, shown
from minsat._weights import Number

if TYPE_CHECKING:
    from minsat._preparation import Errand

MAX_MATRIX_BIDS = 8192
PAIRS_PER_GOOD = 200
"""Marking a good's conflicts in a matrix takes as long as listing and sorting so many pairs."""


class Bid(NamedTuple):
    price: Number
    goods: Sequence[Hashable]


class AuctionInstance(Instance):
    problem = "auction"

    def __init__(self, bids: Sequence[Bid], ids: Sequence[int] | None = None) -> None:
        self.bids = bids
        self.ids = range(1, len(bids) + 1) if ids is None else ids

    @cached_property
    def _wanted(self) -> Clauses:
        """Each bid's goods, numbered as they first appear."""
        numbers: defaultdict[Hashable, int] = defaultdict(count().__next__)
        bundles = [bid.goods for bid in self.bids]
        goods = np.fromiter(map(numbers.__getitem__, chain.from_iterable(bundles)), np.int32)
        return Clauses.from_lengths(goods, np.fromiter(map(len, bundles), np.int32))

    @cached_property
    def _by_id(self) -> dict[int, Bid]:
        return dict(zip(self.ids, self.bids, strict=True))

    def _good_count(self) -> int:
        return int(self._wanted.literals.max(initial=-1)) + 1

    def describe(self) -> str:
        return f"{counted(len(self.bids), 'bid')} on {counted(self._good_count(), 'good')}"

    def fingerprint(self) -> str:
        from minsat._fingerprint import digest

        prices = " ".join(f"{EXACT.normalize(bid.price):f}" for bid in self.bids)
        ids = " ".join(map(str, self.ids))
        return digest(self.problem, ids, prices, self._wanted.literals, self._wanted.starts)

    def evaluate(self, solution: Solution) -> Number:
        accepted: dict[int, Number] = {}
        owners: dict[Hashable, int] = {}
        for name in solution:
            if type(name) is not int or name not in self._by_id:
                raise WrongSolution(f"there is no bid {shown(name)}")
            if name in accepted:
                raise WrongSolution(f"it lists bid {name} twice")
            accepted[name], goods = self._by_id[name]
            for good in goods:
                if owners.setdefault(good, name) != name:
                    both = f"bids {owners[good]} and {name}"
                    raise WrongSolution(f"{both} both take good {shown(good)}")
        if any(isinstance(price, Decimal) for price in accepted.values()):
            return reduce(EXACT.add, accepted.values(), Decimal(0))
        return sum(accepted.values())

    def parse_solution(self, text: str) -> Solution:
        return parse_integers(text, "a bid")

    def reduce(self, errand: Errand) -> Reduction:
        def decode(values: NDArray[np.bool_]) -> Solution:
            return [self.ids[bid] for bid in np.flatnonzero(values[: len(self.ids)]).tolist()]

        formula = self.formula()
        return Reduction(formula, decode, constant=formula._weights.number(formula._weights.total))

    def formula(self) -> Formula:
        """Its objective is the revenue that is turned down."""
        bids, rivals = len(self.bids), self._rivals()
        formula = empty_formula(bids, Scale())
        conflicts = _dense_conflicts(rivals, bids)
        if conflicts is None:
            groups.add_groups(formula, rivals)
        else:
            add_rows(formula, -1 - conflicts)
        formula.extend(([-bid] for bid in range(1, bids + 1)), (bid.price for bid in self.bids))
        formula._linear = Linear.counting(rivals, 0, 1)
        return formula

    def _rivals(self) -> Clauses:
        """For each contested good, the literals that accept its bids."""
        by_good = group(self._wanted.literals, 2 * self._wanted.owners(), self._good_count())
        rivals = Clauses(np.asarray(by_good.items), np.asarray(by_good.starts))
        is_new = np.diff(rivals.literals, prepend=-1) | np.diff(rivals.owners(), prepend=-1)
        rivals = rivals.keep_literals(is_new != 0)
        return rivals.select(rivals.lengths() > 1)


def _dense_conflicts(rivals: Clauses, bids: int) -> NDArray[np.int32] | None:
    """The pairs of bids that share a good, unless they are too many or listing them is quicker.

    Large bundles share many goods, so a list would name each pair many times over.
    """
    listed = int(groups.pair_counts(rivals).sum())
    if bids > MAX_MATRIX_BIDS or listed <= PAIRS_PER_GOOD * len(rivals) + bids**2 // 64:
        return None
    matrix = np.zeros((bids, (bids + 7) // 8), np.uint8)
    for members in np.split(rivals.literals >> 1, rivals.starts[1:-1]):
        is_member = np.zeros(bids, bool)
        is_member[members] = True
        matrix[members] |= np.packbits(is_member)
    if int(np.bitwise_count(matrix).sum()) > 2 * groups.MAX_PAIRS + bids:
        return None
    above_diagonal = np.triu(np.unpackbits(matrix, axis=1, count=bids).view(bool), 1)
    return np.column_stack(np.divmod(np.flatnonzero(above_diagonal).astype(np.int32), bids))
