"""Rows and cells that are not what they seem. Each function gives the layout of a tidier table."""

import re
from dataclasses import replace
from itertools import pairwise, product
from typing import Any

import numpy as np
import pandas as pd

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.dataset import Question
from warmuplab.analysis.core.errors import ReadError, UnsuitableError
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.measures.journeys import Flags
from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.infer import values
from warmuplab.analysis.reading.infer.layout import Layout
from warmuplab.analysis.reading.infer.runs import Run, in_time, is_panel
from warmuplab.analysis.reading.profile import DAY, Profile
from warmuplab.analysis.reading.questions import ask_about_repeats
from warmuplab.analysis.reading.table import Mark
from warmuplab.analysis.words.notes import Notes
from warmuplab.analysis.words.numbers import count

_NUMBERED_LABEL = r"^([^\W\d_]+)[\s_.#-]*(\d{1,15})$"
_STAY = re.compile(f"{names.SOJOURN.pattern}|systemtime|turnaround|stay")
_FOOTER_ROWS = 8


def tidied(layout: Layout, notes: Notes) -> Layout:
    table, cells = layout.table, {}
    numbered = {
        c.name: x
        for c in layout.with_role(None, "time")
        if c.labels and (x := _numbered(c, layout))
    }
    for (
        column
    ) in layout.keys:  # people write a run's number in its first row only, or merge its cells
        blank = np.isnan(column.values)
        if not blank[0] and np.count_nonzero(blank) > 0.8 * len(blank):
            cells[column.name] = table.frame[column.name].ffill()
            notes.add("Blank cells repeat the cell above: {}.", column.name)
    for begin, end in product(_named(layout, names.BEGINS)[:1], _named(layout, names.ENDS)):
        early = end.values < begin.values
        if 0 < early.mean() < 0.5 and np.isin(end.values[early], (0, -1)).all():
            cells[end.name] = table.frame[end.name].mask(early)
            where = f"{count(int(early.sum()), 'row')} of {end.name}"
            notes.add("An end of 0 or -1, before the start, was read as missing: {}.", where)
    if cells or numbered:
        units = {**table.units, **{name: unit for name, (_, unit) in numbered.items()}}
        table = table.with_cells(
            cells | {name: own for name, (own, _) in numbered.items()}, units=units
        )
    return without_keyless(_without_totals(layout.on(table), notes), notes)


def _named(layout: Layout, word: re.Pattern[str]) -> list[Profile]:
    return [column for column in layout.numbers if column.says(word)]


def _numbered(column: Profile, layout: Layout) -> tuple[Floats, str] | None:
    """Day 1, Day 2, ... is a clock, and so are periods such as 2025Q3 with the latest first."""
    texts, is_clock = column.labels, layout.role(column) == "time" or column.says(names.CLOCK)
    first, order = re.match(_NUMBERED_LABEL, texts[0]), [names.natural_order(x) for x in texts[:50]]
    if (
        is_clock
        and not first
        and order[FEWEST_OBSERVATIONS:]
        and order == sorted(order, reverse=True)
    ):
        return (len(texts) - column.values, "") if re.search(r"\d", texts[0]) else None
    # T1, T2, ... may as well be trucks. Entities that were sorted as text need their numbers.
    periods = (
        first and names.says(names.CLOCK, first[1]) and (first[1][1:] or order == sorted(order))
    )
    as_text = column.says(names.ENTITY) and len(texts) < 100_000 and texts == sorted(texts)
    if not first or not (is_clock or periods or (as_text and len(set(map(len, texts))) > 1)):
        return None
    parts = pd.Series(texts).str.extract(_NUMBERED_LABEL)
    found = np.append(parts[1].where(parts[0] == first[1]).astype(float), np.nan)
    places = np.nan_to_num(column.values, nan=-1).astype(np.intp)
    return (found[places], first[1]) if np.isnan(found[:-1]).mean() <= 0.1 else None


