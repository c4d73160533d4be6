"""Puzzles drawn at random. A secret and a name fix one, and the name alone tells nothing of it."""

import hmac
from collections.abc import Sequence

import numpy as np

from warmuplab.analysis.models import MODELS
from warmuplab.analysis.models.simulation import Request

# Only models with an exact truth, since the parameters vary: their starts and parameter ranges.
PUZZLE_MODELS: dict[str, tuple[tuple[str, ...], dict[str, tuple[float, float]]]] = {
    "ward": (("empty", "empty", "crowded", "steady"), {"admissions": (1, 8), "stay": (4, 25)}),
    "ward_weekly": (("empty", "crowded"), {"admissions": (2, 8), "stay": (5, 20)}),
    "exchange": (("empty", "full"), {"traffic": (8, 18)}),
    "warehouse": (("empty",), {"demand": (3, 8), "days_up": (15, 40)}),
    "mmc": (("empty", "crowded"), {"load": (0.7, 0.88)}),
    "mm1": (("empty", "crowded"), {"load": (0.7, 0.87)}),
    "overloaded": (("empty",), {"load": (1.02, 1.06)}),
}
LOOK_ALIKE = ("mm1", "overloaded")  # nothing but the curve may tell a student which one it is


def practice_request(secret: str, name: str) -> Request:
    rng = _generator(secret, f"puzzle {name}")
    return _request(list(PUZZLE_MODELS)[rng.integers(len(PUZZLE_MODELS))], rng)


def series_request(secret: str, series: str, models: Sequence[str], number: int) -> Request:
    """A series goes through all its models, in an order of its own, before it repeats one."""
    lap, place = divmod(number - 1, len(models))
    order = _generator(secret, f"order {series} {lap}").permutation(len(models))
    return _request(models[order[place]], _generator(secret, f"round {series} {number}"))


def _generator(secret: str, name: str) -> np.random.Generator:
    digest = hmac.digest(secret.encode(), name.encode(), "sha256")
    return np.random.default_rng(int.from_bytes(digest))


def _request(model: str, rng: np.random.Generator) -> Request:
    starts, ranges = PUZZLE_MODELS[model]
    parameters = {key: round(rng.uniform(*limits), 2) for key, limits in ranges.items()}
    return Request.checked(
        MODELS[model],
        parameters,
        replications=20 if model in LOOK_ALIKE else 10,
        start=starts[rng.integers(len(starts))],
        seed=rng.integers(10**9),
    )
