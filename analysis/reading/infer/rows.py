"""Rows and cells that are not what they seem. Each function gives the layout of a tidier table."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.errors import ReadError, UnsuitableError
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.grid.cells import typed
from warmuplab.analysis.reading.infer.keys import NAMES
from warmuplab.analysis.reading.infer.layout import Layout
from warmuplab.analysis.reading.profile import Profile
from warmuplab.analysis.reading.table import Mark, Table
from warmuplab.analysis.words.notes import Notes
from warmuplab.analysis.words.numbers import count

_NUMBERED_LABEL = r"^([^\W\d_]+)[\s_.#=-]*(\d{1,15})$"
_AMOUNT = re.compile(r"(np\.\w+\(|\D*?)([-+]?\d(?:[\d.,' ]*\d)?(?:[eE][-+]?\d+)?)(\D*)")
_CODE = re.compile(r"[A-Za-z]\d|[<>]|\D*[^\W\d][ _.#-]*\d+$")  # J12.3, <4 hours or Room 12
_STAY = re.compile(f"{names.SOJOURN.pattern}|systemtime|turnaround|stay")
_NO_TOTAL = re.compile(r"(?i)\d$|high|low")  # P10 is a patient, and High a priority
_FOOTER_ROWS = 8


def tidied(layout: Layout, notes: Notes) -> Layout:
    table, cells, units = layout.table, {}, dict(layout.table.units)
    for column in layout.with_role(None, "time"):
        if column.labels and (found := _numbered(column, layout) or _amounts(column, table)):
            cells[column.name], units[column.name] = found
    for key in layout.keys:  # people write a run's number in its first row only, or merge its cells
        blank = np.isnan(key.values)
        if not blank[0] and np.count_nonzero(blank) > 0.8 * len(blank):
            cells[key.name] = table.frame[key.name].ffill()
            notes.add("Blank cells repeat the cell above: {}.", key.name)
    begins = [column for column in layout.numbers if column.says(names.BEGINS)]
    for end in [column for column in layout.numbers if begins and column.says(names.ENDS)]:
        early = end.values < begins[0].values
        if 0 < early.mean() < 0.5 and np.isin(end.values[early], (0, -1)).all():
            cells[end.name] = table.frame[end.name].mask(early)
            where = f"{count(int(early.sum()), 'row')} of {end.name}"
            notes.add("An end of 0 or -1, before the start, was read as missing: {}.", where)
    if cells:
        layout = layout.on(table.with_cells(cells, units=units)).settled(NAMES)
    return without_keyless(_without_totals(layout, notes), notes)


def _numbered(column: Profile, layout: Layout) -> tuple[Floats, str] | None:
    """Day 1, Day 2, ... is a clock, and so are periods such as 2025Q3 with the latest first."""
    labels, is_clock = column.labels, layout.role(column) == "time" or column.says(names.CLOCK)
    order = [names.natural_order(label) for label in labels[:50]]
    first = re.match(_NUMBERED_LABEL, labels[0])
    if not first:
        latest_first = len(order) > FEWEST_OBSERVATIONS and order == sorted(order, reverse=True)
        is_period = is_clock and latest_first and re.search(r"\d", labels[0])
        return (len(labels) - column.values, "") if is_period else None
    # T1, T2, ... may as well be trucks. Entities that were sorted as text need their numbers.
    word = first[1]
    periods = names.says(names.CLOCK, word) and (len(word) > 1 or order == sorted(order))
    as_text = column.says(names.ENTITY) and len(labels) < 100_000 and labels == sorted(labels)
    if not (is_clock or periods or (as_text and len(set(map(len, labels))) > 1)):
        return None
    parts = pd.Series(labels).str.extract(_NUMBERED_LABEL)
    counted = parts[1].where(parts[0] == word).astype(float)
    return None if counted.isna().mean() > 0.1 else (counted.reindex(column.values).values, word)


def _amounts(column: Profile, table: Table) -> tuple[Floats, str] | None:
    """Numbers with the same text around each, as in EUR 3.50, or in a column that seemed empty."""
    labels, found = column.labels, _AMOUNT.fullmatch(column.labels[len(column.labels) // 2])
    if not found or column.in_blocks or names.is_id(column.name):
        return None
    before, digits, after = found.groups()
    varied = len(labels) > 2 * FEWEST_OBSERVATIONS and not digits.isdigit()  # unlike rho=0.8
    sparse = not (before or after) and np.isnan(column.values).mean() > 0.5
    if _CODE.match(found[0]) or not (varied or sparse or names.is_quantity(column.title)):
        return None
    bare = table.frame[column.name].str.removeprefix(before).str.removesuffix(after)
    _, cells, unit = typed(column.name, bare, table.name)
    return (cells, unit) if isinstance(cells, np.ndarray) else None


def with_truths_as_numbers(layout: Layout) -> Layout:
    cells = {}
    for column in [column for column in layout.measured if column.labels]:
        for label in column.labels:
            if label.lower() not in names.TRUTHS:
                raise ReadError(
                    f"{layout.name}: {column.name} holds text, such as {label[:40]!r}, not numbers."
                )
        truths = layout.table.frame[column.name].str.lower()
        cells[column.name] = truths.map(names.TRUTHS).astype(float)
    return layout.on(layout.table.with_cells(cells)) if cells else layout


def _without_totals(layout: Layout, notes: Notes) -> Layout:
    """Total or Mean in a column of names, about once a run. A whole series of that name stays."""
    table, totals = layout.table, np.zeros(len(layout.table), bool)
    for column in table.columns:
        for code, label in enumerate(column.labels):
            if _NO_TOTAL.search(label) or not names.says(names.SUMMARY, label):
                continue
            rows = column.values == code
            runs = max(len(layout.runs) + len(table.breaks), FEWEST_OBSERVATIONS - 1)
            few = rows.sum() <= min(runs, len(table) / FEWEST_OBSERVATIONS)
            if few or (layout.role(column) == "run-id" and len(column.labels) > 1):
                notes.add("Left out, as they sum up other rows: those labelled {}.", label)
                totals |= rows
    return layout.on(table.with_rows(~totals)) if totals.any() else layout


def without_keyless(layout: Layout, notes: Notes, *keys: Profile) -> Layout:
    """A parameter may well be blank or infinite, but no run or time may."""
    kept = np.ones(len(layout.table), bool)
    for key in keys or layout.with_role("run-id", "group"):
        unknown = ~np.isfinite(key.values)
        if unknown.any() and (lost := int(np.sum(_filled(layout) & kept & unknown))):
            notes.add("Left out: {}.", f"{count(lost, 'row')} with no {key.name} of their own")
        kept &= ~unknown
        if not kept.any():
            raise UnsuitableError(
                f"{layout.name}: no row has a usable {key.name}. Check that column."
            )
    return layout if kept.all() else layout.on(layout.table.with_rows(kept))


def _filled(layout: Layout) -> np.ndarray:
    filled = np.zeros(len(layout.table), bool)
    for column in layout.measured:
        filled |= ~np.isnan(column.values)
        if filled.all():
            break
    return filled


def observations(layout: Layout, notes: Notes) -> Layout:
    """Without rows that have no time, footers, and entities that had not finished."""
    if layout.order:
        layout = without_keyless(layout, notes, layout.order)
    if not layout.clock:
        layout = _without_blanks(_without_footers(_without_blanks(layout), notes))
    stay = next((column for column in layout.numbers if column.says(_STAY)), None)
    if not (stay and stay.says(names.DURATION) and layout.of_entities):
        return layout
    empty = np.isin(stay.values, (0, -1))
    for status in [c.values for c in layout.columns if c.labels and c.says(names.REMARK)]:
        if 0 < empty.mean() < 0.5 and not np.isin(status[~empty], status[empty]).any():
            rows = f"{count(int(empty.sum()), 'row')} with no {stay.name} yet"
            notes.add("Left out, as their status shows that they had not finished: {}.", rows)
            return layout.on(layout.table.with_rows(~empty))
    return layout


def _without_blanks(layout: Layout) -> Layout:
    """Empty rows end the data. At about equal distances, they part runs or space the lines."""
    table, kept = layout.table, _filled(layout)
    if kept.all() or not kept.any():
        return layout
    rows = np.flatnonzero(kept)
    starts = np.flatnonzero(np.diff(rows) > 1) + 1
    sizes = np.diff([0, *starts, len(rows)])
    alike = starts.size and sizes.min() >= (0.75 if len(starts) > 1 else 1) * sizes.max()
    has_runs = len(table.parts) > 1 or layout.with_role("run-id")
    if has_runs or not alike or 1 < sizes.min() < FEWEST_OBSERVATIONS:
        for part in np.split(kept, [mark.row for mark in table.parts[1:]]):
            part[: np.max(np.flatnonzero(part), initial=0)] = True
    elif sizes[0] > 1 and not table.breaks:
        table = replace(table, breaks=[Mark(int(row), "") for row in rows[starts]])
    return layout.on(table.with_rows(kept))


def _without_footers(layout: Layout, notes: Notes) -> Layout:
    """A row with each column's mean or sum, perhaps with no label, and the few below it."""
    table, columns = layout.table, [c.values for c in layout.measured if not c.is_constant]
    footer = np.zeros(len(table), bool)
    edges = [*(mark.row for mark in table.parts), len(table)]
    for start, end in pairwise(edges) if columns else ():
        # The more columns agree, the more rounding can be allowed without matching by chance.
        witnesses = len({values[start:end][:20].tobytes() for values in columns[:10]})
        tolerance = min(0.02, 1e-7 ** (1 / witnesses))
        for row in range(max(start + FEWEST_OBSERVATIONS, end - _FOOTER_ROWS), end):
            if all(_is_total(values[row], values[start:row], tolerance) for values in columns):
                footer[row:end] = True
    if footer.any():
        rows = count(int(footer.sum()), "row")
        notes.add("The mean or the sum of the rows above starts a footer, left out: {}.", rows)
    return layout.on(table.with_rows(~footer))


