"""The cycles that a clock implies. Their periods are known, so two turns are enough to see them.

Each is tested on its first harmonics, beside a smooth curve that stands for any transient or
drift. Its pattern is then the mean at each phase, less what is only noise.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from warmuplab.analysis.core.runs import Calendar, Floats
from warmuplab.analysis.warmup.cycles import Cycle, find_cycle, noise_spectrum

FEWEST_TURNS = 1.9
FALSE_ALARM = 0.002  # the chance that noise alone shows a cycle
HARMONICS = 3
SMOOTH_TERMS = 4
MOST_USED = 100_000  # observations, unless the cycle is longer still
SHORT_CYCLE = 0.1  # of the run: a warm-up is a whole number of cycles up to this length
SEASONS = (12, 52, 365)  # a year in months, weeks or days is never worth waiting for


def cycles_in(mean: Floats, deviations: Floats, calendar: Calendar | None) -> Cycle | None:
    """Those of the calendar that show, and any other that stands out of the spectrum."""
    n, calendar = len(mean), calendar or Calendar()
    tried = [period for period in calendar.periods if n >= FEWEST_TURNS * period]
    pattern, periods = np.zeros(n), list[int]()
    if tried and n >= 20:
        late = _Late.of(deviations, min(n - n // 5, max(MOST_USED, 4 * tried[-1])))
        for period in tried:
            found = late.pattern(mean - pattern, period, tuple(periods), calendar.declared)
            if found is not None:
                pattern, periods = pattern + found, [*periods, period]
    other = None if calendar.declared else find_cycle(mean - pattern, deviations)
    if not periods:
        return other
    if other:
        pattern = pattern + other.pattern
        periods += [each for each in other.periods if each > periods[0] and each not in periods]
    steps = [each for each in periods if each <= SHORT_CYCLE * n and each not in SEASONS]
    return Cycle(max(periods), pattern, tuple(sorted(periods)), max(steps, default=1))


def phase_weights(periods: tuple[int, ...], count: int) -> Floats:
    """For `count` observations in a row: weights of mean 1, with the same sum at every phase."""
    weights, times = np.ones(count), np.arange(count)
    for period in sorted(periods, reverse=True):  # the shortest and sharpest is balanced last
        if 1 < period <= count:
            weights /= np.bincount(times % period, weights)[times % period]
    return weights / weights.mean()


def start_of_whole_cycles(length: int, cut: int, periods: tuple[int, ...]) -> int:
    """A quantile cannot weigh its values, so it leaves out the part cycle after the cut."""
    period = max((each for each in periods if 0 < each <= length - cut), default=1)
    return cut + (length - cut) % period


class _Late(NamedTuple):
    """The last `size` observations, and the noise of their mean at each frequency."""

    size: int
    noise: Floats
    freedom: int

    @classmethod
    def of(cls, deviations: Floats, size: int) -> "_Late":
        freedom = len(deviations) - 1
        noise = noise_spectrum(deviations[:, -size:]) / size if freedom else np.zeros(0)
        return cls(size, noise, freedom)

    def pattern(
        self, mean: Floats, period: int, shorter: tuple[int, ...], sure: bool
    ) -> Floats | None:
        harmonics, terms, axes = _terms(len(mean), self.size, period, shorter)
        values = mean[-self.size :]
        along = axes @ values
        rest = _power(values - along @ axes)
        if not (sure or self._shows(along[SMOOTH_TERMS:], rest, harmonics / period)):
            return None
        smooth = np.linalg.lstsq(axes @ terms.T, along)[0][:SMOOTH_TERMS] @ terms[:SMOOTH_TERMS]
        phases = np.arange(-self.size, 0) % period
        means = np.bincount(phases, values - smooth) / np.bincount(phases)
        noise = self.noise
        if not self.freedom:
            noise = _power(values - smooth - means[phases]) * self.size / (self.size - period)
        waves = np.fft.rfft(means - means.mean())
        level = self._near(noise, np.arange(len(waves)) / period)[0]
        kept = np.abs(waves / period) ** 2 * self.size > np.log(2 * period) * level
        kept[harmonics[:1]] = True
        return np.fft.irfft(waves * kept, period)[np.arange(-len(mean), 0) % period]

    def _shows(self, along: Floats, rest: Floats, frequencies: Floats) -> bool:
        level, count = self._near(rest, frequencies)
        count = np.maximum(count - 2, 1)  # the fitted terms took some freedom
        level *= (count + 2) / count
        if self.freedom:
            # Replications tell the noise better, unless the mean is rough for some other reason.
            noise = self._near(self.noise, frequencies)[0]
            count, level = count * self.freedom + 2, np.maximum(noise, level / 3)
        ratio = (along.reshape(-1, 2) ** 2).mean(axis=1) / (level + 1e-12)
        scores = count * np.log1p(ratio / count)  # minus the log of an F test's p-value
        return bool((scores > np.log(HARMONICS / FALSE_ALARM)).any())

    def _near(self, power: Floats, frequencies: Floats) -> tuple[Floats, Floats]:
        """The mean power about each frequency, and how many values it rests on."""
        centres = np.rint(frequencies * self.size).astype(np.intp)
        reach = np.clip(centres // 3, 2, 12)
        first, last = np.maximum(centres - reach, 1), np.minimum(centres + reach + 1, len(power))
        sums = np.append(0, np.cumsum(power))
        return (sums[last] - sums[first]) / (last - first), (last - first).astype(float)


def _power(values: Floats) -> Floats:
    return np.abs(np.fft.rfft(values)) ** 2 / len(values)


@lru_cache(maxsize=16)
def _terms(
    n: int, size: int, period: int, shorter: tuple[int, ...]
) -> tuple[np.ndarray, Floats, Floats]:
    """The harmonics that no shorter cycle has; the smooth terms and theirs; the same as axes."""
    own = [k for k in range(1, HARMONICS + 1) if all(k * each % period for each in shorter)]
    harmonics = np.array([k for k in own if 2 * k < period], np.intp)
    t = np.arange(n - size, n)
    terms = [np.ones(size), t / n, np.exp(-3 * t / n), np.exp(-10 * t / n)]
    terms += [wave(2 * np.pi * k * t / period) for k in harmonics for wave in (np.cos, np.sin)]
    return harmonics, np.array(terms), np.linalg.qr(np.array(terms).T)[0].T.copy()
