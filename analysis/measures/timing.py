"""What the user says about time: where the data end, and how long the model's calendar is."""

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
    ends = {unit: _reading("until", until, unit, origin) for unit in {run.unit for run in series}}
    first, kept = min(map(_start, series)), []
    for run in series:
        start, end = _start(run), ends[run.unit]
        if first < end <= start:
            end += start - first
        if run.times is None:
            kept.append(run.with_rows(slice(max(0, int(end)))))
            continue
        labels_ends = run.dated != "date" and start > 0
        short = run.with_rows(
            slice(run.times.searchsorted(end, "right" if labels_ends else "left"))
        )
        short.cut_short = max(0, run.cut_short - (len(run.values) - len(short.values)))
        if window := run.window:
            short.window = window._replace(end=min(window.end, end), stop=min(window.stop, end))
        kept.append(short)
    if max(len(run.values) for run in kept) < FEWEST_OBSERVATIONS:
        raise ReadError(
            f"Up to {until} there are fewer than {FEWEST_OBSERVATIONS} observations. Give a later "
            "time for until."
        )
    if any(len(new.values) < len(old.values) for new, old in zip(kept, series, strict=True)):
        notes.add("Left out, as you asked: all that follows {}.", str(until))
    return kept


def _start(run: Series) -> float:
    if run.window:
        return run.window.start
    return float(run.times[0]) if run.times is not None and run.times.size else 0.0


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
