import sys

import pytest

from engines.configurations import CONFIGURATIONS
from tests.support import contract
from tests.support.command import run
from tests.support.problems import random_problem

EXACT = [name for name, configuration in CONFIGURATIONS.items() if configuration.proves]
RELEASED = """
    local clique clique-greedy clique-rounds clique-no-plr clique-greedy-no-plr clique-rounds-no-plr
"""


def test_released_names_stay():
    assert set(RELEASED.split()) <= set(CONFIGURATIONS)


@pytest.mark.parametrize("maxsat", [False, True])
@pytest.mark.parametrize("name", EXACT)
def test_every_configuration_equals_brute_force(name, maxsat):
    for seed in range(1000, 1100):
        problem = random_problem(seed, maxsat, most_variables=10)
        for check in (contract.check_root, contract.check_cubes, contract.check_pauses_and_gifts):
            check(CONFIGURATIONS[name].build, problem, seed)


def test_compiled_kernels_stay_inside_their_arrays():
    selected = [
        "clique/test_engine.py::test_settings_agree_where_brute_force_cannot_go",
        "test_local.py",
    ]
    words = [sys.executable, "-m", "pytest", "-q", *(f"tests/engines/{test}" for test in selected)]
    checked = run(words, env={"NUMBA_BOUNDSCHECK": "1"}, timeout=600)
    assert checked.returncode == 0, checked.stdout
