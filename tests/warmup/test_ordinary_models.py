"""Calendars, long stays, short runs and odd values. benchmarks/practice.py measures the rates."""

from dataclasses import replace

import numpy as np
import other_systems
import pandas as pd
import practice
import pytest
from factory_command import table as factory
from lab_studies import as_table
from recommend_studies import as_study

import warmuplab as wl


def marks(family, count):
    rng = np.random.default_rng(11)
    return pd.DataFrame(practice.marks(family(rng)) for _ in range(count)).mean()


@pytest.mark.parametrize("family", practice.FAIR)
def test_healthy_models_get_a_good_warmup(family):
    found = marks(family, 6)
    assert (found["hit"] >= 0.5, found["false pass"]) == (True, 0)


@pytest.mark.parametrize("family", practice.SHORT)
def test_short_runs_are_seldom_passed(family):
    assert marks(family, 15)["false pass"] <= 0.15


def test_a_part_week_does_not_shift_the_result_and_plans_keep_whole_weeks():
    hour = np.arange(168 * 6 + 100)
    working = (hour % 168 < 120) & (hour % 24 < 16)
    data = wl.read(
        as_table(np.random.default_rng(1).poisson(21 * working, (10, len(hour))), "hour")
    )
    runs = data.runs["value"]
    assert runs.values.mean() > 10.2
    assert wl.estimate(runs, 0).mean == pytest.approx(10, abs=0.05)
    plan = wl.plan(runs, 24)
    assert (plan.run_length - plan.warmup) % 168 == 0


def test_a_declared_cycle_is_used_and_none_switches_it_off():
    wave = 50 + 20 * np.sin(2 * np.pi * np.arange(45) / 18)
    table = as_table(np.random.default_rng(1).normal(wave, 0.1, (5, 45)), "day")
    means = [wl.estimate(wl.read(table, cycle=each).runs["value"]).mean for each in (18, "none")]
    assert means == pytest.approx([50, wave.mean()], abs=0.05)


def test_years_are_calendar_years():
    months = pd.date_range("2025-01-01", periods=120, freq="MS").astype(str)
    rng = np.random.default_rng(1)
    data = wl.read(
        pd.DataFrame({"month": months, **{f"rep{n}": rng.normal(50, 1, 120) for n in (1, 2)}})
    )
    assert [wl.check(data, time=each).warmup for each in ("5y", "2030-01-01")] == [60, 60]


def test_a_factory_that_ran_too_briefly_is_told_how_long_to_run():
    data = wl.read(pd.concat(factory(seed, 500).assign(run=seed) for seed in range(1, 6)))
    found = wl.check(data)
    assert found.verdict == "cannot-tell"
    assert "overloaded" not in found.remedy and "days" in found.remedy


def test_a_cycle_does_not_hide_the_skew_of_a_queue():
    data = wl.read(pd.concat(factory(seed, 3360).assign(run=seed) for seed in range(1, 11)))
    wip = wl.estimate(data.runs["wip"], 504)
    assert wip.high - wip.mean > 1.1 * (wip.mean - wip.low)


def test_an_exploding_queue_is_not_passed_because_those_who_left_were_quick():
    rng, rows = np.random.default_rng(1), []
    for run in range(1, 6):
        arrival = np.sort(rng.uniform(0, 1000, 2000))
        leaving = np.where(rng.random(2000) < 0.1, np.inf, arrival + rng.exponential(2, 2000))
        times = pd.DataFrame(
            {"run": run, "job": range(2000), "arrival": arrival, "departure": leaving}
        )
        rows.append(times.melt(["run", "job"], var_name="event", value_name="time"))
    data = wl.read(pd.concat(rows).query("time < 1000"))
    assert wl.check(data, time=200).verdict != "enough"


def test_what_has_never_happened_does_not_pass():
    assert wl.check(np.zeros((10, 500)), 100).verdict == "cannot-tell"