def with_truths_as_numbers(layout: Layout) -> Layout:
    cells = {}
    for column in (c for c in layout.with_role("output", "replication") if c.labels):
        if text := next((x for x in column.labels if x.lower() not in names.TRUTHS), None):
            raise ReadError(
                f"{layout.name}: {column.name} holds text, such as {text[:40]!r}, not numbers."
            )
        cells[column.name] = (
            layout.table.frame[column.name].str.lower().map(names.TRUTHS).astype(float)
        )
    return layout.on(layout.table.with_cells(cells)) if cells else layout


def _without_totals(layout: Layout, notes: Notes) -> Layout:
    """Total or Mean in a column of names, about once a run. A whole series of that name stays."""
    table = layout.table
    strays = np.zeros(len(table), bool)
    for column in table.columns:
        sums = (
            k
            for k, x in enumerate(column.labels)
            if not x[-1].isdigit() and names.says(names.SUMMARY, x)
        )
        for code in sums:
            most = min(
                max(len(layout.runs) + len(table.breaks), FEWEST_OBSERVATIONS - 1),
                len(table) / FEWEST_OBSERVATIONS,
            )
            if (own := column.values == code).sum() <= most or (
                layout.role(column) == "run-id" and column.labels[1:]
            ):
                notes.add(
                    "Left out, as they sum up other rows: those labelled {}.", column.labels[code]
                )
                strays |= own
    return layout.on(table.with_rows(~strays))


def without_keyless(layout: Layout, notes: Notes, *keys: Profile) -> Layout:
    """A parameter may well be blank or infinite, but no run or time may."""
    kept = np.ones(len(layout.table), bool)
    for key in keys or layout.with_role("run-id", "group"):
        if (own := np.isfinite(key.values)).all():
            continue
        if filled := int(_filled(layout, kept & ~own).sum()):
            notes.add("Left out: {}.", f"{count(filled, 'row')} with no {key.name} of their own")
        if not (kept := kept & own).any():
            raise UnsuitableError(
                f"{layout.name}: no row has a usable {key.name}. Check that column."
            )
    return layout.on(layout.table.with_rows(kept))


def _filled(layout: Layout, rows: Any = slice(None)) -> Flags:
    filled = np.zeros(len(layout.table), bool)[rows]
    for column in layout.measured:
        if (filled := filled | ~np.isnan(column.values[rows])).all():
            break
    return filled


def observations(layout: Layout, notes: Notes) -> Layout:
    """Without rows that have no time, footers, and entities that had not finished."""
    if layout.order:
        layout = without_keyless(layout, notes, layout.order)
    if not layout.clock:
        layout = _without_blanks(_without_footers(_without_blanks(layout), notes))
    for stay in [
        c for c in _named(layout, _STAY)[:1] if c.says(names.DURATION) and layout.of_entities
    ]:
        empty = np.isin(stay.values, (0, -1))
        statuses = (c.values for c in layout.columns if c.labels and c.says(names.REMARK))
        if 0 < empty.mean() < 0.5 and any(not np.isin(x[~empty], x[empty]).any() for x in statuses):
            rows = f"{count(int(empty.sum()), 'row')} with no {stay.name} yet"
            notes.add("Left out, as their status shows that they had not finished: {}.", rows)
            layout = layout.on(layout.table.with_rows(~empty))
    return layout


def _without_blanks(layout: Layout) -> Layout:
    """Empty rows end the data. At about equal distances, they part runs or space the lines."""
    table, filled = layout.table, _filled(layout)
    if filled.all() or not filled.any():
        return layout
    rows = np.flatnonzero(filled)
    starts = np.flatnonzero(np.diff(rows) > 1) + 1
    sizes = np.diff([0, *starts, len(rows)])
    alike = starts.size and sizes.min() >= (0.75 if len(starts) > 1 else 1) * sizes.max()
    if (
        alike
        and not 1 < sizes.min() < FEWEST_OBSERVATIONS
        and len(table.parts) == 1
        and not layout.with_role("run-id")
    ):
        table = replace(
            table,
            breaks=table.breaks or [Mark(int(row), "") for row in rows[starts] if sizes[0] > 1],
        )
    else:
        for part in np.split(filled, [mark.row for mark in table.parts[1:]]):
            part[: np.max(np.flatnonzero(part), initial=0)] = True
    return layout.on(table.with_rows(filled))


