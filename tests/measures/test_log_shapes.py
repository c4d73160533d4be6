"""Made-up files in the shapes of other tools' logs. All tell the story of the same patients."""

import made_logs
import numpy as np
import pandas as pd
import pytest
from made_logs import activities, as_dates, events, noted

import warmuplab as wl

PATIENTS = made_logs.patients()
LOG, ACTIVITIES = events(PATIENTS), activities(PATIENTS)
ONE_LOG, ONE_ACTIVITIES = (t[t.run == 1].drop(columns="run") for t in (LOG, ACTIVITIES))


def rng():
    return np.random.default_rng(2)


def shuffled(table):
    return table.sample(frac=1, random_state=1)


def vidigi():
    kinds = ["arrival_departure", "resource_use", "resource_use_end", "resource_use", "queue"]
    kind = LOG.event.map(dict(zip(made_logs.STAMPS, kinds, strict=True)))
    twins = {"arrival": "triage_wait_begins", "departure": "treatment_complete"}
    log = LOG.assign(event_type=kind.where(LOG.event != "departure", "arrival_departure"))
    more = LOG[LOG.event.isin(twins)].assign(event=lambda t: t.event.map(twins), event_type="queue")
    log = pd.concat([log, more]).sort_values(["run", "time"])
    used = log.event_type.str.startswith("resource")
    return pd.DataFrame(
        {
            "entity_id": log.patient,
            "event_type": log.event_type,
            "event": log.event.replace("departure", "depart"),
            "time": log.time,
            "pathway": np.where(log.patient % 3, "Minor", "Major"),
            "run_number": log.run,
            "timestamp": np.nan,
            "resource_id": (1 + log.patient % 2).where(used),
        }
    )


def lifecycle(names, moments=("schedule", "start", "complete")):
    table = ONE_ACTIVITIES.assign(instance=np.arange(len(ONE_ACTIVITIES)))
    log = table.melt(["case", "activity", "instance"], var_name="moment", value_name="time")
    log["moment"] = log.moment.map(dict(zip(["enable", "start", "end"], moments, strict=True)))
    log["who"] = log.activity.str[:3] + "-" + (log.case % 3).astype(str)
    log = log.sort_values(["case", "time"], kind="stable").assign(time=lambda t: as_dates(t.time))
    return log[list(names)].rename(columns=names)


def xes():
    names = {
        "case": "case:concept:name",
        "activity": "concept:name",
        "moment": "lifecycle:transition",
        "who": "org:resource",
        "time": "time:timestamp",
    }
    log = lifecycle(names)
    amount = (log["case:concept:name"] * 7919 % 50) * 100.0
    return log.assign(
        **{"case:AMOUNT_REQ": amount, "time:timestamp": log["time:timestamp"] + "+01:00"}
    )


def bupar():
    names = {
        "activity": "handling",
        "case": "patient",
        "who": "employee",
        "instance": "handling_id",
        "moment": "registration_type",
        "time": "time",
    }
    log = lifecycle(names).sort_values(["registration_type", "handling"], kind="stable")
    return log.assign(**{".order": np.arange(len(log)) + 1})


def prosimos():
    table = ONE_ACTIVITIES
    stamps = {f"{s}_time": as_dates(table[s]) + "+00:00" for s in ("enable", "start", "end")}
    resource = table.activity + "-00000" + (table.case % 2).astype(str)
    return pd.DataFrame(
        {"case_id": table.case - 1, "activity": table.activity, **stamps, "resource": resource}
    )


def disco():
    table = ONE_ACTIVITIES.sort_values(["case", "start"])
    form = "%Y/%m/%d %H:%M:%S.%f"
    return pd.DataFrame(
        {
            "Case ID": "Case " + table.case.astype(str),
            "Activity": table.activity,
            "Resource": "Nurse " + (table.case % 4).astype(str),
            "Start Timestamp": as_dates(table.enable, form).str[:-3],
            "Complete Timestamp": as_dates(table.end, form).str[:-3],
            "Variant index": 1,
            "Customer ID": "C" + (table.case * 31 % 97).astype(str),
        }
    )


