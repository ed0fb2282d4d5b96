"""The coefficients that make races shortest, if each contender kept its prior to the end."""

from __future__ import annotations

import json
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

from bench.markdown import table
from minsat._engines.prior import CONTENDERS, Fit
from minsat._engines.shape import Shape

Numbers = NDArray[np.float64]
Sample = tuple[str, Shape, dict[str, float]]

START_UP_SECONDS = 0.15
"""Added to each race, so that the fit does not spend itself on problems that take no time."""
LOADING_SECONDS = {"cpsat": 0.4, "ilp": 0.05}
SHARPNESS = (1, 4)
"""The race ends with its first finisher. The fit starts on a much smoother minimum than that."""
SHRINKAGE = 0.0005
FOLDS = 3


def _slowdowns(shares: Numbers, seconds: Numbers, sharpness: float) -> Numbers:
    speeds = shares / seconds
    fastest = speeds.max(axis=1)
    race = 1 / fastest / ((speeds / fastest[:, None]) ** sharpness).sum(axis=1) ** (1 / sharpness)
    slowdowns: Numbers = (START_UP_SECONDS + race) / (START_UP_SECONDS + seconds.min(axis=1))
    return slowdowns


def fit(features: Numbers, seconds: Numbers) -> Fit:
    low, high = features.min(axis=0), features.max(axis=0)
    blank = Fit(low, np.maximum(high, low + 1e-3), np.zeros((len(CONTENDERS), 1 + len(low))))

    def fitted(numbers: Numbers) -> Fit:
        return blank._replace(coefficients=numbers.reshape(blank.coefficients.shape))

    def loss(numbers: Numbers, sharpness: float) -> float:
        # A race that is several times too slow counts for more than its logarithm.
        slowdowns = _slowdowns(fitted(numbers).shares(features), seconds, sharpness)
        return float(2 * np.sqrt(slowdowns).mean() + SHRINKAGE * numbers @ numbers)

    numbers = blank.coefficients.ravel()
    for sharpness in SHARPNESS:
        numbers = minimize(loss, numbers, (sharpness,), "L-BFGS-B", options={"maxfun": 10**5}).x
    return fitted(numbers)


def fit_and_check(samples: Sequence[Sample]) -> str:
    """Prints how fits do on problems that they have not seen, and returns the fit on all."""
    features = np.array([list(shape.features().values()) for _, shape, _ in samples])
    seconds = np.array([[times[name] for name in CONTENDERS] for _, _, times in samples])
    seconds += [LOADING_SECONDS.get(name, 0.005) for name in CONTENDERS]
    model, held_out = fit(features, seconds), np.zeros_like(seconds)
    for fold in range(FOLDS):
        is_out = np.arange(len(samples)) % FOLDS == fold
        held_out[is_out] = fit(features[~is_out], seconds[~is_out]).shares(features[is_out])
    priors = {
        "even shares": np.full_like(seconds, 1 / len(CONTENDERS)),
        "fitted on the other two thirds": held_out,
        "fitted on all": model.shares(features),
    }
    rows = []
    for prior, shares in priors.items():
        slowdowns = _slowdowns(shares, seconds, sharpness=1000)
        mean = np.exp(np.log(slowdowns).mean())
        rows.append([prior, len(samples), f"{mean:.2f}", (slowdowns > 3).sum()])
    print(table(["Prior", "Problems", "Race / best, geometric mean", "Over 3 times"], rows))
    ranges = zip(samples[0][1].features(), np.column_stack(model[:2]), strict=True)
    return _as_json(
        ranges=dict(ranges), coefficients=dict(zip(CONTENDERS, model.coefficients, strict=True))
    )


def _as_json(**tables: dict[str, Numbers]) -> str:
    """With a line for each row."""

    def block(rows: dict[str, Numbers]) -> str:
        return ",\n".join(
            f'    "{key}": {json.dumps(row.round(3).tolist())}' for key, row in rows.items()
        )

    blocks = (f'  "{name}": {{\n{block(rows)}\n  }}' for name, rows in tables.items())
    return "{\n" + ",\n".join(blocks) + "\n}\n"
