"""A grid of noise models: white, one or two time scales, smooth, ringing and sawtooth.

A model's autocorrelation at lag h is the real part of weight * root ** h, summed over two terms,
plus white noise. Its memory is the time in which the output forgets 95% of a disturbance.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from warmuplab.analysis.core.runs import Floats

Complexes: TypeAlias = NDArray[np.complex128]
Term: TypeAlias = tuple[Complexes | float, Complexes | float]  # weight and root

TIME_STEP = 1.12  # ratio of neighbouring correlation times
BAND_STEP = 1.1  # ratio of neighbouring frequency bands
LOWEST = 0.4  # a stretch's own mean is about as noisy as a wave of this many half-cycles in it
# For smooth and ringing noise: white noise's share of the variance, and the weight of that share.
# The steps must be small, as a wrong share distorts the memory.
SMOOTH_WHITES = {0: 1, 0.02: 1, 0.04: 0.4, 0.08: 0.4, 0.15: 0.4, 0.3: 0.4, 0.5: 0.4}
SAWTOOTH_WHITES = (0, 0.02, 0.3)  # a sawtooth is rough itself, so a few of those steps serve


class Form(NamedTuple):
    """One noise model at every correlation time. Its memory is in correlation times."""

    prior: float
    memory: float
    slow: Term
    fast: Term = (0.0, 0.0)
    white: float = 0.0


def _second_order(first: Complexes, second: Complexes) -> tuple[Term, Term]:
    """The terms of an AR(2) process with these roots."""
    weight = first * (1 - second**2) / ((first - second) * (1 + first * second))
    return (weight, first), (1 - weight, second)


def _pace(share: float, speed: float) -> float:
    """The correlation time that two time scales imply at the lag where the correlation is 0.4."""
    lags = np.geomspace(5, 1e-3, 200)
    correlation = share * np.exp(-lags) + (1 - share) * np.exp(-speed * lags)
    return float(np.interp(0.4, correlation, lags) / -np.log(0.4))


def _ringing(rates: Complexes, turns: float) -> Complexes:
    """Roots that turn by `turns` radians in each correlation time."""
    return np.exp(-rates + 1j * np.minimum(turns * rates.real, 3))


def _forms(rates: Complexes) -> Iterator[Form]:
    root = np.exp(-rates)
    yield Form(0.3, 3, (1.0, root))
    for white in (0.003, 0.01, 0.03, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.95, 0.98):
        yield Form(0.02, 3, (1.0, root), white=white)
    for share in (0.15, 0.35, 0.6, 0.85):
        for speed in (5.0, 25.0):
            for white in (0, 0.3):
                fast = (1 - share, np.exp(-rates * speed))
                yield Form(0.008, 3 * _pace(share, speed), (share, root), fast, white)
        for fast_root in (-0.4, -0.8):
            yield Form(0.003, 3, (share, root), (1 - share, fast_root))
    for white, part in SMOOTH_WHITES.items():
        for speed in (1.5, 4, 15):
            terms = _second_order(root, np.exp(-rates * speed))
            yield Form(0.008 * part, 3 + 1.5 / speed, *terms, white)
        # Jobs that stay for a set time are forgotten abruptly: the correlation falls in a line.
        for turns, memory in [(0.6, 1.9), (1, 1.1)]:
            yield Form(0.015 * part, memory, (1.0, _ringing(rates, turns)), white=white)
        for turns in (1, 1.5, 2.2, 3.3, 5, 7, 10, 14, 20, 30):
            ringing = _ringing(rates, turns)
            yield Form(0.002 * part, 3, *_second_order(ringing, ringing.conj()), white)
            if turns > 2 and white in SAWTOOTH_WHITES:  # as of stock that is used up and refilled
                overtones = (0.36, _ringing(rates * (3 + 0.6 * turns), 2.2 / (0.6 + 3 / turns)))
                yield Form(0.002, 2.9, (0.64, ringing), overtones, white / 3)


class NoiseGrid(NamedTuple):
    """Every model, in order of memory."""

    memory: Floats
    log_prior: Floats
    weights: Complexes
    roots: Complexes
    white: Floats
    inverse: NDArray[np.float32]  # models x bands: 1 / spectrum
    log_spectrum: NDArray[np.float32]


def band(frequencies: Floats) -> NDArray[np.intp]:
    """The band of each frequency, in radians per observation. The highest is band 0."""
    return (np.log(np.pi / frequencies) / np.log(BAND_STEP)).astype(np.intp)


def band_centres(count: int) -> Floats:
    return np.pi * BAND_STEP ** -(np.arange(count) + 0.5)


def band_count(n: int) -> int:
    return int(band(np.array(LOWEST * np.pi / n))) + 1


@lru_cache(maxsize=3)
def grid(n: int) -> NoiseGrid:
    """The models for runs of up to `n` observations."""
    times = 0.2 * TIME_STEP ** np.arange(np.log(20 * n) / np.log(TIME_STEP))
    forms = list(_forms((1 / times).astype(complex)))
    memory = np.concatenate([form.memory * times for form in forms])
    order = np.argsort(memory, kind="stable")

    def column(values: list[Complexes | float]) -> NDArray[Any]:
        return np.concatenate([np.broadcast_to(v, times.shape) for v in values])[order]

    white = column([form.white for form in forms])
    weights, roots = (
        np.stack([column([f.slow[part] for f in forms]), column([f.fast[part] for f in forms])], 1)
        for part in (0, 1)
    )
    weights = weights * (1 - white[:, None])
    centres = band_centres(band_count(n))
    spectrum = np.empty((len(order), len(centres)))
    for index, gap in enumerate(4 * np.sin(centres / 2) ** 2):
        terms = weights * (1 - roots**2) / ((1 - roots) ** 2 + roots * gap)
        spectrum[:, index] = np.maximum(white + terms.real.sum(axis=1), 1e-9)
    log_prior = np.log(column([form.prior for form in forms]))
    inverse, logs = (1 / spectrum).astype(np.float32), np.log(spectrum).astype(np.float32)
    return NoiseGrid(memory[order], log_prior, weights, roots, white, inverse, logs)
