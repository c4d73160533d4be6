"""Times and numbers as people say and type them."""

from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given, strategies as st

import warmuplab as wl
from warmuplab.analysis.core.dataset import Clock
from warmuplab.analysis.words.numbers import number_range
from warmuplab.analysis.words.timeline import Timeline
from warmuplab.analysis.words.times import parse_time, say_time
from warmuplab.components.words.wording import cut_caution


@pytest.mark.parametrize(
    ("time", "unit", "words"),
    [
        (141_120, "minutes", "98 days"),
        (1440, "min", "1 day"),
        (90, "minutes", "90 minutes"),
        (5000, "minutes", "3.472 days"),
        (451, "seconds", "451 seconds"),
        (36, "hours", "36 hours"),
        (20_000, "ps", "20 ns"),
        (1, "days", "1 day"),
        (1e6, "ticks", "1,000,000 ticks"),
        (0.3, "", "0.3"),
    ],
)
def test_a_time_in_words(time, unit, words):
    assert say_time(time, unit) == words


@pytest.mark.parametrize(
    ("typed", "minutes"),
    [
        ("7d", 10_080),
        (" 2 Weeks ", 20_160),
        ("1 day, 6 h and 30min", 1830),
        ("1,5 hours", 90),
        ("141,120", 141_120),
        ("1e3", 1000),
        ("30s", 0.5),
        (np.int64(12), 12),
        (timedelta(hours=2), 120),
        ("2025-01-02 06:00", 1800),
    ],
)
def test_a_typed_time(typed, minutes):
    assert parse_time(typed, "minutes", "2025-01-01T00:00:00") == minutes


@given(st.floats(0, 1e9), st.sampled_from(["seconds", "minutes", "hours", "days", "ps", "ticks"]))
def test_what_is_said_can_be_typed(time, unit):
    assert parse_time(say_time(time, unit), unit) == pytest.approx(time, rel=1e-3)


@pytest.mark.parametrize("typed", ["", "soon", "7 furlongs", "1 2", "1e999d", np.nan, True, [7]])
def test_what_is_no_time_is_refused(typed):
    with pytest.raises(wl.InputError, match="is not a time"):
        parse_time(typed, "minutes")


@pytest.mark.parametrize(
    ("timeline", "typed", "cause"),
    [
        (Timeline(), "7d", "no known unit"),
        (Timeline(Clock(), "ticks"), "7d", "counts ticks"),
        (Timeline(Clock(), "days"), "2025-01-01", "holds no dates"),
        (Timeline(Clock(), "days"), "-1d", "before the run"),
    ],
)
def test_a_time_that_the_clock_cannot_tell(timeline, typed, cause):
    with pytest.raises(wl.InputError, match=cause):
        timeline.parse(typed)


def test_a_timeline_says_and_takes_times():
    timeline = Timeline(Clock(0, 60), "minutes")
    assert timeline.describe(2352) == "98 days (2,352 observations)"
    assert timeline.span(600, 1008) == "25 to 42 days"
    assert [timeline.parse(typed) for typed in ("14 weeks", "61", 0)] == [2352, 2, 0]


def test_numbers_near_a_million_can_be_told_apart():
    assert number_range(999_999.82, 1_000_000.16) == "999,999.82 to 1,000,000.16"
    found = wl.estimate(np.random.default_rng(0).normal(1e6, 1, (5, 100)))
    ends = repr(found).split("interval: ")[1].splitlines()[0].replace(",", "").split(" to ")
    assert [float(end) for end in ends] == pytest.approx([found.low, found.high], abs=1e-3)


def test_a_cut_of_most_of_the_run_gets_a_caution():
    assert cut_caution(200, 400) == ""
    assert "98% of the run and keeps only 8 observations" in cut_caution(392, 400)
