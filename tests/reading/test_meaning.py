"""Kinds of output, clocks, scenarios, treatments and refusals."""

import numpy as np
import pandas as pd
import pytest
from reading_tables import (
    DAYS,
    RUNS,
    changes,
    clock_of,
    customers,
    first,
    long,
    noted,
    only,
    settling,
    wide,
)

import warmuplab as wl


def several(make, count=3, **options):
    return pd.concat([make(seed=seed, **options).assign(run=seed) for seed in range(count)])


def test_a_state_is_averaged_over_time(save):
    log = pd.DataFrame({"time": np.cumsum([0] + [1, 9] * 30), "queue": [1, 0] * 30 + [0]})
    data = wl.read(save(log), interval=10)
    assert data.kind == "state-change"
    np.testing.assert_allclose(only(data), np.full((1, 30), 0.1))
    assert data.info["queue"].raw_means == (30 / 61,)
    assert data.time_at("queue", 3) == 30


@pytest.mark.parametrize(
    "dress",
    [
        lambda log: log,
        lambda log: log.set_axis(["a", "b", "run"], axis=1),
        lambda log: log.assign(event=np.where(log.in_system.diff() > 0, "arrive", "leave")),
        lambda log: log.assign(what=np.where(log.in_system.diff() > 0, "in", "out")),
        lambda log: log.assign(event="x", customer_id=np.arange(len(log)) // 2),
        lambda log: log.sample(frac=1, random_state=1),
        lambda log: log.drop(columns="run"),
    ],
)
def test_time_averages_match_a_fine_grid(dress, save):
    log = several(changes)
    data = wl.read(save(dress(log)))
    runs, clock = only(data), clock_of(data)
    assert (data.kind, len(runs), clock.start) == ("state-change", 3, 0)
    run = log[log.run == 0]
    instants = (np.arange(runs.shape[1] * 2000) + 0.5) * clock.interval / 2000
    held = run.in_system.to_numpy()[np.searchsorted(run.time, instants) - 1]
    np.testing.assert_allclose(runs[0], held.reshape(-1, 2000).mean(axis=1), atol=0.005)


def test_a_log_on_a_clock_of_whole_ticks_is_still_a_state(save):
    log = changes().assign(time=lambda log: (log.time * 2).round())
    assert wl.read(save(log)).kind == "state-change"


def test_a_resource_column_separates_states(save):
    log = pd.concat([changes(seed=k).assign(station=f"Till {k}") for k in (1, 2)])
    data = wl.read(save(log.sort_values("time")))
    assert set(data.outputs) == {"in_system (Till 1)", "in_system (Till 2)"}


def test_entities_go_by_order_with_the_latest_clock_reading(save):
    table = several(customers).assign(wait=lambda t: t.start - t.arrival)
    data = wl.read(save(table[["run", "arrival", "wait"]]))
    assert data.kind == "per-entity"
    np.testing.assert_allclose(only(data)[1], table.wait[table.run == 1])
    assert data.time_at("wait", 20) == table.arrival[19].max()
    assert data.time_at("wait", 0) == 0


def test_entities_by_interval(save):
    table = customers().assign(wait=lambda t: t.start - t.arrival)[["arrival", "wait"]]
    data = wl.read(save(table), interval=10)
    expected = table.groupby(table.arrival // 10).wait.mean()
    info = data.info["wait"]
    np.testing.assert_allclose((info.totals / info.weights)[0], expected.iloc[:-1])


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("columns", [["arrival", "departure"], ["arrival", "start", "departure"]])
def test_clocks_alone_give_their_difference(header, columns, save):
    table = customers()
    data = wl.read(save(table[columns], header=header))
    np.testing.assert_allclose(first(data)[0], table.departure - table.arrival)
    assert data.kind == "per-entity"


def test_a_chosen_difference_comes_first(save):
    table = customers()
    data = wl.read(save(table), difference=["start", "arrival"])
    assert list(data.outputs) == ["start minus arrival"]
    np.testing.assert_allclose(only(data)[0], table.start - table.arrival)


def test_the_wait_of_an_overloaded_queue_is_not_a_clock(save):
    table = customers(load=2).assign(wait=lambda t: t.start - t.arrival)[["arrival", "wait"]]
    assert list(wl.read(save(table)).outputs) == ["wait"]


def test_replications_that_keep_growing_stay_replications(save):
    runs = settling(4, 200) + 3 * np.arange(200)
    for table in (wide(runs), wide(runs, clock=None)):
        np.testing.assert_allclose(only(wl.read(save(table, header=False))), runs)


def test_a_duration_called_time_is_an_output(save, rng):
    table = pd.DataFrame({"customer": DAYS, "time": rng.exponential(3, 60), "wait": RUNS[0]})
    data = wl.read(save(table))
    assert (data.kind, set(data.outputs), clock_of(data)) == ("per-entity", {"time", "wait"}, None)


def test_classes_of_entities_stay_one_stream(save, rng):
    table = customers().assign(priority=rng.choice(["high", "low"], 200), id=np.arange(200))
    assert first(wl.read(save(table))).shape == (1, 200)


def test_many_entities_a_day(save, rng):
    table = pd.DataFrame(
        {"day": np.sort(rng.integers(1, 40, 300)), "wait": rng.exponential(3, 300)}
    )
    data = wl.read(save(table))
    assert data.kind == "per-entity"
    np.testing.assert_allclose(only(data)[0], table.wait)


@pytest.mark.parametrize(
    ("name", "times", "at_36", "unit"),
    [
        ("day", DAYS, 36, "days"),
        ("Time (ps)", DAYS * 0.1, 3.6, "ps"),
        ("hours", DAYS - 1, 36, "hours"),
        ("sim_time_min", 38880 + 120 * (DAYS - 1), 38880 + 36 * 120, "minutes"),
        ("t", np.round(DAYS / 3, 3), pytest.approx(12, abs=0.01), ""),
    ],
)
def test_model_time(name, times, at_36, unit, save):
    clock = clock_of(wl.read(save(wide(clock=name).assign(**{name: times}))))
    assert (clock.time_at(36), clock.unit) == (at_36, unit)


@pytest.mark.parametrize(
    ("form", "step", "unit", "at_36"),
    [
        ("%Y-%m-%d", "D", "days", 36),
        ("%d/%m/%Y", "D", "days", 36),
        ("%m/%d/%y", "D", "days", 36),
        ("%d.%m.%Y %H:%M", "h", "hours", 36),
        ("%d/%m/%Y %H:%M", "h", "hours", 36),
        ("%m/%d/%Y %I:%M:%S %p", "2h", "hours", 72),
        ("%d-%b-%Y", "7D", "days", 252),
        ("%Y%m%d", "D", "days", 36),
        ("%Y-%m-%dT%H:%M:%S+00:00", "15min", "minutes", 540),
        ("%Y-%m-%d", "MS", "days", 1095),
        ("%Y-%m-%d", "B", "days", 50),
    ],
)
def test_dates_are_clocks(form, step, unit, at_36, save):
    dates = pd.date_range("2025-01-01", periods=60, freq=step)
    data = wl.read(save(long(clock="when").assign(when=np.tile(dates.strftime(form), 3))))
    np.testing.assert_array_equal(only(data), RUNS)
    clock = clock_of(data)
    assert (clock.time_at(36), clock.unit, clock.origin) == (at_36, unit, "2025-01-01T00:00:00")


def test_clocks_in_two_columns_and_times_of_day(save):
    stamps = pd.date_range("2025-01-01", periods=60, freq="h")
    for clocks in (
        {"date": stamps.strftime("%Y-%m-%d"), "time": stamps.strftime("%H:%M")},
        {"date": stamps.strftime("%Y-%m-%d"), "hour": stamps.hour},
        {"day": stamps.day, "hour": stamps.hour},
        {"time": stamps.strftime("%H:%M:%S")},
        {"time": stamps - stamps[0]},
        {"stamp": stamps.tz_localize("Europe/Paris")},
    ):
        table = wide(clock=None).assign(**clocks)
        for data in (wl.read(save(table)), wl.read(table)):
            np.testing.assert_array_equal(only(data), RUNS)
            assert (clock_of(data).time_at(36), clock_of(data).unit) == (36, "hours")


def test_dates_that_could_be_either_are_not_guessed(save, refusal):
    path = save(
        wide(RUNS[:, :12], clock="date").assign(date=[f"01/{k:02}/2025" for k in DAYS[:12]])
    )
    assert "day or the month first" in refusal(path)
    assert clock_of(wl.read(path, dates="month-first")).time_at(2) == 2
    assert clock_of(wl.read(path, dates="day-first")).time_at(2) == 59


@pytest.mark.parametrize(
    ("low", "high", "renumber"),
    [
        ({"scenario": "base"}, {"scenario": "more"}, 0),
        ({"servers": 1}, {"servers": 2}, 0),
        ({"servers": 1}, {"servers": 2}, 3),
        ({"x": 0.5}, {"x": 0.75}, 0),
        ({"rule": "fifo"}, {"rule": "spt"}, 0),
        ({"rule": "fifo"}, {"rule": "spt"}, 3),
        ({}, {}, 0),
    ],
)
@pytest.mark.parametrize("order", [None, "day"])
def test_scenarios_are_never_pooled(low, high, renumber, order, save, refusal):
    table = pd.concat([long(**low), long(RUNS + 1, **high).assign(run=lambda t: t.run + renumber)])
    path = save(table.sort_values(order, kind="stable") if order else table)
    if order and not low:
        assert "nothing says which run" in refusal(path)
        return
    np.testing.assert_allclose(list(wl.read(path).outputs.values()), [RUNS, RUNS + 1])


@pytest.mark.parametrize(
    "name",
    ["{0}_rep{1}.csv", "{0}/run{1}.csv", "{0}_{1}.csv", "load{2}_seed{1}.csv", "{1}_rate={2}.csv"],
)
def test_scenarios_in_file_names(name, save, tmp_path):
    for label, load, runs in (("a", 0.5, RUNS), ("b", 0.9, RUNS + 1)):
        for k, run in enumerate(runs, 1):
            save(long(run[None], run=None), name.format(label, k, load))
    data = wl.read(tmp_path)
    np.testing.assert_allclose(list(data.outputs.values()), [RUNS, RUNS + 1])
    assert all(info.scenario for info in data.info.values())
    assert only(wl.read(tmp_path, combine="replications")).shape == (6, 60)


def test_a_parameter_without_a_run_column_makes_scenarios(save):
    data = wl.read(save(long(run="servers")))
    assert list(data.outputs) == [f"beds [servers={k}]" for k in (1, 2, 3)]


def test_outputs_in_one_table(save):
    both = wide(name="wait_rep{}").join(wide(RUNS * 9, clock=None, name="queue_rep{}"))
    tidy = pd.concat(
        [long(metric="wait", output="value"), long(RUNS * 9, metric="queue", output="value")]
    )
    levels = pd.concat({"wait": wide(clock=None), "queue": wide(RUNS * 9, clock=None)}, axis=1)
    for path in (save(both, "a.csv"), save(tidy, "b.csv"), save(levels, "c.csv", index=True)):
        data = wl.read(path)
        np.testing.assert_allclose([data.outputs["wait"], data.outputs["queue"]], [RUNS, RUNS * 9])


def test_numbered_places_and_unlike_columns_are_outputs(save):
    assert len(wl.read(save(wide(name="station{}"))).outputs) == 3
    assert len(wl.read(save(wide(RUNS * [[1], [100], [0.01]]), header=False)).outputs) == 3
    assert len(wl.read(save(pd.concat([long(ward=1), long(RUNS + 1, ward=2)]))).outputs) == 2


def test_an_average_is_the_output_when_alone(save):
    table = pd.DataFrame({"day": DAYS, "mean": RUNS[0], "sd": RUNS[1], "lower": RUNS[2], "n": 5})
    assert list(wl.read(save(table)).outputs) == ["mean"]


@pytest.mark.parametrize("blank", ["", "NA", "nan", "#N/A", "inf", "-"])
def test_a_gap_never_shifts_later_periods(blank, save):
    table = wide().astype(object)
    table.loc[20, "Rep 2"] = blank
    expected = RUNS.copy()
    expected[1, 20] = RUNS[1, [19, 21]].mean()
    missing_row = long().drop(index=80)
    for source in (table, table.drop(columns="day"), missing_row):
        data = wl.read(save(source))
        np.testing.assert_allclose(only(data), expected)
        assert next(iter(data.info.values())).raw_counts == (60, 59, 60)
        assert noted(data, "1 value")


def test_gaps_in_every_replication_and_at_the_start(save):
    data = wl.read(save(long().query("day not in (30, 31) and (run != 2 or day > 1)")))
    np.testing.assert_array_equal(only(data)[:, 31:], RUNS[:, 31:])
    assert noted(data, "7 values")
    cells = [str(value) for value in RUNS[0]]
    data = wl.read(save("\n".join(["beds", *cells[:9], "", *cells[10:]])))
    np.testing.assert_array_equal(only(data)[0, 10:], RUNS[0, 10:])


def test_unequal_and_identical_replications_are_noted(save):
    data = wl.read(save(long().query("run != 2 or day <= 50")))
    np.testing.assert_array_equal(only(data), RUNS[:, :50])
    assert noted(data, "50 to 60")
    data = wl.read(save(long().query("run != 2 or day <= 3")))
    np.testing.assert_array_equal(only(data), RUNS[[0, 2]])
    assert noted(data, "run 2 has only 3 values")
    data = wl.read(save(wide(RUNS[[0, 1, 0]])))
    np.testing.assert_array_equal(only(data), RUNS[:2])
    assert noted(data, "Rep 3 is a copy of Rep 1")
    assert wl.read(save(wide())).notes == ()


def test_periods_can_be_merged(save):
    data = wl.read(save(wide()), interval=5)
    np.testing.assert_allclose(only(data), RUNS.reshape(3, 12, 5).mean(axis=2))
    assert clock_of(data).time_at(2) == 10


def queue_waits(seed, count, load):
    table = customers(count, seed, load)
    return (table.start - table.arrival).to_numpy()


@pytest.mark.parametrize("count", [100, 1000, 10_000])
@pytest.mark.parametrize("load", [0.5, 0.9, 1.2])
def test_raw_waits_are_never_taken_for_running_means(count, load):
    for seed in range(15):
        assert only(wl.read(pd.DataFrame({"y": queue_waits(seed, count, load)}))).size == count


@pytest.mark.parametrize("seed", range(5))
def test_a_lone_running_mean_of_waits_is_undone(seed):
    waits = queue_waits(seed, 300, 0.6)
    data = wl.read(pd.DataFrame({"y": waits.cumsum() / np.arange(1, 301)}))
    np.testing.assert_allclose(data.outputs["y"], [waits], atol=1e-9)
    assert data.questions


def test_a_steep_fall_with_shrinking_noise_is_raw_output(rng):
    counts = rng.poisson(5 + 500 * np.exp(-np.arange(300) / 40), (5, 300))
    np.testing.assert_array_equal(only(wl.read(wide(counts))), counts)


UNSUITABLE = {
    "summary row per run": pd.DataFrame(
        {"replication": DAYS, "mean_wait": RUNS[0], "max": RUNS[1]}
    ),
    "summary row per run (seed": pd.DataFrame({"seed": DAYS * 17, "wait": RUNS[0]}),
    "summary row per run (run": long(clock="kpi").assign(
        kpi=lambda t: t.kpi.map(lambda k: "k" * k)
    ),
    "summary row per run (iteration": pd.DataFrame(
        {"iteration": DAYS, "mean_wait": np.random.default_rng(1).permutation(RUNS[0])}
    ),
    "summary row per run (arrival_rate": long(clock="arrival_rate"),
    "constant": wide(RUNS * 0 + 4),
    "only running means (moving_avg": long(RUNS.cumsum(axis=1) / DAYS, output="moving_avg"),
    "log of events": changes()
    .assign(in_system=np.arange(401) // 2, event="x")
    .set_axis(["time", "entity_id", "event"], axis=1),
    "too short": wide(RUNS[:, :6]),
    "too short: 5": long(RUNS[:, :5]),
    "no rows of numbers": wide()[:0],
    "is empty": "",
    "JSON": '{"wait": [1, 2, 3]}',
    "binary": bytes(range(256)) * 9,
}


@pytest.mark.parametrize("reason", UNSUITABLE)
def test_unsuitable_data_are_refused_with_a_cure(reason, save, refusal, tmp_path):
    message = refusal(save(UNSUITABLE[reason]))
    assert reason in message
    assert message.startswith("out.csv")
    assert any(cure in message for cure in ("Export", "Run the model"))
    assert str(tmp_path) not in message
