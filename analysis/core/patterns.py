"""What the numbers of a column look like: a clock, a counter, a count, a replication."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from warmuplab.analysis.core.runs import Floats

_SAMPLE = 20_000
_ROWS_COMPARED = 2000
_VALUES_COMPARED = 200_000
STEP_TOLERANCE = 0.12  # months differ by this much


def known(values: Floats) -> Floats:
    finite = np.isfinite(values)
    return values if finite.all() else values[finite]


def thinned(values: Floats) -> Floats:
    """A sample from all over."""
    return known(values if len(values) <= _SAMPLE else values[uneven_places(len(values), _SAMPLE)])


def uneven_places(length: int, count: int) -> np.ndarray:
    """The stride is jittered so that it matches no cycle in the rows."""
    places = np.arange(count)
    return ((places + places * 0.6180339887 % 1) * (length / max(count, 1))).astype(np.intp)


def is_constant(values: Floats) -> bool:
    if values.size > 100 and np.ptp(values[:100]) > 0 and np.isfinite(values[:100]).all():
        return False
    return bool(values.size == 0 or not np.fmax.reduce(values) > np.fmin.reduce(values))


def is_whole(values: Floats) -> bool:
    return not np.any(thinned(values) % 1)


def levels(values: Floats) -> int:
    """The number of different values, in a sample if there are very many."""
    return len(np.unique(thinned(values)))


def counts_rows(values: Floats) -> bool:
    """0, 1, 2, ... or 1, 2, 3, ..., in any order."""
    if values.size < 2 or values.min() not in (0, 1) or np.ptp(values) != len(values) - 1:
        return False
    return bool(np.all(np.diff(np.sort(values)) == 1))


def falling_share(values: Floats) -> float:
    """Of the moves between rows, the share that go down. A half if there are hardly any."""
    ups = int(np.count_nonzero(values[1:] > values[:-1]))
    downs = int(np.count_nonzero(values[1:] < values[:-1]))
    return downs / (ups + downs) if ups + downs >= min(5, len(values) - 1) > 0 else 0.5


def is_ordered(values: Floats) -> bool:
    return not 0.11 < falling_share(values) < 0.89


def is_evenly_spread(values: Floats) -> bool:
    """The readings of a clock cover their range about evenly; durations and levels bunch."""
    ordered = np.sort(thinned(values))
    if len(ordered) < 3 or ordered[0] == ordered[-1]:
        return False
    shares = (ordered - ordered[0]) / (ordered[-1] - ordered[0])
    gap = np.abs(shares - np.linspace(0, 1, len(ordered))).max()
    return bool(gap < 0.12 + 1 / np.sqrt(len(ordered)))


def is_full_grid(values: Floats) -> bool:
    """Evenly spaced values, each as frequent as the others."""
    counts = np.unique(known(values[:_SAMPLE]), return_counts=True)[1]
    if counts.size == 0 or np.ptp(counts) > 1:
        return False
    grid, counts = np.unique(known(values), return_counts=True)
    return len(grid) >= 10 and np.ptp(counts) == 0 and regular_step([grid]) is not None


def regular_step(clocks: Sequence[Floats]) -> float | None:
    """The step of clocks that tick evenly, but for a few repeats and missed ticks."""
    steps = np.concatenate([_some_steps(times) for times in clocks[:50]])
    forward = steps[steps > 0]
    if forward.size == 0 or forward.size < 0.9 * steps.size:
        return None
    step = float(np.quantile(forward[:: len(forward) // _SAMPLE + 1], 0.4, method="lower"))
    ratios = forward / step
    on_tick = np.abs(ratios - np.rint(ratios)) <= STEP_TOLERANCE
    single = on_tick & (np.rint(ratios) == 1)
    stray = np.count_nonzero(~on_tick | (ratios < 0.5))
    if single.mean() < 0.7 or stray > 0.02 * forward.size + min(len(clocks), 0.1 * forward.size):
        return None
    return float(forward[single].mean())


def _some_steps(times: Floats) -> Floats:
    if len(times) <= _SAMPLE:
        return np.diff(times)
    rows = uneven_places(len(times) - 1, _SAMPLE // 8)
    return times[rows + 1] - times[rows]


def moves_by_ones(values: Floats) -> bool:
    """As the number in a queue does, from event to event."""
    if not is_whole(values[:20]):
        return False
    steps = np.abs(np.diff(known(values[:_SAMPLE])))
    return bool(steps.any() and is_whole(values) and np.mean(steps <= 1) > 0.9)


def is_event_count(values: Floats) -> bool:
    """It goes up or down by one at most rows, so each row is a change of state."""
    steps = np.diff(values[:10_000])
    return moves_by_ones(values) and bool(min(np.mean(steps > 0), np.mean(steps < 0)) > 0.33)


def correlation(one: Floats, other: Floats) -> float:
    """Over the rows where both are known; 0 if either is constant."""
    if len(one) > _SAMPLE:
        rows = uneven_places(len(one), _SAMPLE)
        one, other = one[rows], other[rows]
    both = np.isfinite(one) & np.isfinite(other)
    if np.count_nonzero(both) < 3:
        return 0.0
    one, other = one[both] - one[both].mean(), other[both] - other[both].mean()
    return float(np.nan_to_num(one @ other / np.sqrt(one @ one) / np.sqrt(other @ other)))


def autocorrelation(values: Floats) -> float:
    """At lag 1."""
    return correlation(values[:-1], values[1:])


def trend(values: Floats) -> float:
    """The correlation with the row number."""
    sample = thinned(values)
    return correlation(sample, np.arange(len(sample), dtype=float))


def keeps_rising(values: Floats) -> bool:
    """In step with the row number, to the end. Unfinished entities may be listed first."""
    values = values[len(values) // 10 :]
    halves = np.array_split(values, 2)
    return len(values) >= 18 and trend(values) > 0.95 and all(trend(half) > 0.85 for half in halves)


def without_skipped(values: Floats) -> Floats:
    """An entity that skips a step may have 0 for the time at which it got there."""
    values = known(values)
    skipped = np.mean(values[len(values) // 2 :] == 0) if values.size else 0
    return values[values != 0] if 0 < skipped < 0.8 and not is_whole(values) else values


def never_falls(values: Floats) -> bool:
    return not (np.any(np.diff(values[:100]) < 0) or np.any(values[1:] < values[:-1]))


def is_statistic_of(values: Floats, runs: Sequence[Floats], only_mean: bool = False) -> bool:
    """Row by row, is it the mean or the sum of the runs, or else their spread or an extreme?"""
    enough = min(_ROWS_COMPARED, 20 + _VALUES_COMPARED // (len(runs) + 1))
    length = min(enough, len(values), *map(len, runs))
    table, values = np.array([run[:length] for run in runs]), values[:length]
    whole = np.isfinite(table).all(axis=0) & np.isfinite(values)
    if len(runs) < 2 or whole.sum() < 5:
        return False
    table, values = table[:, whole], values[whole]
    mean, spread = table.mean(axis=0), table.std(axis=0, ddof=1)
    figures = [mean, table.sum(axis=0)]
    if not only_mean:
        running = np.cumsum(mean) / np.arange(1, len(mean) + 1)
        figures += [running, spread, table.min(axis=0), table.max(axis=0)]
    elif np.abs(values - mean).sum() > np.abs(mean).sum() / 2:
        figures = figures[1:]  # among rare events, a run that has none is also near the mean
    return any(np.abs(values - figure).mean() < 0.05 * spread.mean() for figure in figures)


def is_stay(start: Floats, end: Floats, length: Floats) -> bool:
    """End less start is the length. A period or a state is none: it ends as the next starts."""
    gaps = end - start
    both = np.isfinite(gaps) & np.isfinite(length)
    gaps, length = gaps[both], length[both]
    if (
        len(gaps) < 10
        or not np.median(np.abs(gaps - length)) < 0.01 * np.abs(gaps - gaps.mean()).mean()
    ):
        return False
    fits = np.mean(np.abs(gaps - length) < 0.05 * gaps.mean()) > 0.9
    return bool(fits and gaps.min() >= 0 and np.mean(start[1:] == end[:-1]) < 0.95)


def are_alike(runs: Sequence[Floats], gap: float = 5, ratio: float = 10) -> bool:
    """Could these be replications of one output? Their late levels and spreads would overlap.

    Neighbouring levels may be `gap` spreads apart, and neighbouring spreads differ by `ratio`.
    """
    late = _late_halves(runs)
    if len(late) < 2:
        return True
    if len({is_whole(values) for values in late if not is_constant(values)}) > 1:
        return False
    spreads = np.sort([values.std() for values in late])
    spreads = spreads[spreads > 0]
    if spreads.size < 2:
        return spreads.size == 0 or len(late) > 3
    return level_gap(runs) <= gap and bool((spreads[1:] / spreads[:-1]).max() <= ratio)


def level_gap(runs: Sequence[Floats]) -> float:
    """The widest gap between the runs' late levels, in units of the largest spread."""
    late = _late_halves(runs)
    spread = max((values.std() for values in late), default=0)
    if len(late) < 2 or not spread > 0:
        return 0.0
    return float(np.diff(np.sort([values.mean() for values in late])).max() / spread)


