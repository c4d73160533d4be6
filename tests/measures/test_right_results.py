"""Each measure against the same figure worked out directly, entity by entity."""

import made_logs
import numpy as np
import pandas as pd
import pytest
from made_logs import END, events, kept_span, noted, time_average

import warmuplab as wl

PATIENTS = made_logs.patients()
WAITS = PATIENTS.triage_start - PATIENTS.arrival
MEASURES = {
    "wait": "duration(arrival, triage_start)",
    "late": "share(wait > 5)",
    "p95": "quantile(wait, 0.95)",
    "present": "count(arrival, departure)",
    "out": "rate(departure)",
}


def result(data, name, time=0):
    return wl.estimate(data.runs[name], data.info[name].clock.cut_at(time)).mean


@pytest.mark.parametrize("interval", [None, 1, 100])
@pytest.mark.parametrize("source", [events(PATIENTS, END), PATIENTS], ids=["log", "stamps"])
def test_every_kind_is_that_of_the_kept_entities_whatever_the_interval(source, interval):
    data, cut = wl.read(source, measures=MEASURES, interval=interval), 300

    def kept(name, times):
        return (times >= cut) & (times < kept_span(data, name)[1])

    waits, stop = WAITS[kept("wait", PATIENTS.arrival)], kept_span(data, "present")[1]
    assert len(waits) > 0.9 * np.count_nonzero(PATIENTS.arrival > cut)
    assert result(data, "wait", cut) == pytest.approx(waits.mean())
    assert result(data, "late", cut) == pytest.approx((waits > 5).mean())
    assert result(data, "p95", cut) == pytest.approx(waits.quantile(0.95))
    present = time_average(PATIENTS.arrival, PATIENTS.departure, cut, stop) / 3
    assert result(data, "present", cut) == pytest.approx(present)
    out = kept("out", PATIENTS.departure).sum() / 3 / (stop - cut)
    assert result(data, "out", cut) == pytest.approx(out)


