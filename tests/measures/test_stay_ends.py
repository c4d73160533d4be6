"""When a stay ends, in logs with other times in them too."""

import made_logs
import numpy as np
import pandas as pd
import pytest
from made_logs import END, activities, as_dates, events

import warmuplab as wl

PATIENTS = made_logs.patients(runs=1)
STAYS = PATIENTS.departure - PATIENTS.arrival
# Treatment falls behind, so that many are still waiting for it at the end.
LATE = PATIENTS.assign(**{s: PATIENTS[s] + PATIENTS.arrival / 10 for s in made_logs.STAMPS[3:]})
LEFT = LATE.departure < END
FINISHED_STAY = (LATE.departure - LATE.arrival)[LEFT].mean()
ALL = {"stay": "duration(arrival, departure)", "n": "count(arrival, departure)"}


def mean_of(data, name="time in system"):
    return data.info[name].raw_means[0]


def test_all_ways_out_count_before_a_clean_up():
    log = events(PATIENTS.assign(bed_cleaned=PATIENTS.departure + 5 + PATIENTS.patient % 7))
    log.loc[(log.event == "departure") & (log.patient % 3 == 0), "event"] = "transferred"
    data = wl.read(log)
    assert data.info["time in system"].raw_counts == (len(PATIENTS),)
    assert mean_of(data) == pytest.approx(STAYS.mean())


@pytest.mark.parametrize(("name", "rows"), [("until", -1), ("prev_time", 1)])
def test_the_time_of_another_row_marks_no_event(name, rows):
    log = events(PATIENTS)
    data = wl.read(log.assign(**{name: log.time.shift(rows)}))
    assert mean_of(data) == pytest.approx(STAYS.mean())


@pytest.mark.parametrize("name", ["due_date", "next_arrival"])
def test_a_time_to_come_marks_no_event_unless_a_measure_names_it(name):
    table = PATIENTS.assign(**{name: PATIENTS.arrival + 100 + PATIENTS.patient % 9})
    assert list(wl.read(table).outputs) == list(wl.read(PATIENTS).outputs)
    data = wl.read(table, measures={"slack": f"duration(arrival, {name})"})
    assert mean_of(data, "slack") == pytest.approx(104, abs=0.1)


def test_the_time_at_which_the_run_ended_is_no_departure():
    data = wl.read(LATE[["patient", "arrival", "departure"]].clip(upper=END))
    assert mean_of(data, "departure minus arrival") == pytest.approx(FINISHED_STAY)


def test_those_who_wait_for_their_next_activity_have_not_left():
    log = activities(LATE).query("start < @END")
    data = wl.read(log.assign(end=log.end.where(log.end < END)))
    assert mean_of(data) == pytest.approx(FINISHED_STAY)


def test_an_unfinished_activity_has_no_duration():
    log = activities(PATIENTS).drop(columns="enable").query("start < @END")
    log = log.assign(duration=(log.end - log.start).where(log.end < END)).drop(columns="end")
    assert log.duration.isna().any()
    stays = (PATIENTS.departure - PATIENTS.triage_start)[PATIENTS.departure < END]
    assert mean_of(wl.read(log)) == pytest.approx(stays.mean())


def test_a_log_of_pairs(tmp_path):
    lines = (f"time={x.time} id={x.patient} event={x.event}" for x in events(PATIENTS).itertuples())
    (tmp_path / "run.log").write_text("\n".join(lines))
    assert mean_of(wl.read(tmp_path / "run.log")) == pytest.approx(STAYS.mean())


def test_each_answer_about_a_log_without_names_can_be_read(tmp_path):
    path = tmp_path / "log.csv"
    events(PATIENTS)[["time", "patient", "event"]].to_csv(path, header=False, index=False)
    (question,) = wl.read(path).questions
    assert all(wl.read(path, **answer.options).outputs for answer in question.answers)


def test_a_share_or_a_quantile_of_a_scaled_measure():
    beds = np.random.default_rng(1).integers(45, 61, 200)
    measures = {"use": "beds / 60", "full": "share(use > 0.9)", "usual": "quantile(use, 0.5)"}
    data = wl.read(pd.DataFrame({"day": np.arange(200), "beds": beds}), measures=measures)
    assert data.outputs["full"].mean() == pytest.approx(np.mean(beds > 54))
    assert wl.estimate(data.runs["usual"], 0).mean == pytest.approx(np.median(beds) / 60)


def test_only_those_with_a_bed_request_stay_on_after_leaving_the_clinic():
    admitted = PATIENTS.departure.where(PATIENTS.patient % 5 == 0)
    on_ward = np.random.default_rng(1).exponential(500, len(admitted))
    table = PATIENTS.assign(bed_request=admitted, ward_discharge=admitted + on_ward)
    stays = table.ward_discharge.fillna(table.departure) - table.arrival
    data = wl.read(events(table, END))
    assert mean_of(data) == pytest.approx(stays[table.arrival + stays < END].mean())


def test_the_plain_mean_of_a_rate_on_a_clock_of_dates():
    log = events(PATIENTS, END)
    data = wl.read(log.assign(time=as_dates(log.time)))
    per_minute = np.sum(PATIENTS.departure < END) / END
    assert mean_of(data, "throughput") == pytest.approx(per_minute, rel=0.01)


def test_a_hotel_guest_has_left_before_housekeeping():
    table = PATIENTS.assign(housekeeping=PATIENTS.departure + 5 + PATIENTS.patient % 7)
    data = wl.read(events(table.rename(columns={"departure": "check_out"})))
    assert mean_of(data) == pytest.approx(STAYS.mean())


def test_those_listed_as_the_run_ends_have_not_left():
    listed = LATE[~LEFT][["run", "patient"]].assign(event="sim_end", time=END)
    data = wl.read(pd.concat([events(LATE, END), listed], ignore_index=True))
    assert mean_of(data) == pytest.approx(FINISHED_STAY)


@pytest.mark.parametrize("shape", ["events", "stamps"])
def test_times_of_day_go_on_past_midnight(shape):
    table = made_logs.patients(runs=2, end=4000).round()
    if shape == "events":
        table, times = events(table), ["time"]
    else:
        times = made_logs.STAMPS
    dates, hours = (
        wl.read(table.assign(**{name: as_dates(table[name], form) for name in times}), measures=ALL)
        for form in ("%Y-%m-%d %H:%M:%S", "%H:%M:%S")
    )
    assert hours.info["n"].raw_means == pytest.approx(dates.info["n"].raw_means, rel=0.01)
    assert hours.info["stay"].raw_means == pytest.approx(dates.info["stay"].raw_means)


def test_the_time_may_stand_before_its_date():
    log = events(PATIENTS)
    log = log.assign(time=as_dates(log.time, "%H:%M:%S.%f"), date=as_dates(log.time, "%Y-%m-%d"))
    assert mean_of(wl.read(log)) == pytest.approx(STAYS.mean())
