"""What the user says about time: where the data end, and how long the model's calendar is."""

from dataclasses import replace

import numpy as np

from warmuplab.analysis.core.dataset import Clock
from warmuplab.analysis.core.errors import InputError, ReadError
from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS, Series
from warmuplab.analysis.words.notes import Notes
from warmuplab.analysis.words.times import parse_time


def _reading(option: str, time: str | float, unit: str, origin: str | None = None) -> float:
    try:
        return parse_time(time, unit, origin)
    except InputError as error:
        raise ReadError(f"The reading option {option}: {error}") from None


def up_to(
    series: list[Series], until: str | float, origin: str | None, notes: Notes
) -> list[Series]:
    """Runs that follow each other on one clock are each given as long as the first."""
    ends = {unit: _reading("until", until, unit, origin) for unit in {one.unit for one in series}}
    first = min(map(_start, series))
    kept = []
    for one in series:
        end = ends[one.unit]
        end += _start(one) - first if first < end <= _start(one) else 0
        if one.times is None:
            kept.append(one.with_rows(slice(max(0, int(end)))))
            continue
        labels_ends = one.dated != "date" and _start(one) > 0
        count = int(np.searchsorted(one.times, end, "right" if labels_ends else "left"))
        window = one.window and one.window._replace(
            end=min(one.window.end, end), stop=min(one.window.stop, end)
        )
        cut_short = max(0, one.cut_short - (len(one.values) - count))
        kept.append(replace(one.with_rows(slice(count)), window=window, cut_short=cut_short))
    if max(len(one.values) for one in kept) < FEWEST_OBSERVATIONS:
        raise ReadError(
            f"Up to {until} there are fewer than {FEWEST_OBSERVATIONS} observations. Give a later "
            "time for until."
        )
    if any(len(new.values) < len(old.values) for new, old in zip(kept, series, strict=True)):
        notes.add("Left out, as you asked: all that follows {}.", str(until))
    return kept


def _start(one: Series) -> float:
    if one.window:
        return one.window.start
    return float(one.times[0]) if one.times is not None and one.times.size else 0.0


def cycle_length(cycle: str | float | None, unit: str) -> float | None:
    """In clock units; 0 if the user says that there is none."""
    if cycle is None or str(cycle).strip().lower() == "none":
        return None if cycle is None else 0.0
    if not (length := _reading("cycle", cycle, unit)) > 0:
        raise ReadError(f'The reading option cycle must be above 0, or "none", not {cycle!r:.60}.')
    return length


def cycle_in_observations(cycle: float | None, clock: Clock | None, name: str) -> int | None:
    if not cycle:
        return None if cycle is None else 0
    clock = clock or Clock()
    if not (period := clock.period(cycle)) and cycle > clock.pace:
        raise ReadError(
            f"A cycle of {cycle:g} is no whole number of the periods of {name}, which last "
            f"{clock.pace:g}. Check the cycle, or choose an interval that divides it."
        )
    return period