def _without_footers(layout: Layout, notes: Notes) -> Layout:
    """A row with each column's mean or sum, perhaps with no label, and the few below it."""
    table, columns = layout.table, [c.values for c in layout.measured if not c.is_constant]
    kept = np.ones(len(table), bool)
    for start, end in pairwise([*(mark.row for mark in table.parts), len(table)]):
        rows = np.arange(max(start + FEWEST_OBSERVATIONS, end - _FOOTER_ROWS), end)
        # The more columns agree, the more rounding can be allowed without matching by chance.
        witnesses = len({own[start:end][:20].tobytes() for own in columns[:10]})
        for own in columns:
            rows = (
                rows[_are_totals(own[start:end], rows - start, min(0.02, 1e-7 ** (1 / witnesses)))]
                if rows.size
                else rows
            )
        if columns and rows.size:
            kept[rows[0] : end] = False
    if not kept.all():
        footer = count(int(np.sum(~kept)), "row")
        notes.add("The mean or the sum of the rows above starts a footer, left out: {}.", footer)
    return layout.on(table.with_rows(kept))


def _are_totals(values: Floats, rows: np.ndarray, tolerance: float) -> np.ndarray:
    body, tail = patterns.known(values[: rows[0]]), values[rows[0] :]
    if body.size < 2:
        return np.zeros(len(rows), bool)
    spread = max(body[-100:].std(), 1e-6 * abs(body[-1]))  # a wild start must not widen it
    present = np.isfinite(tail)
    places = rows - rows[0]
    sums = body.sum() + np.cumsum([0, *np.where(present, tail, 0)])[places]
    means = sums / (len(body) + np.cumsum([0, *present])[places])
    off_mean = np.abs(values[rows] - means)
    is_sum = (np.abs(values[rows] - sums) < 1e-3 * spread) & (off_mean > 5 * spread)
    # A count equals its mean now and then; a mean of counts is seldom whole.
    by_chance = (patterns.is_whole(body) & (values[rows] % 1 == 0)) | (values[rows] == 0)
    return np.asarray(is_sum | ((off_mean < tolerance * spread) & ~by_chance))


def with_blocks_as_parts(layout: Layout, notes: Notes) -> Layout:
    """Each block that a banner, a title or a repeated header sets apart."""
    table, parts = layout.table, []
    for part, (end, _) in pairwise([*table.parts, Mark(len(table), "")]) if table.breaks else ():
        inner = {mark.row: mark for mark in table.breaks if part.row < mark.row < end}
        if real := _real_breaks(list(inner.values()), part.row, end, layout):
            real = [Mark(part.row, dict(table.breaks).get(part.row, "")), *real]
            titled = all(label not in ("", "header") for _, label in real)
            parts += [
                Mark(row, f"{part.label} / {x if titled else f'run {k}'}")
                for k, (row, x) in enumerate(real, 1)
            ]
            notes.add("Each block of rows below a heading or a gap was read as a run of its own.")
        else:
            parts.append(part)
    return (
        replace(layout, table=replace(table, parts=parts, breaks=()), split=None)
        if parts
        else layout
    )


def _real_breaks(marks: list[Mark], start: int, end: int, layout: Layout) -> list[Mark]:
    banners = [mark for mark in marks if names.BANNER.search(mark.label)]
    if banners or not marks:
        return banners
    if clock := layout.order:
        titled = [mark for mark in marks if mark.label not in ("", "header")]
        return [mark for mark in titled if clock.values[mark.row] < clock.values[mark.row - 1]]
    sizes = np.diff([start, *(mark.row for mark in marks), end])
    headed = all(mark.label == "header" for mark in marks)
    alike = sizes.min() >= 0.5 * sizes.max()
    separate = sizes.min() >= FEWEST_OBSERVATIONS and (headed or alike)
    return marks if separate and not layout.with_role("run-id") else []


