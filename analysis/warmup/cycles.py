"""Find a cycle that lasts to the end of the run, and the pattern that it adds to the mean."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from warmuplab.analysis.core.runs import Floats

FEWEST_CYCLES = 2.5  # in the stretch that is searched
FALSE_ALARM = 1e-3  # the chance that noise alone yields a line
NEIGHBOURS = 12  # frequencies on each side that give a line's background
MOST_LINES = 12
PADDING = 4  # the spectrum is sampled this much finer than its resolution
PEAKS_SCREENED = 12
PEAKS_TESTED = 3
SLIP = 0.3  # cycles by which a line may slip, over the stretch, against a whole period


class Cycle(NamedTuple):
    period: int  # rounded, if it is not a whole number of observations
    pattern: Floats  # at every observation of the run, with mean zero
    periods: tuple[int, ...]  # the whole ones, whose phases a result weighs equally
    step: int  # a warm-up is a multiple of this


def find_cycle(mean: Floats, deviations: Floats) -> Cycle | None:
    """Take sharp lines, one by one, from the spectrum of the last two thirds of the run."""
    from scipy.fft import prev_fast_len

    n = prev_fast_len(len(mean) - len(mean) // 3)
    late, times = detrended(mean[-n:]), np.arange(n - len(mean), n)
    background = cache(lambda: noise_spectrum(deviations[:, -n:]))
    rest, pattern, lines = late, np.zeros(len(mean)), list[float]()
    while len(lines) < MOST_LINES and rest.std() > 1e-3 * late.std() + 1e-9:
        line = _strongest_line(rest, background, len(deviations) - 1)
        if line is None:
            break
        lines.append(line)
        pattern = pattern + _wave(rest, line, times)
        rest = detrended(late - pattern[-n:])
        if period := _whole_period(lines, n):
            # One value for each phase gives any shape, but only if the period is truly whole.
            repeated = _phase_means(mean[-n:], period)[times % period]
            left = detrended(late - repeated[-n:])
            if left.var() * n <= rest.var() * (n - period + 20):
                pattern, rest = repeated, left
    if not lines:
        return None
    whole = _whole_period(lines, n)
    period = whole or round(1 / lines[0])
    return Cycle(period, pattern, (whole,) if whole else (), period)


def detrended(values: Floats) -> Floats:
    t = np.linspace(-1, 1, len(values))
    return values - values.mean() - t * (t @ values) / (t @ t)


def _spectrum(values: Floats, size: int) -> Floats:
    return np.abs(np.fft.rfft(values, size)) ** 2


def noise_spectrum(deviations: Floats) -> Floats:
    """The noise in the mean's spectrum, seen in the differences between replications."""
    count, n = deviations.shape
    chunks = np.array_split(deviations, max(1, min(count, deviations.size >> 20)))
    return np.sum([_spectrum(rows, n).sum(axis=0) for rows in chunks], axis=0) / count / (count - 1)


def _prominent_peaks(fine: Floats, least: float) -> list[int]:
    """The few peaks that stand highest, and `least` times, above the median near them."""
    inner = np.append(fine[1:], 0)
    peaks = 1 + np.flatnonzero((inner[:-1] > fine[:-1]) & (inner[:-1] >= inner[1:]))
    peaks = peaks[peaks >= FEWEST_CYCLES * PADDING]
    # Screen the tallest, and the tallest above the falling spectrum of correlated noise.
    tallest = [np.argsort(-fine[peaks] * peaks**tilt)[:PEAKS_SCREENED] for tilt in (0.0, 2.0)]
    prominence = {}
    for peak in peaks[np.unique(tallest)]:
        reach = PADDING * min(max(NEIGHBOURS, peak // 40), 100)
        near = np.sort(fine[max(1, peak - reach) : peak + reach])
        prominence[int(peak)] = fine[peak] / (near[len(near) // 2] + 1e-12 * fine[peak])
    ranked = sorted(prominence, key=lambda peak: -prominence[peak])
    return [peak for peak in ranked[:PEAKS_TESTED] if prominence[peak] > least]


def _strongest_line(values: Floats, background: Callable[[], Floats], freedom: int) -> float | None:
    """The frequency, in cycles per observation, that stands out most clearly, if any does."""
    n = len(values)
    fine = _spectrum(values, PADDING * n)
    best, best_score = None, np.log(PADDING / 2 * n / FALSE_ALARM)
    for peak in _prominent_peaks(fine, best_score):
        frequency = _summit(fine, peak) / (PADDING * n)
        rest = _spectrum(values - _wave(values, frequency, np.arange(n)), n)
        centre = round(frequency * n)
        reach = min(max(NEIGHBOURS, centre // 10), max(centre - 1, 2))
        near = slice(max(1, centre - reach), centre + reach + 1)
        count = len(rest[near]) - 1.5  # the fitted wave took some freedom
        level = rest[near].sum() / count
        if freedom:
            # Replications tell the noise better, unless the mean is rough for some other reason.
            noise = background()[near].mean()
            if level < max(3 * noise, fine[peak] / 30):
                level = (min(level, 3 * noise) + freedom * noise) / (1 + freedom)
                count *= 1 + freedom
        ratio = fine[peak] / max(level, 1e-12 * fine[peak]) / (2 if frequency > 0.499 else 1)
        score = count * np.log1p(ratio / count)  # minus the log of an F test's p-value
        if score > best_score:
            best, best_score = frequency, score
    return best


def _summit(fine: Floats, peak: int) -> float:
    """Where a parabola through the peak and its two neighbours is highest."""
    if peak + 1 == len(fine):
        return peak
    left, top, right = np.sqrt(fine[peak - 1 : peak + 2])
    return float(peak + (left - right) / (2 * min(left - 2 * top + right, -1e-300)))


def _wave(values: Floats, frequency: float, times: NDArray[np.intp]) -> Floats:
    """The sinusoid that fits `values`, at `times`, of which `values` cover the last."""
    angle = 2 * np.pi * frequency * times
    waves = np.array([np.cos(angle), np.sin(angle)])
    seen = waves[:, -len(values) :]
    return np.linalg.lstsq(seen @ seen.T, seen @ values, rcond=1e-3)[0] @ waves


def _whole_period(frequencies: list[float], n: int) -> int | None:
    """The shortest whole number of observations in which every line completes its cycles."""
    lines = np.array(frequencies)
    for cycles in range(1, 3 if len(lines) == 1 else 8):
        harmonics = np.round(lines * cycles / lines.min())
        period = round(harmonics @ harmonics / (harmonics @ lines))
        if period * 2 <= n and np.abs(lines - harmonics / period).max() * n < SLIP:
            return period
    return None


def _phase_means(values: Floats, period: int) -> Floats:
    """The mean at each phase, after taking out the trend between whole cycles."""
    t = np.arange(len(values))
    slope = (values[period:] - values[:-period]).mean() / period
    means = np.bincount(t % period, values - slope * t) / np.bincount(t % period)
    return means - means.mean()
