"""One solve from input to answer, in the user's terms. The library and the command both use it."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from minsat._basics.errors import InputError
from minsat._basics.request import Request
from minsat._basics.weights import Number
from minsat._engines.configurations import CONFIGURATIONS
from minsat._engines.kernels import store
from minsat._engines.packing import derive_conflicts
from minsat._engines.problem import NO_SCORE, Problem
from minsat._portfolio.coordinator import SURVEY_SECONDS, Coordinator
from minsat._portfolio.errors import InternalFailure, NoConfiguration
from minsat._portfolio.ledger import Effort
from minsat._portfolio.machine import memory_left
from minsat._portfolio.race import Field
from minsat._portfolio.run import TICK_SECONDS, run
from minsat._portfolio.saved import SavedRace
from minsat._portfolio.scheduler.forecast import Forecast, work_left
from minsat._portfolio.scheduler.scheduler import Scheduler
from minsat._portfolio.transports import Transport
from minsat._problems.instance import EXACT, Instance, Solution
from minsat._questions.posing import Posed, pose
from minsat._results.result import EFFORT_FIELDS, Answer, Past, Status
from minsat._solving.options import Observer, Options, Progress
from minsat._solving.preparation import Prepared, prepare
from minsat._solving.statistics import History, describe_input, describe_proof, describe_work

if TYPE_CHECKING:
    from minsat._checkpoints.file import Checkpoint
    from minsat._proofs.folder import ProofFolder


class Solve:
    def __init__(
        self,
        options: Options,
        transport: Transport,
        observer: Observer,
        checkpoint: Checkpoint | None = None,
    ) -> None:
        self._checkpoint = checkpoint
        self._past = Past()
        self.objective: Number | None = None
        self.searched_objective: Number | None = None
        """The same, but in the weights of the search, which may be rounded."""
        self._options, self._transport, self._observer = options, transport, observer
        self._prepared: Prepared | None = None
        self._organise(Field([], transport.workers, groups=transport.groups), SURVEY_SECONDS)
        self._solution: Solution | None = None
        self._history = History(self._past)
        self._is_settled = False
        """The question is answered, though the race may not be over."""
        self._published = Effort(work=-1, improvements=-1)
        self._next_look = 0.0
        self._proof: ProofFolder | None = None
        self._is_certified = False
        self._last_search: dict[str, Any] | None = None

    @property
    def posed(self) -> Posed | None:
        """None until the input is read and presolved."""
        return self._prepared and self._prepared.posed

    @property
    def part_count(self) -> int:
        return len(self._coordinator.races)

    def run(self, get_instance: Callable[[Request], Instance]) -> Answer:
        """Solve. The caller closes the transport once the answer is out, as that is slow."""
        for warning in store.warnings():
            self._observer.note(warning)
        question, exact = self._options.question, self._options.exact
        return self.search(lambda request: pose(get_instance(request), question, exact, request))

    def search(self, get_posed: Callable[[Request], Posed]) -> Answer:
        self._prepared = prepared = prepare(
            get_posed,
            self._checkpoint,
            self.is_told_to_stop,
            self._observer.note,
            self._options,
        )
        self._open_proof()
        if prepared is not None and prepared.translation.presolved.feasible:
            self._race(prepared)
        if prepared is not None and prepared.posed.start is not None:
            self._check_against_start(prepared)
        if self._options.proof is not None:
            self._finish_proof()
        self._warn_if_infeasible()
        answer = self.answer()
        self._last_search = {key: at for key, at in answer.stats.items() if key in EFFORT_FIELDS}
        return answer

    def _warn_if_infeasible(self) -> None:
        """Only where the whole problem is, and not just a region of it."""
        posed = self.posed
        is_whole = posed and not any(posed.region) and posed.worst is None
        if posed and is_whole and self._is_infeasible():
            for warning in filter(None, [posed.instance.infeasibility_warning()]):
                self._observer.note(warning)

    def _open_proof(self) -> None:
        options, statement = self._options, self._prepared and self._prepared.statement
        if options.proof is not None and statement:
            from minsat._proofs.folder import ProofFolder

            self._proof = ProofFolder(options.proof, statement, self._observer.note)
            self._observer.note(
                "for the proof, presolve is off and only clique, cdcl and core search"
            )
            for name in options.left_out:
                self._observer.note(f"{name} leaves the race: it writes no proof")

    def _finish_proof(self) -> None:
        proof, coordinator, prepared = self._proof, self._coordinator, self._prepared
        if proof and prepared and coordinator.proved:
            # Joining may take long, and a kill meanwhile must not lose the search.
            self.save(last=True)
            proof.fault = proof.fault or coordinator.proof_fault
            presolved = prepared.translation.presolved
            best = presolved.fixed if presolved.feasible else None
            best = coordinator.races[0].state.incumbent if coordinator.races else best
            self._is_certified = proof.finish(best)
        else:
            self._observer.note("there is no proof, as the run stopped before its end")
        if proof and not self._is_certified:
            proof.abandon(is_resumable=self._checkpoint is not None)

    def _race(self, prepared: Prepared) -> None:
        exact, site = self._options.exact, self._proof.site if self._proof else None
        parts = [replace(p, exact=exact, proof=site) for p in prepared.translation.presolved.parts]
        memory = self._options.memory_limit
        for part in parts if len(self._transport.workers) > 1 else ():
            # The workers on this machine have not taken their shares yet, so half is free to use.
            derive_conflicts(part, lambda: memory_left(2, memory))
        self._set_up_race(parts, prepared)
        # An earlier run may have shown a floating-point bound that this one has reopened.
        if self._past.runs and (bound := self._bound()) is not None:
            self._history.loosen(bound, prepared.posed.maximises)
        self._publish(prepared)
        self._look_at_bound()
        if not self._coordinator.proved and not self._should_stop():
            coordinator, seed = self._coordinator, self._options.seed
            try:
                run(coordinator, self._transport, seed, self._should_stop, self._watch, memory)
            except NoConfiguration as refusal:
                raise InputError(str(refusal)) from None
            self._publish(prepared)
        self._extend_history()

    def _set_up_race(self, parts: Sequence[Problem], prepared: Prepared) -> None:
        checkpoint, survey_seconds = self._checkpoint, SURVEY_SECONDS
        saved: Sequence[SavedRace] = ()
        if checkpoint is not None:
            self._past, self._history = checkpoint.past, History(checkpoint.past)
            if checkpoint.past.runs:
                self._observer.note(checkpoint.resumption_note())
            saved, survey_seconds = checkpoint.races, min(SURVEY_SECONDS, checkpoint.every / 2)
        if self._proof:
            saved = list(map(self._proof.resumed, saved))
        # What is too low for the whole says nothing about one of several parts.
        floor = prepared.highest_unwanted_score() if len(parts) == 1 else NO_SCORE
        racing = (CONFIGURATIONS[name] for name in self._options.racing or CONFIGURATIONS)
        may_use_floats = any(each.traits.floating_point for each in racing)
        workers, saved = self._transport.workers, prepared.with_hints(saved)
        field = Field(parts, workers, saved, floor, may_use_floats, self._transport.groups)
        self._organise(field, survey_seconds)

    def _organise(self, field: Field, survey_seconds: float) -> None:
        options, note = self._options, self._observer.note
        self._scheduler = Scheduler(field, options.racing, options.started, note, options.verbose)
        work = math.inf if options.work_limit is None else options.work_limit
        self._coordinator = Coordinator(
            field, self._scheduler, survey_seconds, options.started, work
        )

    def save(self, *, last: bool) -> None:
        """Save a checkpoint, if one is kept and the search has begun."""
        translation, past = self._prepared and self._prepared.translation, self._past
        if self._checkpoint and translation and translation.presolved.feasible:
            seconds = round(past.seconds + self._options.seconds(), 3)
            nodes = past.nodes + self._coordinator.ledger.total.nodes
            races = [race.save() for race in self._coordinator.races]
            history = list(self._history.entries)
            now = Past(past.runs + 1, seconds, nodes, history, self._last_search)
            now = past._replace(history=history) if self._only_repeats() else now
            self._checkpoint.save(translation, races, now, last=last)

    def _only_repeats(self) -> bool:
        """Whether this run has searched nothing, so that the last one's statistics stand."""
        coordinator = self._coordinator
        return bool(self._past.last_search) and not (
            coordinator.ledger.by_worker or coordinator.running
        )

    def is_told_to_stop(self) -> bool:
        limit = self._options.time_limit
        return self._observer.wants_stop() or (
            limit is not None and self._options.seconds() >= limit
        )

    def _should_stop(self) -> bool:
        return self.is_told_to_stop() or self._is_settled

    def _watch(self) -> None:
        coordinator, prepared = self._coordinator, self._prepared
        assert prepared is not None
        while coordinator.notes:
            self._observer.note(coordinator.notes.pop(0))
        # Publishing takes a pass over all parts, so it waits for work in proportion to them.
        work_since = coordinator.ledger.total.work - self._published.work
        if self._solution is None or work_since >= 50 * (len(coordinator.races) - 1):
            self._publish(prepared)
        if self._history.is_due(self._options.seconds()):
            self._extend_history()
            self._look_at_bound()
        if self._options.question.gap and self._options.seconds() >= self._next_look:
            self._look_at_bound()
        if self._checkpoint and self._checkpoint.is_due():
            self.save(last=False)
        self._observer.tick(self)

    def _publish(self, prepared: Prepared) -> None:
        """Take the race's solution if it is better. The user's start comes first among equals."""
        coordinator, total, posed = (
            self._coordinator,
            self._coordinator.ledger.total,
            prepared.posed,
        )
        if total.improvements == self._published.improvements:
            return
        self._published = Effort(work=total.work, improvements=total.improvements)
        best, solution = self.searched_objective, None
        if best is None and posed.start is not None:
            best, solution = posed.searched.evaluate(posed.start), posed.start
        if not coordinator.without_solution:
            objective = prepared.objective(sum(race.state.score for race in coordinator.races))
            if prepared.is_wanted(objective) and (best is None or posed.is_better(objective, best)):
                assignments = [race.state.incumbent for race in coordinator.races]
                best, solution = objective, prepared.checked(assignments, objective)
        if solution is not None:
            self._solution, self.searched_objective = solution, best
            self.objective = posed.instance.evaluate(solution) if posed.error else best
            self._extend_history()
            self._look_at_bound()
            self._observer.improved(self)

    def _check_against_start(self, prepared: Prepared) -> None:
        bound, best = self._searched_bound(), self.searched_objective
        if bound is None or best is None or prepared.posed.is_better(best, bound):
            raise InternalFailure("the start is a solution that a proved bound has ruled out")

    def _look_at_bound(self) -> None:
        """Decide whether there is reason to go on."""
        assert self.posed is not None
        self._next_look = self._options.seconds() + TICK_SECONDS
        question, bound = self._options.question, self._bound()
        self._is_settled = bound is None or self._is_optimal()
        if self.objective is not None:
            self._is_settled |= question.is_answered(self.objective, bound, self.posed.maximises)

    def _extend_history(self) -> None:
        self._history.extend(self._options.seconds(), self.objective, self._bound())

    def _is_infeasible(self) -> bool:
        return self._prepared is not None and self._searched_bound() is None

    def _is_optimal(self) -> bool:
        best = self.searched_objective
        if best is None or self.posed is None:
            return False
        return best == self.posed.unbeaten or (
            self._coordinator.proved and best == self._searched_bound()
        )

    def _searched_bound(self) -> Number | None:
        """None before the input is read, and once no wanted solution can exist."""
        prepared, coordinator = self._prepared, self._coordinator
        if (
            prepared is None
            or not prepared.translation.presolved.feasible
            or coordinator.infeasible
        ):
            return None
        bound = prepared.objective(sum(race.state.bound().score for race in coordinator.races))
        return bound if prepared.is_wanted(bound) else None

    def _bound(self) -> Number | None:
        """An optimum of rounded weights is its own bound. Any other bound allows for the error."""
        if self._is_optimal():
            return self.objective
        bound = self._searched_bound()
        if bound is None or self.posed is None or not self.posed.error:
            return bound
        return (EXACT.add if self.posed.maximises else EXACT.subtract)(bound, self.posed.error)

    def _seconds_left(self) -> Forecast | None:
        forecast = work_left(self._coordinator.races, self._scheduler.standings)
        work = self._coordinator.ledger.total.work
        busy_seconds = sum(effort.seconds for effort in self._coordinator.ledger.by_worker.values())
        return forecast and forecast.times(busy_seconds / work / self._coordinator.field.ranks)

    def progress(self) -> Progress:
        coordinator, bound = self._coordinator, self._bound()
        closed = min((race.closed_share() for race in coordinator.races), default=1.0)
        busy = coordinator.field.ranks_of(coordinator.running.keys() - coordinator.overdue)
        seconds, nodes = self._options.seconds(), coordinator.ledger.total.nodes
        workers = coordinator.field.ranks
        return Progress(
            seconds, self.objective, bound or 0, closed, nodes, busy, workers, self._seconds_left()
        )

    def answer(self) -> Answer:
        """How things stand now."""
        bound, posed = self._bound(), self.posed
        status: Status = "feasible"
        if self._is_infeasible():
            status = "infeasible"
        elif self.objective is None:
            status = "unknown"
        elif self._is_optimal():
            status = "optimal"
        left = self._seconds_left() if status == "feasible" else None
        stats = {
            "nodes": self._coordinator.ledger.total.nodes,
            "work": self._coordinator.ledger.total.work,
            "seconds": round(self._options.seconds(), 3),
            "workers": self._coordinator.field.ranks,
            "input": describe_input(self._options.input_name, posed and posed.instance),
            "estimated_seconds_left": float(f"{left.likely:.3g}") if left else None,
            "assumptions": list(posed.assumptions) if posed else [],
            "rounding_error": posed.error if posed else 0,
            **describe_proof(self._coordinator, status),
            "certified": self._is_certified,
            "earlier": {key: getattr(self._past, key) for key in ("runs", "seconds", "nodes")},
            "history": [dict(entry) for entry in self._history.entries],
            **describe_work(self._coordinator),
        }
        if self._options.provenance:
            stats["provenance"] = self._options.provenance()
        if self._only_repeats():
            stats |= self._past.last_search or {}
        return Answer(status, self.objective, bound, self._solution, stats)
