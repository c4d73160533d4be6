"""How the output wanders about its mean: the noise models, weighed by the spectrum."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.warmup import constants
from warmuplab.analysis.warmup.cycles import detrended
from warmuplab.analysis.warmup.fit import shapes
from warmuplab.analysis.warmup.fit.noise_models import (
    LOWEST,
    Complexes,
    band,
    band_centres,
    band_count,
    grid,
)

# The posterior of the log memory is cut at these quantiles, if it is at least so wide.
STRATA = {0.25: (0.12, 0.45, 0.8), 0.12: (0.5,), 0: ()}
FLOOR = 1e-8  # white noise of this variance is assumed even in noise-free output
SLOW_TIMES = np.geomspace(1 / 1000, 1 / 40, 5)  # of the run: correlation times of an added term
SLOW_RATIOS = np.geomspace(1, 1000, 7)  # its power over the model's, in the slowest waves
CHUNK = 1 << 20  # values transformed at once


@dataclass(frozen=True, eq=False)
class Noise:
    """One model of a single replication's noise. It stands for its neighbours in the grid."""

    memories: Floats  # the chance of each of shapes.lengths as the memory; sums to its own chance
    variance: float
    weights: Complexes
    roots: Complexes
    white: float

    @property
    def rings(self) -> bool:
        """It swings several times before it forgets, as a stock that is refilled does."""
        root = self.roots[0]
        return bool(root.imag and abs(np.angle(root)) > constants.RINGING * -np.log(abs(root)))

    def covariance(self, edges: NDArray[np.intp]) -> Floats:
        """Of the means of the bins."""
        widths = np.diff(edges)
        gaps = np.maximum(edges[None, :-1] - edges[1:, None] + 1, 0)
        between, within = np.zeros(gaps.shape), self.white / widths
        for weight, root in self._terms():
            means = (1 - root**widths) / (1 - root) / widths
            between += (weight * np.outer(means, means) * _powers(root, gaps)).real
            within = within + (weight * (1 + root - 2 * root * means) / (1 - root)).real / widths
        between = np.triu(between, 1)
        return self.variance * (between + between.T + np.diag(within))

    def _terms(self) -> Iterator[tuple[complex, complex]]:
        for weight, root in zip(self.weights, self.roots, strict=True):
            if weight != 0:
                yield (weight, root) if root.imag or root.real < 0 else (weight.real, root.real)


def _powers(root: complex, exponents: NDArray[np.intp]) -> Complexes:
    """Powers that stop short of the subnormal numbers, which are slow."""
    return np.exp(np.log(root) * np.minimum(exponents, -40 / np.log(abs(root))))


class Spectrum(NamedTuple):
    """Sums of squared cosine coefficients in each band of frequencies, and how many there are."""

    squares: Floats
    counts: Floats
    shared: bool  # the mean is far noisier than the differences between replications allow