def _is_total(value: float, above: Floats, tolerance: float) -> bool:
    above = patterns.known(above)
    if above.size < 2:
        return False
    spread = max(above[-100:].std(), 1e-6 * abs(above[-1]))  # a wild start must not widen it
    total = above.sum()
    off_mean = abs(value - total / len(above))
    if off_mean > 5 * spread:
        return abs(value - total) < 1e-3 * spread
    # A count equals its mean now and then; a mean of counts is seldom whole.
    by_chance = value == 0 or (value % 1 == 0 and patterns.is_whole(above))
    return off_mean < tolerance * spread and not by_chance


def with_blocks_as_parts(layout: Layout, notes: Notes) -> Layout:
    """Each block that a banner, a title or a repeated header sets apart."""
    table, parts = layout.table, []
    if not table.breaks:
        return layout
    labels = dict(table.breaks)
    for part, (end, _) in pairwise([*table.parts, Mark(len(table), "")]):
        inner = {row: label for row, label in labels.items() if part.row < row < end}
        rows = [part.row, *_real_breaks(inner, part.row, end, layout)]
        if len(rows) == 1:
            parts.append(part)
            continue
        titles = [labels.get(row, "") for row in rows]
        if not {"", "header"}.isdisjoint(titles):
            titles = [f"run {number}" for number in range(1, len(rows) + 1)]
        parts += map(Mark, rows, [f"{part.label} / {title}" for title in titles])
        notes.add("Each block of rows below a heading or a gap was read as a run of its own.")
    return layout.on(replace(table, parts=parts, breaks=()))


def _real_breaks(labels: dict[int, str], start: int, end: int, layout: Layout) -> list[int]:
    if banners := [row for row, label in labels.items() if names.BANNER.search(label)]:
        return banners
    if clock := layout.order:
        titled = [row for row, label in labels.items() if label not in ("", "header")]
        return [row for row in titled if clock.values[row] < clock.values[row - 1]]
    sizes = np.diff([start, *labels, end])
    alike = sizes.min() >= 0.5 * sizes.max() or set(labels.values()) == {"header"}
    separate = alike and sizes.min() >= FEWEST_OBSERVATIONS and not layout.with_role("run-id")
    return list(labels) if separate else []
