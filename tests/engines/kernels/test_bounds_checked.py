"""Compiled kernels do not check their indices, so these tests are run again with traps."""

import io
import sys

import minsat
from minsat._launch.warm import entry_kernels
from tests.support.command import run

CONFIGURATIONS = """
    clique clique-greedy clique-rounds clique-plain clique-packing ilp resolution
    maxsat-natural maxsat-light maxsat-minimaxsat sdp clique-blocks
"""
BRUTE_FORCE = "engines/test_configurations.py::test_every_configuration_equals_brute_force"
TESTS = [
    *(
        f"{BRUTE_FORCE}[{name}-{maxsat}]"
        for name in CONFIGURATIONS.split()
        for maxsat in (False, True)
    ),
    "engines/clique/test_general.py::test_settings_agree_where_brute_force_cannot_go",
    "engines/clique/test_bitparallel.py::test_agrees_with_the_general_search",
    "engines/clique/test_bitparallel.py::test_hard_clauses_agree_with_the_general_search",
    "engines/clique/test_packing.py",
    "engines/linear/test_row_engines.py::test_keeps_the_contract_on_rows[enumeration]",
    "engines/cdcl",
    "engines/test_finders.py::test_finds_the_optimum_but_claims_no_proof[improve]",
    "proofs/test_certificates.py::test_searches_that_share_clauses_write_one_proof",
    "engines/test_local.py",
    "engines/test_network.py",
    "engines/test_finders.py::test_finds_the_optimum_but_claims_no_proof[local-weighting]",
    "engines/test_finders.py::test_finds_the_optimum_but_claims_no_proof[lns-network]",
    "engines/test_presolve.py",
    "engines/kernels/test_bounds_checked.py::test_a_large_conflict_is_found_by_a_compiled_kernel",
    "proofs/test_certificates.py::test_fragments_join_after_any_donations_and_losses[repair]",
    "minsat/models/test_dialects.py::test_compiled_scanners_read_what_uncompiled_ones_do",
    "engines/kernels/test_bounds_checked.py::test_large_inputs_are_prepared_by_compiled_kernels",
]


def test_no_kernel_leaves_its_arrays(tmp_path):
    words = [sys.executable, "-m", "pytest", "-q", *(f"tests/{test}" for test in TESTS)]
    checked = run(words, env={"NUMBA_BOUNDSCHECK": 1, "MINSAT_CACHE_DIR": tmp_path}, timeout=900)
    assert checked.returncode == 0, checked.stdout
    compiled = {path.name.partition("-")[0] for path in tmp_path.rglob("*.bin")}
    assert compiled == {f"{entry.__module__}.{entry.__name__}" for entry in entry_kernels()}


def test_large_inputs_are_prepared_by_compiled_kernels():
    def solved(text, **options):
        result = minsat.solve(minsat.read(io.StringIO(text), **options))
        assert result.status == "optimal"
        return result.objective

    count = 60_000
    ring = f"p edge {count} {count}\n" + "".join(
        f"e {v} {v % count + 1}\n" for v in range(1, count + 1)
    )
    assert solved(ring, problem="independent-set") == count // 2
    assert solved(ring, problem="clique") == 2
    # Many small parts, in each of which one of two soft clauses must be satisfied.
    parts = "".join(f"h {v} {v + 1} 0\n2 {v} 0\n3 {v + 1} 0\n" for v in range(1, count, 2))
    assert solved(parts) == count
    bids = [(1 + bid % 7, [0, 1 + bid]) for bid in range(2000)]
    bids += [(9, [0, 1 + bid, 2 + bid]) for bid in range(2000)]
    assert minsat.auction(bids).objective == 9


def test_a_large_conflict_is_found_by_a_compiled_kernel():
    model = minsat.Model()
    chosen = [model.boolean() for _ in range(900)]
    for at in range(len(chosen) - 4):
        model.add(sum(chosen[at : at + 5]) <= 2, name=f"from {at}")
    model.add(sum(chosen[7:12]) >= 3, name="too many")
    assert {reason.name for reason in minsat.explain(model)} >= {"too many", "from 7"}
