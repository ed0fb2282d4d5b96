"""The engines that read linear rows, on problems that have no clauses to fall back on."""

import pytest

from minsat._engines.configurations import CONFIGURATIONS
from minsat._engines.engine import Declined
from tests.support import contract
from tests.support.links import TestLink
from tests.support.problems import make_problem, random_rows

ROW_READERS = [
    name
    for name, configuration in CONFIGURATIONS.items()
    if configuration.traits.reads_rows and configuration.traits.proves
]


@pytest.mark.parametrize("name", ROW_READERS)
def test_keeps_the_contract_on_rows(name):
    configuration = CONFIGURATIONS[name]

    def make_engine(problem, link, seed):
        engine = configuration.build(problem, link, seed)
        engine.slice_work = 1 + seed % 2 * 1000
        return engine

    for seed in range(80):
        for check in (
            contract.check_root,
            contract.check_cubes,
            contract.check_pauses_and_donations,
        ):
            check(make_engine, random_rows(seed), seed)


@pytest.mark.parametrize(
    "name", [name for name, each in CONFIGURATIONS.items() if not each.traits.reads_rows]
)
def test_every_other_engine_declines_a_problem_without_its_clauses(name):
    problem = random_rows(0)
    with pytest.raises(Declined, match="needs clauses"):
        CONFIGURATIONS[name].build(problem, TestLink(problem), 0)


@pytest.mark.parametrize("name", ["ilp", "enumeration"])
def test_weights_may_fill_64_bits(name):
    problem = make_problem(2, [[0, 2]], [[0], [2]], [2**62 - 1, 2**62 - 2])
    contract.check_root(CONFIGURATIONS[name].build, problem, 0)
