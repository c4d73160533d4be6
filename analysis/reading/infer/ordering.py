"""The runs of a table in the order of time, with one row for each step of an even clock."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.dataset import Question
from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.measures.journeys import Ints
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.infer import strays
from warmuplab.analysis.reading.infer.layout import Layout
from warmuplab.analysis.reading.infer.rows import with_truths_as_numbers
from warmuplab.analysis.reading.infer.runs import RunRows, fresh_starts, is_panel
from warmuplab.analysis.reading.profile import DAY, Profile
from warmuplab.analysis.reading.questions import ask
from warmuplab.analysis.words.notes import Notes

NEW_DAY = "Where the time of day passes midnight, a new day begins."
_MERGED = {
    "mean": "Averaged over the agents of each step: {}.",
    "last": "The last row of each step was used: {}.",
}


def in_order(layout: Layout, notes: Notes, questions: list[Question]) -> Layout:
    order, kind = layout.order, layout.options.kind
    if not order:
        return layout
    runs = list(_in_time(layout, order, notes))
    panels = (is_panel(agent, order, runs[0]) for agent in layout.with_role("entity"))
    if layout.clock and not kind and any(panels):
        return _by_step(layout.settled(strays.IDS), runs, "mean", notes)
    is_settled = layout.of_entities or layout.irregular_kind or layout.table.kind
    repeats = _rows_per_step(runs[0], order)
    if not repeats or is_settled or kind not in (None, "per-period"):
        runs = runs if layout.clock else [replace(run, times=None) for run in runs]
        return replace(layout, ordered_runs=runs)
    if not kind:
        what = f"each value of {order.name} has {repeats} rows"
        if np.median(np.diff(runs[0].places)[::repeats]) != 1 or not layout.with_role("run-id"):
            raise ReadError(
                f"{layout.name}: {what}, and nothing says which run or output a row belongs to. "
                'Give a column the role "Says which run" (run-id) or "Says which result" (group); '
                'or, for a row for each customer, set "The file has" (kind) to that (per-entity).'
            )
        question = ask(
            f"In each run, {what}. What are they?",
            [order.name],
            ("The same step, recorded again: use its last row", {"kind": "per-period"}),
            ("Customers, jobs or agents: every row counts the same", {"kind": "per-entity"}),
        )
        questions.append(question)
    return _by_step(layout, runs, "last", notes)


def _in_time(layout: Layout, clock: Profile, notes: Notes) -> Iterator[RunRows]:
    """Each stretch between fresh starts of the clock, in its order."""
    day = DAY if clock.dated == "duration" else 0
    if names.unit_of(clock.name) == "hours" and layout.has_replications and not clock.dated:
        day = 24 if 23 <= np.ptp(clock.values) < 24 else 0
    for group in layout.runs:
        times = _past_midnight(clock.values[group.rows], day, notes)
        if patterns.never_falls(times):
            yield replace(group, times=times)
            continue
        step = -1 if patterns.falling_share(times) > 0.89 else 1
        rows, times = group.places[::step], times[::step]
        starts = fresh_starts(times)
        ids = (column for column in layout.columns if names.is_entity(column.name))
        if starts and any(_is_one_run(column, rows, times) for column in ids):
            starts = []
        for number, (start, end) in enumerate(pairwise([0, *starts, len(times)]), 1):
            order = start + np.argsort(times[start:end], kind="stable")
            if step < 0 or np.any(np.diff(order) < 0):
                notes.add(f"Rows were put in the order of {clock.name}.")
            yield RunRows(rows[order], int(rows[order[0]]), times[order], number if starts else 0)


def _is_one_run(ids: Profile, rows: Ints, times: Floats) -> bool:
    """Time rises with the ids. The rows may be sorted by name, or have the unfinished last."""
    keys = ids.values[rows]
    if len(np.unique(keys)) < len(keys):
        return False
    if ids.labels:
        places = [names.natural_order(ids.show(key)) for key in keys]
        return patterns.trend(times[sorted(range(len(keys)), key=places.__getitem__)]) > 0.9
    return patterns.trend(times[np.argsort(keys)]) > 0.9


def _past_midnight(times: Floats, day: float, notes: Notes) -> Floats:
    if not day or len(times) < 3 or times.max() > day:
        return times
    steps = np.diff(times)
    wraps = (steps < -day / 2) & (steps + day <= 3 * steps.max())
    if not wraps.any() or patterns.falling_share(times) > 0.3:
        return times
    notes.add(NEW_DAY)
    return times + day * np.append(0, np.cumsum(wraps))


def _rows_per_step(run: RunRows, clock: Profile) -> int:
    """0 unless they are several. Ties in seconds since 1970 are samples within one second."""
    times = clock.values[run.head(200_000)] if run.times is None else run.times[:200_000]
    ties = np.count_nonzero(times[1:] == times[:-1])
    if ties <= 0.4 * len(times) or (times[0] > 1e9 and not clock.dated):
        return 0
    steps, counts = np.unique(times, return_counts=True)
    usual = int(np.median(counts))
    is_even = len(steps) >= 5 and np.mean(counts == usual) > 0.9 and patterns.regular_step([steps])
    return usual if is_even else 0


def _by_step(layout: Layout, runs: list[RunRows], how: str, notes: Notes) -> Layout:
    """Agent-based models write a row for each agent, or collect their data twice in a step."""
    layout = with_truths_as_numbers(layout.settled([strays.TRUTHS]))
    table, rows = layout.table, np.concatenate([run.places for run in runs])
    numbers = np.repeat(np.arange(len(runs)), [len(run) for run in runs])
    steps = table.frame.iloc[rows].groupby([numbers, np.concatenate([run.times for run in runs])])
    cells = {}
    for column in layout.measured:
        values = steps[column.name]
        differs = (values.max() > values.min()).any()
        cells[column.name] = values.transform(how if differs else "max")
        note = _MERGED[how] if differs else "Repeated in the rows of a step, and read once: {}."
        notes.add(note, column.name)
    firsts = np.isin(np.arange(len(table)), rows[steps.cumcount() == 0])
    table = table.with_cells(cells, kind="per-period").with_rows(firsts)
    return in_order(layout.on(table), notes, [])
