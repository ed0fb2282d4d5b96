"""Whatever the scheduler does, the answer is right. RANDOM_RACES sets the number of runs."""

import os

import pytest

from minsat._engines.configurations import CONFIGURATIONS
from minsat._engines.problem import NO_SCORE
from minsat._portfolio.coordinator import Coordinator
from minsat._portfolio.moves import AskForBranch, Bundle, Cut, Discard, Enter, HandOn, Run
from minsat._portfolio.race import Field
from tests.support.races import check_answer, play, setting

RACES, BATCHES = int(os.environ.get("RANDOM_RACES", "400")), 4
NAMES = ["clique", "core", "core", "ilp", "local"]


class RandomScheduler:
    """It even gives one job to two workers, and copies covers that have an aim or are gone."""

    def __init__(self, field, brutes, rng):
        self.field, self.brutes, self.rng = field, brutes, rng
        self.covers = [list(race.state.covers) for race in field.races]

    def place(self, now, first):
        while self.rng.random() < 0.15:
            yield from self.each_round()
        # An idle worker may be left so, unless nothing would happen any more.
        while self.field.idle and (not self.field.running or self.rng.random() < 0.8):
            race, worker = self.any_race(), self.rng.choice(list(self.field.idle))
            racers = [each for each in race.racers if each.jobs or each.cover is None]
            if not any(each.cover and each.cover.aim == NO_SCORE for each in racers):
                yield from self.enter(race)
                continue
            racer = self.rng.choice(racers)
            job = racer.held[worker].job if worker in racer.held else racer.largest_free_job()
            if racer.jobs and (not job or job.number not in racer.jobs or self.rng.random() < 0.1):
                job = self.rng.choice(list(racer.jobs.values()))
            yield Run(racer, worker, job, 1)

    def after_turn(self, racer, worker):
        yield from ()

    def each_round(self):
        rng, race = self.rng, self.any_race()
        racer = rng.choice([None, *race.racers])
        job = rng.choice(list(racer.jobs.values())) if racer and racer.jobs else None
        if job is None:
            yield from self.enter(race)
        elif (kind := rng.random()) < 0.5 and racer.held:
            yield AskForBranch(racer, rng.choice(list(racer.held.values())))
        elif kind < 0.6:
            yield Bundle(racer, rng.choices(list(racer.jobs.values()), k=3))
        elif kind < 0.75:
            yield HandOn(racer, job)
        elif kind < 0.9:
            yield Cut(racer, job, rng.randrange(race.problem.variables))
        else:
            yield Discard(race.part, rng.choice(self.covers[race.part]))

    def any_race(self):
        return self.field.races[self.rng.choice(sorted(self.field.open_parts))]

    def enter(self, race):
        rng, optimum = self.rng, self.brutes[race.part].optimum()
        aim = rng.choice([NO_SCORE, max(NO_SCORE, optimum + rng.randint(-3, 2))])
        source = rng.choice([None, *self.covers[race.part][-1:], *self.covers[race.part][:1]])
        yield Enter(
            race.part, CONFIGURATIONS[rng.choice(NAMES)], 1, source, rng.random() < 0.5, aim
        )
        self.covers[race.part] += race.state.covers[-1:]


@pytest.mark.parametrize("batch", range(BATCHES))
def test_no_scheduler_can_make_the_answer_wrong(batch):
    aims = clauses = 0
    for seed in range(batch, RACES, BATCHES):
        (parts, brutes, rng), saved = setting(seed), ()
        for steps in (*rng.choice([(), (30, 80)]), 10**6):
            workers = range(rng.randint(1, 5))
            groups = {at: rng.randint(1, 3) for at in workers if seed % 2 and rng.random() < 0.5}
            field = Field(parts, workers, saved, groups=groups)
            scheduler = RandomScheduler(field, brutes, rng)
            coordinator = play(Coordinator(field, scheduler), brutes, rng, True, steps, 0.01)
            saved = [race.save() for race in field.races]
        check_answer(coordinator, brutes)
        aims += any(cover.aim > NO_SCORE for covers in scheduler.covers for cover in covers)
        clauses += any(race.state.clauses.collect("a latecomer") for race in field.races)
    assert min(aims, clauses) > RACES / BATCHES / 5