def test_the_plain_average_of_the_values_counts_each_entity_once():
    """Long waits come in the rush, so the mean of the intervals' means is far too low."""
    rng = np.random.default_rng(1)
    times = np.sort(
        np.append(rng.uniform(0, 100, 150), rng.integers(0, 25, 2000) * 4 + rng.random(2000))
    )
    table = pd.DataFrame({"arrival_time": times, "wait": rng.exponential(1 + 9 * (times % 4 < 1))})
    data = wl.read(table, interval=1)
    waits = table.wait[times < kept_span(data, "wait")[1]]
    assert waits.groupby(times[: len(waits)] // 1).mean().mean() < 0.6 * waits.mean()
    assert data.outputs["wait"].mean() == pytest.approx(waits.mean())
    assert result(data, "wait") == pytest.approx(waits.mean())
    empty = data.info["wait"].weights == 0
    assert empty.any() and not data.info["wait"].totals[empty].any()


def test_before_anyone_waits_the_values_sit_at_their_floor():
    arrival = np.arange(0.5, 2000) + np.random.default_rng(1).uniform(-0.4, 0.4, 2000)
    wait = np.where(arrival > 500, np.arange(2000) % 5, 0)
    data = wl.read(
        pd.DataFrame({"arrival": arrival, "start": arrival + wait}),
        measures={"wait": "duration(arrival, start)", "soon": "share(wait < 3.5)"},
    )
    cut = data.info["wait"].clock.cut_at(490)
    assert set(data.outputs["wait"][0, :cut]) == {0}
    assert set(data.outputs["soon"][0, :cut]) == {1}


def ward(runs=20, end=120):
    """Stays have mean 7 throughout. Those that outlast the run have no discharge."""
    rng = np.random.default_rng(4)
    arrival = np.sort(rng.uniform(0, end, (runs, 20 * end)), axis=1)
    discharge = arrival + rng.exponential(7, arrival.shape)
    run, patient = np.indices(arrival.shape) + 1
    columns = {"run": run, "patient": patient, "arrival": arrival}
    columns["discharge"] = np.where(discharge < end, discharge, np.nan)
    return pd.DataFrame({name: values.ravel() for name, values in columns.items()})


WARD = ward()
CUT_OFF = {
    "log": lambda: events(WARD),
    "log of those who left": lambda: events(WARD.dropna()),
    "stamps": lambda: WARD,
    "stamps of those who left": lambda: WARD.dropna(),
    "ends of 0": lambda: WARD.fillna(0),
    "stays": lambda: WARD.assign(stay=WARD.discharge - WARD.arrival).drop(columns="discharge"),
    "stays of those who left": lambda: CUT_OFF["stays"]().dropna(),
}


@pytest.mark.parametrize("shape", CUT_OFF)
def test_the_unfinished_neither_bias_a_stay_nor_look_like_drift(shape):
    assert (WARD.discharge - WARD.arrival).mean() < 6.7
    data = wl.read(CUT_OFF[shape]())
    stays = next(iter(data.runs.values()))
    assert wl.estimate(stays, 0).mean == pytest.approx(7, abs=0.12)
    assert stays.values[:, -stays.length // 20 :].mean() == pytest.approx(7, abs=0.5)
    assert wl.recommend(stays).warmup < stays.length / 10
    assert noted(data, "Left out", "of each run")
    if "stays" not in shape:
        present = data.outputs["number in system"]
        assert present[:, -present.shape[1] // 20 :].mean() == pytest.approx(140, rel=0.04)


@pytest.mark.parametrize("seed", range(3))
def test_long_stays_are_no_spells_that_wait_for_the_ward_to_fill(seed):
    rng, arrivals = np.random.default_rng(seed), np.arange(8000) / 20
    stays = rng.lognormal(1.2, 1.2, (10, 8000))
    table = pd.DataFrame(
        {
            "run": np.repeat(np.arange(10), 8000),
            "patient": np.tile(np.arange(8000), 10),
            "arrival": np.tile(arrivals, 10),
            "discharge": (arrivals + stays).ravel(),
        }
    )
    assert wl.check(wl.read(table)).outputs["discharge minus arrival"].needs == 0


def test_a_share_of_a_column_of_stays_is_not_biased_either():
    data = wl.read(CUT_OFF["stays"](), measures={"long": "share(stay > 14)"})
    assert result(data, "long") == pytest.approx(np.exp(-2), rel=0.03)


@pytest.mark.parametrize(("runs", "end"), [(20, 10), (1, 3), (1, 7), (2, 14)])
def test_a_run_too_short_for_its_stays_is_said_to_be_and_still_counts_everyone(runs, end):
    table = ward(runs, end)
    data = wl.read(events(table))
    assert data.info["time in system"].cut_off > 0.05
    expected = time_average(table.arrival, table.discharge, *kept_span(data, "number in system"))
    assert data.outputs["number in system"].mean() == pytest.approx(expected / runs)


def test_a_log_that_ran_until_all_had_left_loses_nobody_and_shows_no_emptying():
    data = wl.read(events(PATIENTS))
    assert END - 40 <= kept_span(data, "number in system")[1] <= END
    assert kept_span(data, "time in system") == kept_span(data, "number in system")
    assert not noted(data, "Left out")


def test_those_present_when_the_log_began_are_counted_from_its_start():
    log = events(WARD)
    data = wl.read(log[log.time > 30])
    start, stop = kept_span(data, "number in system")
    assert start == pytest.approx(30, abs=0.1)
    expected = time_average(WARD.arrival, WARD.discharge, start, stop) / 20
    assert data.outputs["number in system"].mean() == pytest.approx(expected, rel=1e-3)
    assert noted(data, "under way when the log began count")


def regulars(*odd):
    """200 entities that wait 2 and are served for 3, one every 10, and a few odd ones."""
    rows = [
        (k, event, 10 * k + after)
        for k in range(200)
        for event, after in (("arrival", 0), ("start", 2), ("end", 5), ("leave", 6))
    ]
    rows += [(1000 + k, event, 501 + time) for k, path in enumerate(odd) for event, time in path]
    return pd.DataFrame(rows, columns=["entity", "event", "time"])


@pytest.mark.parametrize(
    ("path", "extra_values", "extra_area", "note"),
    [
        ("arrival 0, start 1, end 8, start 8, end 9, leave 9", [7, 1], 8, "each pass counts"),
        ("arrival 0, start 1, start 2, start 3, end 8, leave 9", [7], 7, "the first was used"),
        ("arrival 0, start 1, end 2, end 8, leave 9", [1], 1, "the first was used"),
        ("arrival 0, start 1, leave 9", [], 8, "skip the second event"),
        ("arrival 0, leave 9", [], 0, ""),
        ("arrival 0, end 1, start 8, leave 9", [], 0, "ends come before their start"),
        ("arrival 0, start 1, start 1, end 8, leave 9", [7], 7, "Duplicates"),
    ],
)
def test_an_entity_that_strays_is_treated_as_its_note_says(path, extra_values, extra_area, note):
    steps = [(step.split()[0], float(step.split()[1])) for step in path.split(", ")]
    measures = {"service": "duration(start, end)", "busy": "count(start, end)"}
    data = wl.read(regulars(steps), measures=measures)
    values = [3] * 200 + extra_values
    assert data.info["service"].raw_counts == (len(values),)
    assert data.info["service"].raw_means == pytest.approx([np.mean(values)])
    start, stop = kept_span(data, "busy")
    area = data.outputs["busy"].mean() * (stop - start)
    assert area == pytest.approx(0.3 * (stop - start) + extra_area)
    assert noted(data, note)


def test_those_who_leave_a_queue_with_no_event_do_not_stay_in_it_for_ever():
    lost = (PATIENTS.patient % 10 == 0).to_numpy()
    table = PATIENTS.copy()
    table.loc[lost, made_logs.STAMPS[1:]] = np.nan
    (question,) = wl.read(
        log := events(table, END), measures={"queue": "count(arrival, triage_start)"}
    ).questions
    data = wl.read(log, **question.answers[1].options)
    stayed = PATIENTS[~lost]
    expected = time_average(stayed.arrival, stayed.triage_start, *kept_span(data, "queue")) / 3
    assert result(data, "queue") == pytest.approx(expected)


def test_those_stuck_in_a_deadlock_do_stay():
    table = PATIENTS.copy()
    table.loc[table.arrival > 1000, made_logs.STAMPS[1:]] = np.nan
    data = wl.read(events(table, END), measures=MEASURES)
    assert data.outputs["present"][:, -1].min() > 80
    assert kept_span(data, "wait")[1] <= 1020


def test_those_turned_away_have_no_time_in_the_system():
    log = regulars(*[[("arrival", 7 * k), ("balk", 7 * k)] for k in range(100)])
    data = wl.read(log)
    assert data.info["time in system"].raw_means == pytest.approx([6])
    assert result(data, "throughput") == pytest.approx(0.1)


def test_a_daily_rhythm_gives_intervals_of_whole_days():
    rng = np.random.default_rng(1)
    arrival = np.sort(1440 * rng.integers(0, 100, 5000) + rng.uniform(0, 600, 5000))
    data = wl.read(
        events(
            pd.DataFrame(
                {
                    "run": 1,
                    "patient": range(5000),
                    "in": arrival,
                    "out": arrival + rng.exponential(30, 5000),
                }
            )
        )
    )
    assert data.info["throughput"].clock.interval == 1440


@pytest.mark.parametrize("seed", range(4))
def test_the_order_of_rows_changes_nothing(seed):
    log = events(PATIENTS[PATIENTS.arrival < 500].round(), 500)  # whole times tie often
    data, other = wl.read(log), wl.read(log.sample(frac=1, random_state=seed))
    assert list(other.outputs) == list(data.outputs)
    for name, values in data.outputs.items():
        np.testing.assert_allclose(other.outputs[name], values)


def test_shares_and_quantiles_of_periods_and_of_replications_in_columns():
    values = np.random.default_rng(1).gamma(2, size=(300, 4))
    table = pd.DataFrame(values, columns=[f"beds_rep{k}" for k in range(4)]).rename_axis("day")
    measures = {"beds": "column(beds)", "full": "share(beds >= 3)", "p90": "quantile(beds, 0.9)"}
    for interval in (None, 10):
        data = wl.read(table, measures=measures, interval=interval)
        assert [result(data, name, 100) for name in measures] == pytest.approx(
            [values[100:].mean(), (values[100:] >= 3).mean(), np.quantile(values[100:], 0.9)]
        )
        assert data.outputs["p90"].mean() == pytest.approx(np.quantile(values, 0.9))


def test_shares_and_quantiles_of_a_state_are_over_time():
    """The queue is 0, 1, 2, 1 for 8, 0.5, 1 and 0.5 time units."""
    times = np.append(0, np.cumsum(np.tile([8, 0.5, 1, 0.5], 200)))
    table = pd.DataFrame({"time": times, "queue": np.resize([0, 1, 2, 1], len(times))})
    measures = {"busy": "share(queue > 0)", "p75": "quantile(queue, 0.75)"}
    data = wl.read(table, measures=measures)
    assert [result(data, name) for name in measures] == pytest.approx([0.2, 0])


def test_an_attribute_in_every_row_of_a_log_counts_once_for_each_entity():
    log = regulars(*[[("arrival", k), ("leave", k + 1)] for k in range(200)])
    data = wl.read(
        log.assign(priority=1 + (log.entity >= 1000)), measures={"low": "share(priority > 1)"}
    )
    assert data.info["low"].raw_means == (0.5,)


def test_a_share_that_never_occurs_is_still_an_output():
    data = wl.read(events(PATIENTS), measures={**MEASURES, "late": "share(wait > 1e6)"})
    assert not data.outputs["late"].any()
    assert wl.analyze(data).outputs["late"].uncut.mean == 0
