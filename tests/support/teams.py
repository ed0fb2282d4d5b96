"""Several engines on the clause-learning kernel that share all they can, in one process."""

from minsat._engines.cdcl import engine, sharing
from minsat._engines.configurations import CONFIGURATIONS
from minsat._engines.problem import NO_SCORE
from minsat._portfolio.exchange import Exchange
from tests.support.links import TestLink


def make_eager(monkeypatch):
    """Small problems would end before the first trade or donation."""
    monkeypatch.setattr(sharing, "TRADING_WORK", 0)
    monkeypatch.setattr(engine, "CONFLICTS_BEFORE_SPLITTING", 1)


class TeamLink(TestLink):
    budget = trading_work = 0

    def __init__(self, problem, best):
        super().__init__(problem, best, polls=1)
        self.exchange, self.running, self.received = Exchange(), None, 0

    def trade(self, batch):
        self.offered.append((batch, self.best))
        self.exchange.post(self.running, batch)
        news = self.exchange.collect(self.running)
        self.received += sum(len(each.sizes) for each in news)
        return news


def run_team(problem, rng, best=NO_SCORE, slice_work=1, trees=3):
    """Some `cdcl` share a cover, and race two of `core` with helpers, until either has a proof."""
    link = TeamLink(problem, best)

    def build(name, seed):
        usual = CONFIGURATIONS[name]
        engine = usual._engine_class(problem)
        return engine(problem, link, seed, slice_work=slice_work, **usual.settings)

    trees, cores = [build("cdcl", seed) for seed in range(trees)], [build("core", 0)]
    names = ["core"] if problem.proof else ["core-stable", "core-helper", "core-helper"]
    cores += [build(name, seed) for seed, name in enumerate(names, 1)]
    cubes, busy = [()], []
    for core in cores:
        core.start(())
    while cubes or busy:
        link.running = runner = rng.choice(trees * 2 + cores)
        if runner in cores:
            if runner.run():
                return link
        elif runner not in busy and cubes:
            runner.start(cubes.pop())
            busy.append(runner)
        elif runner in busy and runner.run():
            busy.remove(runner)
        elif runner in busy and len(busy) + len(cubes) < 3 and (branch := runner.give()):
            cubes.append(branch.cube)
    return link
