"""Outputs that are not analysed as they stand, and those that only look like them."""

import numpy as np
import pandas as pd
import pytest
from reading_shapes import ROWS, level, waits
from reading_tables import settling, wide

import warmuplab as wl
from warmuplab.analysis.reading.preview import preview


def is_analysed_unasked(values):
    try:
        data = wl.read(pd.DataFrame({"day": ROWS[: len(values)], "y": values.round(3)}))
    except wl.ReadError:
        return False
    return not data.questions


@pytest.mark.parametrize(("length", "most_missed"), [(30, 10), (100, 3)])
def test_an_unnamed_running_mean_in_one_short_run_is_mostly_seen(length, most_missed):
    """Of 20 runs."""
    stays = [(waits(seed, length).eval("wait + service")).to_numpy() for seed in range(20)]
    assert all(map(is_analysed_unasked, stays))
    missed = [is_analysed_unasked(stay.cumsum() / ROWS[:length]) for stay in stays]
    assert sum(missed) <= most_missed


def test_the_running_mean_of_a_stock_that_starts_full_is_mostly_seen(rng):
    stocks = 20 + 400 * np.exp(-ROWS / 15) + rng.normal(0, 3, (20, len(ROWS)))
    assert all(map(is_analysed_unasked, stocks))
    assert sum(is_analysed_unasked(stock.cumsum() / ROWS) for stock in stocks) <= 6


@pytest.mark.parametrize("length", [20, 40, 100])
def test_a_jump_from_an_empty_start_is_seldom_doubted(length, rng):
    jumps = [level(rng)[-length:] * (ROWS[:length] > 2) for _ in range(20)]
    assert sum(map(is_analysed_unasked, jumps)) >= 17


def test_a_rising_column_beside_an_output_is_left_out_and_may_be_the_clock(save, rng):
    path = save(pd.DataFrame({"a": level(rng), "b": (9 * ROWS + rng.normal(0, 20, 300)).round()}))
    data = wl.read(path)
    roles = [answer.options["roles"]["b"] for answer in data.questions[0].answers]
    assert (list(data.outputs), roles) == (["a"], ["ignore", "output", "running-total", "time"])
    assert preview(path).columns["b"].role == "ignore"


def test_a_scenario_that_grows_without_end_is_kept_beside_the_others(rng):
    growing = ROWS + rng.normal(0, 5, 300)
    table = pd.DataFrame({"servers": np.repeat([1, 2], 300), "day": np.tile(ROWS, 2)})
    data = wl.read(table.assign(y=np.append(growing, level(rng))))
    assert list(data.outputs) == ["y [servers=1]", "y [servers=2]"]
    assert "keeps rising" in data.questions[0].text


def test_a_schedule_is_left_out(rng):
    demand = rng.poisson(9, 300)
    runs = [{"run": run, "day": ROWS, "demand": demand, "beds": level(rng)} for run in (1, 2, 3)]
    data = wl.read(pd.concat(map(pd.DataFrame, runs), ignore_index=True))
    assert list(data.outputs) == ["beds"]
    assert "like a schedule): demand" in data.notes[-1]


def test_a_peak_so_far_is_left_out_unasked(rng):
    beds = level(rng)
    data = wl.read(pd.DataFrame({"day": ROWS, "beds": beds, "y": np.maximum.accumulate(beds)}))
    assert (list(data.outputs), data.questions) == (["beds"], ())


def test_nothing_is_left_once_every_output_or_run_is_left_out(refusal):
    table = wide(settling(2, 50))
    assert "no output left" in refusal(table, roles={"output": "ignore"})
    assert "Leave out fewer" in refusal(table, leave_out=["Rep 1", "Rep 2"])


def test_files_are_scenarios_if_the_user_says_so(save, rng):
    paths = [save(pd.DataFrame({"day": ROWS, "y": level(rng)}), f"run{k}.csv") for k in (1, 2)]
    assert list(wl.read(paths, combine="scenarios").outputs) == ["y [run1]", "y [run2]"]


def test_a_count_of_days_from_1900_is_a_date(rng):
    data = wl.read(pd.DataFrame({"date": 45657 + ROWS, "beds": level(rng)}))
    assert data.info["beds"].clock.origin.startswith("2025-01-01")


@pytest.mark.parametrize(("clock", "outputs"), [("Step", 2), ("day", 1)])
def test_a_deviation_in_one_run_is_an_output_if_the_model_has_agents(clock, outputs, rng):
    table = pd.DataFrame({clock: ROWS, "mean_wealth": level(rng), "std_wealth": level(rng) / 4})
    assert list(wl.read(table).outputs) == ["mean_wealth", "std_wealth"][:outputs]


def test_weekdays_are_neither_events_nor_groups(rng):
    days = pd.date_range("2030-01-07", periods=len(ROWS)).day_name()
    table = pd.DataFrame({"week": (ROWS + 6) // 7, "weekday": days, "queue": level(rng)})
    assert list(wl.read(table).outputs) == ["queue"]


def test_the_plain_figure_of_a_weighted_mean_is_weighted(rng):
    table = pd.DataFrame({"hour": ROWS, "jobs": rng.poisson(1, len(ROWS)), "lead": level(rng)})
    table.loc[table.jobs == 0, "lead"] = 0
    info = wl.read(table, measures={"x": "mean(lead, weight=jobs)"}).info["x"]
    assert info.raw_means == pytest.approx([np.average(table.lead, weights=table.jobs)])
