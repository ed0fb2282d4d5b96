import json
import sys

import numpy as np

from bench.prior import fitting, survey
from bench.structured import __main__ as structured
from bench.structured import tables
from bench.structured.measuring import Record
from minsat._engines.prior import CONTENDERS
from minsat._engines.shape import Shape
from tests.support.problems import min_ksat


def runs(*outcomes):
    return tables.by_file(Record("wcnf", "a", *outcome) for outcome in outcomes)


def test_a_score_is_relative_to_the_best_known_and_nothing_without_a_solution():
    [file] = runs(("ours-1", False, 15, 19), ("nuwls-c", False, 15, 9), ("ours-2", False, 15, None))
    assert [tables.score(file, name) for name in file] == [0.5, 1, 0]


def test_a_proof_that_a_solution_beats_is_named():
    assert tables.disagreements(runs(("ours-1", True, 1, 5), ("nuwls-c", False, 15, 4))) == ["a"]
    assert not tables.disagreements(runs(("ours-1", True, 1, 5), ("nuwls-c", False, 15, 6)))


def test_runs_are_kept_and_not_repeated(tmp_path, monkeypatch, capsys):
    (tmp_path / "opb").mkdir()
    (tmp_path / "opb" / "two.opb").write_text("min: 2 x1 +3 x2;\n1 x1 +1 x2 >= 1;\n")
    records = tmp_path / "records"
    monkeypatch.setattr(sys, "argv", ["", str(tmp_path), str(records), "--parts"])
    for _ in range(2):
        structured.main()
    [record] = map(json.loads, records.read_text().splitlines())
    assert (record["solver"], record["is_proved"], record["objective"]) == ("ours-1", True, 2)
    assert "| OPB |" in capsys.readouterr().out


def test_a_survey_times_every_contender():
    seconds = survey.survey(min_ksat(0, 12, 50), limit=30)
    assert list(seconds) == list(CONTENDERS)
    assert seconds["packing"] == seconds["clique"] < survey.NEVER


def test_a_fit_learns_who_wins_where():
    shapes = [Shape.of(min_ksat(0, 20, 80, hard_count=hard)) for hard in (0, 1, 2, 70, 80, 90)]
    features = np.array([list(shape.features().values()) for shape in shapes])
    seconds, winners = np.full((6, len(CONTENDERS)), 50.0), [1, 1, 1, 6, 6, 6]
    seconds[range(6), winners] = 1
    assert (fitting.fit(features, seconds).shares(features)[range(6), winners] > 0.8).all()
