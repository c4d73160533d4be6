"""Clocks that are written in two columns, or as numbers that stand for dates."""

from itertools import pairwise, product

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.units import SECONDS
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.layout.dates import DAY, parse_moment
from warmuplab.analysis.reading.table import Column, Table
from warmuplab.analysis.words.notes import Notes


def join_day_and_hour(table: Table, notes: Notes) -> list[Column]:
    """Columns such as day and hour of the day make one clock. Returns those now part of another."""
    joined = []
    units = {
        SECONDS[unit]: column
        for column in table.open_columns()
        if column.named and names.says(names.CLOCK, column.name) and column.dated != "duration"
        if (unit := "days" if column.dated else names.unit_of(column.name)) in SECONDS
    }
    sizes = sorted(units, reverse=True)
    for large, small in pairwise(sizes):
        coarse, fine, ratio = units[large], units[small], large / small
        if ratio % 1 or patterns.is_constant(coarse.values) or patterns.is_constant(fine.values):
            continue
        if np.ptp(patterns.known(fine.values)) >= ratio or not patterns.is_whole(coarse.values):
            continue
        turns_over = np.diff(fine.values)[np.diff(coarse.values) > 0] < 0
        if not turns_over.any() or turns_over.mean() < 0.9:
            continue
        if patterns.falling_share(fine.values) > 0.34:  # a duration in hours, not an hour
            continue
        if coarse.dated:
            fine.values, fine.dated = coarse.values + fine.values * small, "date"
        else:
            first = np.fmin.reduce(coarse.values)
            zero = first if first > 1000 else min(first, 1)  # a year, or a count from 0 or 1
            fine.values = (coarse.values - zero) * ratio + fine.values
        notes.aside(f"{coarse.name} and {fine.name} together are the clock.")
        joined.append(coarse)
    return joined or _join_day_and_slot(table, list(units.values()), notes)


def _join_day_and_slot(table: Table, days: list[Column], notes: Notes) -> list[Column]:
    """A shift or a period that is counted afresh each day."""
    slots = (c for c in table.open_columns() if c.named and names.says(names.CLOCK, c.name))
    for day, slot in product([c for c in days if not c.dated], slots):
        steps, turns = np.diff(slot.values), np.diff(day.values) != 0
        if slot in days or not turns.any() or turns.all() or not np.all(steps[~turns] == 1):
            continue
        if np.all(slot.values[1:][turns] == slot.values[0]):
            share = (slot.values - slot.values[0]) / (np.ptp(slot.values) + 1)
            day.values = day.values - min(day.values.min(), 1) + share
            notes.aside(f"{day.name} and {slot.name} together are the clock.")
            return [slot]
    return []


def read_packed_dates(clock: Column) -> None:
    """Spreadsheets count days from 1900. And 20250131 is followed by 20250201, with no gap."""
    low, high = np.fmin.reduce(clock.values, initial=3e7), np.fmax.reduce(clock.values, initial=0)
    if not clock.dated and "date" in clock.name.lower() and 25_569 < low <= high < 80_000:
        clock.values, clock.dated = np.round((clock.values - 25_569) * DAY, 2), "date"
    if (
        clock.dated
        or not 19000101 <= low <= high <= 21001231
        or not patterns.is_whole(clock.values)
    ):
        return
    days, positions = np.unique(clock.values, return_inverse=True)
    moments = [parse_moment(f"{d // 1e4:.0f}-{d // 100 % 100:.0f}-{d % 100:.0f}") for d in days]
    if all(moments):
        clock.values = np.array([moment.day_first for moment in moments if moment])[positions]
        clock.dated = "date"
