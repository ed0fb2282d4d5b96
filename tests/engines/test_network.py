from functools import partial

import pytest

from minsat._engines.configurations import CONFIGURATIONS
from minsat._engines.engine import Declined
from minsat._engines.network.engine import NetworkEngine
from tests.support import contract
from tests.support.links import TestLink
from tests.support.problems import make_problem, random_network, random_rows


@pytest.mark.parametrize("diffuses", [False, True])
def test_keeps_the_contract_on_tables(diffuses):
    make, pauses = partial(NetworkEngine, diffuses=diffuses), 0
    for seed in range(250):
        problem = random_network(seed)
        contract.check_root(make, problem, seed)
        contract.check_cubes(make, problem, seed)
        pauses += contract.check_pauses_and_donations(partial(make, slice_work=0), problem, seed)
    assert pauses > 1000


def test_no_cost_overflows_when_run_as_python():
    for seed in range(40):
        contract.check_root(NetworkEngine, random_network(seed), seed, compiled=False)


def test_agrees_with_core_where_brute_force_cannot_go():
    for seed in range(25):
        problem, optima = random_network(seed, [14, 14, 6, 6, 5, 5, 1, 1, 4, 3]), set()
        for name in ("network", "core"):
            link = TestLink(problem)
            engine = CONFIGURATIONS[name].build(problem, link, seed)
            engine.start(())
            assert engine.run()
            optima.add(link.best)
        assert len(optima) == 1


def root_bound(problem, diffuses):
    engine = NetworkEngine(problem, TestLink(problem, polls=1), 0, diffuses=diffuses, slice_work=0)
    engine.start(())
    while engine.nodes == 0 and not engine.run():
        pass
    return engine.bound()


def test_diffusion_tightens_the_bound_at_the_root():
    problems = [random_network(4 * seed + 1, [4] * 30) for seed in range(30)]
    gains = [root_bound(problem, False) - root_bound(problem, True) for problem in problems]
    assert min(gains) >= 0
    assert sum(gain > 0 for gain in gains) >= 5


def test_declines_rows_that_are_no_tables_and_weights_that_could_overflow():
    heavy = make_problem(2, [], [[0, 2]], [2**60], maxsat=True)
    for problem, reason in [(random_rows(1), "not tables"), (heavy, "weights sum past")]:
        with pytest.raises(Declined, match=reason):
            NetworkEngine(problem, TestLink(problem), 0)