def in_order(layout: Layout, notes: Notes, questions: list[Question]) -> Layout:
    """With its runs in the order of time, and one row for each step of an even clock."""
    if not (order := layout.order):
        return layout
    hourly = not order.dated and names.unit_of(order.name) == "hours" and layout.has_replications
    day = (
        DAY
        if order.dated == "duration"
        else 24
        if hourly and 23 <= np.ptp(order.values) < 24
        else None
    )
    runs = [run for group in layout.runs for run in in_time(group, order, day, notes)]
    kind, table = layout.options.kind, layout.table
    if (
        layout.clock
        and not kind
        and any(is_panel(c, order, runs[0]) for c in layout.with_role("entity"))
    ):
        return _by_step(layout.settled(values.IDS), runs, "mean", notes)
    is_open = not (layout.of_entities or layout.irregular_kind or table.kind) and kind in (
        None,
        "per-period",
    )
    if is_open and (repeats := _rows_per_step(runs[0], order)):
        what = f"each value of {order.name} has {repeats} rows"
        adjacent = np.median(np.diff(runs[0].places)[::repeats]) == 1
        if not (kind or (adjacent and layout.with_role("run-id"))):
            raise ReadError(
                f"{table.name}: {what}, and nothing says which run or output a row belongs to. "
                "Give "
                'a column the role "Says which run" (run-id) or "Says which result" (group); or, '
                'for a row for each customer, set "The file has" (kind) to that (per-entity).'
            )
        questions += [] if kind else [ask_about_repeats(what, order.name)]
        return _by_step(layout, runs, "last", notes)
    return replace(
        layout, split=[replace(run, times=run.times if layout.clock else None) for run in runs]
    )


def _rows_per_step(run: Run, clock: Profile) -> int:
    """0 unless they are several. Ties in seconds since 1970 are samples within one second."""
    times = np.empty(0) if run.times is None else run.times[:200_000]
    if np.count_nonzero(times[1:] == times[:-1]) <= 0.4 * len(times) or (
        times[0] > 1e9 and not clock.dated
    ):
        return 0
    steps, counts = np.unique(times, return_counts=True)
    usual = int(np.median(counts))
    return (
        usual
        if len(steps) >= 5 and np.mean(counts == usual) > 0.9 and patterns.regular_step([steps])
        else 0
    )


def _by_step(layout: Layout, runs: list[Run], how: str, notes: Notes) -> Layout:
    """Agent-based models write a row for each agent, or collect their data twice in a step."""
    truths = [column for column in layout.with_role(None) if column.is_yes_or_no]
    truths = [column for column in truths if not column.is_constant]
    for column in truths:
        notes.add("True was read as 1 and False as 0, so the mean is a share: {}.", column.name)
    layout = with_truths_as_numbers(layout.given(dict.fromkeys(truths, "output"), "true or false"))
    rows, table = np.concatenate([run.places for run in runs]), layout.table
    keys = [
        np.repeat(np.arange(len(runs)), list(map(len, runs))),
        np.concatenate([run.times for run in runs]),
    ]
    steps = table.frame[[c.name for c in layout.measured if not c.labels]].iloc[rows].groupby(keys)
    firsts, varies = steps.cumcount().to_numpy() == 0, steps.max() > steps.min()
    cells = (
        steps.transform(how).where(varies.any(), steps.transform("max"), axis=1)
        if varies.size
        else varies
    )
    for name, differs in varies.any().items():
        what = (
            "Averaged over the agents of each step"
            if how == "mean"
            else "The last row of each step was used"
        )
        notes.add(
            f"{what if differs else 'Repeated in the rows of a step, and read once'}: {{}}.",
            str(name),
        )
    table = table.with_cells(dict(cells.items()), kind="per-period").with_rows(
        np.isin(np.arange(len(table)), rows[firsts])
    )
    return in_order(layout.on(table), notes, [])
