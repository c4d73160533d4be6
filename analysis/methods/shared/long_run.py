"""The long-run variance by an autoregressive fit, and the drift guard."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.methods.shared.refusal import NO_VARIATION, RefusalError, UnsettledError
from warmuplab.analysis.methods.shared.series import ROUNDING, batch_means, second_half, varies
from warmuplab.analysis.methods.shared.worksheet import Worksheet

FEWEST_VALUES = 10
FEWEST_DEGREES = 3
GUARD_BATCH_SIZE = 5


@dataclass(frozen=True)
class LongRun:
    """`sigma2` estimates N * Var(mean of N values), with `nu` degrees of freedom."""

    sigma2: float
    nu: float
    phi: tuple[float, ...]


def autocovariances(z: Floats, lags: Iterable[int]) -> list[float]:
    centred = z - z.mean()
    return [float(centred[lag:] @ centred[: len(z) - lag]) / len(z) for lag in lags]


def long_run(z: Floats) -> LongRun:
    return _best_fit(z, lowest=1, highest=max(1, min(10, len(z) // 10)))


def long_run_coda(z: Floats) -> LongRun:
    """The same with the orders that R's coda package tries."""
    return _best_fit(z, lowest=0, highest=min(len(z) - 2, int(10 * math.log10(len(z)))))


def drift_degrees(x: Floats) -> float:
    return long_run(second_half(batch_means(x, GUARD_BATCH_SIZE))).nu


def guard_against_drift(work: Worksheet) -> None:
    """A drift inflates the long-run variance until every test passes, so refuse first."""
    work.need_batches(2 * FEWEST_VALUES, GUARD_BATCH_SIZE)
    if drift_degrees(work.x) < FEWEST_DEGREES:
        raise UnsettledError("The second half is still drifting, or swings too slowly to judge.")


def _best_fit(z: Floats, lowest: int, highest: int) -> LongRun:
    count = len(z)
    if count < FEWEST_VALUES:
        raise RefusalError(f"Too short: judging chance takes at least {FEWEST_VALUES} values.")
    fits = _levinson(autocovariances(z, range(highest + 1)))[lowest:] if varies(z) else []
    if not fits:
        raise RefusalError(NO_VARIATION)
    variance, phi = min(fits, key=lambda fit: count * math.log(fit[0]) + 2 * len(fit[1]))
    order = len(phi)
    a = 1 - sum(phi)
    d = order - sum((order - 2 * i) * value for i, value in enumerate(phi, 1))
    sigma2 = np.divide(variance * count / (count - order - 1), a * a)
    return LongRun(float(sigma2), max(1.0, float(np.divide(count * a, a + 2 * d))), phi)


def _levinson(g: list[float]) -> list[tuple[float, tuple[float, ...]]]:
    """The residual variance and coefficients of each order, while a residual remains."""
    fits: list[tuple[float, tuple[float, ...]]] = []
    variance = g[0]
    phi: tuple[float, ...] = ()
    while variance > ROUNDING * g[0]:
        fits.append((variance, phi))
        order = len(phi) + 1
        if order == len(g):
            break
        last = (g[order] - sum(c * g[order - i] for i, c in enumerate(phi, 1))) / variance
        phi = (*(c - last * back for c, back in zip(phi, reversed(phi), strict=True)), last)
        variance *= 1 - last * last
    return fits
