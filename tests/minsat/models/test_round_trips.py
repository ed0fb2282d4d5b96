"""What the field's libraries write is read as the model that they were given."""

from collections import Counter

import pytest

from bench.linear_files.models import random_model
from bench.linear_files.trials import trials
from bench.linear_files.writers import WRITERS


@pytest.mark.filterwarnings("ignore")
def test_written_models_come_back_with_their_optimum(tmp_path):
    right = Counter()
    for seed in range(40):
        model = random_model(seed)
        for writer, verdict, detail in trials(seed, tmp_path):
            assert verdict != "wrong", (seed, writer, detail)
            if verdict == "refused" and (model.objective or model.rows):
                assert "two words" in model.names and "blank" in detail, (seed, writer, detail)
            right[writer.split()[0]] += verdict == "right"
    assert all(right[library] >= 10 for library in WRITERS), right