def test_copied_replications_count_once(ward):
    assert wl.estimate(np.vstack([ward] * 4), 50).half_width == wl.estimate(ward, 50).half_width


def test_an_early_spike_does_not_hide_the_transient():
    run = np.random.default_rng(1).normal(100 - 80 * np.exp(-np.arange(2000) / 60), 3)
    run[20] = 5000
    assert 180 <= wl.recommend(run).warmup <= 450


def test_a_light_queue_is_seldom_refused():
    rng = np.random.default_rng(1)
    walks = np.cumsum(rng.exponential(0.6, (40, 700)) - rng.exponential(1, (40, 700)), axis=1)
    waits = walks - np.minimum(np.minimum.accumulate(walks, axis=1), 0)
    assert sum(wl.recommend(run).warmup is None for run in waits) <= 4


def test_a_stock_that_starts_full_is_seldom_cut_short():
    rng = np.random.default_rng(2)
    cases = [other_systems.inventory(rng) for _ in range(25)]
    assert sum((wl.recommend(case.runs).warmup or 0) < case.ideal for case in cases) <= 6


def test_steady_bursty_outputs_seldom_veto_a_file():
    rng = np.random.default_rng(1)
    studies = rng.exponential(10, (10, 5, 1, 1200)) * (rng.random((10, 5, 1, 1200)) < 0.25)
    found = [wl.check(as_study(dict(zip("abcde", users, strict=True)))) for users in studies]
    assert all(each.warmup is not None for each in found)


@pytest.mark.parametrize("pace", [800, 1500, 5000])
def test_a_tail_within_the_tolerance_costs_little_of_the_run(pace):
    t = np.arange(10_000)
    mean = 100 - 60 * np.exp(-t / 30) - 0.4 * np.exp(-t / pace)
    runs = np.random.default_rng(1).normal(mean, 0.2, (10, len(t)))
    found = wl.check(runs)
    assert (found.verdict, found.warmup < 1500) == ("enough", True)
    assert wl.check(runs + 0.0002 * t).verdict != "enough"


def test_one_refused_output_hides_no_other_result(ward):
    table = as_table(ward, "day").assign(backlog=lambda t: t["day"] * 3 + t["value"] % 7)
    found = wl.analyze(wl.read(table, roles={"backlog": "output"}))
    assert (found.warmup, found.outputs["backlog"].result) == (None, None)
    assert found.outputs["value"].result.mean == pytest.approx(48.7, abs=0.2)


def test_a_plan_says_when_there_is_enough_and_is_modest_when_unsure(ward):
    assert wl.plan(ward, 50, precision=0.1).enough
    rng = np.random.default_rng(1)
    waits = rng.exponential(1, (10, 500)) * (rng.random((10, 500)) < 0.02)
    waits[3, 200:260] += 30  # one long jam
    plan = wl.plan(waits, 20)
    assert plan.is_next_batch and not plan.single_run_is_practical
    assert plan.replications < plan.replications_high / 10


def test_less_than_a_whole_cycle_does_not_pass():
    hour = np.arange(168 * 3)
    beds = np.random.default_rng(1).normal(50 + 9 * np.sin(2 * np.pi * hour / 168), 1, (10, 504))
    data = wl.read(as_table(beds, "hour"))
    found = wl.check(data, 400)
    assert (wl.check(data, 168).verdict, found.verdict) == ("enough", "cannot-tell")
    assert "less than one whole cycle" in found.reason


def test_stays_that_the_end_of_the_run_cuts_off_withhold_enough(ward):
    data = as_study({"stay": ward})
    cut_off = replace(data, info={"stay": replace(data.info["stay"], cut_off=0.03)})
    found = wl.check(cut_off, 100)
    assert (wl.check(data, 100).verdict, found.verdict) == ("enough", "cannot-tell")
    assert "about 3% too low" in found.reason and "let everyone finish" in found.remedy
    assert wl.check(cut_off, 0).better == wl.analyze(cut_off).warmup, "one warm-up is advised"
