"""The choices that survive a corrected reading."""

from reading_tables import RUNS, long

import warmuplab as wl
from warmuplab.analysis.core.choices import parse_choices
from warmuplab.analysis.core.rereading import carried_over

TABLE = long(clock="time").assign(queue=RUNS.ravel() ** 2, wait=RUNS[::-1].ravel() / 3)
OLD = wl.read(TABLE)
GENERAL = {"unit": "days", "precision": 0.02, "tolerance": 0.03, "alpha": 0.1, "direction": "low"}
CHOICES = parse_choices(
    OLD,
    {
        **GENERAL,
        "output": "queue",
        "counted": ["beds", "queue"],
        "warmup": 20,
        "run_length": 400,
        "half_widths": {"queue": 2, "beds": 1},
        "settings": {"beds": {"welch": {"window": 5}}},
    },
)


def test_all_fit_where_nothing_changed():
    assert carried_over(CHOICES, OLD, wl.read(TABLE, kind="per-period")) == CHOICES


def test_counts_of_observations_follow_the_clock():
    kept = carried_over(CHOICES, OLD, wl.read(TABLE, interval=2))
    assert (kept.warmup, kept.run_length, kept.settings) == (10, 200, {})
    assert {name: getattr(kept, name) for name in GENERAL} == GENERAL


def test_choices_about_an_output_go_with_it():
    kept = carried_over(CHOICES, OLD, wl.read(TABLE, roles={"queue": "ignore"}))
    assert (kept.counted, kept.half_widths, kept.warmup) == (("beds",), {"beds": 1}, 20)


def test_another_clock_drops_the_warmup_and_the_unit():
    other = wl.read(long(RUNS[:, :40], clock="hour"))
    kept = carried_over(CHOICES, OLD, other)
    assert (kept.warmup, kept.run_length, kept.unit, kept.precision) == (None, None, None, 0.02)
