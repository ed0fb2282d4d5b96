"""How far HiGHS's floating point can be trusted.

With whole costs, HiGHS prunes a node whose bound is more than 10^-6 above the next better value.
Near 10^10 that is less than a double's rounding error, and it loses optima that win by one unit.
So we multiply heavy costs by a small irrational unit. HiGHS then no longer takes them for whole,
and a bound must be off by a full unit to do harm. The unit stays far above HiGHS's tolerances.

The limit comes from near-ties: auctions of 25 to 90 bids and formulas of 15 to 40 soft clauses,
with weights 0 to 2 above multiples of one large number. HiGHS 1.16 solved 600 of them for each
total, with and without a cutoff, against dynamic programming and brute force:

    total weight           10^10  10^11  10^12  10^13  10^14
    wrong, costs as given      0      2      6      7      3
    wrong, costs scaled        0      0      0      0      0

The limit, 2^38 or 2.7 * 10^11, is over 300 times below the largest total that was found safe.

Linear rows have limits of their own, from programs of 12 variables and up to three rows that are
tight at some point, with coefficients that nearly tie or that mix tiny with large:

    largest coefficient              10^5    10^6    10^8
    wrong, with HiGHS's presolve   0/3600  1/1200  5/1200
    wrong, without it                      0/1200  0/1200

Each limit is 100 times below where errors began, or where the trials ended.
"""

from __future__ import annotations

import math

from engines.engine import Declined
from engines.problem import Linear, Problem

MAX_TOTAL_BITS = 38
UNSCALED_BITS = 22
MAX_SCALING_BITS = 12
MAX_COEFFICIENT = 1_000_000
MAX_PRESOLVED_COEFFICIENT = 10_000


def check_weights(problem: Problem) -> None:
    if problem.total_weight > 1 << MAX_TOTAL_BITS:
        raise Declined(f"its weights sum past 2^{MAX_TOTAL_BITS}, too much for floating point")


def trusts_rows(rows: Linear) -> bool:
    return int(rows.coefficients.max(initial=0)) <= MAX_COEFFICIENT


def trusts_presolve(rows: Linear) -> bool:
    return int(rows.coefficients.max(initial=0)) <= MAX_PRESOLVED_COEFFICIENT


def cost_unit(problem: Problem) -> float:
    excess = problem.total_weight.bit_length() - UNSCALED_BITS
    return 1.0 if excess <= 0 else math.sqrt(2) * 0.5 ** min(excess, MAX_SCALING_BITS)


def margin(problem: Problem) -> float:
    """The error allowed for in a cutoff or a bound. A smaller one lets HiGHS prune sooner."""
    return min(0.5, 0.01 + problem.total_weight * 1e-6)
