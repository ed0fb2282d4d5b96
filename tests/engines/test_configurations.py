from dataclasses import replace

import numpy as np
import pytest

from minsat._engines.configurations import ALIASES, CONFIGURATIONS
from minsat._engines.cpsat.engine import MAX_SUM_BITS
from minsat._engines.encodings import encode
from minsat._engines.engine import Declined
from minsat._engines.network.tables import COST_BITS
from minsat._engines.packing import packing_graph
from minsat._engines.problem import Clauses, Problem
from tests.support import contract
from tests.support.links import TestLink
from tests.support.problems import SPECIAL_PROBLEMS, random_problem

EXACT = [
    name
    for name, configuration in CONFIGURATIONS.items()
    if configuration.traits.proves and name not in ALIASES
]
RELEASED = """
    local clique clique-greedy clique-rounds clique-no-plr clique-greedy-no-plr clique-rounds-no-plr
    clique-packing clique-plain
    maxsat-natural maxsat-light maxsat-minimaxsat maxsat-e1 maxsat-e2 maxsat-e3
    core core-natural core-e1 core-e2 core-e3 ilp resolution resolution-clauses
    cpsat cpsat-core cpsat-no-lp cpsat-pseudo-costs cpsat-restarts enumeration
    local-weighting improve lns-core lns-cpsat lns-network network
    core-cadical core-thorough ilp-lean clique-blocks sdp cdcl core-stable core-flat core-helper
"""


def test_released_names_stay():
    assert set(RELEASED.split()) <= set(CONFIGURATIONS)


@pytest.mark.parametrize("maxsat", [False, True])
@pytest.mark.parametrize("name", EXACT)
def test_every_configuration_equals_brute_force(name, maxsat):
    usual, pauses = CONFIGURATIONS[name], 0
    # These problems would be solved within one slice of the usual length.
    short = {"clique": 0, "network": 0, "sdp": 0, "maxsat": 0.2}.get(name.partition("-")[0], 1)
    pausing = replace(usual, settings={**usual.settings, "slice_work": short})
    for seed in range(1000, 1100):
        problem = random_problem(
            seed, maxsat, most_variables=7 if name.endswith(("e2", "e3")) else 10
        )
        if name in SPECIAL_PROBLEMS:
            problem = SPECIAL_PROBLEMS[name](seed, maxsat)
        if name == "clique-packing":
            try:
                packing_graph(problem, TestLink(problem))
            except Declined:
                continue
        if name.startswith("cpsat") and problem.total_weight >> MAX_SUM_BITS:
            continue
        if name == "network" and encode(problem, "natural").formula.total_weight >> COST_BITS:
            continue
        contract.check_root(usual.build, problem, seed)
        contract.check_cubes(usual.build, problem, seed)
        pauses += contract.check_pauses_and_donations(pausing.build, problem, seed)
    assert pauses >= 10


@pytest.mark.parametrize(
    "name",
    [
        *("local", "local-weighting", "improve", "lns-core", "clique", "maxsat-natural"),
        *("cdcl", "core", "cpsat", "enumeration", "ilp", "resolution"),
    ],
)
def test_an_engine_declines_what_would_pass_its_memory(name):
    variables = 300_000
    clauses = Clauses.from_lengths(np.arange(0, 2 * variables, 2), np.full(variables // 3, 3))
    problem = Problem(variables, clauses, clauses, np.ones(len(clauses), np.int64))
    link = TestLink(problem, best=0)
    link.memory = 1 << 20
    with pytest.raises(Declined):
        CONFIGURATIONS[name].build(problem, link, 0)
