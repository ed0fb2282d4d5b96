import pytest

from bench.simulate.cluster import Cluster
from bench.simulate.message_costs import Costs
from bench.simulate.trees import Model, Split, min_3sat

MODEL = Model(2e7, [Split(0.4, 0.45), Split(0.55, 0.5), Split(0.3, 0.4)])


def test_a_cube_has_the_same_work_on_any_rank():
    search = MODEL.search("clique-plain", 0, ())
    search.advance(1e6)
    given = search.give(0)
    assert search.work_left() + MODEL.search(
        "clique-plain", 0, given.cube
    ).work_left() == pytest.approx(1.9e7)


@pytest.mark.parametrize("names", [None, ["cdcl"]])
def test_no_simulated_run_beats_its_work_and_every_group_takes_part(names):
    cluster = Cluster(min_3sat(0), 16, 4, MODEL._replace(names=names), Costs(*[1e-5] * 5))
    assert cluster.run() > 20 / 12
    assert [boss.busy > 0 for boss in cluster.bosses.values()] == [True] * 4