def _late_halves(runs: Sequence[Floats]) -> list[Floats]:
    late = (thinned(run[len(run) // 2 :]) for run in map(known, runs[:200]))
    return [_without_spikes(values) for values in late if values.size > 1]


def _without_spikes(values: Floats) -> Floats:
    """One wild value would otherwise set a run's level and its spread."""
    if len(values) < 20:
        return values
    ordered = np.partition(values, [1, -2])
    low, high = ordered[1], ordered[-2]
    return np.clip(values, low, high) if high > low else values


def look_like_replications(runs: Sequence[Floats]) -> bool:
    """Closely alike, with independent noise. Outputs of one run would move together."""
    if not are_alike(runs, gap=1.5, ratio=3):
        return False
    length = min(_ROWS_COMPARED, *map(len, runs[:10]))
    moves = np.diff([_without_spikes(run[:length]) for run in runs[:10]])
    if len(moves) > 2:
        moves = moves - moves.mean(axis=0)  # a cycle that they share is no dependence
    most = max((correlation(*pair) for pair in combinations(moves, 2)), default=0)
    return most < 0.3 + 4 / length**0.5


def is_lagged_copy(old: Floats, new: Floats) -> bool:
    """Each value is the other column's value a row earlier."""
    length = min(len(old), len(new), _ROWS_COMPARED)
    old, new = old[:length], new[:length]
    changes = np.flatnonzero(new[1:] != new[:-1])
    if len(changes) < 8 or np.mean(old[changes + 1] == new[changes]) < 0.95:
        return False
    return bool(np.mean(old[1:] == new[:-1]) > 0.95)


def run_apart(values: Floats) -> int | None:
    """The replication that lies beyond all the others all the time, and by more than chance."""
    count, size = len(values), values.shape[1] // 8
    if count < 4 or size < 2:
        return None
    batches = values[:, -6 * size :].reshape(count, 6, size).mean(axis=2)
    means = batches.mean(axis=1)
    for place, sign in ((int(means.argmax()), 1), (int(means.argmin()), -1)):
        own, others = sign * batches[place], sign * np.delete(batches, place, axis=0)
        if own.min() <= others.max() or np.ptp(others, axis=1).min() == 0:
            continue
        # Student's t with count - 2 degrees of freedom passes this about once in 5,000 studies.
        chance = np.sqrt((count - 2) * ((2000.0 * count) ** (2 / (count - 2)) - 1))
        far = own.mean() - others.mean() > chance * others.mean(axis=1).std(ddof=1)
        if far or np.ptp(own) < 0.02 * np.ptp(others, axis=1).min():
            return place
    return None
