"""VeriPB accepts what the engines write."""

import json
import os
import random
import time
from contextlib import closing
from dataclasses import replace
from decimal import Decimal

import pytest

import minsat
from minsat._basics.request import Request
from minsat._engines.clique.general.logged import LoggedEngine
from minsat._engines.configurations import CONFIGURATIONS
from minsat._portfolio.transports.processes import ProcessTransport
from minsat._problems.clauses import ClauseInstance
from minsat._proofs.folder import ProofFolder
from minsat._proofs.statement import Statement
from minsat._solving.options import Observer, Options
from minsat._solving.solve import Solve
from tests.support.command import needed
from tests.support.formulas import formula_of, messy_clauses, optimum_of
from tests.support.links import TestLink
from tests.support.proofs import verified, weighted_clauses
from tests.support.teams import make_eager, run_team
from tests.support.tools import KINDS, output_of, write_input

pytestmark = pytest.mark.usefixtures("warm")
LINE_UPS = [
    None,
    *([name] for name, each in CONFIGURATIONS.items() if each.traits.writes_proofs),
    ["core"],
]


@pytest.mark.parametrize("first_seed", [0, 500])
@pytest.mark.parametrize("workers", [1, 3])
def test_random_formulas_are_certified(tmp_path, workers, first_seed):
    with closing(ProcessTransport(workers)) as transport:
        for seed in range(first_seed, first_seed + 500):
            clauses, maxsat = weighted_clauses(seed, 34 if seed % 11 == 1 and seed % 3 else 13)
            names = LINE_UPS[seed % len(LINE_UPS)] if seed % 11 != 1 else ["clique"]
            options = Options(time.monotonic(), configurations=names, proof=str(tmp_path))
            instance = ClauseInstance(formula_of(clauses), maxsat)
            answer = Solve(options, transport, Observer()).run(lambda _, each=instance: each)
            assert answer.stats["certified"], seed
            assert verified(tmp_path) == answer.objective, seed


@pytest.mark.parametrize("partition", ["repair", "splitting"])
def test_fragments_join_after_any_donations_and_losses(tmp_path, partition):
    changes = 0
    for seed in range(80):
        rng, (clauses, maxsat) = random.Random(seed), weighted_clauses(seed, 18)
        instance = ClauseInstance(formula_of(clauses), maxsat)
        statement = Statement(instance, instance.reduce(Request()))
        folder = ProofFolder(str(tmp_path), statement, lambda _: None)
        problem = replace(statement.problem, proof=folder.site)
        link, cubes = TestLink(problem, polls=1), [()]
        engines = [
            LoggedEngine(problem, link, i, partition=partition, slice_work=0) for i in (0, 1)
        ]
        while cubes:
            engine = rng.choice(engines)
            engine.start(cubes.pop(rng.randrange(len(cubes))))
            while not engine.run():
                if rng.random() < 0.2 and (donation := engine.give()):
                    cubes.append(donation.cube)
                    changes += 1
                if rng.random() < 0.1 and (frontier := engine.frontier()):
                    cubes += [branch.cube for branch in frontier]
                    break
            engine.secure_proof()
        assert folder.finish(link.incumbent), seed
        assert verified(tmp_path) == minsat.solve(instance.formula, maxsat=maxsat).objective, seed
    assert changes > 100


def test_searches_that_share_clauses_write_one_proof(tmp_path, monkeypatch):
    make_eager(monkeypatch)
    monkeypatch.setattr(os, "fsync", lambda _: None)
    received = 0
    for seed in range(60):
        clauses, maxsat = weighted_clauses(seed, 18)
        instance = ClauseInstance(formula_of(clauses), maxsat)
        statement = Statement(instance, instance.reduce(Request()))
        folder = ProofFolder(str(tmp_path), statement, lambda _: None)
        problem = replace(statement.problem, proof=folder.site)
        link = run_team(problem, random.Random(seed), slice_work=20)
        received += link.received
        assert folder.finish(link.incumbent), seed
        assert verified(tmp_path) == minsat.solve(instance.formula, maxsat=maxsat).objective, seed
    assert received > 500


@pytest.mark.parametrize("name", ["clique", "core", "cdcl"])
@pytest.mark.parametrize("maxsat", [False, True])
def test_the_conclusion_is_the_optimum_of_a_messy_formula(tmp_path, name, maxsat):
    for seed in range(60):
        clauses = messy_clauses(seed)
        result = minsat.solve(formula_of(clauses), configs=[name], maxsat=maxsat, proof=tmp_path)
        optimum = optimum_of(clauses, maxsat)
        places = max(
            (-Decimal(weight or 0).as_tuple().exponent for weight, _ in clauses), default=0
        )
        assert result.objective == optimum
        assert verified(tmp_path) == (None if optimum is None else optimum * 10**places), seed
        assert sorted(path.name for path in tmp_path.iterdir()) == ["problem.opb", "proof.pbp"]


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_input_is_certified_and_checked(tmp_path, kind):
    needed("veripb")
    result, folder = tmp_path / "result.json", tmp_path / "proof"
    for seed, name in enumerate(["clique", "core", "clique-greedy", "cdcl"]):
        path, options = write_input(tmp_path, kind, seed)
        output_of(path, *options, "--json", result)
        expected = json.loads(result.read_text())["objective"]
        output_of(path, *options, "--json", result, "--proof", folder, "--config", name)
        assert json.loads(result.read_text())["objective"] == expected
        assert "VeriPB accepts the proof" in output_of("check", path, result, "--proof", folder)


def test_a_cliques_proof_minimises_its_negated_size(tmp_path):
    result = minsat.max_clique([(1, 2), (2, 3), (1, 3), (3, 4)], proof=tmp_path)
    assert (result.objective, verified(tmp_path)) == (3, -3)