def _power(rows: Floats) -> Floats:
    from scipy.fft import dct, prev_fast_len

    rows = rows[:, -prev_fast_len(rows.shape[1]) :]
    total, step = np.zeros(rows.shape[1]), max(1, CHUNK // rows.shape[1])
    for first in range(0, len(rows), step):
        total += (dct(rows[first : first + step], norm="ortho") ** 2).sum(axis=0)
    return total


def spectrum_of(mean: Floats, deviations: Floats) -> Spectrum:
    """From the differences between replications, which hold no bias, and from the late mean."""
    count, n = deviations.shape
    own = count * _power(detrended(mean[n // 3 :])[None])
    # The slowest waves of the mean are left out, as a transient or a drift may be in them.
    parts = [(own, 1, 2 if count == 1 else 6)]
    shared = False
    if count > 1:
        between = _power(deviations) / (count - 1)
        apart = between[0] > constants.APART * between[1:4].mean()
        parts.append((between, count - 1, int(apart)))
        shared = bool(np.median(own) > constants.SHARED_NOISE * np.median(between))
    size = band_count(n)
    squares, counts = np.zeros(size), np.zeros(size)
    for power, freedom, first in parts:
        bands = band(np.pi * np.maximum(np.arange(first, len(power)), LOWEST) / len(power))
        squares += freedom * np.bincount(bands, power[first:] + FLOOR, size)
        counts += freedom * np.bincount(bands, minlength=size)
    return Spectrum(squares + counts * _nugget(squares, counts), counts, shared)


def _nugget(squares: Floats, counts: Floats) -> float:
    """No model's spectrum falls as steeply as that of very smooth noise. Its faint, fast waves
    would decide the fit, and give a memory far longer than the run."""
    gaps = 4 * np.sin(band_centres(len(squares)) / 2) ** 2
    smooth = squares @ gaps**2 < constants.SMOOTH * (squares @ gaps)
    return constants.NUGGET * squares.sum() / counts.sum() if smooth else 0.0


def plausible_noises(spectrum: Spectrum, n: int) -> list[Noise]:
    """A few models that span the posterior, by Whittle's likelihood."""
    models = grid(shapes.table_size(n))
    shrink = constants.TEMPERING / (1 + spectrum.counts / constants.MOST_PER_BAND)
    count, total = spectrum.counts * shrink, spectrum.squares * shrink
    usable = slice(np.searchsorted(models.memory, 8 * n)), slice(len(count))
    unit = total.sum()
    variance = unit / count.sum() * (models.inverse[usable] @ (total / unit).astype(np.float32))
    misfit = count.sum() * np.log(variance) + models.log_spectrum[usable] @ count.astype(np.float32)
    score = models.log_prior[usable[0]] - misfit / 2
    likely = np.flatnonzero(score > score.max() - 25)
    posterior, memory = np.exp(score[likely] - score.max()), models.memory[likely]
    posterior /= posterior.sum()
    width = _mean_and_deviation(np.log(memory), posterior)[1]
    quantiles = next(cuts for least, cuts in STRATA.items() if width >= least)
    cuts = np.unique([0, *np.searchsorted(np.cumsum(posterior), quantiles), len(posterior)])
    noises = []
    for first, last in pairwise(cuts):  # each stratum is represented by a likely, central model
        share, logs = posterior[first:last], np.log(memory[first:last])
        centre, spread = _mean_and_deviation(logs, share)
        best = likely[first + np.argmax(np.log(share) - ((logs - centre) / (spread + 0.05)) ** 2)]
        memories = shapes.on_lengths(memory[first:last], share, n)
        weights, roots = models.weights[best], models.roots[best]
        fitted = variance[best] / models.inverse[best, : len(count)]
        if slow := _slow_term(fitted, count, total, n):
            weights, roots = np.append(weights, slow[0] / variance[best]), np.append(roots, slow[1])
        noises.append(Noise(memories, variance[best], weights, roots, models.white[best]))
    return noises


def _mean_and_deviation(values: Floats, weights: Floats) -> tuple[float, float]:
    mean = values @ weights / weights.sum()
    return mean, np.sqrt((values - mean) ** 2 @ weights / weights.sum())


def _slow_term(fitted: Floats, count: Floats, total: Floats, n: int) -> tuple[float, float] | None:
    """The variance and root of an AR(1) term, where slow waves are far stronger than `fitted`.

    The many fast waves decide the model. A slow wandering that it missed would pass for a drift.
    """
    gaps = 4 * np.sin(band_centres(len(count)) / 2) ** 2
    roots = np.exp(-1 / (n * SLOW_TIMES[:, None]))
    spectra = (1 - roots**2) / ((1 - roots) ** 2 + roots * gaps)
    variances = np.outer(SLOW_RATIOS, fitted[-1] / spectra[:, -1])
    both = fitted + variances[..., None] * spectra
    gains = (np.log(fitted / both) @ count + (1 / fitted - 1 / both) @ total) / 2
    ratio, time = np.unravel_index(np.argmax(gains), gains.shape)
    if gains[ratio, time] < constants.SLOW_TERM_GAIN:
        return None
    return variances[ratio, time], roots[time, 0]
