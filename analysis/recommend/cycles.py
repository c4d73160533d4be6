"""Find a cycle that lasts to the end of the run, and the pattern that it adds to the mean."""

from typing import NamedTuple

import numpy as np

from warmuplab.analysis.runs import Floats

FEWEST_CYCLES = 2.5  # in the stretch that is searched
FALSE_ALARM = 1e-3  # chance that noise alone yields a line
NEIGHBOURS = 12  # frequencies on each side that give a line's background
MOST_LINES = 12
PADDING = 4  # the spectrum is sampled this much finer than its resolution
CANDIDATES = 24  # the tallest peaks are tested


class Cycle(NamedTuple):
    period: float
    pattern: Floats  # at every observation of the run, with mean zero


def find_cycle(mean: Floats, deviations: Floats, start: int) -> Cycle | None:
    """Look for sharp lines in the spectrum from `start` on, where the transient has faded."""
    late = _detrended(mean[start:])
    background = _background(deviations[:, start:])
    times = np.arange(len(mean)) - start
    pattern, frequencies = np.zeros(len(mean)), []
    while len(frequencies) < MOST_LINES:
        rest = _detrended(late - pattern[start:])
        if rest.std() <= 1e-3 * late.std():
            break
        frequency = _strongest_line(rest, background, max(len(deviations) - 1, 0))
        if frequency is None:
            break
        frequencies.append(frequency)
        period = _whole_period(frequencies, len(late))
        if period is None:
            pattern = pattern + _wave(rest, frequency, times)
        else:
            pattern = _phase_means(mean[start:], period)[times % period]
    if not frequencies:
        return None
    return Cycle(_whole_period(frequencies, len(late)) or 1 / frequencies[0], pattern)


def _detrended(values: Floats) -> Floats:
    t = np.linspace(-1, 1, len(values))
    return values - values.mean() - t * (t @ values) / (t @ t)


def _spectrum(values: Floats, size: int) -> Floats:
    return np.abs(np.fft.rfft(values, size)) ** 2


def _background(deviations: Floats) -> Floats:
    """The noise in the mean's spectrum, seen in the differences between replications."""
    count, n = deviations.shape
    total = np.zeros(n // 2 + 1)
    for rows in np.array_split(deviations, max(1, min(count, deviations.size >> 20))):
        total += _spectrum(rows - rows.mean(axis=1, keepdims=True), n).sum(axis=0)
    return total / max(count * (count - 1), 1)


def _strongest_line(values: Floats, background: Floats, freedom: int) -> float | None:
    """The frequency, in cycles per observation, that stands furthest above its surroundings."""
    n = len(values)
    fine = _spectrum(values, PADDING * n)
    inner = np.append(fine[1:], 0)
    peaks = 1 + np.flatnonzero((inner[:-1] > fine[:-1]) & (inner[:-1] >= inner[1:]))
    peaks = peaks[peaks >= FEWEST_CYCLES * PADDING]
    # Half the candidates are the tallest; half are the tallest above a red spectrum.
    tallest = [np.argsort(-fine[peaks] * peaks**tilt)[: CANDIDATES // 2] for tilt in (0.0, 2.0)]
    best, best_score = None, np.log(PADDING / 2 * n / FALSE_ALARM)
    for peak in peaks[np.unique(tallest)]:
        if fine[peak] < 4 * np.median(fine[max(1, peak - 40) : peak + 40]):
            continue
        frequency = _refined(values, fine, peak)
        rest = _spectrum(values - _wave(values, frequency, np.arange(n)), n)
        centre = round(frequency * n)
        reach = min(max(NEIGHBOURS, centre // 10), max(centre - 1, 2))
        near = slice(max(1, centre - reach), centre + reach + 1)
        count = len(rest[near]) - 1.5
        level = rest[near].sum() / count
        if freedom and level < 3 * background[near].mean():
            level = (level + freedom * background[near].mean()) / (1 + freedom)
            count *= 1 + freedom
        ratio = fine[peak] / max(level, 1e-12 * fine[peak]) / (2 if frequency > 0.499 else 1)
        score = count * np.log1p(ratio / count)  # minus the log of an F test's p-value
        if score > best_score:
            best, best_score = frequency, score
    return best


def _refined(values: Floats, fine: Floats, peak: int) -> float:
    shift = 0.0
    if peak + 1 < len(fine):
        left, top, right = np.sqrt(fine[peak - 1 : peak + 2])
        shift = (left - right) / (2 * min(left - 2 * top + right, -1e-300))
    return float((peak + shift) / (PADDING * len(values)))


def _wave(values: Floats, frequency: float, times: Floats) -> Floats:
    """The sinusoid that fits `values`, at `times`, of which `values` cover the last."""
    angle = 2 * np.pi * frequency * times
    waves = np.array([np.cos(angle), np.sin(angle)])
    seen = waves[:, -len(values) :]
    return np.linalg.lstsq(seen @ seen.T, seen @ values, rcond=1e-3)[0] @ waves


def _whole_period(frequencies: list[float], n: int) -> int | None:
    """The shortest whole number of observations in which every line completes its cycles."""
    lines = np.array(frequencies)
    slowest = lines.min()
    for multiple in range(1, 8):
        guess = multiple / slowest
        harmonics = np.round(lines * guess)
        period = round(harmonics @ harmonics / (harmonics @ lines))
        if period * 2 <= n and np.abs(lines - harmonics / period).max() * n < 0.3:
            return period
    return None


def _phase_means(values: Floats, period: int) -> Floats:
    """The mean at each phase, after taking out the trend between whole cycles."""
    t = np.arange(len(values))
    slope = (values[period:] - values[:-period]).mean() / period
    means = np.bincount(t % period, values - slope * t) / np.bincount(t % period)
    return means - means.mean()
