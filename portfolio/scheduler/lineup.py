"""Who enters a race, and which saved cover each goes on with."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from minsat._engines.configurations import (
    CONFIGURATIONS,
    LOCAL_SEARCH_VARIABLES,
    Configuration,
    Role,
    priors_with_proof,
)
from minsat._engines.problem import Problem
from minsat._engines.shape import Shape
from minsat._engines.traits import Splitting

from ..moves import Discard, Enter, Moves
from ..proof_state import Cover
from ..race import Race
from . import tuning


class Entrant(NamedTuple):
    configuration: Configuration
    prior: float


class Lineup:
    def __init__(self, problem: Problem, names: Sequence[str] | None, workers: int) -> None:
        self.is_named = names is not None
        self.entrants = [Entrant(CONFIGURATIONS[name], 1.0) for name in names or ()]
        self.reserves: list[Entrant] = []
        """Long shots that need much memory. They wait until all other provers have declined."""
        self.suited: set[str] = set()
        self.notes: list[str] = []
        if names is None:
            self._choose(problem, workers)

    def _choose(self, problem: Problem, workers: int) -> None:
        shape = Shape.of(problem)
        rated = [
            Entrant(each, _prior(each, problem, shape, workers)) for each in CONFIGURATIONS.values()
        ]
        rated = sorted((each for each in rated if each.prior > 0), key=lambda each: -each.prior)
        libraries = {each.configuration.traits.library for each in rated}
        missing = sorted(each for each in libraries if each and not each.is_installed())
        self.notes = [
            f"{each.title} is not installed; the race goes on without it" for each in missing
        ]
        self.suited = {each.name for each, _ in rated if each.suits(shape)}
        for entrant in (each for each in rated if each.configuration.traits.library not in missing):
            traits = entrant.configuration.traits
            if entrant.prior >= tuning.LONG_SHOT or traits.memory(problem) <= tuning.LIGHT_BYTES:
                self.entrants.append(entrant)
            elif traits.proves:
                self.reserves.append(entrant)

    def enter(self, race: Race, entrants: Iterable[Entrant], workers: int) -> Moves:
        """Each goes on with its own saved cover. Without one, a tree search copies the smallest."""
        taken = [racer.cover for racer in race.racers]
        saved = {(c.configuration, c.is_cut): c for c in race.state.covers if c not in taken}
        smallest = min(saved.values(), key=Cover.open_share, default=None)
        adopted = []
        for configuration, prior in entrants:
            name, traits = configuration.name, configuration.traits
            whole, cut = saved.get((name, False)), saved.get((name, True))
            is_cuttable = self._is_cuttable(race.problem, configuration, prior)
            # An engine that cannot move lost its work at the last stop, so the cut copy leads now.
            was_stopped = cut or (whole and any(job.outlasted_a_run for job in whole.jobs.values()))
            whole_prior, cut_prior = prior, prior * tuning.COPY_SHARE
            if is_cuttable and was_stopped:
                whole_prior, cut_prior = cut_prior, whole_prior
            cost = traits.cost_of_starting(race.problem)
            source = whole or (smallest if traits.can_move else None)
            yield Enter(race.part, configuration, whole_prior, source, head_start=cost)
            adopted.append(whole)
            needs_cubes = workers > 1 and (self.is_named or not traits.has_helpers)
            if is_cuttable and (needs_cubes or was_stopped):
                yield Enter(
                    race.part, configuration, cut_prior, cut or smallest, True, head_start=cost
                )
                adopted.append(cut)
        yield from (Discard(race.part, cover) for cover in adopted if cover)

    def _is_cuttable(self, problem: Problem, configuration: Configuration, prior: float) -> bool:
        """No long shot or heavy engine is: each further worker would load it for little gain."""
        is_likely = prior >= tuning.LONG_SHOT and configuration.role is not Role.VARIANT
        can_be_cut = configuration.traits.splitting is Splitting.BY_CUTTING and not problem.proof
        is_light = configuration.traits.memory(problem) <= tuning.LIGHT_BYTES
        return can_be_cut and (self.is_named or (is_likely and is_light))


def _prior(configuration: Configuration, problem: Problem, shape: Shape, workers: int) -> float:
    traits, prior = configuration.traits, configuration.prior(shape)
    if problem.rows_only and not traits.reads_rows:
        return 0
    if configuration.role is Role.HELPER:
        # Its search can use one worker only, so the surer that is to win, the more go to helpers.
        others = min(workers, tuning.SPARE_WORKERS) - 1
        return others * prior**2 * (prior >= tuning.LONG_SHOT and not problem.proof)
    if not traits.proves:
        is_wanted = shape.variables >= LOCAL_SEARCH_VARIABLES and prior > tuning.LEAST_SHARE
        return prior * is_wanted
    if problem.proof is not None:
        logged = priors_with_proof(shape).get(configuration.name)
        return 0 if logged is None else max(logged, tuning.LONG_SHOT)
    if configuration.role is Role.VARIANT:
        return tuning.COPY_SHARE * prior * (workers >= tuning.SPARE_WORKERS)
    if configuration.role is Role.PUBLISHED and workers >= tuning.OPEN_RACE_WORKERS:
        return max(prior, tuning.LEAST_SHARE)
    return prior
