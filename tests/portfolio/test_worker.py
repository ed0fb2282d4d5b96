from dataclasses import replace
from queue import SimpleQueue

from minsat._portfolio.messages import End, Learned, Load, Turn, TurnOver
from minsat._portfolio.worker import Worker
from tests.support.problems import BruteForce, min_ksat, random_cube


def news_of(problem, turn):
    orders, news = SimpleQueue(), []

    def tell(item):
        news.append(item)
        if isinstance(item, TurnOver):
            orders.put(End())

    orders.put(Load([problem], 0))
    orders.put(turn)
    Worker(0, orders, tell, 1).serve()
    return news


def test_what_holds_only_in_a_cube_does_not_leak_out_of_it():
    shared = 0
    for seed in range(100):
        problem = replace(min_ksat(seed, 10, 14, length=1, heaviest=5), maxsat=True)
        problem = replace(problem, hard=min_ksat(seed, 10, 1, hard_count=25).hard)
        brute, cube = BruteForce(problem), random_cube(seed, 10)
        best = max(-1, brute.optimum() - 2)
        turn = Turn(0, 0, 0, "core", cube, problem.total_weight, best, 10**9, 0, False, True)
        for learned in (item for item in news_of(problem, turn) if isinstance(item, Learned)):
            for clause in learned.clauses:
                assert brute.optimum([literal ^ 1 for literal in clause]) <= learned.best
            shared += len(learned.clauses)
    assert shared > 100