def pm4py_intervals():
    table = ONE_ACTIVITIES
    return pd.DataFrame(
        {
            "concept:name": table.activity,
            "time:timestamp": as_dates(table.end),
            "start_timestamp": as_dates(table.enable),
            "case:concept:name": table.case,
        }
    )


def by_station():
    moments = {"enable": "request", "start": "seize", "end": "release"}
    log = ACTIVITIES.melt(["run", "case", "activity"], var_name="action", value_name="sim_time")
    log = log.assign(action=log.action.map(moments)).sort_values(["run", "sim_time"])
    return log.rename(columns={"case": "job", "activity": "resource", "run": "rep"})


def with_queue_length():
    change = ONE_LOG.event.map({"arrival": 1, "departure": -1}).fillna(0)
    log = ONE_LOG.assign(InSystem=change.cumsum(), Details="Patient " + ONE_LOG.patient.astype(str))
    return log.rename(columns={"time": "Time", "event": "Event", "patient": "CustomerID"})


SHAPES = {
    "plain": lambda: LOG,
    "shuffled": lambda: shuffled(LOG),
    "newest first": lambda: LOG[::-1],
    "by event": lambda: PATIENTS.melt(["run", "patient"], var_name="event", value_name="time"),
    "melted with stock names": lambda: PATIENTS.melt(["run", "patient"]),
    "by entity": lambda: LOG.sort_values(["run", "patient", "time"]),
    "named entities": lambda: LOG.assign(patient="Patient " + LOG.patient.astype(str)),
    "sorted by name": lambda: LOG.assign(patient="p" + LOG.patient.astype(str)).sort_values(
        ["run", "patient"]
    ),
    "stacked runs": lambda: LOG.drop(columns="run"),
    "stacked runs, by entity": lambda: LOG.sort_values(["run", "patient"]).drop(columns="run"),
    "ids that run on": lambda: LOG.assign(patient=LOG.patient + 1000 * LOG.run),
    "runs called iteration": lambda: shuffled(LOG.rename(columns={"run": "iteration"})),
    "runs under a name of no meaning": lambda: LOG.rename(columns={"run": "k"}),
    "events as codes": lambda: LOG.assign(event=LOG.event.map(made_logs.STAMPS.index)),
    "German": lambda: LOG.set_axis(["Lauf", "Kunde", "Ereignis", "Zeit"], axis=1),
    "status and stamp": lambda: LOG.set_axis(["seed", "order_no", "status", "changed_at"], axis=1),
    "attributes": lambda: LOG.assign(priority=1 + LOG.patient % 3, age=20.5 + LOG.patient * 7 % 60),
    "row numbers": lambda: LOG.reset_index(names="").assign(event_id=np.arange(len(LOG))),
    "dates": lambda: LOG.assign(time=as_dates(LOG.time)),
    "a date beside the clock": lambda: LOG.assign(timestamp=as_dates(LOG.time)),
    "a day beside the clock": lambda: LOG.assign(day=LOG.time // 100),
    "a state beside the events": with_queue_length,
    "runs under a name of no meaning, shuffled": lambda: shuffled(LOG.rename(columns={"run": "k"})),
    "spreadsheet dates": lambda: LOG.assign(date=45000 + LOG.time / 1440).drop(columns="time"),
    "a flag for the warm-up": lambda: LOG.assign(stage_of_run=np.where(LOG.time < 200, "a", "b")),
    "steps of parts": lambda: ACTIVITIES.rename(columns={"activity": "step", "case": "part_id"}),
    "vidigi": vidigi,
    "XES": xes,
    "bupaR": bupar,
    "Prosimos": prosimos,
    "Disco": disco,
    "pm4py": pm4py_intervals,
    "stations": by_station,
    "activities in numbers": lambda: shuffled(ACTIVITIES),
    "stamps": lambda: PATIENTS,
    "stamps, shuffled": lambda: shuffled(PATIENTS)[PATIENTS.columns[::-1]],
    "stamps, as dates": lambda: PATIENTS.assign(
        **{s: as_dates(PATIENTS[s]) for s in made_logs.STAMPS}
    ),
    "stamps, oddly named": lambda: PATIENTS.set_axis(
        ["rep", "id", "t_door", "t_nurse", "t_hall", "t_doctor", "t_home"], axis=1
    ),
}
SINGLE_RUNS = ("a state beside the events", "XES", "bupaR", "Prosimos", "Disco", "pm4py")


@pytest.mark.parametrize("shape", SHAPES)
def test_a_log_gets_its_measures_unasked(shape, tmp_path):
    table = SHAPES[shape]()
    table.to_csv(tmp_path / "log.csv", index=False)
    data = wl.read(tmp_path / "log.csv")
    runs = 1 if shape in SINGLE_RUNS else 3
    means = PATIENTS.groupby("run").mean()[:runs]
    found = [sorted(info.raw_means) for info in data.info.values() if info.kind == "per-entity"]
    wanted = [means.departure - means.arrival]
    if shape not in ("Disco", "pm4py"):  # they hold no waits
        wanted += [means.triage_start - means.arrival, means.departure - means.treatment_start]
    for durations in wanted:
        assert any(np.allclose(own, sorted(durations), rtol=2e-4) for own in found)
    little = (means.departure - means.arrival).mean() / 4
    assert data.outputs["number in system"].mean() == pytest.approx(little, rel=0.1)
    assert data.outputs["throughput"].mean() == pytest.approx(0.25, rel=0.1)
    assert [name for name, info in data.info.items() if not info.definition] in (
        [],
        ["InSystem"],
        [next(iter(data.outputs))] * ("stamps" in shape),
    )
    assert not data.questions


def test_a_log_with_no_telling_names_is_read_and_asked_about(tmp_path):
    ONE_LOG.to_csv(tmp_path / "log.csv", index=False, header=False)
    data = wl.read(tmp_path / "log.csv")
    stays = (PATIENTS.departure - PATIENTS.arrival)[PATIENTS.run == 1]
    assert data.info["time in system"].raw_means == pytest.approx([stays.mean()])
    (question,) = data.questions
    assert not wl.read(tmp_path / "log.csv", **question.answers[0].options).questions


def test_of_two_kinds_of_entity_the_user_chooses():
    log = ONE_LOG.rename(columns={"patient": "job"}).assign(order=lambda t: t.job // 3)
    data = wl.read(log)
    (question,) = data.questions
    counts = []
    for answer in question.answers:
        answered = wl.read(log, **answer.options)
        assert not answered.questions
        counts.append(answered.info["time in system"].raw_counts[0])
    assert counts[0] == data.info["time in system"].raw_counts[0] == log.job.nunique()
    assert counts[1] < counts[0] / 2


def test_a_setting_keeps_scenarios_apart_whatever_its_name():
    other = events(made_logs.patients(seed=2))
    log = pd.concat([LOG.assign(tweak="as now"), other.assign(tweak="new")])
    data = wl.read(log, measures={"wait": "duration(arrival, triage_start)"})
    assert list(data.outputs) == ["wait [tweak=as now]", "wait [tweak=new]"]
    assert [(i.measure, i.scenario) for i in data.info.values()][1] == ("wait", "tweak=new")


def test_each_file_is_a_replication(tmp_path):
    for run, log in LOG.groupby("run"):
        log.drop(columns="run").to_csv(tmp_path / f"log_run{run}.csv", index=False)
    data, whole = wl.read(tmp_path), wl.read(LOG)
    np.testing.assert_array_equal(data.outputs["time in system"], whole.outputs["time in system"])


def test_ids_that_start_again_each_day():
    day = (PATIENTS.arrival // 100).astype(int)
    table = PATIENTS.assign(day=day, patient=PATIENTS.groupby(["run", day]).cumcount())
    log = table.melt(["run", "day", "patient"], var_name="event", value_name="time")
    for rows in (log.sort_values(["run", "day", "time"]), log.drop(columns="day")):
        data = wl.read(rows)
        assert data.info["time in system"].raw_counts == tuple(PATIENTS.groupby("run").size())


def test_a_few_entities_that_go_round_for_ever_have_only_steps():
    steps = rng().exponential([5, 20, 3], (4, 200, 3))
    log = pd.DataFrame(
        {
            "truck": np.repeat(np.arange(4), 600),
            "event": ["loaded", "arrived", "unloaded"] * 800,
            "time": steps.reshape(4, -1).cumsum(axis=1).ravel(),
        }
    )
    data = wl.read(log.sort_values("time"))
    assert set(data.outputs) == {
        "arrived minus loaded",
        "unloaded minus arrived",
        "loaded minus unloaded",
    }
    assert data.info["arrived minus loaded"].raw_means[0] == pytest.approx(steps[..., 1].mean())
    rounds = wl.read(log, measures={"round": "duration(loaded, loaded)"})
    assert rounds.outputs["round"].mean() == pytest.approx(28, rel=0.1)


def test_events_without_ids_give_counts_and_rates():
    log = ONE_LOG[ONE_LOG.event.isin(["arrival", "departure"])]
    data = wl.read(log.drop(columns="patient"))
    assert list(data.outputs) == ["number in system", "rate of arrival", "rate of departure"]
    start, stop = made_logs.kept_span(data, "number in system")
    first = PATIENTS[PATIENTS.run == 1]
    expected = made_logs.time_average(first.arrival, first.departure, start, stop)
    assert data.outputs["number in system"].mean() == pytest.approx(expected)
    with pytest.raises(wl.ReadError, match="role entity"):
        wl.read(log.drop(columns="patient"), measures={"stay": "duration(arrival, departure)"})


def test_a_run_that_broke_off_is_left_out_and_named():
    data = wl.read(LOG[(LOG.run != 2) | (LOG.time < 300)])
    assert data.info["throughput"].replication_names == ("run 1", "run 3")
    assert made_logs.kept_span(data, "throughput")[1] > 1400
    assert noted(data, "run 2 stopped")


def test_runs_on_dates_of_their_own_are_lined_up():
    data = wl.read(LOG.assign(time=as_dates(LOG.time + 5000 * LOG.run)))
    assert data.outputs["number in system"].shape[0] == 3
    expected = wl.read(LOG).outputs["number in system"].mean()
    assert data.outputs["number in system"].mean() == pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize(
    "table",
    [
        pd.DataFrame(
            {
                "day": np.repeat(np.arange(100), 2),
                "metric": ["wait", "queue"] * 100,
                "value": rng().random(200),
            }
        ),
        pd.DataFrame(
            {
                "step": np.repeat(np.arange(50), 20),
                "agent_id": np.tile(np.arange(20), 50),
                "state": rng().choice(["ill", "well", "immune"], 1000),
                "wealth": rng().random(1000),
            }
        ),
        ONE_ACTIVITIES.rename(columns={"activity": "station", "enable": "arrival"}).assign(
            wait=lambda t: t.start - t.arrival
        ),
    ],
    ids=["metrics", "agents", "visits to stations"],
)
def test_other_long_tables_are_no_logs(table):
    data = wl.read(table)
    assert "log" not in data.layout
    assert not any(info.definition for info in data.info.values())


def test_blocks_of_rows_under_a_label_may_be_kinds_of_entity_or_runs():
    log = ONE_LOG.assign(colour=np.where(ONE_LOG.patient % 2, "red", "green"))
    log = log.sort_values(["colour", "time"]).assign(
        patient=lambda t: t.colour + t.patient.astype(str)
    )
    data = wl.read(log)
    assert len(data.outputs["throughput"]) == 1
    same, runs, _ = (wl.read(log, **answer.options) for answer in data.questions[0].answers)
    assert (len(same.outputs["throughput"]), len(runs.outputs["throughput"])) == (1, 2)
    assert not same.questions + runs.questions


def test_runs_with_ids_that_run_on_and_no_run_column():
    data = wl.read(LOG.assign(patient=LOG.patient + 1000 * LOG.run).drop(columns="run"))
    assert len(data.outputs["throughput"]) == 3


@pytest.mark.parametrize("runs", [1, 3])
@pytest.mark.parametrize("columns", [made_logs.STAMPS, ["arrival", "wait"]])
def test_entities_sorted_by_their_names_stay_in_their_run(runs, columns):
    table = PATIENTS[PATIENTS.run <= runs].assign(wait=PATIENTS.triage_start - PATIENTS.arrival)
    table = table.assign(patient="P" + table.patient.astype(str))[["run", "patient", *columns]]
    data, expected = wl.read(table.sort_values(["run", "patient"])), wl.read(table)
    assert list(data.outputs) == list(expected.outputs)
    for name, values in expected.outputs.items():
        np.testing.assert_allclose(data.outputs[name], values)


def test_the_unfinished_may_be_listed_last():
    table = PATIENTS.assign(departure=PATIENTS.departure.mask(PATIENTS.patient % 10 == 0))
    data, expected = wl.read(table.sort_values(["run", "departure"])), wl.read(table)
    assert list(data.outputs) == list(expected.outputs)
    for name, values in expected.outputs.items():
        np.testing.assert_allclose(data.outputs[name], values)


def test_runs_that_nothing_tells_apart_are_refused():
    with pytest.raises(wl.ReadError, match="several runs were mixed"):
        wl.read(shuffled(LOG).drop(columns="run").reset_index(drop=True))


def test_an_activity_may_have_a_duration_in_place_of_an_end():
    table = ONE_ACTIVITIES.assign(duration=lambda t: t.end - t.start)
    data = wl.read(table[["case", "activity", "start", "duration"]])
    stays = (PATIENTS.departure - PATIENTS.triage_start)[PATIENTS.run == 1]
    assert data.info["time in system"].raw_means == pytest.approx([stays.mean()])


def test_the_steps_of_an_activity_log_are_its_waits_and_its_activities():
    assert list(wl.read(ACTIVITIES).outputs)[1:-2] == [
        f"{name} {end} minus {name} {start}"
        for name in ("Triage", "Treatment")
        for start, end in (("enable", "start"), ("start", "end"))
    ]


def test_a_number_that_counts_up_and_down_is_a_state_and_no_id():
    log = ONE_LOG[ONE_LOG.event.isin(["arrival", "departure"])]
    trace = pd.DataFrame({"clock": log.time, "event": log.event.str[0].str.upper()})
    data = wl.read(
        trace.assign(n=np.where(trace.event == "A", 1, -1).cumsum()).reset_index(drop=True)
    )
    assert {name: info.kind for name, info in data.info.items()} == {"n": "state-change"}


def test_an_id_that_comes_back_is_a_new_entity():
    first = PATIENTS[PATIENTS.run == 1]
    data = wl.read(
        ONE_LOG.assign(patient=ONE_LOG.patient.where(ONE_LOG.patient < 300, ONE_LOG.patient - 299))
    )
    stays = first.departure - first.arrival
    assert data.info["time in system"].raw_means == pytest.approx([stays.mean()])
    assert noted(data, "is a new entity")


def test_an_event_is_paired_with_the_ends_that_follow_it():
    data = wl.read(ONE_ACTIVITIES, measures={"visit": 'duration("Treatment start", end)'})
    treatments = ONE_ACTIVITIES[ONE_ACTIVITIES.activity == "Treatment"]
    assert data.info["visit"].raw_means == pytest.approx(
        [(treatments.end - treatments.start).mean()]
    )


def test_columns_that_a_measure_names_are_its_events():
    table = PATIENTS[["run", "arrival", "departure"]].set_axis(["run", "p", "q"], axis=1)
    data = wl.read(table, measures={"stay": "duration(p, q)"})
    assert data.info["stay"].raw_means == pytest.approx(
        list((table.q - table.p).groupby(table.run).mean())
    )
